"""Bends a path through sharp layers to its least time (Fermat's principle), by Newton's method.

The second derivatives are those of a string under a tension equal to the slowness, which makes a banded
system. `_strata` describes the layers and the paths.
"""

import math

import numpy as np

from compute.jit import kernel, lean_kernel
from compute.traveltime._paths import Triple
from compute.traveltime._strata import FREE, TOP, Path, held, value_at, velocity_at

_BAND = 6  # A node's three coordinates are tied to those of the next.
_ROUNDED = 1e-3  # km: the length of a segment whose ends meet, so that its time has a derivative
_TOUCHING = 1e-7  # km
_RIGID = 1e5  # s/km²: holds a node to a boundary
_LEAST_STRETCH = 1e-4  # A segment's stiffness along itself, as a share of that across it
_MOST_STEPS = 40
_MOST_TRIES = 8
_SETTLED = 5e-5  # s

# The columns of the table of segments, after the three of the direction
_LENGTH = 3
_TENSION = 4
_STRETCH = 5


@lean_kernel
def _measure(
    layers: np.ndarray,
    spacing: Triple,
    points: np.ndarray,
    within: np.ndarray,
    pull: np.ndarray,
    segments: np.ndarray,
) -> float:
    """The time, by the trapezoid rule. It fills ``pull``, the time's gradient, and ``segments``."""
    time = 0.0
    for axis in range(3):
        pull[0, axis] = 0.0
    after, after_gradient = 0.0, (0.0, 0.0, 0.0)
    for index in range(len(points) - 1):
        layer = within[index]
        start = points[index]
        end = points[index + 1]
        before, before_gradient = after, after_gradient
        if index == 0 or layer != within[index - 1]:
            before, before_gradient = velocity_at(layers, spacing, layer, start[0], start[1], start[2])
        after, after_gradient = velocity_at(layers, spacing, layer, end[0], end[1], end[2])
        square = (end[0] - start[0]) ** 2 + (end[1] - start[1]) ** 2 + (end[2] - start[2]) ** 2
        length = math.sqrt(square + _ROUNDED**2)
        slowness = 2 / (before + after)
        time += length * slowness
        by_velocity = -0.5 * length * slowness * slowness
        for axis in range(3):
            direction = (end[axis] - start[axis]) / length
            segments[index, axis] = direction
            pull[index, axis] += by_velocity * before_gradient[axis] - slowness * direction
            pull[index + 1, axis] = by_velocity * after_gradient[axis] + slowness * direction
        segments[index, _LENGTH] = length
        segments[index, _TENSION] = slowness / length
    return time


@lean_kernel
def _dot(first: np.ndarray, second: np.ndarray) -> float:
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2]


@lean_kernel
def _constrain(
    layers: np.ndarray, spacing: Triple, path: Path, pull: np.ndarray, normals: np.ndarray
) -> None:
    """Fill the normals of the boundaries that nodes lie on or press against; they are zero for the rest."""
    points, within, on = path
    for node in range(1, len(points) - 1):
        z, y, x = points[node, 0], points[node, 1], points[node, 2]
        is_held = on[node] != FREE
        surface = value_at(layers, spacing, on[node] if is_held else within[node], TOP, y, x)
        is_held |= z <= surface[0] + _TOUCHING and pull[node, 0] > 0
        if not is_held:
            surface = value_at(layers, spacing, within[node] + 1, TOP, y, x)
            is_held = z >= surface[0] - _TOUCHING and pull[node, 0] < 0
        size = is_held / math.sqrt(1 + surface[1] ** 2 + surface[2] ** 2)
        normals[node, 0] = size
        normals[node, 1] = -surface[1] * size
        normals[node, 2] = -surface[2] * size


@lean_kernel
def _pull_across(
    on: np.ndarray, segments: np.ndarray, normals: np.ndarray, tangents: np.ndarray, pull: np.ndarray
) -> None:
    """Fill the free nodes' ``tangents``, and take out their pull along them.

    By sliding along the ray they would only gain from the segments' errors, and from cutting corners.
    """
    for node in range(1, len(on) - 1):
        tangent = tangents[node]
        for axis in range(3):
            tangent[axis] = (segments[node - 1, axis] + segments[node, axis]) * (on[node] == FREE)
        into = _dot(tangent, normals[node])
        for axis in range(3):
            tangent[axis] -= into * normals[node, axis]
        size = math.sqrt(_dot(tangent, tangent)) + 1e-12
        along = _dot(pull[node], tangent) / size
        for axis in range(3):
            tangent[axis] /= size
            pull[node, axis] -= along * tangent[axis]


@lean_kernel
def _keep_spacing(on: np.ndarray, segments: np.ndarray, tangents: np.ndarray, step: np.ndarray) -> None:
    """Let the free nodes of each leg slide just as far as its two ends carry them."""
    start = 0
    for end in range(1, len(on)):
        if on[end] == FREE and end < len(on) - 1:
            continue
        first = _dot(step[start], segments[start])
        last = _dot(step[end], segments[end - 1])
        length = 0.0
        for index in range(start, end):
            length += segments[index, _LENGTH]
        passed = 0.0
        for node in range(start + 1, end):
            passed += segments[node - 1, _LENGTH]
            surplus = _dot(step[node], tangents[node]) - first - (last - first) * passed / length
            for axis in range(3):
                step[node, axis] -= surplus * tangents[node, axis]
        start = end


