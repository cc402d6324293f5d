"""The items that were loaded last, up to a size."""

import threading
from collections import OrderedDict
from collections.abc import Callable

from compute.contracts import Observations
from compute.earth import Model
from compute.earth.item import shared

_MOST_BYTES = 2 * 10**9


class ItemCache:
    """Safe to share among threads, none of which waits while another loads."""

    def __init__(self) -> None:
        self._items: OrderedDict[tuple[str, ...], Model | Observations] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: tuple[str, ...], load: Callable[[], Model | Observations]) -> Model | Observations:
        with self._lock:
            if key in self._items:
                self._items.move_to_end(key)
                return self._items[key]
        item = shared(load())
        with self._lock:
            self._items[key] = item
            while len(self._items) > 1 and self._size() > _MOST_BYTES:
                self._items.popitem(last=False)
        return item

    def _size(self) -> int:
        return sum(item.dataset.nbytes for item in self._items.values())
