"""A named path of great-circle legs."""

import csv
import re
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from compute import costs
from compute.earth.geodesy import EARTH_RADIUS, distance_km, geographic, unit_vectors
from compute.errors import InputError
from compute.resources import resource_folder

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
        """Read a typed path.

        Parameters
        ----------
        text
            "LON,LAT LON,LAT ...", in degrees.
        name
            What figures call it.

        Returns
        -------
        Profile
            Through those points.

        Examples
        --------
        >>> profile = mohoscope.Profile.parse("0,0 1,0")
        >>> round(profile.length)
        111
        """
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

    def __repr__(self) -> str:
        return f"<Profile {self.name + ', ' if self.name else ''}{self.length:.0f} km along {self}>"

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
        """Places along the path.

        Parameters
        ----------
        distance
            In km from its start.

        Returns
        -------
        longitude, latitude
            In degrees.

        Examples
        --------
        >>> profile = mohoscope.Profile.parse("0,0 1,0")
        >>> longitude, latitude = profile.locate(55.6)
        >>> round(float(longitude), 2)
        0.5
        """
        distance = np.asarray(distance, dtype=float)
        starts, directions, _ = self._frames
        leg = np.searchsorted(self.corners[1:-1], distance)
        arc = ((distance - self.corners[leg]) / EARTH_RADIUS)[..., None]
        return geographic(np.cos(arc) * starts[leg] + np.sin(arc) * directions[leg])

    def sample(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Evenly spaced places, from end to end.

        Parameters
        ----------
        count
            How many.

        Returns
        -------
        longitude, latitude
            In degrees.

        Examples
        --------
        >>> profile = mohoscope.Profile.parse("0,0 1,0")
        >>> profile.sample(3)[0].round(2)
        array([0. , 0.5, 1. ])
        """
        return self.locate(np.linspace(0, self.length, count))

    def project(self, longitude: ArrayLike, latitude: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """Where points lie beside the path.

        Parameters
        ----------
        longitude, latitude
            In degrees.

        Returns
        -------
        along, offset
            The km along the path of each point's nearest place, and the km to that place, positive to the
            left. Both are NaN beyond either end.

        Examples
        --------
        >>> profile = mohoscope.Profile.parse("0,0 1,0")
        >>> [round(float(km)) for km in profile.project(0.5, 0.1)]
        [56, 11]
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


@cache
def bundled_profiles() -> dict[str, Profile]:
    with (resource_folder("data") / "profiles.csv").open(encoding="utf-8", newline="") as file:
        return {
            row["name"]: Profile(
                tuple(
                    (float(row[f"{end}_longitude"]), float(row[f"{end}_latitude"]))
                    for end in ("start", "end")
                ),
                row["name"],
                row["source"],
            )
            for row in csv.DictReader(file)
        }


def bundled_profile(name: str) -> Profile:
    """A named profile, in any letter case."""
    for known, found in bundled_profiles().items():
        if known.casefold() == name.strip().casefold():
            return found
    raise InputError(f"No profile is called '{name}': choose one of {', '.join(bundled_profiles())}.")


def as_profile(source: Any) -> Profile:
    """From a bundled name, a typed path, or pairs of longitude and latitude."""
    if isinstance(source, str):
        return Profile.parse(source) if "," in source else bundled_profile(source)
    try:
        points = tuple((float(longitude), float(latitude)) for longitude, latitude in source)
    except (TypeError, ValueError):
        raise InputError(
            "That is no profile: give its name, or its points as [(5, 46.5), (8.5, 44.6)]."
        ) from None
    return Profile(points)
