"""The settings of the study `reflector`."""

from typing import Annotated, Literal

from pydantic import Field

from compute.contracts.study import Settings, setting, source
from compute.wideangle.picks import KIND

__all__: list[str] = []


class ReflectorSettings(Settings):
    data: str = source(KIND, help="Wide-angle picks")
    start: str = source("model", "iasp91", help="The velocities, and the surface to start from")
    surface: Literal["auto", "moho", "reflector", "conrad"] = setting(
        "auto", help="What to invert for; auto is the reflector if there are PIP picks, else the Moho"
    )
    depth: float | None = setting(
        None,
        unit="km",
        gt=0,
        le=200,
        help="Of a flat start; by default the model's surface, or 25 km below the Moho",
    )
    gradients: tuple[Annotated[float, Field(ge=0, le=0.05)], ...] = setting(
        (0.002, 0.005, 0.01),
        unit="1/s",
        max_length=8,
        help="Mantle gradients to scan, if the rays enter the mantle; none keeps the model's",
    )
    windows: tuple[Annotated[int, Field(ge=1, le=201)], ...] = setting(
        (31, 21, 11), unit="nodes", min_length=1, max_length=12, help="The moving average of each iteration"
    )
    refractions: bool = setting(False, help="Use Pn as well as PmP for the Moho (eq. E.46)")
    crust_error: float = setting(
        3.0, unit="%", ge=0, le=20, help="How far the start's crustal velocities may be off, for the error"
    )
    mantle_error: float = setting(0.5, unit="%", ge=0, le=20, rare=True, help="Likewise for its mantle")
    holdout: float = setting(0.0, ge=0, le=0.5, help="Share of the shots kept out, to test the result on")
    spacing: float = setting(4.0, unit="km", ge=1, le=20, rare=True, help="Between nodes")
    step: float = setting(
        2.0, unit="km", ge=0.5, le=4, rare=True, help="Between the levels of the eikonal grid"
    )
    least_cosine: float = setting(
        0.1, gt=0, le=1, rare=True, help="The floor on the cosine of incidence in eq. E.44"
    )
    stiffness: float | None = setting(
        None,
        unit="1/km²",
        ge=0,
        rare=True,
        help="How the gridding resists the picks; 0 is Hole's, and by default it is cross-validated",
    )
    outlier: float = setting(
        3.5,
        ge=1,
        rare=True,
        help="After the first iteration, leave out picks this many robust deviations off",
    )
    reach: float = setting(
        20.0, unit="km", gt=0, rare=True, help="The result is masked farther than this from any ray's contact"
    )
    resamples: int = setting(30, ge=0, le=500, rare=True, help="Of the shots, for the uncertainty")
    seed: int = setting(0, ge=0, rare=True, help="For the resampling and the shots kept out")
