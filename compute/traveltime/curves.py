"""From a fan of rays in a 1-D Earth to a travel-time curve."""

import numpy as np

from compute.traveltime import _radial

__all__: list[str] = []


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
