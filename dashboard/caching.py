"""Results that are kept by the content of their inputs."""

import threading
from collections.abc import Callable
from typing import TypeVar
from weakref import WeakValueDictionary

from compute.contracts import Residuals
from compute.misfits import misfit
from compute.recipes import version
from dashboard import services

_VERSION = version()
_Result = TypeVar("_Result")
_TURNS: WeakValueDictionary[str, threading.Semaphore] = WeakValueDictionary()
_GUARD = threading.Lock()


def cached(key: str, compute: Callable[[], _Result], seconds: int | None = None) -> _Result:
    """Callbacks that want one result at one time wait for the first of them."""
    cache = services.current().cache
    key = f"{_VERSION} {key}"
    with _GUARD:
        turn = _TURNS.setdefault(key, threading.Semaphore())
    with turn:
        if (found := cache.get(key)) is None:
            found = compute()
            cache.set(key, found, timeout=seconds)
    return found


def residuals_of(model_name: str, data_name: str) -> list[Residuals]:
    """A renamed item is not computed again, and a replaced one is."""
    model = services.library().model(model_name)
    observations = services.library().observations(data_name)
    return cached(f"misfit {model.digest} {observations.digest}", lambda: misfit(model, observations))
