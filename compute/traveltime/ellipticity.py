"""What the Earth's flattening adds to the time of a phase in a spherical reference Earth.

The three coefficients of Dziewonski and Gilbert (1976) are tabulated by data/recipes/ellipticity.py. They go
with distances and azimuths from geocentric latitudes.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from compute.earth import bundled
from compute.earth.geodesy import KM_PER_DEGREE, azimuth, distance_km, geocentric
from compute.traveltime.phases import usual_name

__all__: list[str] = []


class Arc(NamedTuple):
    """From an event to stations, in degrees on the sphere of geocentric latitudes."""

    distance: np.ndarray
    azimuth: np.ndarray
    event_latitude: np.ndarray

    @classmethod
    def between(
        cls, event_longitude: ArrayLike, event_latitude: ArrayLike, longitude: ArrayLike, latitude: ArrayLike
    ) -> "Arc":
        start = geocentric(event_latitude)
        ends = np.asarray(event_longitude), start, np.asarray(longitude), geocentric(latitude)
        return cls(distance_km(*ends) / KM_PER_DEGREE, azimuth(*ends), start)


def legendre(angle: ArrayLike) -> np.ndarray:
    """Schmidt's functions of degree 2 and orders 0 to 2, of an angle in radians, along a new last axis."""
    cosine = np.cos(angle)
    sine = np.sin(angle)
    return np.stack([1.5 * cosine**2 - 0.5, np.sqrt(3) * sine * cosine, np.sqrt(0.75) * sine**2], axis=-1)


@cache
def _coefficients(phase: str) -> Any:
    from scipy.interpolate import RegularGridInterpolator

    table = bundled.dataset("ellipticity")["coefficient"].sel(phase=phase)
    axes = table["depth"].values, table["distance"].values
    return RegularGridInterpolator(axes, table.values.astype(float), bounds_error=False)


def is_tabulated(phase: str) -> bool:
    return usual_name(phase) in bundled.dataset("ellipticity")["phase"].values


def ellipticity(phase: str, depth: ArrayLike, arc: Arc) -> np.ndarray:
    """The seconds to add, for a source ``depth`` km deep; zero for a phase that is not tabulated."""
    if not is_tabulated(phase):
        return 0 * arc.distance
    table = _coefficients(usual_name(phase))
    depths = np.clip(np.asarray(depth, dtype=float), 0, table.grid[0][-1])
    coefficients = table(tuple(np.broadcast_arrays(depths, arc.distance)))
    turns = np.cos(np.radians(arc.azimuth)[..., None] * np.arange(3))
    return np.sum(coefficients * legendre(np.radians(90 - arc.event_latitude)) * turns, axis=-1)
