"""Where a channel points if only its name tells."""

from typing import NamedTuple

__all__: list[str] = []


class Axis(NamedTuple):
    azimuth: float  # degrees clockwise from north
    dip: float  # degrees down from the horizontal


USUAL_AXES = {"Z": Axis(0.0, -90.0), "N": Axis(0.0, 0.0), "E": Axis(90.0, 0.0)}
UNKNOWN_AXIS = Axis(float("nan"), float("nan"))
