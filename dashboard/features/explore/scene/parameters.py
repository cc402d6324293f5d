"""What can be changed in the probe's column, and within what limits."""

from dataclasses import dataclass

from compute.earth.column import Column


@dataclass(frozen=True)
class Parameter:
    title: str
    value: float
    low: float
    high: float
    step: float = 0.01


def parameters_of(column: Column) -> dict[tuple[int, str], Parameter]:
    zones = column.zones()
    found = {}
    names = {"lab": "LAB"}
    for index, zone in enumerate(zones):
        if zone.base:
            floor = zones[index + 1].bottom if index + 1 < len(zones) else zone.bottom + 40
            title = f"{names.get(zone.base, zone.base.capitalize())} depth"
            found[index, "bottom"] = Parameter(
                title, zone.bottom, zone.top + 0.2, min(floor - 0.2, zone.bottom + 40), 0.1
            )
    for index, zone in enumerate(zones):
        found[index, "vp"] = Parameter(f"{zone.name} Vp", zone.vp, 1.3 * zone.vs, min(zone.vp + 1.5, 14))
        found[index, "vs"] = Parameter(f"{zone.name} Vs", zone.vs, max(zone.vs - 1.2, 0.1), zone.vp / 1.3)
        found[index, "vpvs"] = Parameter(
            f"{zone.name} Vp/Vs", zone.vp / zone.vs, 1.4, max(2.2, 1.3 * zone.vp / zone.vs)
        )
    return found
