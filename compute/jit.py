"""The project's one Numba decorator."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import config
from numba.core.caching import FunctionCache, NullCache

from compute import costs

__all__: list[str] = []

# Every fast-math flag but those that assume there is no NaN or infinity. Even so, a kernel must not ask
# isfinite, which is compiled as x - x and folded to True: isnan and isinf hold.
_FAST_MATH = {"nsz", "arcp", "contract", "afn", "reassoc"}
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "fastmath": _FAST_MATH,
    "error_model": "numpy",
    # A call goes to whichever copy of the callee was loaded first, and copies round differently. Without
    # this, a process that compiles and one that reads the cache disagree in the last bits.
    "forceinline": True,
}


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a serial kernel that frees the GIL, so that ordinary threads run it side by side.

    Numba's own threading (``parallel=True``) aborts when two server threads enter it.
    """
    return _compiled(function)


def lean_kernel(function: Callable[..., Any]) -> Any:
    """A kernel that makes no array, and so need not count references to those it is passed.

    In a short helper the counting costs several times the work.
    """
    return _compiled(function, _nrt=False)


def _compiled(function: Callable[..., Any], **options: Any) -> Any:
    dispatcher: Any = numba.njit(**_OPTIONS, **options)(function)
    # What `cache=True` does, except that it raises where it cannot write.
    dispatcher._cache = _cache_of(function)
    return dispatcher


class _OptionalCache(FunctionCache):
    """A kernel that cannot be kept, as on a full disk, still runs."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        found = super().load_overload(sig, target_context)
        if found is None:  # The seconds are left out: they are spent once, and a lone user may as well wait.
            costs.expect("Compiling a solver for its first use", megabytes=200)
        return found

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)


def _cache_of(function: Callable[..., Any]) -> Any:
    """In the first of Numba's own places that can be written, or else in the workspace, or else nowhere."""
    with suppress(RuntimeError):
        return _OptionalCache(function)
    if workspace := os.environ.get("MOHOSCOPE_WORKSPACE"):
        folder = Path(workspace).expanduser().absolute() / "kernels"
        with suppress(OSError, RuntimeError):
            folder.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            vars(config)["CACHE_DIR"] = str(folder)
            return _OptionalCache(function)
    return NullCache()
