"""The direct P wave of a distant earthquake in iasp91."""

import math
from functools import cache, lru_cache
from typing import Any

from compute.earth.geodesy import KM_PER_DEGREE

__all__: list[str] = []


@cache
def _iasp91() -> Any:
    from obspy.taup import TauPyModel

    return TauPyModel("iasp91")


@lru_cache(maxsize=4096)
def _at_whole_degree(depth: float, distance: int) -> tuple[float, float]:
    arrivals = _iasp91().get_travel_times(depth, distance, ["P", "p", "Pdiff"])
    return (arrivals[0].time, arrivals[0].ray_param_sec_degree) if arrivals else (math.nan, math.nan)


def direct_p(depth: float, distance: float) -> tuple[float, float]:
    """Travel time (s) and slowness (s/km) from a source `depth` km deep, `distance` degrees away; else NaN.

    TauP is asked only at whole degrees, which the stations of an array share.
    """
    if not (-10 < depth < 800 and 0 <= distance < 179):
        return math.nan, math.nan
    near = math.floor(distance)
    source = round(max(float(depth), 0.0), 1)
    (time, slope), (next_time, next_slope) = (_at_whole_degree(source, near + step) for step in (0, 1))
    part = distance - near
    sag = part * (1 - part) * (slope - next_slope) / 2
    return time + part * (next_time - time) + sag, (slope + part * (next_slope - slope)) / KM_PER_DEGREE
