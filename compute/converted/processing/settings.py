"""The settings of the study `receiver-functions`."""

from typing import Literal, Self

import pydantic

from compute.contracts.study import Settings, setting, source
from compute.converted import records, seismograms

__all__: list[str] = []


class ProcessingSettings(Settings):
    data: str = source(seismograms.KIND, help="Three-component SAC, or miniSEED with StationXML and QuakeML")
    band: tuple[float, float] = setting((0.05, 1.0), unit="Hz", help="Corners of the zero-phase band-pass")
    gauss: float = setting(2.5, gt=0.1, le=20, help="Gaussian a of the filter exp(-ω²/4a²)")
    method: Literal["iterative", "water-level"] = setting("iterative", help="The deconvolution")
    quality: Literal["none", "weak", "thesis", "medium", "strong"] = setting(
        "thesis", help="Quality control: a preset of Colavitti's Table 2.1, or none at either stage"
    )
    distance: tuple[float, float] = setting((25.0, 95.0), unit="°", help="Epicentral distances to use")
    min_magnitude: float = setting(0.0, help="Smallest magnitude to use", rare=True)
    iterations: int = setting(200, ge=1, le=5000, help="Most spikes of the iterative method", rare=True)
    water_level: float = setting(0.01, gt=0, le=1, help="Fraction of the vertical's peak power", rare=True)
    window: tuple[float, float] = setting(
        (-10.0, 60.0), unit="s", help="Part of the record to deconvolve, around the direct P", rare=True
    )
    thresholds: tuple[float, float, float, float] | None = setting(
        None, help="C1, C2, C3 and C4, in place of the preset's", rare=True
    )
    peak_time: float = setting(
        2.0, gt=0, unit="s", help="Furthest the largest peak may lie from P", rare=True
    )
    peak_amplitude: tuple[float, float] = setting((0.05, 0.9), help="Range of that peak's size", rare=True)
    min_fit: float = setting(0.0, ge=0, le=100, unit="%", help="Least fit of the deconvolution", rare=True)
    reject: tuple[str, ...] = setting(
        (), help='Traces or stations to reject by hand, such as "CX.PB01 2011-02-25*"', rare=True
    )

    @pydantic.model_validator(mode="after")
    def _check_ranges(self) -> Self:
        for name in ("band", "distance", "peak_amplitude"):
            if not 0 <= getattr(self, name)[0] < getattr(self, name)[1]:
                raise ValueError(f"{name} needs two positive numbers, the smaller first")
        if not 0 < self.band[0] < self.band[1] <= 20:
            raise ValueError("band must lie above 0 and up to 20 Hz")
        if not (self.window[0] <= records.LEAST_SPAN[0] and self.window[1] >= records.LEAST_SPAN[1]):
            raise ValueError("window must reach from -10 s or earlier to 30 s or later")
        if self.thresholds and min(self.thresholds) <= 0:
            raise ValueError("thresholds must be positive")
        return self

    @property
    def dt(self) -> float:
        """The coarsest round sampling interval that holds both the band and the Gaussian."""
        needed = min(0.25 / self.band[1], 0.3 / self.gauss)
        return next(dt for dt in (0.1, 0.05, 0.025, 0.0125) if dt <= needed)