@lean_kernel
def _stiffness(segments: np.ndarray, index: int, first: int, second: int) -> float:
    along = (1 - segments[index, _STRETCH]) * segments[index, first] * segments[index, second]
    return segments[index, _TENSION] * ((first == second) - along)


@lean_kernel
def _assemble(segments: np.ndarray, normals: np.ndarray, drag: np.ndarray, band: np.ndarray) -> None:
    """The second derivatives by the inner nodes' coordinates; ``band[i, k]`` is row i + k of column i."""
    for node in range(1, len(segments)):
        for axis in range(3):
            column = 3 * (node - 1) + axis
            for offset in range(_BAND):
                other = axis + offset
                value = 0.0
                if other < 3:
                    value = _stiffness(segments, node - 1, axis, other) + _stiffness(
                        segments, node, axis, other
                    )
                    value += _RIGID * normals[node, axis] * normals[node, other]
                elif other < 6:
                    value = -_stiffness(segments, node, axis, other - 3)
                band[column, offset] = value
            band[column, 0] += drag[node]


@lean_kernel
def _solve(band: np.ndarray, values: np.ndarray) -> None:
    """Gaussian elimination of a symmetric, positive definite band, in place."""
    count = len(values)
    for column in range(count):
        reach = min(_BAND, count - column)
        for offset in range(1, reach):
            factor = band[column, offset] / band[column, 0]
            values[column + offset] -= factor * values[column]
            for other in range(offset, reach):
                band[column + offset, other - offset] -= factor * band[column, other]
    for column in range(count - 1, -1, -1):
        for offset in range(1, min(_BAND, count - column)):
            values[column] -= band[column, offset] * values[column + offset]
        values[column] /= band[column, 0]


@lean_kernel
def _move(
    layers: np.ndarray,
    spacing: Triple,
    path: Path,
    step: np.ndarray,
    pull: np.ndarray,
    moved: np.ndarray,
    drag: np.ndarray,
) -> None:
    """Fill ``moved``. A node whose boundary curves away from the step gets the ``drag`` of that curve."""
    points, within, on = path
    for node in range(1, len(points) - 1):
        dz, dy, dx = step[node, 0], step[node, 1], step[node, 2]
        z = points[node, 0] + dz
        y = min(max(points[node, 1] + dy, 0.0), (layers.shape[0] - 1) * spacing[1])
        x = min(max(points[node, 2] + dx, 0.0), (layers.shape[1] - 1) * spacing[2])
        moved[node, 0] = held(layers, spacing, within[node], on[node], z, y, x)
        moved[node, 1] = y
        moved[node, 2] = x
        if on[node] != FREE:
            lost = (moved[node, 0] - z) * pull[node, 0]
            drag[node] = max(0.3 * drag[node], 2 * lost / (dy * dy + dx * dx + 1e-10))


@lean_kernel
def _stiffen(segments: np.ndarray, moved: np.ndarray, has_gained: bool) -> None:
    """Shorten the next step if this one failed. A segment that turned about has shrunk past nothing."""
    for index in range(len(segments)):
        stretch = segments[index, _STRETCH] * (0.25 if has_gained else 8.0)
        if _dot(segments[index], moved[index]) < 0.5:
            stretch = max(8 * segments[index, _STRETCH], 0.03)
        segments[index, _STRETCH] = min(max(stretch, _LEAST_STRETCH), 1.0)


@kernel
def bend(layers: np.ndarray, spacing: Triple, path: Path) -> None:
    """Move the path's inner nodes to where its time is least."""
    points, within, on = path
    count = len(points)
    if count < 3:
        return
    moved = points.copy()
    pull = np.zeros((count, 3))
    new_pull = np.zeros((count, 3))
    normals = np.zeros((count, 3))
    tangents = np.zeros((count, 3))
    step = np.zeros((count, 3))
    segments = np.full((count - 1, _STRETCH + 1), _LEAST_STRETCH)
    new_segments = segments.copy()
    drag = np.zeros(count)
    band = np.empty((3 * (count - 2), _BAND))
    time = _measure(layers, spacing, points, within, pull, segments)
    for _ in range(_MOST_STEPS):
        _constrain(layers, spacing, path, pull, normals)
        _pull_across(on, segments, normals, tangents, pull)
        gain = 0.0
        for attempt in range(_MOST_TRIES):
            _assemble(segments, normals, drag, band)
            shortening = 0.5 ** max(attempt - 2, 0)
            for node in range(1, count - 1):
                for axis in range(3):
                    step[node, axis] = -shortening * pull[node, axis]
            _solve(band, step.reshape(-1)[3:-3])
            _keep_spacing(on, segments, tangents, step)
            _move(layers, spacing, path, step, pull, moved, drag)
            gain = time - _measure(layers, spacing, moved, within, new_pull, new_segments)
            _stiffen(segments, new_segments, gain > 0)
            if gain > 0 or -gain < 0.2 * _SETTLED:
                break
        if gain > 0:
            time -= gain
            for node in range(count):
                for axis in range(3):
                    points[node, axis] = moved[node, axis]
                    pull[node, axis] = new_pull[node, axis]
            for index in range(count - 1):
                for column in range(_STRETCH):
                    segments[index, column] = new_segments[index, column]
        if not gain > _SETTLED:
            return
