"""The sizes past which input is refused, checked before any memory is allocated."""

import math
from collections.abc import Iterable

from compute.errors import InputError

__all__: list[str] = []

FILE_BYTES = 8 * 10**9
UNPACKED_BYTES = 8 * 10**9
TEXT_BYTES = 4 * 10**9
MARKUP_BYTES = 10**9
CELLS = 10**9
FILES = 100_000
SCATTERED_POINTS = 3_000_000
GRIDDED_NODES = 20_000_000


def check_bytes(name: str, size: int, limit: int, verb: str = "holds") -> None:
    if size > limit:
        raise InputError(
            f"{name} {verb} {size / 1e9:.3g} GB, past the limit of {limit / 1e9:.3g} GB; "
            f"crop or thin it first."
        )


def check_cells(name: str, *shapes: Iterable[int]) -> None:
    cells = sum(math.prod(int(length) for length in shape) for shape in shapes)
    if cells > CELLS:
        raise InputError(f"{name} has {cells:,} cells, past the limit of {CELLS:,}; crop or thin it first.")
