"""The settings of the study `waveform`."""

from typing import Self

import pydantic

from compute.contracts.study import Settings, setting, source
from compute.inverse.resolution import Pattern
from compute.surface import records
from compute.surface.dispersion import PAIRS

__all__: list[str] = []


class WaveformSettings(Settings):
    data: str = source(records.KIND, help="Vertical records, with their responses and moment tensors")
    start: str = source("model", "iasp91", help="The model that is changed, averaged along each path")
    phase_velocities: str | None = source(PAIRS, None, help="Phase velocities to invert with the waveforms")
    crust: str | None = source("model", None, help="Also correct the mantle for this model's crust")
    region: tuple[float, float, float, float] | None = setting(
        None, unit="°", help="West, east, south and north; by default what the paths span"
    )
    cell: float = setting(1.0, unit="°", ge=0.1, le=20, help="Width of a cell")
    smoothing: float = setting(0.25, unit="1/%", ge=0, le=1000, help="Weight of the horizontal gradient")
    damping: float = setting(0.03, unit="1/%", ge=0, le=1000, help="Weight of the anomalies' size")
    largest_misfit: float = setting(
        0.5, gt=0, le=4, help="A fit fails above this; 0.5 is a correlation of 0.75"
    )
    margin: float | None = setting(
        None,
        gt=0,
        le=2,
        help="The acceptable rise in misfit, ε; by default a quarter of each fit's, at least 0.01",
    )
    longest_period: float = setting(100.0, unit="s", ge=30, le=250, rare=True, help="Of both windows")
    rayleigh_period: float = setting(
        40.0, unit="s", ge=16, rare=True, help="The shortest, for the fundamental mode"
    )
    s_period: float = setting(16.7, unit="s", ge=16, rare=True, help="The shortest, for the S waves")
    s_weight: float = setting(
        1.0, gt=0, le=100, rare=True, help="Of the S window, once both have equal energy"
    )
    modes: int = setting(20, ge=1, le=60, rare=True, help="How many are summed")
    source_model: str | None = source(
        "model", None, rare=True, help="The structure at the sources; by default the start"
    )
    receiver_model: str | None = source(
        "model", None, rare=True, help="The structure at the stations; by default the start"
    )
    vertical_smoothing: float = setting(
        0.05, unit="1/%", ge=0, le=1000, rare=True, help="Weight of the steps between depths"
    )
    phase_error: float = setting(
        0.05, unit="km/s", gt=0, rare=True, help="Of a phase velocity that states none"
    )
    test: Pattern = setting("harmonic", rare=True, help="The pattern of the resolution test")
    test_size: float = setting(10, unit="cells", ge=1, le=50, rare=True, help="The width of its anomalies")
    seed: int = setting(0, ge=0, rare=True, help="For the test's noise")

    @pydantic.model_validator(mode="after")
    def _check_bands(self) -> Self:
        if max(self.rayleigh_period, self.s_period) >= self.longest_period:
            raise ValueError("longest_period must be longer than rayleigh_period and s_period")
        return self
