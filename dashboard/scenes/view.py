"""The view of one model: the Explore page's address, and the options of `map` and `section`."""

from typing import Annotated, ClassVar, Literal, Protocol

from pydantic import AfterValidator, Field

from compute.contracts import Observations
from compute.earth import Model, Profile, catalogue
from compute.earth.geodesy import Region
from compute.errors import InputError
from dashboard.scenes.shading import COLOUR_MAPS
from dashboard.ui.view import Place, View, numbers

ALPS = "4,17,43.2,49"


class Items(Protocol):
    """Resolves names: the library on the web, and paths too on the command line."""

    def model(self, name: str) -> Model: ...
    def observations(self, name: str) -> Observations: ...
    def item(self, name: str) -> Model | Observations: ...


def parse_region(text: str) -> Region:
    return Region.checked(numbers(text, 4, f"{ALPS} for west, east, south and north"))


def format_region(region: Region) -> str:
    return ",".join(f"{round(edge, 3):g}" for edge in region)


def _check_colours(name: str) -> str:
    if name.removesuffix("_r") not in COLOUR_MAPS:
        raise InputError(f"choose one of {', '.join(COLOUR_MAPS)}, with _r to reverse it")
    return name


def parse_edits(text: str) -> dict[tuple[int, str], float]:
    """Changes to the probe's column, written as ``ZONE.QUANTITY:VALUE,...``."""
    edits = {}
    for part in filter(None, text.split(",")):
        key, _, value = part.partition(":")
        zone, _, quantity = key.partition(".")
        if not zone.isdecimal() or quantity not in ("bottom", "vp", "vs", "vpvs"):
            raise InputError("write changes as in 2.bottom:50,1.vs:3.4")
        edits[int(zone), quantity] = numbers(value, 1, "2.bottom:50")[0]
    return edits


Box = Annotated[str, AfterValidator(lambda text: parse_region(text) and text)]
Path = Annotated[str, AfterValidator(lambda text: Profile.parse(text) and text)]
ProfileName = Annotated[str, AfterValidator(lambda name: catalogue.profile(name).name)]
Colours = Annotated[str, AfterValidator(_check_colours)]
Edits = Annotated[str, AfterValidator(lambda text: text if parse_edits(text) else "")]
Depth = Annotated[float, Field(ge=-10, le=6371)]
Width = Literal["single", "medium", "double"]


class CutView(View):
    """Where a model is cut and probed, and how wide its printed figure is."""

    region: Box = ALPS
    depth: Depth = 10
    profile: ProfileName | None = "ECORS-CROP"
    path: Path | None = None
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

    section_field: str = "vs"
    section_colours: Colours | None = None
    section_min: float | None = None
    section_max: float | None = None
    contours: Annotated[float, Field(ge=0)] | None = None
    swath: Annotated[float, Field(ge=0, le=2000)] = 30
    interfaces: tuple[str, ...] = ()

    wave: Literal["rayleigh", "love"] = "rayleigh"
    period: Annotated[float, Field(ge=0.5, le=300)] = 20

    show: str = "receiver-function"
    edits: Edits = ""


def wave_fields(model: Model) -> dict[str, str]:
    """The maps that are computed from a model's columns, for a wave and a period."""
    titles = {"phase_velocity": "Phase velocity", "group_velocity": "Group velocity"}
    has_rock = model.fields.keys() & {"moho", "vp", "vs", "dvp", "dvs"}
    return {name: title for name, title in titles.items() if has_rock and name not in model.fields}


def reference_of(view: ModelView, items: Items) -> Model | Literal["mean"] | None:
    if view.reference is None:
        return None
    return "mean" if view.reference == "mean" else items.model(view.reference)
