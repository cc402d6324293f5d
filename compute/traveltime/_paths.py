"""Kernels that read a solved grid: interpolation, Huygens' principle at an interface, and rays.

Points are (z, y, x) in km from the first node.
"""

import math

import numpy as np

from compute.jit import kernel, lean_kernel

Triple = tuple[float, float, float]

_REACH = 12  # cells: how far from a point its wave may have left an interface


@lean_kernel
def cell_of(position: float, count: int) -> tuple[int, int, float]:
    position = min(max(position, 0.0), count - 1.0)
    first = min(int(position), max(count - 2, 0))
    return first, min(first + 1, count - 1), position - first


@lean_kernel
def on_map(values: np.ndarray, spacing: Triple, y: float, x: float) -> float:
    j, n, v = cell_of(y / spacing[1], values.shape[0])
    i, e, u = cell_of(x / spacing[2], values.shape[1])
    return (1 - v) * ((1 - u) * values[j, i] + u * values[j, e]) + v * (
        (1 - u) * values[n, i] + u * values[n, e]
    )


@lean_kernel
def in_cube(values: np.ndarray, spacing: Triple, z: float, y: float, x: float) -> float:
    k, d, w = cell_of(z / spacing[0], values.shape[0])
    j, n, v = cell_of(y / spacing[1], values.shape[1])
    i, e, u = cell_of(x / spacing[2], values.shape[2])
    upper = (1 - v) * ((1 - u) * values[k, j, i] + u * values[k, j, e]) + v * (
        (1 - u) * values[k, n, i] + u * values[k, n, e]
    )
    lower = (1 - v) * ((1 - u) * values[d, j, i] + u * values[d, j, e]) + v * (
        (1 - u) * values[d, n, i] + u * values[d, n, e]
    )
    return (1 - w) * upper + w * lower


@kernel
def sample(values: np.ndarray, spacing: Triple, points: np.ndarray) -> np.ndarray:
    found = np.empty(len(points))
    for index in range(len(points)):
        found[index] = in_cube(values, spacing, points[index, 0], points[index, 1], points[index, 2])
    return found


@kernel
def gradient(
    ratios: np.ndarray, spacing: Triple, source: Triple, factored: bool, z: float, y: float, x: float
) -> Triple:
    """Of the time, by differences across one cell, shortened at the grid's edge."""
    slopes = np.zeros(3)
    for axis, at in enumerate((z, y, x)):
        low = max(at - spacing[axis] / 2, 0.0)
        high = min(at + spacing[axis] / 2, (ratios.shape[axis] - 1) * spacing[axis])
        if high > low:
            first = in_cube(
                ratios, spacing, low if axis == 0 else z, low if axis == 1 else y, low if axis == 2 else x
            )
            last = in_cube(
                ratios, spacing, high if axis == 0 else z, high if axis == 1 else y, high if axis == 2 else x
            )
            slopes[axis] = (last - first) / (high - low)
    if not factored:
        return slopes[0], slopes[1], slopes[2]
    dz = z - source[0]
    dy = y - source[1]
    dx = x - source[2]
    distance = math.sqrt(dz * dz + dy * dy + dx * dx) + 1e-12
    outward = in_cube(ratios, spacing, z, y, x) / distance
    return (
        slopes[0] * distance + outward * dz,
        slopes[1] * distance + outward * dy,
        slopes[2] * distance + outward * dx,
    )


@kernel
def departure(
    front: np.ndarray, slowness: np.ndarray, spacing: Triple, z: float, y: float, x: float
) -> tuple[float, float, float, float]:
    """The earliest straight path from an interface to a point: its time, and where it leaves.

    ``front`` stacks maps of the interface's depth, its two slopes, the wave's time on it, and that time's two
    slopes. The path is found by Newton's method, and any path that it settles on is a true upper bound.
    """
    depth = front[0]
    times = front[3]
    local = in_cube(slowness, spacing, z, y, x)
    north = (depth.shape[0] - 1) * spacing[1]
    east = (depth.shape[1] - 1) * spacing[2]
    reach = _REACH * spacing[2]
    qy = y
    qx = x
    qz = on_map(depth, spacing, y, x)
    best = on_map(times, spacing, y, x) + local * abs(qz - z)
    for _ in range(14):
        dz = qz - z
        dy = qy - y
        dx = qx - x
        length = math.sqrt(dz * dz + dy * dy + dx * dx)
        if length < 1e-6:
            break
        hy = on_map(front[1], spacing, qy, qx)
        hx = on_map(front[2], spacing, qy, qx)
        uy = (dy + dz * hy) / length
        ux = (dx + dz * hx) / length
        gy = on_map(front[4], spacing, qy, qx) + local * uy
        gx = on_map(front[5], spacing, qy, qx) + local * ux
        yy = 1.002 + hy * hy - uy * uy
        xx = 1.002 + hx * hx - ux * ux
        xy = hx * hy - ux * uy
        scale = -length / local / (yy * xx - xy * xy)
        sy = scale * (xx * gy - xy * gx)
        sx = scale * (yy * gx - xy * gy)
        gain = 0.0
        for _ in range(5):
            ty = min(max(qy + sy, 0.0, y - reach), north, y + reach)
            tx = min(max(qx + sx, 0.0, x - reach), east, x + reach)
            tz = on_map(depth, spacing, ty, tx)
            time = on_map(times, spacing, ty, tx) + local * math.sqrt(
                (tz - z) ** 2 + (ty - y) ** 2 + (tx - x) ** 2
            )
            if time < best:
                gain = best - time
                best = time
                qz = tz
                qy = ty
                qx = tx
                break
            sy = sy / 3
            sx = sx / 3
        if gain < 1e-4:
            break
    middle = in_cube(slowness, spacing, (z + qz) / 2, (y + qy) / 2, (x + qx) / 2)
    end = in_cube(slowness, spacing, qz, qy, qx)
    length = math.sqrt((qz - z) ** 2 + (qy - y) ** 2 + (qx - x) ** 2)
    return best + length * ((local + 4 * middle + end) / 6 - local), qz, qy, qx


