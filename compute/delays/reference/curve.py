"""The curve of delay against distance: drawn from the readings, and compared with a 1-D Earth."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from compute.delays.reference.branches import fit_mixture
from compute.delays.reference.settings import ReferenceSettings
from compute.traveltime.radial import RadialEarth

__all__: list[str] = []

_OVERSHOOT_COST = 3.0  # s for each square degree past a branch's end
_CLEARLY_EARLIER = 2.0  # s, beyond three errors


def delay_curve(distance: np.ndarray, delay: np.ndarray, settings: ReferenceSettings) -> pd.DataFrame:
    """The main branch's delay and its error in each bin, and the second branch where there is one."""
    nearest, farthest = settings.distances
    kept = np.abs(delay) <= settings.largest_delay
    rows = []
    for centre in np.arange(nearest, farthest + 1e-6, settings.bin):
        within = kept & (np.abs(distance - centre) <= settings.bin)
        if within.sum() >= settings.least_readings:
            rows.append(_point(centre, distance[within], delay[within], settings))
    return pd.DataFrame(rows)


def _point(
    centre: float, distance: np.ndarray, delay: np.ndarray, settings: ReferenceSettings
) -> dict[str, float]:
    found = fit_mixture(delay, settings.largest_delay)
    mean, second_mean, *_ = *found.mean, np.nan
    deviation, second_deviation, *_ = *found.deviation, np.nan
    share, second_share, *_ = *found.share, np.nan
    # A reading counts in two bins, so it counts half in each.
    independent = max(share * len(delay) / 2, 1)
    on_branch = np.abs(delay - mean) < 2 * deviation
    return {
        "Distance (°)": distance[on_branch].mean() if on_branch.any() else centre,
        "Readings": len(delay),
        "Delay (s)": mean,
        "Deviation (s)": deviation,
        "Share": share,
        "Error (s)": np.hypot(deviation / np.sqrt(independent), settings.least_error),
        "Second delay (s)": second_mean,
        "Second deviation (s)": second_deviation,
        "Second share": second_share,
        "Floor": 1 - found.share.sum(),
    }


class NearestRays(NamedTuple):
    residual: np.ndarray
    slowness: np.ndarray
    dives: np.ndarray


@dataclass(frozen=True)
class TimeCurve:
    """Travel times with their errors, from a source ``depth`` km deep."""

    distance: np.ndarray
    time: np.ndarray
    error: np.ndarray
    earliest: np.ndarray  # Of either branch
    depth: float

    def nearest_rays(self, earth: RadialEarth) -> NearestRays:
        """Each point's residual, slowness and direction on the nearest branch.

        A branch reaches 1° past its end, at a cost, so that the edge of a shadow does not trap the fit.
        """
        fan = earth.fan(self.depth)
        start = fan.distance[:-1]
        span = np.diff(fan.distance)
        with np.errstate(divide="ignore", invalid="ignore"):
            share = np.clip((self.distance[:, None] - start) / span, 0, 1)
        beyond = self.distance[:, None] - start - share * span
        slowness = fan.slowness[:-1] + share * np.diff(fan.slowness)
        residual = (
            self.time[:, None]
            - fan.time[:-1]
            - share * span * (fan.slowness[:-1] + slowness) / 2
            - beyond * slowness
        )
        is_prograde = span * np.diff(fan.slowness) * np.where(fan.dives[1:], -1, 1) > 0
        cost = np.where(is_prograde, np.abs(residual) + _OVERSHOOT_COST * beyond**2, np.inf)
        point = np.arange(len(self.time))
        ray = np.argmin(np.nan_to_num(cost, nan=np.inf), axis=1)
        return NearestRays(residual[point, ray], slowness[point, ray], fan.dives[1:][ray])

    def unseen(self, earth: RadialEarth) -> NearestRays:
        """The model's first arrivals that are clearly earlier than any that was read, and by how much."""
        first, slowness, dives = earth.first_arrivals(self.distance, self.depth)
        lead = self.earliest - 3 * self.error - _CLEARLY_EARLIER - first
        return NearestRays(lead[lead > 0], slowness[lead > 0], dives[lead > 0])

    def xi(self, earth: RadialEarth) -> float:
        return float(np.sqrt(np.mean((self.nearest_rays(earth).residual / self.error) ** 2)))
