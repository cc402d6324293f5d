"""The settings of the study `phase-velocity`."""

from typing import Literal

from compute.contracts.study import Settings, setting, source
from compute.inverse.resolution import Pattern
from compute.surface.dispersion import PAIRS

__all__: list[str] = []


class PhaseVelocitySettings(Settings):
    data: str = source(PAIRS, help="Phase velocities or travel times between stations")
    solve_for: Literal["maps", "vs"] = setting(
        "maps", help="A map for each period, or Vs in three dimensions"
    )
    periods: tuple[float, ...] = setting((), unit="s", help="Those to use; by default all")
    wave: Literal["rayleigh", "love"] | None = setting(
        None, help="By default Rayleigh waves, if there are any"
    )
    start: str = source("model", "iasp91", help="For Vs: the model that is changed")
    crust: str | None = source("model", None, help="For Vs: also correct the mantle for this model's crust")
    region: tuple[float, float, float, float] | None = setting(
        None, unit="°", help="West, east, south and north; by default what the paths span"
    )
    cell: float | None = setting(
        None, unit="°", ge=0.005, le=20, help="Width of a cell; by default from the paths"
    )
    smoothing: float = setting(0.5, unit="1/%", ge=0, le=1000, help="Weight of the horizontal gradient")
    damping: float = setting(0.02, unit="1/%", ge=0, le=1000, help="Weight of the anomalies' size")
    holdout: float = setting(0.0, ge=0, le=0.5, help="Share of the paths kept out, to test the result on")
    vertical_smoothing: float = setting(
        0.1, unit="1/%", ge=0, le=1000, rare=True, help="Weight of the steps between layers"
    )
    layers: tuple[float, ...] = setting(
        (), unit="km", rare=True, help="For Vs: their bases; by default the Moho, 55, 90 and 200"
    )
    mode: int = setting(0, ge=0, le=20, rare=True, help="0 is the fundamental mode")
    error: float = setting(0.05, unit="km/s", gt=0, rare=True, help="Of a measurement that states none")
    test: Pattern = setting("harmonic", rare=True, help="The pattern of the resolution test")
    test_size: float = setting(6, unit="cells", ge=1, le=50, rare=True, help="The width of its anomalies")
    seed: int = setting(0, ge=0, rare=True, help="For the paths kept out and the tests' noise")