@kernel
def departures(front: np.ndarray, slowness: np.ndarray, spacing: Triple, points: np.ndarray) -> np.ndarray:
    found = np.empty(len(points))
    for index in range(len(points)):
        found[index] = departure(
            front, slowness, spacing, points[index, 0], points[index, 1], points[index, 2]
        )[0]
    return found


@kernel
def descend(
    ratios: np.ndarray,
    slowness: np.ndarray,
    spacing: Triple,
    source: Triple,
    factored: bool,
    front: np.ndarray,
    start: Triple,
    step: float,
) -> tuple[np.ndarray, bool]:
    """A ray back from ``start``, and whether it arrived: at the source, at the interface in ``front`` or,
    with neither, at the grid's base or side."""
    ends = [(ratios.shape[axis] - 1) * spacing[axis] for axis in range(3)]
    path = np.empty((int(3 * (ends[0] + ends[1] + ends[2]) / step) + 4, 3))
    z, y, x = start
    for count in range(1, len(path) - 1):
        path[count - 1] = z, y, x
        if factored and (z - source[0]) ** 2 + (y - source[1]) ** 2 + (x - source[2]) ** 2 <= 2.25 * step**2:
            path[count] = source
            return path[: count + 1], True
        if front.size and abs(z - on_map(front[0], spacing, y, x)) < 1.5 * spacing[0] + 0.5 * step:
            time, qz, qy, qx = departure(front, slowness, spacing, z, y, x)
            if time < in_cube(ratios, spacing, z, y, x) + 0.02:
                path[count] = qz, qy, qx
                return path[: count + 1], True
        elif not (factored or front.size) and (z >= ends[0] or not (0 < y < ends[1] and 0 < x < ends[2])):
            return path[:count], True
        tz = z
        ty = y
        tx = x
        for share in (0.5, 1.0):  # The midpoint rule
            gz, gy, gx = gradient(ratios, spacing, source, factored, tz, ty, tx)
            size = math.sqrt(gz * gz + gy * gy + gx * gx)
            if not 0 < size < math.inf:
                return path[:count], False
            back = share * step / size
            tz = min(max(z - back * gz, 0.0), ends[0])
            ty = min(max(y - back * gy, 0.0), ends[1])
            tx = min(max(x - back * gx, 0.0), ends[2])
        z = tz
        y = ty
        x = tx
    return path[:-2], False


@kernel
def vertical_times(knots: np.ndarray, upper: np.ndarray, lower: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """The time from each column's first knot down to each level, as (levels, columns).

    Between two knots the velocity runs linearly from ``upper`` to ``lower``; past the ends it is constant.
    """
    times = np.empty((len(levels), knots.shape[1]))
    for column in range(knots.shape[1]):
        piece = 0
        total = 0.0
        for index, level in enumerate(levels):
            while True:
                top = knots[piece, column]
                bottom = knots[piece + 1, column]
                first = upper[piece, column]
                last = lower[piece, column]
                inside = min(max(level, top), bottom) - top
                change = (last / first - 1) * inside / (bottom - top) if inside > 0 else 0.0
                time = inside / first * (math.log1p(change) / change if abs(change) > 1e-9 else 1.0)
                if level <= bottom or piece == len(upper) - 1:
                    break
                piece = piece + 1
                total = total + time
            times[index, column] = (
                total + time + min(level - top, 0.0) / first + max(level - bottom, 0.0) / last
            )
    return times
