"""Kernels that read layers between sharp boundaries, and lay a path's nodes through them.

``layers`` is (y, x, layers + 1, 3): the depth of a layer's top, and its velocity there and at its bottom. All
are bilinear between the columns, and the velocity is linear in depth. The last top is the floor.

A path is its points as (z, y, x); for each, the layer of the segment that follows it; and for each, the
boundary that it lies on, or FREE.
"""

import math

import numpy as np

from compute.jit import kernel, lean_kernel
from compute.traveltime._paths import Triple, cell_of

Path = tuple[np.ndarray, np.ndarray, np.ndarray]

FREE = -1
TOP = 0
_UPPER = 1
_LOWER = 2
_THINNEST = 0.02  # km: a thinner wedge has the gradient of one this thick
_CHORD_ERROR = 2e-4  # s that a straight segment may lose against the curved ray
_SHORTEST = 0.15  # km, of a segment in a steep gradient
_FIRST = 1.0  # km, of a segment next to a boundary
_GROWTH = 0.6  # of the distance from the boundary


@lean_kernel
def value_at(layers: np.ndarray, spacing: Triple, layer: int, which: int, y: float, x: float) -> Triple:
    """One of a layer's three values, with its derivatives along y and x."""
    row, north, v = cell_of(y / spacing[1], layers.shape[0])
    column, east, u = cell_of(x / spacing[2], layers.shape[1])
    near = layers[row, column, layer, which]
    far = layers[north, column, layer, which]
    near_slope = layers[row, east, layer, which] - near
    far_slope = layers[north, east, layer, which] - far
    across = far + u * far_slope - near - u * near_slope
    along = near_slope + v * (far_slope - near_slope)
    return near + u * near_slope + v * across, across / spacing[1], along / spacing[2]


@lean_kernel
def velocity_at(
    layers: np.ndarray, spacing: Triple, layer: int, z: float, y: float, x: float
) -> tuple[float, Triple]:
    """In one layer, with its gradient."""
    top = value_at(layers, spacing, layer, TOP, y, x)
    bottom = value_at(layers, spacing, layer + 1, TOP, y, x)
    upper = value_at(layers, spacing, layer, _UPPER, y, x)
    lower = value_at(layers, spacing, layer, _LOWER, y, x)
    share = min(max((z - top[0]) / max(bottom[0] - top[0], 1e-9), 0.0), 1.0)
    down = (lower[0] - upper[0]) / max(bottom[0] - top[0], _THINNEST)
    north = upper[1] + share * (lower[1] - upper[1]) - down * (top[1] + share * (bottom[1] - top[1]))
    east = upper[2] + share * (lower[2] - upper[2]) - down * (top[2] + share * (bottom[2] - top[2]))
    return upper[0] + share * (lower[0] - upper[0]), (down, north, east)


@lean_kernel
def held(
    layers: np.ndarray, spacing: Triple, layer: int, boundary: int, z: float, y: float, x: float
) -> float:
    """A node's depth: on its boundary if it has one, or else the nearest within its layer."""
    if boundary != FREE:
        return value_at(layers, spacing, boundary, TOP, y, x)[0]
    top = value_at(layers, spacing, layer, TOP, y, x)[0]
    return min(max(z, top), value_at(layers, spacing, layer + 1, TOP, y, x)[0])


@lean_kernel
def _layer_at(layers: np.ndarray, spacing: Triple, point: np.ndarray, first: int, last: int) -> int:
    for layer in range(first, last):
        if point[0] + 1e-6 < value_at(layers, spacing, layer + 1, TOP, point[1], point[2])[0]:
            return layer
    return last


@lean_kernel
def _below(layers: np.ndarray, spacing: Triple, boundary: int, point: np.ndarray) -> float:
    return point[0] - value_at(layers, spacing, boundary, TOP, point[1], point[2])[0]


@lean_kernel
def between(points: np.ndarray, index: int, share: float) -> Triple:
    return (
        points[index, 0] + share * (points[index + 1, 0] - points[index, 0]),
        points[index, 1] + share * (points[index + 1, 1] - points[index, 1]),
        points[index, 2] + share * (points[index + 1, 2] - points[index, 2]),
    )


@lean_kernel
def length_of(points: np.ndarray, index: int) -> float:
    square = 0.0
    for axis in range(3):
        square += (points[index + 1, axis] - points[index, axis]) ** 2
    return math.sqrt(square)


