"""The page's view."""

from typing import Annotated, ClassVar, Literal

from pydantic import AfterValidator, Field

from compute.errors import InputError
from dashboard.views.base import View
from dashboard.views.values import Box, Place, parse_numbers

_FAULT = "26.31,45.54,137,240,70,95,7.1"


def parse_fault(text: str) -> tuple[float, ...]:
    values = parse_numbers(text, 7, f"{_FAULT} for longitude, latitude, depth, strike, dip, rake and Mw")
    _, latitude, _, _, dip, _, magnitude = values
    if abs(latitude) > 90 or not 0 <= dip <= 90 or not 0 <= magnitude <= 10:
        raise InputError("give a latitude within ±90, a dip from 0 to 90, and Mw from 0 to 10")
    return values


class SurfaceView(View):
    page: ClassVar[str] = "surface-waves"
    carries = ("model",)
    explicit = ("records",)

    tab: Literal["seismogram", "fits", "paths", "profiles"] = "seismogram"
    model: str = "epcrust"
    records: str | None = None
    event: str | None = None
    station: str | None = None
    fault: Annotated[str, AfterValidator(lambda text: parse_fault(text) and text)] = _FAULT
    at: Place = "-4.05,39.88"
    shortest: Annotated[float, Field(ge=16, le=200)] = 25
    longest: Annotated[float, Field(ge=20, le=250)] = 100
    source_model: str | None = None
    receiver_model: str | None = None
    fits: str | None = None
    path: Annotated[int, Field(ge=0)] = 0
    data: str | None = None
    curve: str | None = None
    region: Box | None = None
