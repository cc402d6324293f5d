"""Rows of a table that lie on the nodes of a grid, whatever their order."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from compute.formats import limits
from compute.formats.normalise.axes import continuous
from compute.formats.options import Reading

__all__: list[str] = []

_SAME_NODE = 2e-5  # degrees or km: the jitter of coordinates printed from single precision
_MOST_NODES_PER_ROW = 50
_MOSTLY_DOUBLED = 0.45  # of the rows at a depth


@dataclass(frozen=True)
class Lattice:
    """Ascending axes, and the flat index of each row's node."""

    axes: tuple[np.ndarray, ...]
    node: np.ndarray

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes))

    def fill(self, values: np.ndarray) -> np.ndarray:
        """The values on the nodes. Of several rows at a node, the last counts."""
        grid = np.full(np.prod(self.shape), np.nan)
        grid[self.node] = values
        return grid.reshape(self.shape)

    @cached_property
    def seen(self) -> np.ndarray:
        """Which nodes have a row."""
        seen = np.zeros(np.prod(self.shape), dtype=bool)
        seen[self.node] = True
        return seen.reshape(self.shape)

    def occupied(self) -> int:
        return int(np.count_nonzero(self.seen))


class Levels(NamedTuple):
    values: np.ndarray  # distinct and ascending
    index_of_row: np.ndarray


def levels(values: np.ndarray, longitude: bool = False) -> Levels:
    # A table that was written from a grid repeats itself, and only its pattern needs to be looked up.
    run, period = _pattern(values)
    codes, distinct = pd.factorize(values[: run * period : run])
    distinct = continuous(distinct) if longitude else distinct
    order = np.argsort(distinct, kind="stable")
    new = np.diff(distinct[order], prepend=-np.inf) > _SAME_NODE
    rank = np.empty(len(order), dtype=np.int32)
    rank[order] = np.cumsum(new) - 1
    pattern = rank[codes][:, None]
    repeats = len(values) // (run * period)
    return Levels(distinct[order][new], np.broadcast_to(pattern, (repeats, period, run)).flatten())


def _pattern(values: np.ndarray) -> tuple[int, int]:
    """How often each value is repeated in a row, and after how many of them all begins again."""
    run = int(np.argmax(values != values[0])) or len(values)
    if len(values) % run or (run > 1 and (values.reshape(-1, run) != values[::run, None]).any()):
        return 1, len(values)
    steps = values[::run]
    period = int(np.argmax(steps[1:] == steps[0])) + 1 if len(steps) > 1 else 1
    repeats = not len(steps) % period and (steps.reshape(-1, period) == steps[:period]).all()
    return run, period if repeats else len(steps)


def find_lattice(x: np.ndarray, y: np.ndarray, geographic: bool) -> Lattice | None:
    """The grid on which the points lie, as (y, x), or None if they are scattered."""
    (ys, row) = levels(y)
    (xs, column) = levels(x, geographic)
    if min(len(xs), len(ys)) < 2 or len(xs) * len(ys) > _MOST_NODES_PER_ROW * len(x):
        return None
    limits.check_cells("The table's grid", (len(ys), len(xs)))
    node = row * np.int32(len(xs))
    node += column
    lattice = Lattice((ys, xs), node)
    seen = lattice.seen
    complete = bool(seen.all())
    # With holes, it is a grid only if most points are corners of whole cells.
    cells = np.count_nonzero(seen[1:, 1:] & seen[1:, :-1] & seen[:-1, 1:] & seen[:-1, :-1])
    least_share = 0.15 if seen.mean() > 0.7 else 0.5
    if not complete and cells < least_share * np.count_nonzero(seen):
        return None
    ys, rows = _with_gaps(ys, complete)
    xs, columns = _with_gaps(xs, complete)
    if (len(ys), len(xs)) == lattice.shape:
        return lattice
    return Lattice((ys, xs), (rows * len(xs))[row] + columns[column])


def _with_gaps(axis: np.ndarray, complete: bool) -> tuple[np.ndarray, np.ndarray]:
    """The axis with an empty node in each gap of an even spacing, so that no value is invented there."""
    steps = np.diff(axis)
    usual = np.median(steps)
    even = np.mean(np.abs(steps / usual - 1) < 0.05) > 0.7
    gaps = steps > (4.5 if complete else 1.9) * usual
    if complete:  # Tomographers pad their grids with far outer nodes.
        gaps[[0, -1]] = False
    if not even or not gaps.any():
        return axis, np.arange(len(axis))
    filled = np.sort(np.concatenate([axis, (axis[:-1] + steps / 2)[gaps]]))
    return filled, np.searchsorted(filled, axis)


def stacked(lattice: Lattice, depth: np.ndarray, reading: Reading, seam: bool = False) -> Lattice:
    """The lattice with a depth axis. A depth that every column gives twice is a discontinuity."""
    depths, level = levels(depth)
    limits.check_cells(reading.file, (len(depths), *lattice.shape))
    nodes = int(np.prod(lattice.shape))
    node = level * np.int32(nodes)
    node += lattice.node
    cube = Lattice((depths, *lattice.axes), node)
    if cube.occupied() == len(depth):
        return cube
    again = pd.Series(cube.node).duplicated().to_numpy()
    rows_per_level = np.bincount(level, minlength=len(depths))
    doubled = np.bincount(level, again, len(depths)) > _MOSTLY_DOUBLED * rows_per_level
    if not doubled.any():
        if not seam:
            reading.note(f"{np.count_nonzero(again):,} nodes were given twice; the last value was kept.")
        return cube
    reading.note("A depth that is given twice was taken as a discontinuity.")
    column = depth[lattice.node == lattice.node[0]]
    runs_downward = column[0] <= column[-1]
    is_lower_side = again if runs_downward else ~again
    copies = np.where(doubled, 2, 1)
    first_copy = np.cumsum(copies) - copies
    level = first_copy[level] + (is_lower_side & doubled[level])
    return Lattice((np.repeat(depths, copies), *lattice.axes), level * nodes + lattice.node)
