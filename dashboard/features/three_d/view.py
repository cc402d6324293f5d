"""The page's view."""

from typing import Annotated, ClassVar

from pydantic import Field

from compute.earth import Model
from dashboard.views import framing
from dashboard.views.base import View
from dashboard.views.model import ModelView
from dashboard.views.values import ALPS, Box, Depth, PathText, ProfileName


class ThreeDView(View):
    page: ClassVar[str] = "3d"
    carries = ("model", "region")
    explicit = ("region",)

    model: str = "epcrust"
    surfaces: tuple[str, ...] = ("topography", "moho")
    field: str = "vs"
    profiles: tuple[ProfileName, ...] = ("ECORS-CROP", "EGT", "TRANSALP")
    path: PathText | None = None
    iso: float | None = None
    earthquakes: str | None = None
    region: Box = ALPS
    bottom: Depth | None = None
    exaggeration: Annotated[float, Field(ge=0.1, le=200)] | None = None


def suited_to(view: ThreeDView, model: Model, *, move: bool) -> ThreeDView:
    """With a field that the model has and, if it may ``move``, a region that it covers."""
    flat = framing.with_fields(ModelView(section_field=view.field, region=view.region), model)
    return view.but(
        field=flat.section_field, region=framing.with_places(flat, model).region if move else view.region
    )
