"""From a fan of rays in a 1-D Earth to a travel-time curve."""

import numpy as np
from numpy.typing import ArrayLike

from compute.traveltime import _radial

__all__: list[str] = []


def passages(slowness: ArrayLike, pieces: ArrayLike) -> np.ndarray:
    """The offset and time of each ray, as (2, rays), once through flat pieces or to where it turns in them.

    A piece is a row of its height and its top and bottom velocity, so the ray in it is a circular arc.
    """
    return _radial.passages(np.ascontiguousarray(slowness, float), np.ascontiguousarray(pieces, float))


def earliest(
    at: np.ndarray, distance: np.ndarray, time: np.ndarray, slowness: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The first arrival's time and slowness ``at`` sorted distances; infinite where no ray comes up.

    Neighbouring rays are joined by Hermite's cubic, whose slopes are their ray parameters. A NaN, or two rays
    of one parameter, mark a shadow.
    """
    return _radial.earliest(
        *(np.ascontiguousarray(values, dtype=float) for values in (at, distance, time, slowness))
    )
