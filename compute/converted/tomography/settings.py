"""The settings of the study `converted-wave`. The thesis's keep the defaults of its final run, number 10."""

from typing import Literal, Self

import pydantic

from compute.contracts.study import Settings, setting, source
from compute.converted import traces
from compute.converted.traces import VP_ERROR

__all__: list[str] = []

Range = tuple[float, float]


class TomographySettings(Settings):
    data: str = source(traces.KIND, help="Radial receiver functions with station positions and back-azimuths")
    start: str = source("model", "epcrust", help="The starting model, whose plates are kept")
    region: tuple[float, float, float, float] | None = setting(
        None, unit="°", help="West, east, south and north of the stations to use; by default, all"
    )
    parameters: Literal[3, 4, 5, 6, 9, 10] = setting(
        4,
        help="Unknowns at a node. 3: Moho, Conrad, Vp/Vs. 4: and the Vp jump at the Conrad. "
        "5: Vp/Vs by layer. 6: both depths and four Vs. 10: and four Vp. 9: those, with the Moho fixed",
    )
    sediments: bool = setting(False, help="Also find the thickness and Vs of a layer of sediments")
    spacing: float = setting(25.0, ge=2, le=500, unit="km", help="Distance between nodes")
    min_rays: int = setting(7, ge=1, help="Fewest rays in a bundle")
    rounds: int = setting(3, ge=1, le=20, help="Tours of the nodes, each with new rays and bundles")
    moho: Range = setting((15.0, 65.0), unit="km", help="Absolute bounds of the Moho's depth")
    conrad: Range = setting((10.0, 55.0), unit="km", help="Absolute bounds of the Conrad's depth")
    vpvs: Range = setting((1.6, 1.9), help="Bounds of Vp/Vs; with 5 unknowns, of the upper crust's")
    vp_error: float = setting(
        VP_ERROR, ge=0, le=1, unit="km/s", help="Uncertainty of the start's Vp, which the errors include"
    )
    multiples: Literal["dipping", "flat"] = setting(
        "dipping", help="Reflect the multiples at the model's local dips, or at flat layers as in the thesis"
    )
    halves: bool = setting(False, help="Also invert two halves of the events, and map their difference")
    seed: int = setting(0, ge=0, help="The same seed gives the same model")

    moho_change: float = setting(12.0, ge=0, unit="km", help="Most that the Moho moves in a round", rare=True)
    conrad_change: float = setting(10.0, ge=0, unit="km", help="The same for the Conrad", rare=True)
    lower_vpvs: Range = setting(
        (1.7, 1.9), help="With 5 unknowns, bounds of the lower crust's Vp/Vs", rare=True
    )
    vp_jump: Range = setting(
        (-0.35, 1.05), unit="km/s", help="Bounds of the Vp jump at the Conrad", rare=True
    )
    vp: Range = setting((5.0, 7.6), unit="km/s", help="With 9 or 10 unknowns, bounds of each Vp", rare=True)
    vs: Range = setting((2.6, 4.4), unit="km/s", help="With 6 or more unknowns, bounds of each Vs", rare=True)
    sediment_thickness: Range = setting(
        (0.0, 8.0), unit="km", help="Bounds of the sediments' thickness", rare=True
    )
    sediment_vs: Range = setting((0.6, 3.0), unit="km/s", help="Bounds of the sediments' Vs", rare=True)
    steps: int = setting(
        4000, ge=16, le=200_000, help="Annealing steps at a node in the first round", rare=True
    )
    later_steps: int = setting(1500, ge=16, le=200_000, help="The same in later rounds", rare=True)
    block: float = setting(5.0, ge=0.1, unit="km", help="Side of the sub-blocks that bundle rays", rare=True)
    sector: float = setting(60.0, ge=1, le=360, unit="°", help="Back-azimuths that bundle rays", rare=True)
    max_dip: float = setting(
        40.0, gt=0, le=80, unit="°", help="A steeper Moho is taken for a wall", rare=True
    )
    window: Range = setting((-2.0, 30.0), unit="s", help="The part of the traces to fit", rare=True)
    gauss: float | None = setting(
        None,
        ge=0.2,
        le=10,
        help="Gaussian to smooth the traces to; by default their own, up to 2.5",
        rare=True,
    )
    amplitudes: Literal["absolute", "scaled"] = setting(
        "absolute", help="Fit amplitudes as they are, or scale each synthetic to its stack", rare=True
    )
    joint: bool = setting(True, help="End each round by adjusting all nodes together", rare=True)
    smoothing: float = setting(1.0, ge=0.01, le=100, help="How firmly that step ties neighbours", rare=True)
    max_misfit: float | None = setting(
        None, gt=0, help="Nodes with a higher RMS misfit are rejected; by default twice the median", rare=True
    )

    @pydantic.model_validator(mode="after")
    def _check_ranges(self) -> Self:
        possible = {
            "moho": (3, 150),
            "conrad": (1, 150),
            "vpvs": (1.3, 3),
            "lower_vpvs": (1.3, 3),
            "vp_jump": (-3, 3),
            "vp": (3, 9),
            "vs": (1.5, 5.5),
            "sediment_thickness": (0, 25),
            "sediment_vs": (0.1, 3.6),
            "window": (-10, 100),
        }
        for name, (least, most) in possible.items():
            low, high = getattr(self, name)
            if not least <= low <= high <= most:
                raise ValueError(f"{name} needs two numbers from {least} to {most}, the smaller first")
        if self.window[1] - self.window[0] < 5:
            raise ValueError("window must be at least 5 s long")
        if self.conrad[0] + 1 > self.moho[1]:
            raise ValueError("conrad must be allowed at least 1 km above the deepest moho")
        if self.block > self.spacing:
            raise ValueError("block must not exceed spacing")
        return self
