"""Results that are kept by the content of their inputs."""

import hashlib
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TypeVar
from weakref import WeakValueDictionary

import compute as science
from compute.contracts import Residuals
from compute.misfits import misfit
from dashboard import services

_Result = TypeVar("_Result")
_TURNS: WeakValueDictionary[str, threading.Semaphore] = WeakValueDictionary()
_GUARD = threading.Lock()


@cache
def _code_digest() -> str:
    """So that a result of other code, which may since have been corrected, is never served."""
    digest = hashlib.sha256()
    for file in sorted(Path(science.__file__).parent.rglob("*.py")):
        digest.update(file.read_bytes())
    return digest.hexdigest()[:16]


def cached(key: str, compute: Callable[[], _Result], seconds: int | None = None) -> _Result:
    """Callbacks that want one result at one time wait for the first of them."""
    store = services.current().cache
    key = f"{_code_digest()} {key}"
    with _GUARD:
        turn = _TURNS.setdefault(key, threading.Semaphore())
    with turn:
        if (found := store.get(key)) is None:
            found = compute()
            store.set(key, found, timeout=seconds)
    return found


def residuals_of(model_name: str, data_name: str) -> list[Residuals]:
    """A renamed item is not computed again, and a replaced one is."""
    model = services.library().model(model_name)
    observations = services.library().observations(data_name)
    return cached(f"misfit {model.digest} {observations.digest}", lambda: misfit(model, observations))
