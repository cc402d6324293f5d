"""The settings of the study `crustal-model`."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from compute.contracts.study import Settings, setting, source

__all__: list[str] = []

Speeds = tuple[Annotated[float, Field(ge=1, le=8)], ...]


def _speed(default: Any, help: str, rare: bool = True) -> Any:
    return setting(default, help=help, unit="km/s", rare=rare, ge=1, le=12)


class CrustSettings(Settings):
    moho: str = source("model", "epcrust", help="Any model with a Moho", field="moho")
    region: tuple[float, float, float, float] | None = setting(
        None,
        help="West, east, south, north. By default the paper's Alpine grid, or else the Moho's extent",
        unit="degrees",
    )
    average_vp: float = _speed(6.1, "The crust's average by vertical travel time, outside basins", rare=False)
    basins: str | None = source("lines", None, help="Outlines of sedimentary basins")
    basin_thickness: tuple[Annotated[float, Field(gt=0, le=30)], ...] = setting(
        (4.0,), help="Below sea level: one value, or one for each basin in the file's order", unit="km"
    )
    basin_top_vp: Speeds = setting((3.0,), help="At the top of the basins, likewise", unit="km/s")
    basin_bottom_vp: Speeds = setting((4.5,), help="At the bottom of the basins, likewise", unit="km/s")
    body: str | None = source(
        "model", None, help="A cube whose Vp replaces the crystalline crust's", field="vp"
    )
    body_outline: str | None = source(
        "lines", None, help="Take the body only within these outlines", rare=True
    )
    body_min_vp: float | None = _speed(None, "Take the body only where it is at least this fast")
    basement: str | None = source(
        "model",
        None,
        help="A model whose basement is the floor of one more, last basin",
        rare=True,
        field="basement",
    )
    spacing: float = setting(
        2.0, help="Between nodes, along all three axes", unit="km", rare=True, ge=0.25, le=10
    )
    bottom: float = setting(70.0, help="The depth of the last node", unit="km", rare=True, ge=10, le=200)
    surface_vp: float = _speed(4.6, "At sea level")
    above_moho_vp: float = _speed(6.5, "At the last crustal node")
    below_moho_vp: float = _speed(8.1, "At the first node of the mantle")
    bottom_vp: float = _speed(8.2, "At the last node")

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if max(self.surface_vp, self.average_vp, self.above_moho_vp) >= self.below_moho_vp:
            raise ValueError("the crust's velocities must lie below below_moho_vp")
        return self
