"""Compiled ray shooting from the Moho up through one plate's crust.

`nodes` is (y, x, quantity, 3): each value with its slopes along x and y, which are interpolated like the
value. The bilinear surface's own slope would jump between cells, and leave shadows that no ray reaches.
"""

import math

import numpy as np

from compute.converted.tomography.crust import (
    ABOVE_CONRAD,
    ABOVE_MOHO,
    BELOW_BASEMENT,
    BELOW_CONRAD,
    CONRAD,
    IN_MANTLE,
    IN_SEDIMENT,
    MOHO,
    SEDIMENT,
    VP,
)
from compute.jit import kernel

_SUBLAYERS = 4
_CLOSE_ENOUGH = 1e-5  # km

Triple = tuple[float, float, float]


@kernel
def _between(a: Triple, b: Triple, part: float) -> Triple:
    return a[0] + part * (b[0] - a[0]), a[1] + part * (b[1] - a[1]), a[2] + part * (b[2] - a[2])


@kernel
def _field(nodes: np.ndarray, quantity: int, x: float, y: float) -> Triple:
    """A quantity and its slopes at (x, y), in cells from the first node."""
    x = min(max(0.0, x), nodes.shape[1] - 1.0)
    y = min(max(0.0, y), nodes.shape[0] - 1.0)
    i = max(0, min(int(y), nodes.shape[0] - 2))
    j = max(0, min(int(x), nodes.shape[1] - 2))
    value = east = north = 0.0
    for up in range(2):
        for across in range(2):
            weight = (y - i if up else 1.0 + i - y) * (x - j if across else 1.0 + j - x)
            value += weight * nodes[i + up, j + across, quantity, 0]
            east += weight * nodes[i + up, j + across, quantity, 1]
            north += weight * nodes[i + up, j + across, quantity, 2]
    return value, east, north


@kernel
def _surface(nodes: np.ndarray, ground: float, level: float, x: float, y: float) -> Triple:
    """Depth and slopes of the ground (level 0), basement (1), Conrad (2), Moho (3), or a surface between."""
    cover = _field(nodes, SEDIMENT, x, y)
    basement = (ground + cover[0], cover[1], cover[2])
    if level <= 1.0:
        return _between((ground, 0.0, 0.0), basement, level)
    conrad = _field(nodes, CONRAD, x, y)
    if conrad[0] < basement[0]:
        conrad = basement
    if level <= 2.0:
        return _between(basement, conrad, level - 1.0)
    return _between(conrad, _field(nodes, MOHO, x, y), level - 2.0)


@kernel
def _refract(slowness: Triple, surface: Triple, speed: float) -> Triple:
    """Snell's law for an upgoing ray: the slowness along the surface is kept. NaN past the critical angle."""
    norm = math.sqrt(1.0 + surface[1] ** 2 + surface[2] ** 2)
    nx = -surface[1] / norm
    ny = -surface[2] / norm
    nz = 1.0 / norm
    across = slowness[0] * nx + slowness[1] * ny + slowness[2] * nz
    along = slowness[0] ** 2 + slowness[1] ** 2 + slowness[2] ** 2 - across**2
    change = -np.sqrt(speed**-2 - along) - across
    return slowness[0] + change * nx, slowness[1] + change * ny, slowness[2] + change * nz


@kernel
def _shoot(
    nodes: np.ndarray, spacing: float, wave: int, ground: float, slowness: Triple, path: np.ndarray
) -> float:
    """From the point of the Moho in path[2], fill in the Conrad (1) and the ground (0); return the time."""
    x, y = path[2, 0], path[2, 1]
    surface = _surface(nodes, ground, 3.0, x / spacing, y / spacing)
    z = path[2, 2] = surface[0]
    time = 0.0
    for layer in range(2, -1, -1):
        top = (IN_SEDIMENT, BELOW_BASEMENT, BELOW_CONRAD)[layer]
        bottom = (IN_SEDIMENT, ABOVE_CONRAD, ABOVE_MOHO)[layer]
        steps = _SUBLAYERS if layer else 1
        for step in range(steps - 1, -1, -1):
            level = layer + step / steps
            speed = _between(
                _field(nodes, wave + top, x / spacing, y / spacing),
                _field(nodes, wave + bottom, x / spacing, y / spacing),
                (step + 0.5) / steps,
            )
            slowness = _refract(slowness, surface, speed[0])
            dx = slowness[0] * speed[0]
            dy = slowness[1] * speed[0]
            dz = slowness[2] * speed[0]
            length = 0.0
            for _ in range(12):
                surface = _surface(
                    nodes, ground, level, (x + length * dx) / spacing, (y + length * dy) / spacing
                )
                gap = surface[0] - z - length * dz
                length += gap / (dz - surface[1] * dx - surface[2] * dy)
                if not abs(gap) > 1e-7:
                    break
            x = x + length * dx
            y = y + length * dy
            z = z + length * dz
            time = time + length / speed[0]
            # A sideways change of velocity bends the ray within the sublayer.
            bend = length / speed[0] ** 2
            sx = slowness[0] - bend * speed[1]
            sy = slowness[1] - bend * speed[2]
            slowness = (sx, sy, -np.sqrt(speed[0] ** -2 - sx * sx - sy * sy))
        if layer != 1:
            path[layer // 2, 0] = x
            path[layer // 2, 1] = y
            path[layer // 2, 2] = z
    return time


@kernel
def aim(
    nodes: np.ndarray,
    spacing: float,
    wave: int,
    stations: np.ndarray,
    horizontal: np.ndarray,
    paths: np.ndarray,
    times: np.ndarray,
) -> None:
    """Move each ray's point on the Moho until it surfaces at its station, (x, y, depth) in km.

    `horizontal` is the plane P wave's slowness in the mantle. Times count from when that wave,
    continued upward, would pass the station.
    """
    for ray in range(len(stations)):
        x = stations[ray, 0]
        y = stations[ray, 1]
        ground = stations[ray, 2]
        px = horizontal[ray, 0]
        py = horizontal[ray, 1]
        mantle = _field(nodes, VP + IN_MANTLE, x / spacing, y / spacing)[0]
        pz = -np.sqrt(mantle**-2 - px * px - py * py)
        path = paths[ray]
        path[2, 0] = x
        path[2, 1] = y
        pace = 1.0
        last_miss = np.inf
        time = np.nan
        for _ in range(100):
            time = _shoot(nodes, spacing, wave, ground, (px, py, pz), path)
            miss = math.hypot(x - path[0, 0], y - path[0, 1])
            if not miss > _CLOSE_ENOUGH:
                break
            if miss > 0.9 * last_miss:
                pace = max(0.7 * pace, 0.1)
            last_miss = miss
            path[2, 0] += pace * (x - path[0, 0])
            path[2, 1] += pace * (y - path[0, 1])
        times[ray] = time + px * (path[2, 0] - x) + py * (path[2, 1] - y) + pz * (path[2, 2] - ground)