@kernel
def threaded(layers: np.ndarray, spacing: Triple, points: np.ndarray, limits: np.ndarray) -> Path:
    """A line as a path, with a node wherever it passes from one layer to the next.

    ``limits`` has a row for each point: the first and last layer that it may be in, and its boundary.
    """
    points = points.copy()
    own = np.empty(len(points), np.int64)
    for index, (first, last, boundary) in enumerate(limits):
        own[index] = _layer_at(layers, spacing, points[index], first, last)
        z, y, x = points[index]
        points[index, 0] = held(layers, spacing, own[index], boundary, z, y, x)
    nodes = [(points[0, 0], points[0, 1], points[0, 2])]
    within = [own[0]]
    on = [limits[0, 2]]
    for index in range(len(points) - 1):
        way = 1 if own[index + 1] > own[index] else -1
        share = 0.0
        for layer in range(own[index], own[index + 1], way):
            boundary = max(layer, layer + way)
            before = abs(_below(layers, spacing, boundary, points[index]))
            after = abs(_below(layers, spacing, boundary, points[index + 1]))
            share = max(share, before / max(before + after, 1e-12))
            z, y, x = between(points, index, share)
            nodes.append((held(layers, spacing, layer, boundary, z, y, x), y, x))
            within.append(layer + way)
            on.append(boundary)
        nodes.append(between(points, index, 1.0))
        within.append(own[index + 1])
        on.append(limits[index + 1, 2])
    return np.array(nodes), np.array(within), np.array(on)


@kernel
def _marks(length: float, longest: float) -> np.ndarray:
    """Where a leg gets its nodes, in km along it. They crowd at its ends, where the relief tells."""
    half = [0.0]
    while half[-1] < length / 2:
        half.append(half[-1] + min(max(_GROWTH * half[-1], _FIRST), longest))
    if length <= min(_FIRST, longest):
        return np.empty(0)
    marks = np.array(half[1:]) * (length / 2 / half[-1])
    return np.concatenate((marks, length - marks[-2::-1] if len(marks) > 1 else marks[:0]))


@kernel
def respaced(layers: np.ndarray, spacing: Triple, path: Path, longest: float) -> Path:
    """With the free nodes laid out anew between those on boundaries, closer where the ray curves more."""
    points, within, on = path
    nodes = [(points[0, 0], points[0, 1], points[0, 2])]
    new_within = [within[0]]
    new_on = [on[0]]
    start = 0
    for end in range(1, len(points)):
        if on[end] == FREE and end < len(points) - 1:
            continue
        layer = within[start]
        length = 0.0
        step = longest
        for index in range(start, end):
            length += length_of(points, index)
            z, y, x = between(points, index, 0.5)
            velocity, gradient = velocity_at(layers, spacing, layer, z, y, x)
            step = min(step, velocity * (24 * _CHORD_ERROR / (gradient[0] ** 2 + 1e-12)) ** (1 / 3))
        index = start
        passed = 0.0
        for mark in _marks(length, max(step, _SHORTEST)):
            while index < end - 1 and passed + length_of(points, index) < mark:
                passed += length_of(points, index)
                index += 1
            z, y, x = between(points, index, (mark - passed) / max(length_of(points, index), 1e-12))
            nodes.append((held(layers, spacing, layer, FREE, z, y, x), y, x))
            new_within.append(layer)
            new_on.append(FREE)
        nodes.append(between(points, end - 1, 1.0))
        new_within.append(within[end])
        new_on.append(on[end])
        start = end
    return np.array(nodes), np.array(new_within), np.array(new_on)


@kernel
def layer_times(layers: np.ndarray, spacing: Triple, path: Path, step_length: float) -> np.ndarray:
    """The time in each layer. Each short step stays within it, so no corner of the relief is cut."""
    points, within, _ = path
    times = np.zeros(layers.shape[2] - 1)
    for index in range(len(points) - 1):
        layer = within[index]
        steps = int(length_of(points, index) / step_length) + 1
        last = between(points, index, 0.0)
        before = velocity_at(layers, spacing, layer, last[0], last[1], last[2])[0]
        for step in range(1, steps + 1):
            z, y, x = between(points, index, step / steps)
            z = held(layers, spacing, layer, FREE, z, y, x)
            after = velocity_at(layers, spacing, layer, z, y, x)[0]
            length = math.sqrt((z - last[0]) ** 2 + (y - last[1]) ** 2 + (x - last[2]) ** 2)
            change = (after - before) / (after + before)
            times[layer] += 2 * length / (after + before) * (1 + change * change / 3)  # of a linear velocity
            last = z, y, x
            before = after
    return times


@kernel
def column_at(layers: np.ndarray, spacing: Triple, y: float, x: float) -> np.ndarray:
    found = np.empty((3, layers.shape[2]))
    for which in range(3):
        for layer in range(layers.shape[2]):
            found[which, layer] = value_at(layers, spacing, layer, which, y, x)[0]
    return found


@kernel
def side_of(layers: np.ndarray, spacing: Triple, path: Path, node: int, way: int) -> tuple[float, float]:
    """The ray that leaves a node forwards (``way`` 1) or backwards (-1): its downward slowness there, and
    the sine of its angle to the node's boundary. Both are NaN if the path ends at the node."""
    points, within, on = path
    z, y, x = points[node]
    other = node + way
    while 0 <= other < len(points):
        sunk = points[other, 0] - z
        length = math.sqrt(sunk**2 + (points[other, 1] - y) ** 2 + (points[other, 2] - x) ** 2)
        if length > 2 * _THINNEST:  # Past layers that pinch out here
            velocity = velocity_at(layers, spacing, within[min(other, other - way)], z, y, x)[0]
            return sunk / length / velocity, abs(_below(layers, spacing, on[node], points[other])) / length
        other += way
    return math.nan, math.nan
