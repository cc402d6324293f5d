"""The ray equations, integrated through one smooth layer. Nothing here comes from the eikonal solver."""

import math

import numpy as np

from compute.jit import kernel, lean_kernel
from compute.traveltime._paths import Triple, in_cube, on_map

TOP = -1
BOTTOM = 1
SIDE = 0


@lean_kernel
def _bend(
    slowness: np.ndarray, spacing: Triple, z: float, y: float, x: float, tz: float, ty: float, tx: float
) -> Triple:
    """How the direction turns with each km: the part of the gradient of log slowness across the ray."""
    dz, dy, dx = spacing
    here = in_cube(slowness, spacing, z, y, x)
    gz = (
        (in_cube(slowness, spacing, z + dz / 2, y, x) - in_cube(slowness, spacing, z - dz / 2, y, x))
        / dz
        / here
    )
    gy = (
        (in_cube(slowness, spacing, z, y + dy / 2, x) - in_cube(slowness, spacing, z, y - dy / 2, x))
        / dy
        / here
    )
    gx = (
        (in_cube(slowness, spacing, z, y, x + dx / 2) - in_cube(slowness, spacing, z, y, x - dx / 2))
        / dx
        / here
    )
    along = gz * tz + gy * ty + gx * tx
    return gz - along * tz, gy - along * ty, gx - along * tx


@kernel
def shoot(
    slowness: np.ndarray,
    spacing: Triple,
    top: np.ndarray,
    bottom: np.ndarray,
    start: Triple,
    direction: Triple,
) -> tuple[np.ndarray, float, np.ndarray, int]:
    """A ray's points, its time and its last direction, and whether it left by the TOP, BOTTOM or SIDE."""
    north = (slowness.shape[1] - 1) * spacing[1]
    east = (slowness.shape[2] - 1) * spacing[2]
    step = spacing[0] / 2
    path = np.empty((int(2 * (north + east + len(slowness) * spacing[0]) / step), 3))
    z, y, x = start
    tz, ty, tx = direction
    path[0] = start
    time = 0.0
    left = SIDE
    count = 1
    while count < len(path) and left == SIDE and 0 <= x <= east and 0 <= y <= north:
        length = step
        for attempt in range(2):  # The second ends on the surface that the first crossed.
            az, ay, ax = _bend(
                slowness, spacing, z + length * tz / 2, y + length * ty / 2, x + length * tx / 2, tz, ty, tx
            )
            nz = z + length * (tz + length * az / 2)
            ny = y + length * (ty + length * ay / 2)
            nx = x + length * (tx + length * ax / 2)
            if not attempt:
                # A ray may start above its top, and has not left while it is on its way in.
                is_out = nz < on_map(top, spacing, ny, nx) and (tz < 0 or z > on_map(top, spacing, y, x))
                left = TOP if is_out else BOTTOM if nz > on_map(bottom, spacing, ny, nx) else SIDE
            if attempt or left == SIDE:
                break
            surface = top if left == TOP else bottom
            before = z - on_map(surface, spacing, y, x)
            after = nz - on_map(surface, spacing, ny, nx)
            length *= min(max(before / (before - after), 0.0), 1.0)
        time += length * in_cube(slowness, spacing, (z + nz) / 2, (y + ny) / 2, (x + nx) / 2)
        tz = tz + length * az
        ty = ty + length * ay
        tx = tx + length * ax
        size = math.sqrt(tz * tz + ty * ty + tx * tx)
        z = nz
        y = ny
        x = nx
        tz = tz / size
        ty = ty / size
        tx = tx / size
        path[count] = z, y, x
        count += 1
    return path[:count], time, np.array([tz, ty, tx]), left
