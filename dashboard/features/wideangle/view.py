"""The page's view."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from dashboard.views.model import CutView
from dashboard.views.values import ProfileName

PHASE_NAMES = ("Pg", "PcP", "PmP", "Pn", "PIP", "multiple")
Speed = Annotated[float, Field(ge=1, le=12)]


class WideAngleView(CutView):
    page: ClassVar[str] = "wide-angle"
    carries = ("model", "profile", "path")

    model: str = "epcrust"
    profile: ProfileName | None = "EGT"
    at: Annotated[float, Field(ge=0, le=20_000)] = 20
    method: Literal["model", "layers"] = "model"
    phases: tuple[Literal["Pg", "PcP", "PmP", "Pn", "PIP", "multiple"], ...] = ("Pg", "PmP", "Pn", "PIP")
    reflector: Annotated[float, Field(ge=5, le=150)] = 60
    gradient: Annotated[float, Field(ge=0, le=0.03)] = 0.005
    overrides: tuple[Literal["reflector", "gradient"], ...] = ()
    reduction: Annotated[float, Field(ge=0, le=20)] = 8
    rays: Literal["gradient", "fan"] = "gradient"
    upper: Speed = 6.0
    lower: Speed = 6.7
    moho: Annotated[float, Field(ge=3, le=90)] = 30
    pn: Speed = 8.12
    picks: str | None = None
    records: str | None = None
    shot: str | None = None
