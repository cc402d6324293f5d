"""The eikonal solver: second-order fast marching (Sethian and Popovici 1999).

Around a point source it solves for the time divided by that of a uniform medium (Treister and Haber 2016),
which takes out the singularity there. Arrays are flat, with a rim of two blocked nodes on every axis that
has more than one, so that no index is ever checked.
"""

import math

import numpy as np

from compute.jit import lean_kernel

# Bits of a node's state. The time has a kink between a node BEHIND a wave's starting surface and those
# ahead of it, so such a node is never the far end of a second-order difference.
BEHIND = 1
KNOWN = 2
BLOCKED = 4


def empty_heap(count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The times in the heap, their nodes, and each node's place in it."""
    return np.empty(count + 1), np.empty(count + 1, np.int32), np.full(count, -1, np.int32)


@lean_kernel
def _rise(keys: np.ndarray, nodes: np.ndarray, places: np.ndarray, place: int, key: float, node: int) -> None:
    """Put a node into the heap at ``place`` or above."""
    while place > 0:
        parent = (place - 1) >> 1
        if keys[parent] <= key:
            break
        keys[place] = keys[parent]
        nodes[place] = nodes[parent]
        places[nodes[place]] = place
        place = parent
    keys[place] = key
    nodes[place] = node
    places[node] = place


@lean_kernel
def _pop(keys: np.ndarray, nodes: np.ndarray, places: np.ndarray, size: int) -> None:
    """Remove the root of a heap that then has ``size`` nodes."""
    place = 0
    child = 1
    while child < size:
        child += int(child + 1 < size and keys[child + 1] < keys[child])
        keys[place] = keys[child]
        nodes[place] = nodes[child]
        places[nodes[place]] = place
        place = child
        child = 2 * child + 1
    _rise(keys, nodes, places, place, keys[size], nodes[size])


@lean_kernel
def _upwind(
    times: np.ndarray,
    ratios: np.ndarray,
    state: np.ndarray,
    node: int,
    stride: int,
    reach: float,
    slope: float,
) -> tuple[float, float]:
    """Along one axis the time's derivative is a × ratio - b; (0, 0) if neither neighbour is known."""
    step = 0
    if state[node - stride] & KNOWN:
        step = -stride
    if state[node + stride] & KNOWN and (step == 0 or times[node + stride] < times[node - stride]):
        step = stride
        slope = -slope
    if step == 0:
        return 0.0, 0.0
    near = node + step
    far = node + 2 * step
    if state[far] == KNOWN and times[far] <= times[near]:
        return slope + 1.5 * reach, reach * (2.0 * ratios[near] - 0.5 * ratios[far])
    return slope + reach, reach * ratios[near]


@lean_kernel
def _root(
    az: float, bz: float, ay: float, by: float, ax: float, bx: float, rest: float, slowness: float
) -> float:
    """The largest upwind root: the axis that the wave reaches last is dropped until there is one."""
    for _ in range(3):
        a = az * az + ay * ay + ax * ax + rest
        b = az * bz + ay * by + ax * bx
        square = b * b - a * (bz * bz + by * by + bx * bx - slowness * slowness)
        if square >= 0.0 and b > 0.0:
            root = (b + math.sqrt(square)) / a
            if az * root >= bz and ay * root >= by and ax * root >= bx:
                return root
        z = bz / az if az > 0 else -1.0
        y = by / ay if ay > 0 else -1.0
        x = bx / ax if ax > 0 else -1.0
        if z >= y and z >= x:
            az = bz = 0.0
        elif y >= x:
            ay = by = 0.0
        else:
            ax = bx = 0.0
    return math.inf


@lean_kernel
def march(
    slowness: np.ndarray,
    times: np.ndarray,
    ratios: np.ndarray,
    state: np.ndarray,
    shape: tuple[int, int, int],
    spacing: tuple[float, float, float],
    stretch: np.ndarray,
    source: tuple[float, float, float],
    factored: bool,
    heap: tuple[np.ndarray, np.ndarray, np.ndarray],
) -> None:
    """Fill ``times`` from those that are finite, which are upper bounds.

    ``ratios`` are the times over the distance from ``source`` if ``factored``, and else the times.
    ``stretch`` is the map's scale at each column.
    """
    _, rows, columns = shape
    dz, dy, dx = spacing
    plane = rows * columns
    row = columns if rows > 1 else 0
    keys, nodes, places = heap
    size = 0
    for node in range(len(times)):
        if state[node] < KNOWN and times[node] < math.inf:
            _rise(keys, nodes, places, size, times[node], node)
            size += 1
    while size > 0:
        known = int(nodes[0])
        size -= 1
        _pop(keys, nodes, places, size)
        state[known] |= KNOWN
        level, column = divmod(known, plane)
        north, east = divmod(column, columns)
        for side in range(6):
            sign = 2 * (side & 1) - 1
            down = sign * (side < 2)
            up = sign * (side >> 1 == 1)
            along = sign * (side > 3)
            node = known + down * plane + up * row + along
            if state[node] >= KNOWN:
                continue
            z = 0.0
            y = 0.0
            x = 0.0
            distance = 1.0
            inverse = 0.0
            if factored:
                z = (level + down) * dz - source[0]
                y = (north + up) * dy - source[1]
                x = (east + along) * dx - source[2]
                distance = math.sqrt(z * z + y * y + x * x)
                if distance < 1e-9:
                    continue
                inverse = 1.0 / distance
            scale = stretch[column + up * row + along]
            az, bz = _upwind(times, ratios, state, node, plane, distance / dz, z * inverse)
            ay, by = _upwind(times, ratios, state, node, row, scale * distance / dy, scale * y * inverse)
            ax, bx = _upwind(times, ratios, state, node, 1, scale * distance / dx, scale * x * inverse)
            # Beside a source that is off the nodes, the wave moves along an axis that has no upwind node.
            rest = (
                z * z * (az == 0 and abs(z) < dz)
                + y * y * (ay == 0 and abs(y) < dy)
                + x * x * (ax == 0 and abs(x) < dx)
            )
            ratio = _root(az, bz, ay, by, ax, bx, rest * inverse * inverse, slowness[node])
            if ratio * distance < times[node]:
                times[node] = ratio * distance
                ratios[node] = ratio
                place = int(places[node])
                if place < 0:
                    place = size
                    size = size + 1
                _rise(keys, nodes, places, place, times[node], node)
