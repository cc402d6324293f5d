"""P-to-S rays through a crust whose Moho and Conrad dip (Colavitti 2020, section 3.2)."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import xarray as xr

from compute.converted.tomography._shooting import aim
from compute.converted.tomography.crust import GROUND, IN_MANTLE, MOHO, QUANTITIES, VP, VS, Crust

__all__: list[str] = []

_FURTHEST_MISS = 1e-3  # km
_BELOW_MOHO = np.linspace(1, 40, 14)  # km, where the incoming P wave is checked for crust


class Fate(IntEnum):
    USED = 0
    SPARSE = 1  # in a bundle with too few rays
    WALL = 2
    LOST = 3


FATES = {
    Fate.USED: "used",
    Fate.SPARSE: "bundle too small",
    Fate.WALL: "crosses a wall in the Moho",
    Fate.LOST: "does not reach the station",
}


@dataclass(frozen=True)
class Rays:
    """`path` is (ray, 3, 3): the (x, y, depth) at the ground, the Conrad and the Moho. `miss` is in km."""

    path: np.ndarray
    plate: np.ndarray
    time: np.ndarray
    miss: np.ndarray
    fate: np.ndarray


def shoot_rays(crust: Crust, traces: xr.Dataset, max_dip: float = 40.0, wave: int = VS) -> Rays:
    """The ray of each trace that converts at the Moho, or with `wave=VP` the direct one.

    Each plate's Moho is tried in turn. A ray counts if it pierces that Moho within the plate, no steeper
    than `max_dip` degrees, and has only crust above that point and only mantle below.
    """
    mesh = crust.mesh
    lon = traces.longitude.values
    lat = traces.latitude.values
    place = np.column_stack(mesh.project(lon, lat))
    ground = np.where(np.isnan(traces.elevation), crust.sample(GROUND, place), -traces.elevation.values)
    stations = np.column_stack([place - mesh.corner, ground])
    horizontal = -traces.slowness.values[:, None] * mesh.heading(lon, lat, traces.back_azimuth.values)
    horizontal = np.ascontiguousarray(horizontal)

    count = len(stations)
    path = np.full((count, 3, 3), np.nan)
    time = np.full(count, np.nan)
    plates = np.zeros(count, int)
    fate = np.full(count, Fate.LOST, np.int8)
    for plate, values in enumerate(crust.values.reshape(*crust.shape, QUANTITIES)):
        north, east = np.gradient(values, mesh.spacing, axis=(0, 1))
        waiting = np.flatnonzero(fate != Fate.USED)
        tried = np.empty((len(waiting), 3, 3))
        times = np.empty(len(waiting))
        nodes = np.stack([values, east, north], axis=-1)
        aim(nodes, float(mesh.spacing), wave, stations[waiting], horizontal[waiting], tried, times)
        tried[..., :2] += mesh.corner
        arrived = np.linalg.norm(tried[:, 0, :2] - place[waiting], axis=1) < _FURTHEST_MISS
        corners, weights = mesh.stencil(tried[:, 2, :2])
        slope = np.hypot(
            *((side[..., MOHO].ravel()[corners] * weights).sum(axis=1) for side in (east, north))
        )
        clear = arrived & (slope <= np.tan(np.radians(max_dip)))
        if crust.territory is not None:
            clear &= _clear_of_walls(crust, plate, tried, horizontal[waiting])
        better = clear | (arrived & (fate[waiting] == Fate.LOST))
        rays = waiting[better]
        path[rays] = tried[better]
        time[rays] = times[better]
        plates[rays] = plate
        fate[rays] = np.where(clear[better], Fate.USED, Fate.WALL)
    miss = np.linalg.norm(path[:, 0] - np.column_stack([place, ground]), axis=1)
    return Rays(path, plates, time, miss, fate)


def _clear_of_walls(crust: Crust, plate: int, path: np.ndarray, horizontal: np.ndarray) -> np.ndarray:
    pierce = path[:, 2]
    clear = crust.plate_at(pierce[:, :2]) == plate
    with np.errstate(invalid="ignore"):
        vertical = np.sqrt(crust.sample(VP + IN_MANTLE, pierce[:, :2]) ** -2 - (horizontal**2).sum(axis=1))
    downward = np.column_stack([-horizontal / vertical[:, None], np.ones(len(path))])
    in_crust = [pierce + part * (path[:, 0] - pierce) for part in np.linspace(0.03, 0.9, 14)]
    in_mantle = [pierce + depth * downward for depth in _BELOW_MOHO]
    for points, side in ((in_crust, 1), (in_mantle, -1)):
        for point in points:
            abroad = np.flatnonzero(clear & (crust.plate_at(point[:, :2]) != plate))
            clear[abroad] = side * (crust.sample(MOHO, point[abroad, :2]) - point[abroad, 2]) > 0
    return clear
