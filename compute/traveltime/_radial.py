"""Kernels for rays in a flattened 1-D Earth of linear pieces, in which a ray is a chain of circular arcs."""

import math

import numpy as np

from compute.jit import kernel, lean_kernel


@lean_kernel
def cross(p: float, height: float, first: float, last: float) -> tuple[float, float, float]:
    """The offset and time through a piece, or to where the ray turns in it; and the height that it covers."""
    if p * first >= 1.0 or height <= 0.0:
        return 0.0, 0.0, 0.0
    reached = last if p * last < 1.0 else 1.0 / p
    start = math.sqrt(1.0 - (p * first) ** 2)
    end = math.sqrt(max(1.0 - (p * reached) ** 2, 0.0))
    gradient = (last - first) / height
    if abs(gradient) < 1e-9:
        return height * p * first / start, height / (first * start), height
    covered = (reached - first) / gradient
    time = math.log(reached * (1.0 + start) / (first * (1.0 + end))) / gradient
    return covered * p * (first + reached) / (start + end), time, covered


@kernel
def descents(slowness: np.ndarray, pieces: np.ndarray) -> np.ndarray:
    """Each ray's offset and time from the surface to the top of each piece, and last to where it turns.

    ``pieces`` is (n, 4): top, height, first and last velocity. The result is (2, n + 1, rays), and its last
    row is NaN for a ray that leaves by the base.
    """
    found = np.full((2, len(pieces) + 1, len(slowness)), np.nan)
    for ray, p in enumerate(slowness):
        offset = time = 0.0
        for index in range(len(pieces)):
            found[0, index, ray] = offset
            found[1, index, ray] = time
            dx, dt, _ = cross(p, pieces[index, 1], pieces[index, 2], pieces[index, 3])
            offset = offset + dx
            time = time + dt
            if p * max(pieces[index, 2], pieces[index, 3]) >= 1.0:
                found[0, -1, ray] = offset
                found[1, -1, ray] = time
                break
    return found


@kernel
def passages(slowness: np.ndarray, pieces: np.ndarray) -> np.ndarray:
    """Each ray's offset and time, as (2, rays), through pieces of height, first and last velocity."""
    found = np.zeros((2, len(slowness)))
    for ray, p in enumerate(slowness):
        for height, first, last in pieces:
            offset, time, _ = cross(p, height, first, last)
            found[0, ray] += offset
            found[1, ray] += time
    return found


@kernel
def walk(
    pieces: np.ndarray, slowness: np.ndarray, source: np.ndarray, dives: np.ndarray, longest: float, room: int
) -> np.ndarray:
    """Rays in steps of at most ``longest`` km, as rows of ray, offset from the source, depth and time spent.

    Each ray's offsets are shares of its whole length. ``source`` holds the flattened depths.
    """
    steps = np.empty((room, 4))
    count = 0
    legs = np.empty((len(pieces) + 1, 5))  # top, height, offset, time and passes, from the surface down
    for ray, p in enumerate(slowness):
        used = 0
        for top, height, first, last in pieces:
            split = min(max(source[ray] - top, 0.0), height)
            middle = first + (last - first) * split / height
            for start, part, upper, lower, passes in (
                (top, split, first, middle, 1.0),
                (top + split, height - split, middle, last, 2.0),
            ):
                offset, time, covered = cross(p, part, upper, lower)
                if covered > 0 and (passes == 1 or dives[ray]):
                    legs[used] = start, covered, offset, time, passes
                    used += 1
            if p * max(first, last) >= 1.0 or not (dives[ray] or top + height < source[ray]):
                break
        total = max(np.sum(legs[:used, 2] * legs[:used, 4]), 1e-9)
        travelled = 0.0
        for order in range(2 * used):  # Down from the source, and then all the way up
            down = order < used
            top, height, offset, time, passes = legs[order if down else 2 * used - 1 - order]
            if down and passes == 1:
                continue
            parts = int(math.hypot(offset, height) / longest) + 1
            if count + parts > len(steps):
                steps = np.concatenate((steps, np.empty((len(steps) + parts, 4))))
            turns = dives[ray] and order in (used - 1, used)
            for part in range(parts):
                share = (part + 0.5) / parts
                sunk = share if down else 1 - share
                sunk = 1 - (1 - sunk) ** 2 if turns else sunk
                steps[count] = (
                    float(ray),
                    (travelled + share * offset) / total,
                    top + sunk * height,
                    time / parts,
                )
                count += 1
            travelled += offset
    return steps[:count]


@kernel
def earliest(
    at: np.ndarray, distance: np.ndarray, time: np.ndarray, slowness: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    first = np.full(len(at), np.inf)
    slope = np.zeros(len(at))
    for index in range(len(distance) - 1):
        x0 = distance[index]
        x1 = distance[index + 1]
        t0 = time[index]
        p0 = slowness[index]
        p1 = slowness[index + 1]
        if not (abs(x1 - x0) > 0 and p0 != p1):
            continue
        chord = (time[index + 1] - t0) / (x1 - x0)
        place = np.searchsorted(at, min(x0, x1))
        while place < len(at) and at[place] <= max(x0, x1):
            share = (at[place] - x0) / (x1 - x0)
            cubic = t0 + (x1 - x0) * share * (
                chord + (1 - share) * ((p0 - chord) * (1 - share) - (p1 - chord) * share)
            )
            if cubic < first[place]:
                tangent = p0 + share * (p1 - p0) + 3 * share * (1 - share) * (2 * chord - p0 - p1)
                first[place] = cubic
                slope[place] = min(max(tangent, min(p0, p1)), max(p0, p1))
            place += 1
    return first, slope
