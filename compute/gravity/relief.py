"""The Bouguer reduction: the pull of land and sea as rock of 2.67 g/cm³ would give it, out to 167 km."""

import math
from functools import cache

import numpy as np
from scipy.ndimage import laplace

from compute.earth import bundled
from compute.earth.geodesy import KM_PER_DEGREE, Region
from compute.earth.model import Model
from compute.gravity.attraction import Cells

__all__: list[str] = []

ROCK = 2.67  # g/cm³
WATER = 1.03
REACH = 166.7  # km
# Degrees. In nine mountain ranges, EGM2008 sees the bundled relief this far south of its cells.
RELIEF_SHIFT = 0.02


@cache
def land_and_sea_floor() -> Model:
    """Europe's, in cells of 5 arc minutes."""
    land = bundled.dataset("relief")
    means = land.topography.values
    # Blocks of the mean height blur the ground twice, and would leave a sixth of each valley's gravity.
    sharp = np.where(means > 0, np.maximum(means - laplace(means) / 12, 0), means)
    heights = land.topography.copy(data=sharp + bundled.dataset("sea-floor").topography.values)
    return Model(land.assign(topography=heights).assign_coords(latitude=land.latitude - RELIEF_SHIFT))


def relief_cells(longitude: np.ndarray, latitude: np.ndarray, height: np.ndarray) -> Cells:
    """Rock above sea level, and below it water in the place of rock."""
    density = np.where(height > 0, ROCK, WATER - ROCK)
    return Cells(
        longitude, latitude, -np.maximum(height, 0)[None], -np.minimum(height, 0)[None], density[None]
    )


def is_reducible(longitude: np.ndarray, latitude: np.ndarray) -> np.ndarray:
    """Where the bundled relief reaches far enough all round."""
    west, east, south, north = land_and_sea_floor().region
    margin = REACH / KM_PER_DEGREE
    across = margin / np.cos(np.radians(latitude))
    inside = Region(west, east, south + margin, north - margin).contains
    return inside(longitude - across, latitude) & inside(longitude + across, latitude)


def cell_height(longitude: np.ndarray, latitude: np.ndarray) -> np.ndarray:
    """Of the bundled cell that each place is in: negative at sea."""
    relief = land_and_sea_floor().dataset.topography
    rows, columns = (
        np.abs(np.rint((values - axis[0]) / (axis[1] - axis[0]))).astype(int).clip(max=len(axis) - 1)
        for values, axis in (
            (latitude, relief.latitude.values),
            ((longitude + 180) % 360 - 180, relief.longitude.values),
        )
    )
    return relief.values[rows, columns]


def relief_attraction(longitude: np.ndarray, latitude: np.ndarray, height: np.ndarray) -> np.ndarray:
    """What the reduction takes away, in mGal, at places that are reducible."""
    longitude = (longitude + 180) % 360 - 180
    margin = 1.1 * REACH / KM_PER_DEGREE
    across = margin / math.cos(math.radians(np.abs(latitude).max() + margin))
    near = land_and_sea_floor().dataset.topography.sel(
        longitude=slice(longitude.min() - across, longitude.max() + across),
        latitude=slice(latitude.min() - margin, latitude.max() + margin),
    )
    cells = relief_cells(near.longitude.values, near.latitude.values, near.values)
    return cells.attraction(longitude, latitude, height, (0, REACH))
