"""The settings of the study `teleseismic`."""

from typing import Literal

from compute.contracts.study import Settings, setting, source
from compute.inverse.resolution import Pattern
from compute.teleseismic.picks import KIND

__all__: list[str] = []


class TeleseismicSettings(Settings):
    data: str = source(KIND, help="Teleseismic picks")
    crust: str | None = source(
        "model", None, help="The model whose crustal delays are taken off; without it, only elevation is"
    )
    wave: Literal["P", "S"] = setting("P", help="Use the phases that arrive as this wave")
    crustal_nodes: Literal["fixed", "floating"] = setting(
        "floating", help="Whether nodes above 40 km may change"
    )
    spacing: float | None = setting(
        None, unit="km", ge=5, le=500, help="Between nodes under the array; by default from its size"
    )
    bottom: float | None = setting(
        None, unit="km", ge=60, le=800, help="Of the model; by default from the array's size"
    )
    damping: float = setting(
        0.5, unit="1/%", ge=0.01, le=1000, help="Weight of the anomalies' size against the errors"
    )
    smoothing: float = setting(0.3, unit="1/%", ge=0, le=1000, help="Weight of their second differences")
    iterations: int = setting(3, ge=1, le=10, help="Rays are traced again in each")
    holdout: float = setting(0.0, ge=0, le=0.5, help="Share of the events kept out, to test the result on")
    layer: float | None = setting(
        None, unit="km", ge=5, le=200, rare=True, help="Between levels; by default 0.6 of the spacing"
    )
    reference: Literal["iasp91", "ak135"] = setting(
        "iasp91", rare=True, help="The Earth outside, and the start"
    )
    least_error: float = setting(
        0.1,
        unit="s",
        gt=0,
        rare=True,
        help="No pick is trusted more, and one without an error has twice this",
    )
    largest_residual: float = setting(
        4.0, unit="s", gt=0, rare=True, help="A pick farther from its event's mean has no weight"
    )
    test: Pattern = setting("checkerboard", rare=True, help="The pattern of the resolution test")
    test_size: int = setting(2, unit="nodes", ge=1, le=20, rare=True, help="The width of its anomalies")
    seed: int = setting(0, ge=0, rare=True, help="For the events kept out and the test's noise")
