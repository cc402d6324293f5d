"""Many lines as one broken line, which is drawn far faster; and fewer points of one."""

import math
from collections.abc import Iterable

import numpy as np


def stride(count: int, most: int) -> int:
    """The step that takes at ``most`` so many of ``count``."""
    return max(math.ceil(count / most), 1)


def parts_as_line(parts: Iterable[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The x and the y of (n, 2) parts, with a NaN after each."""
    ended = [np.vstack([part, [np.nan, np.nan]]) for part in parts]
    points = np.concatenate([np.empty((0, 2)), *ended])
    return points[:, 0], points[:, 1]


def end_to_end(rows: np.ndarray) -> np.ndarray:
    """The rows one after another, with a NaN after each."""
    return np.column_stack([rows, np.full(len(rows), np.nan)]).ravel()


def rows_as_line(x: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The x and the y of curves that share their ``x``."""
    return np.tile(np.append(x, np.nan), len(rows)), end_to_end(rows)


def along_axis(axis: np.ndarray, index: np.ndarray) -> np.ndarray:
    """An axis's values at fractional indices."""
    return np.interp(index, np.arange(len(axis)), axis)


def with_gaps(points: np.ndarray, line: np.ndarray) -> np.ndarray:
    """Rows of points, with a row of NaN wherever ``line`` changes."""
    return np.insert(points.astype(float), np.flatnonzero(np.diff(line)) + 1, np.nan, axis=0)
