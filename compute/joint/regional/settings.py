"""The settings of the study `joint`."""

from typing import Self

import pydantic

from compute.contracts.study import Settings, setting, source
from compute.surface.dispersion import CURVES, PAIRS

__all__: list[str] = []

INPUTS = ("dispersion", "gravity", "moho_points", "receiver_functions", "wide_angle")


def _weight(of: str) -> float:
    return setting(1.0, gt=0, le=1000, rare=True, help=f"A factor on the weight that is found for {of}")


class JointSettings(Settings):
    start: str = source("model", "epcrust", help="The starting model, whose plates are kept")
    region: tuple[float, float, float, float] | None = setting(
        None, unit="°", help="West, east, south and north; by default what the data span"
    )
    dispersion: str | None = source(
        f"{PAIRS} or {CURVES}", None, help="Rayleigh or Love velocities, along paths or at places"
    )
    gravity: str | None = source("gravity", None, help="Such as egm2008")
    moho_points: str | None = source("moho-points", None, help="Moho depths, with any Vp/Vs")
    receiver_functions: str | None = source("receiver-functions", None, help="With their stations' positions")
    wide_angle: str | None = source("wide-angle-picks", None, help="Only the times of PmP are used")
    spacing: float | None = setting(
        None, ge=2, le=500, unit="km", help="Distance between nodes; by default 25, or more in a large region"
    )
    holdout: float = setting(
        0.1, ge=0, le=0.5, help="Share of each kind's paths, blocks, stations or shots kept out"
    )
    periods: tuple[float, float] = setting((4.0, 100.0), unit="s", help="The shortest and longest to use")
    smoothing: float = setting(1.0, ge=0.1, le=10, help="A factor on every correlation length")
    moho_spread: float = setting(4.0, gt=0, le=30, unit="km", help="How far the start's Moho is usually off")
    vs_spread: float = setting(5.0, gt=0, le=30, unit="%", rare=True, help="The same for the crust's Vs")
    density_spread: float = setting(
        0.04,
        ge=0,
        le=0.3,
        unit="g/cm³",
        rare=True,
        help="How far the crust's density departs from what Vp implies",
    )
    dispersion_weight: float = _weight("dispersion")
    gravity_weight: float = _weight("gravity")
    moho_points_weight: float = _weight("the points")
    receiver_functions_weight: float = _weight("receiver functions")
    wide_angle_weight: float = _weight("PmP")
    steps: int = setting(8, ge=1, le=50, rare=True, help="Most Gauss-Newton steps")
    samples: int = setting(40, ge=20, le=1000, rare=True, help="Crusts drawn for the errors")
    seed: int = setting(0, ge=0, rare=True, help="For the data kept out, and those crusts")

    @pydantic.model_validator(mode="after")
    def _check_inputs(self) -> Self:
        if not any(getattr(self, name) for name in INPUTS):
            raise ValueError(f"give at least one of {', '.join(INPUTS)}")
        if not 0 < self.periods[0] <= self.periods[1]:
            raise ValueError("periods needs two positive numbers, the smaller first")
        return self
