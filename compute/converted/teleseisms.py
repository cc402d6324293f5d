"""The direct P wave of a distant earthquake in iasp91."""

import math

import numpy as np

from compute.earth.geodesy import KM_PER_DEGREE
from compute.traveltime.phases import phase_table

__all__: list[str] = []


def direct_p(depth: float, distance: float) -> tuple[float, float]:
    """Time (s) and slowness (s/km) from a source `depth` km deep, `distance` degrees away; else NaN."""
    if not (-10 < depth < 800 and 0 <= distance <= 180):
        return math.nan, math.nan
    table = phase_table("P", round(max(float(depth), 0.0), 1))
    time = float(table.time_at(distance))
    if math.isnan(time):
        return math.nan, math.nan
    return time, float(np.interp(distance, table.distance, table.slowness)) / KM_PER_DEGREE
