"""The project's one Numba decorator."""

from collections.abc import Callable
from typing import Any

import numba

__all__: list[str] = []

# Every fast-math flag but those that assume there is no NaN or infinity. Even so, a kernel must not ask
# isfinite, which is compiled as x - x and folded to True: isnan and isinf hold.
_FAST_MATH = {"nsz", "arcp", "contract", "afn", "reassoc"}
_OPTIONS: dict[str, Any] = {
    "cache": True,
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
    return numba.njit(**_OPTIONS)(function)


def lean_kernel(function: Callable[..., Any]) -> Any:
    """A kernel that makes no array, and so need not count references to those it is passed.

    In a short helper the counting costs several times the work.
    """
    return numba.njit(**_OPTIONS | {"_nrt": False})(function)
