"""A named path of great-circle legs."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from compute import costs
from compute.earth.geodesy import EARTH_RADIUS, distance_km, geographic, unit_vectors
from compute.errors import InputError

__all__ = ["Profile"]

_SHORTEST_LEG = 1e-3  # km
_PAIRS_AT_ONCE = 500_000  # of a point and a leg
_PAIRS_A_SECOND = 5e6


@dataclass(frozen=True)
class Profile:
    """A path through ``points``, each a (longitude, latitude) in degrees."""

    points: tuple[tuple[float, float], ...]
    name: str = ""
    source: str = ""

    def __post_init__(self) -> None:
        kept: list[tuple[float, float]] = []
        for longitude, latitude in self.points:
            if not (abs(longitude) <= 360 and abs(latitude) <= 90):
                raise InputError(
                    f"The profile's point {longitude:g},{latitude:g} is not on the Earth: "
                    "give the longitude first, then a latitude between -90 and 90."
                )
            leg = distance_km(*kept[-1], longitude, latitude) if kept else 1.0
            if leg > np.pi * EARTH_RADIUS - 1:
                raise InputError("A leg of the profile joins two antipodes: add a point between them.")
            if leg >= _SHORTEST_LEG:
                kept.append((float(longitude), float(latitude)))
        if len(kept) < 2:
            raise InputError("The profile has no length: give at least two different points.")
        object.__setattr__(self, "points", tuple(kept))

    @classmethod
    def parse(cls, text: str, name: str = "") -> "Profile":
        """Read a path typed as ``LON,LAT LON,LAT ...``."""
        points = []
        for pair in re.sub(r"\s*,\s*", ",", text.replace(";", " ").replace("−", "-")).split():
            try:
                longitude, latitude = map(float, pair.split(","))
            except ValueError:
                raise InputError(
                    f"'{pair[:40]}' is not a point of a path: write LON,LAT pairs with spaces between, "
                    "as in 5,46.5 8.5,44.58."
                ) from None
            points.append((longitude, latitude))
        return cls(tuple(points), name)

    def __str__(self) -> str:
        return " ".join(f"{round(lon, 4):.10g},{round(lat, 4):.10g}" for lon, lat in self.points)

    @cached_property
    def corners(self) -> np.ndarray:
        """The distance of each point along the path, in km."""
        lon, lat = np.transpose(self.points)
        return np.concatenate([[0.0], np.cumsum(distance_km(lon[:-1], lat[:-1], lon[1:], lat[1:]))])

    @property
    def length(self) -> float:
        """In km."""
        return float(self.corners[-1])

    @cached_property
    def _frames(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each leg: its start, its direction there, and the pole to its left."""
        vectors = unit_vectors(*np.transpose(self.points))
        poles = np.cross(vectors[:-1], vectors[1:])
        poles /= np.linalg.norm(poles, axis=-1, keepdims=True)
        return vectors[:-1], np.cross(poles, vectors[:-1]), poles

    def locate(self, distance: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """The longitude and latitude at ``distance`` km along the path."""
        distance = np.asarray(distance, dtype=float)
        starts, directions, _ = self._frames
        leg = np.searchsorted(self.corners[1:-1], distance)
        arc = ((distance - self.corners[leg]) / EARTH_RADIUS)[..., None]
        return geographic(np.cos(arc) * starts[leg] + np.sin(arc) * directions[leg])

    def sample(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        """The longitudes and latitudes of ``count`` evenly spaced places, from end to end."""
        return self.locate(np.linspace(0, self.length, count))

    def project(self, longitude: ArrayLike, latitude: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """For each point, the km along the path of its nearest place, and the km to that place.

        The second is positive to the left. Both are NaN for a point beyond either end.
        """
        vectors = unit_vectors(longitude, latitude)
        flat = vectors.reshape(-1, 3)
        legs = len(self.points) - 1
        costs.expect(
            f"Placing {len(flat):,} points along {legs:,} legs",
            seconds=len(flat) * legs / _PAIRS_A_SECOND,
            cure="give the path fewer corners",
        )
        found = np.empty((2, len(flat)))
        step = max(_PAIRS_AT_ONCE // legs, 1)
        for start in range(0, len(flat), step):
            costs.checkpoint()
            found[:, start : start + step] = self._project(flat[start : start + step])
        along, offset = (values.reshape(vectors.shape[:-1]) for values in found)
        return along, offset

    def _project(self, vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        starts, directions, poles = self._frames
        x = vectors @ starts.T
        y = vectors @ directions.T
        z = vectors @ poles.T
        free = np.arctan2(y, x)
        arc = np.clip(free, 0, np.diff(self.corners) / EARTH_RADIUS)
        ahead = x * np.cos(arc) + y * np.sin(arc)
        aside = y * np.cos(arc) - x * np.sin(arc)
        away = np.arctan2(np.hypot(aside, z), ahead)
        leg = np.argmin(np.nan_to_num(away, nan=np.inf), axis=-1)

        def nearest(values: np.ndarray) -> np.ndarray:
            return EARTH_RADIUS * np.take_along_axis(values, leg[..., None], axis=-1)[..., 0]

        overshoot = nearest(free - arc)
        beyond = ((leg == 0) & (overshoot < -1e-6)) | ((leg == len(starts) - 1) & (overshoot > 1e-6))
        along = self.corners[leg] + nearest(arc)
        offset = nearest(np.copysign(away, z))
        return np.where(beyond, np.nan, along), np.where(beyond, np.nan, offset)
