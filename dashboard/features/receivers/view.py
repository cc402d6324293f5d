"""The page's view."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal

from pydantic import AfterValidator, Field

from compute.converted.traces import VP_ERROR
from compute.errors import InputError
from dashboard.views.base import View
from dashboard.views.values import Box, PathText, Place, ProfileName, Width, parse_numbers

ORDERS = {"back_azimuth": "Back-azimuth", "distance": "Distance", "harmonics": "Harmonics"}
FIRST_EXAMPLE = "snu-rf"  # A clear Moho, but no back-azimuths.


def _check_rows(text: str) -> str:
    if not re.fullmatch(r"(\d{1,9}(,\d{1,9})*)?", text):
        raise InputError("write the traces' numbers, as in 3,17")
    return text


Pair = Annotated[str, AfterValidator(lambda text: parse_numbers(text, 2, "20,70") and text)]
Triple = Annotated[str, AfterValidator(lambda text: parse_numbers(text, 3, "0.7,0.2,0.1") and text)]


class ReceiversView(View):
    page: ClassVar[str] = "receivers"
    always_in_address: ClassVar[tuple[str, ...]] = ("data",)  # Without it, the page opens on FIRST_EXAMPLE.
    carries = ("model", "profile", "path", "probe", "region")

    tab: Literal["station", "hk", "posterior", "migration", "tomography"] = "station"
    data: str = "pb01-rf"
    model: str = "iasp91"
    flipped: Annotated[str, AfterValidator(_check_rows)] = ""  # traces rejected, or restored, by hand

    station: str | None = None
    order: Literal["back_azimuth", "distance", "harmonics"] = "back_azimuth"
    component: Literal["radial", "transverse"] = "radial"

    vp: float = 6.3
    vp_error: float = VP_ERROR
    weights: Triple = "0.7,0.2,0.1"
    thickness: Pair = "20,70"
    vpvs: Pair = "1.5,2"
    quantity: Literal["thickness", "vpvs"] = "thickness"

    profile: ProfileName | None = None
    path: PathText | None = None
    region: Box | None = None
    swath: Annotated[float, Field(gt=0, le=2000)] = 30
    bottom: Annotated[float, Field(ge=10, le=800)] = 90
    section: Literal["amplitude", "rays"] = "amplitude"
    section_min: float | None = None
    section_max: float | None = None
    smoothing: Annotated[float, Field(ge=0, le=500)] = 0
    interfaces: tuple[Literal["model"], ...] = ("model",)
    layers: tuple[Literal["piercing", "fresnel", "coverage", "rays"], ...] = ("piercing", "coverage")
    width: Width = "double"
    spacing: Annotated[float, Field(ge=2, le=500)] = 25
    block: Annotated[float, Field(ge=0.1, le=500)] = 5
    sector: Annotated[float, Field(ge=1, le=360)] = 60
    min_rays: Annotated[int, Field(ge=1)] = 7

    dispersion: str | None = None
    job: Annotated[str, Field(pattern=r"^[\w-]{0,64}$")] = ""
    posterior: str | None = None
    beneath: str | None = None

    result: str | None = None
    field: str = "moho"
    probe: Place | None = None
    across: str = "moho"
    up: str = "vpvs"

    @property
    def flipped_rows(self) -> set[int]:
        return {int(row) for row in self.flipped.split(",") if row}

    def hk_settings(self) -> dict[str, Any]:
        ranges = {name: parse_numbers(getattr(self, name), 2, "") for name in ("thickness", "vpvs")}
        weights = parse_numbers(self.weights, 3, "")
        return {"vp": self.vp, "vp_error": self.vp_error, "weights": weights, **ranges}

    def bundling(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("spacing", "block", "sector", "min_rays")}


def with_example(query: Mapping[str, str]) -> dict[str, str]:
    """An address that asks for nothing else opens on the clearest example."""
    is_bare = query.keys() <= {"tab"} and query.get("tab", "station") in ("station", "hk")
    return {**query, "data": FIRST_EXAMPLE} if is_bare else dict(query)
