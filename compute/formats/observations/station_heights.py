"""Stations whose heights are in km, where the format has metres."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from compute.formats.normalise.datum import bundled_ground
from compute.formats.options import Reading

__all__: list[str] = []

_HIGHEST_SUMMIT = 9.0  # km
_LOWLAND = 0.05  # km: on such ground a few metres are a true height
_NEAR_GROUND = 1.5  # km, since the bundled relief is coarse
_FEWEST_FOR_RANGE = 3  # stations


def metres_per_unit(traces: Sequence[Any], reading: Reading) -> int:
    """1000 if the heights, which were read as metres, are km; else 1."""
    places = np.array([(trace.longitude, trace.latitude, 1000 * trace.elevation) for trace in traces])
    longitude, latitude, written = np.unique(places[np.isfinite(places).all(axis=1)], axis=0).T
    if not written.any() or np.abs(written).max() > _HIGHEST_SUMMIT:
        return 1
    ground = bundled_ground(longitude, latitude)
    has_fractions = len(written) >= _FEWEST_FOR_RANGE and (written.round(3) % 1).any()
    if np.median(np.abs(ground)) < _LOWLAND and not (has_fractions and np.median(written) < 1):
        return 1
    if not has_fractions and np.median(np.abs(written - ground)) > _NEAR_GROUND:
        return 1
    reading.of("").note(
        f"The stations' heights, {written.min():.3g} to {written.max():.3g}, are too small for metres "
        "and were taken as km."
    )
    return 1000
