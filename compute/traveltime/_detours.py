"""What bending misses in rough relief: the corners that long segments cut, and the next valley along.

`_strata` describes the layers and the paths.
"""

import math

import numpy as np

from compute.jit import kernel
from compute.traveltime._paths import Triple
from compute.traveltime._strata import FREE, Path, between, held, layer_times, length_of, velocity_at

_LEAST_CUT = 0.01  # km by which a segment leaves its layer
_LEAST_CONTRAST = 0.08  # of the velocity at a boundary whose relief can split a ray in two
_WINDOW = 20.0  # km of the ray, to each side of a node, that move with it
_STRIDE = 0.5  # km between the places tried
_STRIDES = 16  # to each side
_CLEAR_GAIN = 0.008  # s
_PROMISING = 0.05  # s: a place that is only this much later before bending may be earlier after it


@kernel
def around_corners(layers: np.ndarray, spacing: Triple, path: Path) -> Path:
    """With a node wherever a segment strays farthest from its layer."""
    points, within, on = path
    nodes = [(points[0, 0], points[0, 1], points[0, 2])]
    new_within = [within[0]]
    new_on = [on[0]]
    for index in range(len(points) - 1):
        steps = int(length_of(points, index) / min(spacing[1], spacing[2])) + 2
        deepest_cut = _LEAST_CUT
        corner = nodes[0]
        for step in range(1, steps):
            z, y, x = between(points, index, step / steps)
            inside = held(layers, spacing, within[index], FREE, z, y, x)
            if abs(inside - z) > deepest_cut:
                deepest_cut = abs(inside - z)
                corner = inside, y, x
        if deepest_cut > _LEAST_CUT:
            nodes.append(corner)
            new_within.append(within[index])
            new_on.append(FREE)
        nodes.append(between(points, index, 1.0))
        new_within.append(within[index + 1])
        new_on.append(on[index + 1])
    return np.array(nodes), np.array(new_within), np.array(new_on)


@kernel
def turning_nodes(layers: np.ndarray, spacing: Triple, path: Path) -> np.ndarray:
    """Those at which the path is reflected, or refracted at a large step."""
    points, within, on = path
    turns = np.zeros(len(points), np.bool_)
    for node in range(1, len(points) - 1):
        if on[node] != FREE:
            z, y, x = between(points, node, 0.0)
            before = velocity_at(layers, spacing, within[node - 1], z, y, x)[0]
            after = velocity_at(layers, spacing, within[node], z, y, x)[0]
            turns[node] = within[node - 1] == within[node] or abs(after / before - 1) > _LEAST_CONTRAST
    return np.flatnonzero(turns)


@kernel
def _shift(
    layers: np.ndarray,
    spacing: Triple,
    part: Path,
    places: np.ndarray,
    shares: np.ndarray,
    heading: float,
    slide: float,
) -> None:
    """Put the inner nodes on their boundaries, each its share of ``slide`` km from their ``places``."""
    points, within, on = part
    for node in range(1, len(points) - 1):
        y = places[node, 1] + shares[node] * slide * math.sin(heading)
        x = places[node, 2] + shares[node] * slide * math.cos(heading)
        points[node, 0] = held(layers, spacing, within[node], on[node], 0.0, y, x)
        points[node, 1] = y
        points[node, 2] = x


@kernel
def _rival(times: np.ndarray) -> int:
    """The lowest minimum that is not, all but, the middle; -1 if none is promising."""
    middle = len(times) // 2
    own = middle
    while own > 0 and times[own - 1] < times[own]:
        own -= 1
    while own < len(times) - 1 and times[own + 1] < times[own]:
        own += 1
    rival = own if times[own] < times[middle] - _CLEAR_GAIN else -1
    least = times[own] + (_PROMISING if rival < 0 else 0.0)
    for index in range(len(times)):
        is_minimum = times[index] <= min(times[max(index - 1, 0)], times[min(index + 1, len(times) - 1)])
        if is_minimum and index != own and times[index] < least:
            rival = index
            least = times[index]
    return rival


@kernel
def detour(layers: np.ndarray, spacing: Triple, path: Path, node: int) -> tuple[np.ndarray, np.ndarray]:
    """The path with a turning node slid along its boundary to another place of least time.

    It comes as points, and which of the path's nodes they are. There are none if no place is promising.
    """
    points, within, on = path
    shares = np.zeros(len(points))  # of the slide that each node follows
    shares[node] = 1.0
    ends = [node, node]
    for side, way in enumerate((-1, 1)):
        reach = 0.0
        while 0 < ends[side] < len(points) - 1 and reach < _WINDOW:
            reach += length_of(points, ends[side] + min(way, 0))
            ends[side] += way
            shares[ends[side]] = reach
        for other in range(node + way, ends[side] + way, way):
            shares[other] = 1 - shares[other] / max(reach, 1e-9)
    first, last = ends
    kept = np.array([each for each in range(len(points)) if not (first < each < last and on[each] == FREE)])
    local = np.array([each for each in kept if first <= each <= last])
    places = points[local]
    part = places.copy(), within[local], on[local]
    heading = math.atan2(points[-1, 1] - points[0, 1], points[-1, 2] - points[0, 2])
    times = np.empty(2 * _STRIDES + 1)
    for index in range(len(times)):
        _shift(layers, spacing, part, places, shares[local], heading, _STRIDE * (index - _STRIDES))
        times[index] = layer_times(layers, spacing, part, 2 * _STRIDE).sum()
    rival = _rival(times)
    if rival < 0:
        return points[:0], kept[:0]
    _shift(layers, spacing, part, places, shares[local], heading, _STRIDE * (rival - _STRIDES))
    return np.concatenate((points[:first], part[0], points[last + 1 :])), kept
