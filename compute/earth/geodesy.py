"""Geometry on a sphere of 6371 km. Angles are in degrees, and every function broadcasts."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from compute.errors import InputError

__all__: list[str] = []

EARTH_RADIUS = 6371.0
KM_PER_DEGREE = EARTH_RADIUS * np.pi / 180


class Region(NamedTuple):
    """A box in degrees. ``east`` exceeds ``west``, so it passes 180 when the box crosses that meridian."""

    west: float
    east: float
    south: float
    north: float

    @classmethod
    def checked(cls, bounds: ArrayLike) -> "Region":
        values = np.asarray(bounds, dtype=float)
        if values.shape == (4,) and np.isfinite(values).all():
            west, east, south, north = values.tolist()
            if west < east <= west + 360 and -90 <= south < north <= 90:
                return cls(west, east, south, north)
        raise InputError(
            f"The region {values.tolist()} is not a box: give west, east, south and north in degrees, "
            "with west below east and south below north."
        )

    @property
    def centre(self) -> tuple[float, float]:
        return (self.west + self.east) / 2, (self.south + self.north) / 2

    def contains(self, longitude: ArrayLike, latitude: ArrayLike) -> np.ndarray:
        latitude = np.asarray(latitude)
        within = wrap_longitude(longitude, self.west) <= self.east
        return within & (latitude >= self.south) & (latitude <= self.north)

    def overlap(self, other: "Region") -> "Region | None":
        """What both boxes cover, whichever side of a seam each is written on."""
        south = max(self.south, other.south)
        north = min(self.north, other.north)
        if other.east - other.west >= 360:
            west, east = self.west, self.east
        elif self.east - self.west >= 360:
            west, east = other.west, other.east
        else:
            spans = [
                (max(self.west, other.west + turn), min(self.east, other.east + turn))
                for turn in (0, -360, 360)
            ]
            west, east = max(spans, key=lambda span: span[1] - span[0])
        return Region(west, east, south, north) if west < east and south < north else None


GLOBE = Region(-180.0, 180.0, -90.0, 90.0)


def wrap_longitude(longitude: ArrayLike, west: float = -180.0) -> np.ndarray:
    """The same meridians, in ``west`` to ``west + 360``. Those already there keep their exact value."""
    longitude = np.asarray(longitude, dtype=float)
    with np.errstate(invalid="ignore"):
        return longitude - 360 * np.floor((longitude - west) / 360)


def mean_longitude(longitude: np.ndarray) -> float:
    """Around the circle, so that a seam does not matter."""
    return float(np.degrees(np.angle(np.exp(1j * np.radians(longitude)).sum())))


def unit_vectors(longitude: ArrayLike, latitude: ArrayLike) -> np.ndarray:
    """Points as vectors from the Earth's centre, along a new last axis."""
    lon, lat = np.broadcast_arrays(np.radians(longitude), np.radians(latitude))
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def geographic(vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


def distance_km(lon1: ArrayLike, lat1: ArrayLike, lon2: ArrayLike, lat2: ArrayLike) -> np.ndarray:
    start = unit_vectors(lon1, lat1)
    end = unit_vectors(lon2, lat2)
    sine = np.linalg.norm(np.cross(start, end), axis=-1)
    return EARTH_RADIUS * np.arctan2(sine, np.sum(start * end, axis=-1))


def azimuth(lon1: ArrayLike, lat1: ArrayLike, lon2: ArrayLike, lat2: ArrayLike) -> np.ndarray:
    """The direction of the second point from the first, clockwise from north."""
    start = np.radians(lat1)
    end = np.radians(lat2)
    turn = np.radians(np.subtract(lon2, lon1))
    north = np.cos(start) * np.sin(end) - np.sin(start) * np.cos(end) * np.cos(turn)
    return np.degrees(np.arctan2(np.sin(turn) * np.cos(end), north)) % 360


def destination(
    longitude: ArrayLike, latitude: ArrayLike, heading: ArrayLike, distance: ArrayLike
) -> tuple[np.ndarray, np.ndarray]:
    """Where a great circle that leaves on ``heading`` is after ``distance`` km."""
    lat = np.radians(latitude)
    course = np.radians(heading)
    arc = np.asarray(distance) / EARTH_RADIUS
    sine = np.clip(np.sin(lat) * np.cos(arc) + np.cos(lat) * np.sin(arc) * np.cos(course), -1, 1)
    turn = np.arctan2(np.sin(course) * np.sin(arc) * np.cos(lat), np.cos(arc) - np.sin(lat) * sine)
    return wrap_longitude(np.add(longitude, np.degrees(turn))), np.degrees(np.arcsin(sine))


def squares_of(longitude: np.ndarray, latitude: np.ndarray, size: float) -> np.ndarray:
    """Each place's square of `size` km, numbered from 0."""
    row = np.floor(latitude * KM_PER_DEGREE / size)
    circle = KM_PER_DEGREE * np.cos(np.radians((row + 0.5) * size / KM_PER_DEGREE))
    return np.unique_inverse(row + 1j * np.floor(longitude % 360 * circle / size)).inverse_indices


def geocentric(latitude: ArrayLike, *, inverse: bool = False) -> np.ndarray:
    """The latitude at the Earth's centre (WGS 84), from which bulletins reckon their distances."""
    squash = (1 - 1 / 298.257223563) ** (-2 if inverse else 2)
    return np.degrees(np.arctan(squash * np.tan(np.radians(np.asarray(latitude, dtype=float)))))


def describe_place(longitude: float, latitude: float) -> str:
    lon = float(wrap_longitude(longitude))
    return f"{abs(lon):.2f}°{'W' if lon < 0 else 'E'} {abs(latitude):.2f}°{'S' if latitude < 0 else 'N'}"


def describe_region(region: Region) -> str:
    if region.east - region.west >= 360:
        return f"all longitudes, latitudes {region.south:g} to {region.north:g}°"
    return f"{describe_place(region.west, region.south)} to {describe_place(region.east, region.north)}"
