"""The settings of the study `station`."""

from typing import Self

import pydantic

from compute.contracts.study import Settings, setting, source
from compute.joint.station.problem import DEEP_VS, MOST_LAYERS
from compute.surface.dispersion import CURVES

__all__: list[str] = []


class StationSettings(Settings):
    data: str = source("receiver-functions", help="Of one station or many")
    dispersion: str | None = source(
        f"{CURVES} or model", None, help="Curves at the stations, or a result of phase-velocity"
    )
    station: str | None = setting(None, help="The only one to invert; by default all")
    time_limit: float = setting(
        60, ge=1, le=3600, unit="s", help="For each station, unless its chains agree sooner"
    )
    iterations: int | None = setting(
        None,
        ge=1,
        le=100_000_000,
        help="For each station, in place of the time limit: the result then repeats",
    )
    depth: float = setting(100, ge=20, le=200, unit="km", help="Of the deepest interface")
    layers: tuple[int, int] = setting((2, 20), help="The fewest and the most, with the half-space")
    vs: tuple[float, float] = setting(
        (0.5, 5.0), unit="km/s", rare=True, help="The slowest at the ground, and the fastest anywhere"
    )
    vpvs: tuple[float, float] = setting((1.55, 2.0), rare=True, help="The crust's least and greatest")
    gauss: float = setting(2.5, ge=0.5, le=5, unit="1/s", rare=True, help="Sharper traces are smoothed to it")
    window: tuple[float, float] = setting(
        (-1.0, 30.0), unit="s", rare=True, help="The part of the traces that is fitted"
    )
    slowness_step: float = setting(
        0.01, ge=0.005, le=0.1, unit="s/km", rare=True, help="About the width of a stack's bin"
    )
    periods: tuple[float, float] = setting(
        (1.0, 100.0), unit="s", rare=True, help="The shortest and longest to use"
    )
    prior_only: bool = setting(False, rare=True, help="Switch the data off, to see what the prior alone says")
    seed: int = setting(0, ge=0, rare=True, help="Of the chains")

    @pydantic.model_validator(mode="after")
    def _check_ranges(self) -> Self:
        rules = (
            (
                1 <= self.layers[0] <= self.layers[1] <= MOST_LAYERS and self.layers[1] > 1,
                f"layers needs two numbers up to {MOST_LAYERS}, the smaller first, and the larger over 1",
            ),
            (
                0.2 <= self.vs[0] <= DEEP_VS and 4.5 <= self.vs[1] <= 5.5,
                f"vs needs a slowest from 0.2 to {DEEP_VS:g} km/s, and a fastest from 4.5 to 5.5",
            ),
            (1.4 <= self.vpvs[0] < self.vpvs[1] <= 2.3, "vpvs needs two rising numbers from 1.4 to 2.3"),
            (
                -5 <= self.window[0] <= 0 and 10 <= self.window[1] <= 45,
                "window needs a start from -5 to 0 s, and an end from 10 to 45 s",
            ),
            (0 < self.periods[0] <= self.periods[1], "periods needs two positive numbers, the smaller first"),
        )
        for holds, cure in rules:
            if not holds:
                raise ValueError(cure)
        return self
