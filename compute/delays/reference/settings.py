"""The settings of the study `reference-model`."""

from compute.contracts.study import setting, source
from compute.delays.bulletin import Selection

__all__: list[str] = []


class ReferenceSettings(Selection):
    start: str = source("model", "iasp91", help="The 1-D model to start from")
    distances: tuple[float, float] = setting((3.0, 28.0), unit="°", help="The nearest and the farthest")
    deepest_event: float = setting(
        50.0, unit="km", ge=0, le=790, rare=True, help="Deeper events are left out"
    )
    vectors: int | None = setting(
        None,
        ge=1,
        le=18,
        help="Where the taper of the singular values sets in; by default where ξ is as expected",
    )
    bin: float = setting(1.0, unit="°", ge=0.2, le=10, rare=True, help="Between bins; each is twice as wide")
    least_readings: int = setting(8, ge=3, rare=True, help="In a bin")
    largest_delay: float = setting(30.0, unit="s", gt=0, rare=True, help="Against Jeffreys-Bullen")
    least_error: float = setting(
        0.5, unit="s", gt=0, rare=True, help="Of a point of the curve, which lateral changes blur"
    )
    iterations: int = setting(8, ge=1, le=50, rare=True, help="Rays are traced again in each")
