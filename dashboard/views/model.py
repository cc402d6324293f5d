"""The view of one model: the Explore page's address, and the options of `map` and `section`."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from compute.earth import Model, Profile, catalogue
from dashboard.views.base import View
from dashboard.views.items import Items
from dashboard.views.values import (
    ALPS,
    Box,
    Colours,
    Depth,
    Edits,
    Handles,
    PathText,
    Place,
    ProfileName,
    Width,
)

BUNDLED_GRAVITY = "egm2008"
GRAVITY_FIELDS = {
    "gravity_predicted": "Predicted Bouguer gravity",
    "gravity_observed": "Observed Bouguer gravity",
    "gravity_residual": "Residual Bouguer gravity",
}


class CutView(View):
    """Where a model is cut and probed, and how wide its printed figure is."""

    region: Box = ALPS
    depth: Depth = 10
    profile: ProfileName | None = "ECORS-CROP"
    path: PathText | None = None
    top: Depth | None = None
    bottom: Depth | None = None
    exaggeration: Annotated[float, Field(ge=0.05, le=1000)] | None = None
    probe: Place = "7.46,45.18"
    slowness: Annotated[float, Field(ge=0, le=1000)] = 0.06
    gauss: Annotated[float, Field(ge=0.1, le=10)] = 2.5
    width: Width = "double"

    def cut(self) -> Profile:
        """A typed or drawn path comes before a named profile."""
        return Profile.parse(self.path) if self.path else catalogue.profile(self.profile or "ECORS-CROP")


class ModelView(CutView):
    page: ClassVar[str] = "explore"
    carries = ("model", "profile", "path", "probe", "region")
    leads = True
    explicit = ("region", "probe")

    model: str = "epcrust"
    reference: str | None = None
    overlays: tuple[str, ...] = ("alps-hk-2020",)

    field: str = "moho"
    level: str | None = None
    map_colours: Colours | None = None
    map_min: float | None = None
    map_max: float | None = None
    layers: tuple[Literal["relief", "coasts", "borders", "contours"], ...] = (
        "relief",
        "coasts",
        "borders",
        "contours",
    )
    names: tuple[Literal["towns", "plates"], ...] = ("towns", "plates")

    section_field: str = "vs"
    section_colours: Colours | None = None
    section_min: float | None = None
    section_max: float | None = None
    contours: Annotated[float, Field(ge=0)] | None = None
    swath: Annotated[float, Field(ge=0, le=2000)] = 30
    interfaces: tuple[str, ...] = ()

    gravity: str | None = None  # the observations above the section; maps fall back on BUNDLED_GRAVITY
    regional: Literal["plane", "mean", "none"] = "plane"
    moho: Handles = ""

    wave: Literal["rayleigh", "love"] = "rayleigh"
    period: Annotated[float, Field(ge=0.5, le=300)] = 20

    back_azimuth: Annotated[float, Field(ge=-360, le=360)] | None = None  # None takes the layers as flat
    show: str = "receiver-function"
    edits: Edits = ""


def has_columns(model: Model) -> bool:
    """Whether there is rock to probe, or to send a wave through."""
    return bool(model.fields.keys() & {"moho", "conrad", "vp", "vs", "vpvs", "dvp", "dvs"})


def has_sections(model: Model) -> bool:
    return bool(model.interfaces) or any(field.volume for field in model.fields.values())


def wave_fields(model: Model) -> dict[str, str]:
    """The maps that are computed from a model's columns, for a wave and a period."""
    titles = {"phase_velocity": "Phase velocity", "group_velocity": "Group velocity"}
    has_rock = model.fields.keys() & {"moho", "vp", "vs", "dvp", "dvs"}
    return {name: title for name, title in titles.items() if has_rock and name not in model.fields}


def computed_fields(model: Model) -> dict[str, str]:
    """The maps that the model does not hold, but a solver gives."""
    gravity = {name: title for name, title in GRAVITY_FIELDS.items() if name not in model.fields}
    return wave_fields(model) | (gravity if wave_fields(model) else {})


def reference_of(view: ModelView, items: Items) -> Model | Literal["mean"] | None:
    if view.reference is None:
        return None
    return "mean" if view.reference == "mean" else items.model(view.reference)
