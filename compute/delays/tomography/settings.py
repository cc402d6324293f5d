"""The settings of the study `delay-time`."""

from typing import Literal

from compute.contracts.study import setting, source
from compute.delays.bulletin import LAYER_EDGES, Bounds, Selection

__all__: list[str] = []


class DelaySettings(Selection):
    reference: str | None = source(
        "model", None, help="The 1-D model of the rays; by default zielhuis92 for S and iasp91 for P"
    )
    region: Bounds | None = setting(
        None, unit="°", help="West, east, south and north of the cells; by default around the regional rays"
    )
    cell: float = setting(2.0, unit="°", ge=0.25, le=10, help="The cells' width")
    outliers: Literal["cut-off", "robust"] = setting(
        "cut-off", help="Drop delays past the cut-off, or weigh all by their misfit"
    )
    cut_off: float = setting(6.0, unit="s", gt=0, help="The largest delay used")
    damping: float = setting(
        0.3, unit="1/%", ge=0.01, le=100, help="Weight of the anomalies' size, for a cell of mean volume"
    )
    smoothing: float = setting(0.2, unit="1/%", ge=0, le=100, help="Weight of their second differences")
    edges: tuple[float, ...] = setting(
        LAYER_EDGES,
        unit="km",
        min_length=2,
        max_length=60,
        rare=True,
        help="The depths between layers of cells",
    )
    cluster: float = setting(
        0.5, unit="°", gt=0, le=5, rare=True, help="The width of an event cluster near the region"
    )
    cluster_height: float = setting(35.0, unit="km", gt=0, rare=True, help="Its height")
    term_size: float = setting(
        2.0, unit="s", gt=0, rare=True, help="The expected size of station terms and origin-time shifts"
    )
    test_size: int = setting(
        3, unit="cells", ge=1, le=20, rare=True, help="The width of the tests' anomalies"
    )
    seed: int = setting(0, ge=0, rare=True, help="For the tests' noise")
