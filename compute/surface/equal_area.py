"""Cells of equal area in rows of latitude (Zielhuis 1992, section 7.2), and great circles through them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from compute.earth.geodesy import (
    EARTH_RADIUS,
    KM_PER_DEGREE,
    Region,
    distance_km,
    geographic,
    unit_vectors,
    wrap_longitude,
)
from compute.errors import InputError

__all__: list[str] = []

_MOST_CELLS = 100_000
_PATHS_AT_ONCE = 2000


def points_along(ends: np.ndarray, step: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The path, longitude and latitude of the middles of equal pieces, none longer than ``step`` km.

    ``ends`` is (paths, 4): the longitude and latitude of one end, then of the other.
    """
    length = distance_km(*ends.T)
    counts = (length / step).astype(int) + 1
    path = np.repeat(np.arange(len(ends)), counts)
    share = (np.arange(len(path)) - (np.cumsum(counts) - counts)[path] + 0.5) / counts[path]
    arc = np.maximum(length / EARTH_RADIUS, 1e-9)[path]
    first = unit_vectors(*ends.T[:2])[path]
    second = unit_vectors(*ends.T[2:])[path]
    return path, *geographic(
        first * np.sin(arc * (1 - share))[:, None] + second * np.sin(arc * share)[:, None]
    )


def region_of(ends: np.ndarray) -> Region:
    """What the paths span, the short way round."""
    _, longitude, latitude = points_along(ends, 200)
    longitude = np.r_[longitude, ends[:, 0], ends[:, 2]]
    latitude = np.r_[latitude, ends[:, 1], ends[:, 3]]
    around = np.unique(wrap_longitude(longitude))
    gaps = np.diff(around, append=around[0] + 360)
    west = around[(gaps.argmax() + 1) % len(around)]
    edges = (
        west - 0.1,
        min(west + 360.1 - gaps.max(), west + 359.9),
        latitude.min() - 0.1,
        latitude.max() + 0.1,
    )
    return Region(*map(float, np.clip(edges, (-181, -181, -90, -90), (540, 540, 90, 90))))


@dataclass(frozen=True)
class EqualAreaCells:
    """Each is about ``size`` degrees of arc square. Those on the edge also stand for whatever lies beyond."""

    region: Region
    size: float

    def __post_init__(self) -> None:
        if len(self) > _MOST_CELLS:
            raise InputError(
                f"That makes {len(self):,} cells, and {_MOST_CELLS:,} are the most: choose a larger cell."
            )

    def megabytes_of(self, paths: int) -> float:
        """Of the shares of paths that cross a quarter of the region, at 12 bytes for each cell crossed."""
        return paths * len(self) ** 0.5 / 4 * 12 / 1e6

    @cached_property
    def rows(self) -> np.ndarray:
        """Their middle latitudes."""
        count = max(round((self.region.north - self.region.south) / self.size), 2)
        return np.linspace(self.region.south, self.region.north, 2 * count + 1)[1::2]

    @cached_property
    def _counts(self) -> np.ndarray:
        width = (self.region.east - self.region.west) * np.cos(np.radians(self.rows))
        return np.maximum(np.round(width / self.size), 1).astype(int)

    @cached_property
    def _starts(self) -> np.ndarray:
        return np.cumsum(self._counts) - self._counts

    def __len__(self) -> int:
        return int(self._counts.sum())

    @cached_property
    def centres(self) -> tuple[np.ndarray, np.ndarray]:
        row = np.repeat(np.arange(len(self.rows)), self._counts)
        share = (np.arange(len(self)) - self._starts[row] + 0.5) / self._counts[row]
        return self.region.west + share * (self.region.east - self.region.west), self.rows[row]

    def at(self, longitude: np.ndarray, latitude: np.ndarray) -> np.ndarray:
        west, east, south, north = self.region
        row = ((latitude - south) / (north - south) * len(self.rows)).astype(int).clip(0, len(self.rows) - 1)
        share = (wrap_longitude(longitude, (west + east) / 2 - 180) - west) / (east - west)
        return self._starts[row] + (share * self._counts[row]).astype(int).clip(0, self._counts[row] - 1)

    def shares(self, ends: np.ndarray) -> Any:
        """The share of each path's length in each cell, sparse."""
        blocks = []
        for start in range(0, len(ends), _PATHS_AT_ONCE):
            part = ends[start : start + _PATHS_AT_ONCE]
            path, longitude, latitude = points_along(part, self.size * KM_PER_DEGREE / 8)
            entries = 1 / np.bincount(path)[path], (path, self.at(longitude, latitude))
            blocks.append(sparse.csr_array(entries, shape=(len(part), len(self))))
        return sparse.vstack(blocks, format="csr")

    @cached_property
    def gradient(self) -> Any:
        """Differences eastward and northward. Their squares sum to ∫|∇m|², whatever the size."""
        longitude, latitude = self.centres
        eastern = np.flatnonzero(np.diff(latitude) == 0)
        northern = np.arange(self._starts[-1])
        beyond = self.at(longitude[northern], latitude[northern] + self.rows[1] - self.rows[0])
        identity = sparse.eye_array(len(self), format="csr")
        return identity[np.r_[eastern + 1, beyond]] - identity[np.r_[eastern, northern]]

    @cached_property
    def axes(self) -> dict[str, np.ndarray]:
        """A lattice as fine as the cells, out to the region's edges."""
        west, east, south, north = self.region
        longitude = np.linspace(west, east, 2 * self._counts.max() + 1)[1::2]
        return {"latitude": np.r_[south, self.rows, north], "longitude": np.r_[west, longitude, east]}

    def on_lattice(self, values: np.ndarray) -> np.ndarray:
        """From (..., cells) to (..., latitude, longitude), linearly along each row."""
        rows = np.split(np.arange(len(self)), self._starts[1:])
        index = np.array([np.interp(self.axes["longitude"], self.centres[0][row], row) for row in rows])
        index = index[np.r_[0, : len(rows), -1]]
        left = np.floor(index).astype(int)
        right = np.ceil(index).astype(int)
        return values[..., left] + (index - left) * (values[..., right] - values[..., left])
