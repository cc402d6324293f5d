"""The page's view."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from dashboard.views.base import View
from dashboard.views.values import ALPS, Box, Place, Width

PHASES = ("P", "vertical", "pP", "PP", "PcP", "ScP", "PKiKP", "PKIKP", "S", "ScS", "SKS")


class TeleseismicView(View):
    page: ClassVar[str] = "teleseismic"
    carries = ("model", "probe", "region")
    explicit = ("region", "probe")

    tab: Literal["map", "picks"] = "map"
    model: str = "epcrust"
    reference: Literal["iasp91", "ak135"] = "iasp91"
    phase: Annotated[str, Field(pattern=r"^[A-Za-z0-9]{1,12}$")] = "P"
    azimuth: Annotated[float, Field(ge=0, le=360)] = 27
    distance: Annotated[float, Field(ge=20, le=180)] = 82
    region: Box = ALPS
    probe: Place = "9.5,46.5"
    wavefronts: tuple[Literal["model", "reference"], ...] = ("model",)
    width: Width = "double"
    stations: str | None = None
    events: str | None = None
    picks: str | None = None
    event: str | None = None
