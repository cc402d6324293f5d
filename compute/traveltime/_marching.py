"""The eikonal solver: second-order fast marching (Sethian and Popovici 1999).

Around a point source it solves for the time divided by the distance from it (Treister and Haber 2016), which
takes out the singularity there. Arrays are flat, with a rim of one blocked node on every axis that has more
than one, so that no index is ever checked.

Each node of the front has an entry in a small table that stays in the cache. It keeps the node's difference
along each axis, so a neighbour that becomes known changes one of them and reads no others.
"""

import math
from typing import NamedTuple

import numpy as np

from compute.jit import lean_kernel
from compute.traveltime import _queue
from compute.traveltime._paths import Triple
from compute.traveltime._queue import Queue

# A node's state is its entry on the front, or one of these.
FAR = -1
KNOWN = -2
# The time has a kink between a node behind a wave's starting surface and those ahead of it, so such a node
# is never the far end of a second-order difference.
_KNOWN_BEHIND = -3
BLOCKED = -4

# An entry begins with a and b for each axis, along which the time's derivative is ±(a × ratio - b).
_DISTANCE = 6
_SLOWNESS = 7
ENTRY_SIZE = 8


class Grid(NamedTuple):
    """``ratios`` are finite at the seeds. ``stretch`` is the map's scale at each column."""

    slowness: np.ndarray
    ratios: np.ndarray
    state: np.ndarray
    behind: np.ndarray
    stretch: np.ndarray
    shape: tuple[int, int, int]
    spacing: Triple


class Source(NamedTuple):
    """A point, with the slowness and its gradient there. Unless ``factored``, ratios are plain times."""

    factored: bool
    place: Triple
    slowness: float
    gradient: Triple


@lean_kernel
def _unseen_slope(offset: float, distance: float, ratio: float, gradient: float, step: float) -> float:
    """The time's derivative along an axis on which a node is the earliest, and so has no difference.

    Taking it as zero costs hundredths of a second around a source between nodes. It is known for a constant
    gradient, and used where it is small enough to make this node the earliest.
    """
    slope = ratio * offset + 0.5 * gradient * distance * distance
    return slope / distance if abs(slope) <= 0.501 * step * ratio else 0.0


@lean_kernel
def _open(entries: np.ndarray, entry: int, slowness: float, source: Source, at: Triple, step: Triple) -> None:
    """Start the entry of a node that is ``at`` these km from the source."""
    for index in range(_DISTANCE):
        entries[entry, index] = 0.0
    entries[entry, _DISTANCE] = 1.0
    entries[entry, _SLOWNESS] = slowness
    if source.factored:
        distance = max(math.sqrt(at[0] * at[0] + at[1] * at[1] + at[2] * at[2]), 1e-9)
        ratio = 0.5 * (slowness + source.slowness)
        entries[entry, _DISTANCE] = distance
        entries[entry, 1] = _unseen_slope(at[0], distance, ratio, source.gradient[0], step[0])
        entries[entry, 3] = _unseen_slope(at[1], distance, ratio, source.gradient[1], step[1])
        entries[entry, 5] = _unseen_slope(at[2], distance, ratio, source.gradient[2], step[2])


@lean_kernel
def _root(entries: np.ndarray, entry: int) -> float:
    """The largest upwind root: the axis that the wave reaches last is dropped until there is one."""
    az = entries[entry, 0]
    bz = entries[entry, 1]
    ay = entries[entry, 2]
    by = entries[entry, 3]
    ax = entries[entry, 4]
    bx = entries[entry, 5]
    slowness = entries[entry, _SLOWNESS]
    for _ in range(4):
        a = az * az + ay * ay + ax * ax
        b = az * bz + ay * by + ax * bx
        square = b * b - a * (bz * bz + by * by + bx * bx - slowness * slowness)
        if square >= 0.0 and a > 0.0:
            root = (b + math.sqrt(square)) / a
            if min(az * (az * root - bz), ay * (ay * root - by), ax * (ax * root - bx)) >= 0.0:
                return root
        z = bz / az if az > 0 else -math.inf
        y = by / ay if ay > 0 else -math.inf
        x = bx / ax if ax > 0 else -math.inf
        if z >= y and z >= x:
            az = bz = 0.0
        elif y >= x:
            ay = by = 0.0
        else:
            ax = bx = 0.0
    return math.inf


