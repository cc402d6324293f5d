"""The local projection in which every method lays out its grids."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from compute.earth.geodesy import EARTH_RADIUS, azimuth, destination, distance_km, geographic, unit_vectors

__all__: list[str] = []


@dataclass(frozen=True)
class Frame:
    """Km from a centre, with x towards ``heading`` and y to its left.

    A ``conformal`` frame is stereographic, so that an eikonal solver needs only its scale. Any other
    keeps distances from the centre, as around a shot.
    """

    longitude: float
    latitude: float
    heading: float = 90.0
    conformal: bool = True

    @classmethod
    def around(cls, longitude: ArrayLike, latitude: ArrayLike) -> "Frame":
        centre = geographic(unit_vectors(longitude, latitude).reshape(-1, 3).mean(axis=0))
        return cls(round(float(centre[0]), 3), round(float(centre[1]), 3))

    @property
    def crs(self) -> str:
        """Of a frame whose x points east."""
        projection = "stere" if self.conformal else "aeqd"
        centre = f"+lon_0={self.longitude} +lat_0={self.latitude}"
        return f"+proj={projection} {centre} +R={1000 * EARTH_RADIUS:.0f} +units=km"

    def to_km(self, longitude: ArrayLike, latitude: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        reach = distance_km(self.longitude, self.latitude, longitude, latitude)
        if self.conformal:
            reach = 2 * EARTH_RADIUS * np.tan(reach / (2 * EARTH_RADIUS))
        angle = np.radians(self.heading - azimuth(self.longitude, self.latitude, longitude, latitude))
        return reach * np.cos(angle), reach * np.sin(angle)

    def to_degrees(self, x: ArrayLike, y: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        reach = np.hypot(x, y)
        if self.conformal:
            reach = 2 * EARTH_RADIUS * np.arctan(reach / (2 * EARTH_RADIUS))
        return destination(self.longitude, self.latitude, self.heading - np.degrees(np.arctan2(y, x)), reach)


def even_axis(low: float, high: float, step: float) -> np.ndarray:
    """Whole multiples of ``step`` that span the two."""
    return step * np.arange(np.floor(low / step + 1e-9), np.ceil(high / step - 1e-9) + 1)
