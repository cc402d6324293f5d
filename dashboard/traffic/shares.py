"""Each caller's share of the server's threads and of its time."""

import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from dashboard.errors import Refusal

THREADS = 32  # of `mohoscope serve`, and of the Procfile
_SPARE_THREADS = 8  # for those who hold no more than a browser does
_BROWSERS_THREADS = 6
_RUNNING_AT_ONCE = 4  # of one caller's light requests; the rest wait for those

_FAIR_SHARE = 0.25  # of a core
_BURST_SECONDS = 4.0  # of work beyond that share
_LARGEST_CHARGE = 1.0  # s; what one request takes beyond it is mostly a kernel's compilation
_COMPANY_SECONDS = 10.0  # for which a caller counts as present


def busy() -> Refusal:
    return Refusal("The server is busy with your other requests: try again when they have ended.", 429, 1)


class Threads:
    def __init__(self) -> None:
        self._held: Counter[str] = Counter()
        self._running: Counter[str] = Counter()
        self._changed = threading.Condition()

    @contextmanager
    def held(self, who: str) -> Iterator[None]:
        with self._changed:
            if self._held.total() >= THREADS - _SPARE_THREADS and self._held[who] >= _BROWSERS_THREADS:
                raise busy()
            self._held[who] += 1
        try:
            yield
        finally:
            with self._changed:
                self._held -= Counter([who])

    @contextmanager
    def running(self, who: str) -> Iterator[None]:
        with self._changed:
            self._changed.wait_for(lambda: self._running[who] < _RUNNING_AT_ONCE)
            self._running[who] += 1
        try:
            yield
        finally:
            with self._changed:
                self._running -= Counter([who])
                self._changed.notify_all()


class Debts:
    """The seconds that each caller has taken beyond their share. Many light requests make a heavy one."""

    def __init__(self) -> None:
        self._debts: dict[str, tuple[float, float]] = {}  # the seconds, and when they were counted
        self._lock = threading.Lock()

    @contextmanager
    def charging(self, who: str, clock: Callable[[], float]) -> Iterator[None]:
        began = clock()
        try:
            yield
        finally:
            self.charge(who, max(clock() - began, 0))

    def charge(self, who: str, seconds: float) -> None:
        now = time.monotonic()
        with self._lock:
            owed = self._owed(who, now) + min(seconds, _LARGEST_CHARGE)
            present = {name: debt for name, debt in self._debts.items() if now - debt[1] < _COMPANY_SECONDS}
            self._debts = present | {who: (min(owed, _BURST_SECONDS + _LARGEST_CHARGE), now)}

    def is_crowding(self, who: str) -> bool:
        """Whether they are past their share while someone else is at work too."""
        now = time.monotonic()
        with self._lock:
            others = (counted for name, (_, counted) in self._debts.items() if name != who)
            has_company = any(now - counted < _COMPANY_SECONDS for counted in others)
            return has_company and self._owed(who, now) > _BURST_SECONDS

    def _owed(self, who: str, now: float) -> float:
        seconds, counted = self._debts.get(who, (0.0, now))
        return max(seconds - _FAIR_SHARE * (now - counted), 0)