@lean_kernel
def _offsets(grid: Grid, source: Source, node: int) -> tuple[Triple, int]:
    """A node's km from the source, and its column."""
    _, rows, columns = grid.shape
    level, column = divmod(np.uint32(node), np.uint32(rows * columns))
    north, east = divmod(np.uint32(column), np.uint32(columns))
    z = level * grid.spacing[0] - source.place[0]
    y = north * grid.spacing[1] - source.place[1]
    x = east * grid.spacing[2] - source.place[2]
    return (z, y, x), int(column)


@lean_kernel
def march(
    grid: Grid, source: Source, seeds: np.ndarray, entries: np.ndarray, nodes: np.ndarray, queue: Queue
) -> bool:
    """Fill the ratios from those at the nodes ``seeds``, which are upper bounds.

    ``nodes`` holds each entry's node, and for a spare entry the next spare one. False if they ran out.
    """
    state = grid.state
    ratios = grid.ratios
    _, rows, columns = grid.shape
    strides = (rows * columns, columns if rows > 1 else 0, 1)
    span = -1
    size = 0
    for entry, node in enumerate(seeds):
        _open(entries, entry, grid.slowness[node], source, _offsets(grid, source, node)[0], grid.spacing)
        state[node] = entry
        nodes[entry] = node
        _queue.clear(queue, entry)
        _queue.bring_forward(queue, entry, ratios[node] * entries[entry, _DISTANCE], span, size)
    used = len(seeds)
    spare = -1
    while True:
        if size == 0:
            span, size = _queue.next_span(queue, span)
            if size == 0:
                return True
        if used + 6 > len(nodes):
            return False
        size -= 1
        entry = _queue.pop(queue, size)
        known = nodes[entry]
        ratio = queue.times[entry] / entries[entry, _DISTANCE]
        ratios[known] = ratio
        state[known] = _KNOWN_BEHIND if len(grid.behind) and grid.behind[known] else KNOWN
        nodes[entry] = spare
        spare = entry
        (z, y, x), column = _offsets(grid, source, known)

        # Which neighbours are still open is all but random, so they are listed without a branch.
        sides = 0
        for axis in range(3):
            sides |= int(state[known - strides[axis]] >= FAR) << (2 * axis)
            sides |= int(state[known + strides[axis]] >= FAR) << (2 * axis + 1)
        while sides:
            lowest = sides & -sides
            sides ^= lowest
            axis = int(lowest > 2) + int(lowest > 8)
            sign = 1 if lowest & 0b101010 else -1
            step = sign * (strides[0] if axis == 0 else strides[1] if axis == 1 else 1)
            width = grid.spacing[0] if axis == 0 else grid.spacing[1] if axis == 1 else grid.spacing[2]
            offset = (z if axis == 0 else y if axis == 1 else x) + sign * width
            node = known + step
            entry = state[node]
            if entry == FAR:
                if spare < 0:
                    entry = used
                    used += 1
                else:
                    entry = spare
                    spare = nodes[spare]
                state[node] = entry
                nodes[entry] = node
                _queue.clear(queue, entry)
                at = (offset if axis == 0 else z, offset if axis == 1 else y, offset if axis == 2 else x)
                _open(entries, entry, grid.slowness[node], source, at, grid.spacing)
            elif entries[entry, 2 * axis] > 0:
                continue  # The neighbour on its other side was earlier.
            distance = entries[entry, _DISTANCE]
            reach = distance / width
            a = reach
            b = reach * ratio
            if state[known - step] == KNOWN:
                a = 1.5 * reach
                b = reach * (2.0 * ratio - 0.5 * ratios[known - step])
            if source.factored:
                a += sign * offset / distance
            if a <= 0.0:
                continue
            scale = grid.stretch[column + step] if len(grid.stretch) and axis > 0 else 1.0
            entries[entry, 2 * axis] = scale * a
            entries[entry, 2 * axis + 1] = scale * b
            time = _root(entries, entry) * distance
            if time < queue.times[entry]:
                size = _queue.bring_forward(queue, entry, time, span, size)
