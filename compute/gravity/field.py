"""Values that were measured on a grid or at stations, taken to other places."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr
from scipy.spatial import KDTree

from compute.earth.geodesy import EARTH_RADIUS, Region, mean_longitude, unit_vectors, wrap_longitude
from compute.earth.grid import Grid
from compute.earth.profile import Profile

__all__: list[str] = []

_LEAST_FILLED = 0.3  # of a grid's nodes
_FEWEST_NODES = 3  # along each axis
_REACH = 1.5  # of a station, in its distances to its fourth neighbour
_MOST_REACH = 50.0  # km


@dataclass(frozen=True)
class Sampler:
    """The points, and the `grid` on which each is a `node`, if they lie on one."""

    longitude: np.ndarray
    latitude: np.ndarray
    grid: Grid | None
    node: np.ndarray

    @classmethod
    def of(cls, longitude: np.ndarray, latitude: np.ndarray) -> "Sampler":
        longitude = wrap_longitude(longitude, mean_longitude(longitude) - 180)
        x, column = np.unique_inverse(longitude.round(6))
        y, row = np.unique_inverse(latitude.round(6))
        is_grid = min(len(x), len(y)) >= _FEWEST_NODES and len(row) >= max(
            _LEAST_FILLED * len(x) * len(y), 2 * len(x), 2 * len(y)
        )
        grid = Grid(xr.Dataset(coords={"longitude": x, "latitude": y})) if is_grid else None
        return cls(longitude, latitude, grid, row * len(x) + column)

    @property
    def is_grid(self) -> bool:
        return self.grid is not None

    @property
    def region(self) -> Region:
        return Region(self.longitude.min(), self.longitude.max(), self.latitude.min(), self.latitude.max())

    @cached_property
    def _vectors(self) -> np.ndarray:
        return EARTH_RADIUS * unit_vectors(self.longitude, self.latitude)

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self._vectors)

    @cached_property
    def _reaches(self) -> np.ndarray:
        return np.minimum(_REACH * self._tree.query(self._vectors, [5])[0][:, 0], _MOST_REACH) + 1e-3

    def at(self, values: np.ndarray, longitude: np.ndarray, latitude: np.ndarray) -> np.ndarray:
        """Linear within a grid, and else the nearest station's; NaN away from the points."""
        if self.grid:
            nodes = np.full(len(self.grid.x) * len(self.grid.y), np.nan)
            nodes[self.node] = values
            return self.grid.stencil(longitude, latitude).blend(nodes)
        away, nearest = self._tree.query(EARTH_RADIUS * unit_vectors(longitude, latitude))
        return np.where(away <= self._reaches[nearest], values[nearest], np.nan)

    def within(self, profile: Profile, distance: float) -> np.ndarray:
        """Which points lie within so many km of a profile, round its ends too."""
        track = KDTree(EARTH_RADIUS * unit_vectors(*profile.sample(50)))
        return np.isfinite(track.query(self._vectors, distance_upper_bound=distance)[0])
