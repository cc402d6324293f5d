"""The fields that can be asked of a model: stored ones, and how the others follow from them."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from compute.earth import derived
from compute.earth.sites import Sites
from compute.earth.store import Store

__all__: list[str] = []

INTERFACES = ("basement", "conrad", "moho", "lab")


def largest_anomaly(depth: np.ndarray) -> np.ndarray:
    """In per cent: no rock's velocity is farther from a reference Earth's, in the crust or below it."""
    return np.where(depth <= 40, 25.0, 12.0)


@dataclass(frozen=True)
class Field:
    name: str
    title: str
    unit: str
    volume: bool = False

    @property
    def label(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title


@dataclass(frozen=True)
class _Rule:
    field: Field
    # Any one of these lists suffices. A name in capitals must be a volume.
    needs: tuple[str, ...] = ()
    derive: Callable[..., np.ndarray] | None = None


_LOWER = ("conrad", "moho")
_UPPER = ("basement", "conrad")
_RULES = {
    rule.field.name: rule
    for rule in (
        _Rule(Field("moho", "Moho depth", "km")),
        _Rule(Field("conrad", "Conrad depth", "km")),
        _Rule(Field("basement", "Basement depth", "km")),
        _Rule(Field("lab", "Base of the lithosphere", "km")),
        _Rule(Field("topography", "Topography", "km")),
        _Rule(Field("vp", "Vp", "km/s", True), ("VS VPVS",), derived.vp),
        _Rule(Field("vs", "Vs", "km/s", True), ("VP VPVS",), derived.vs),
        _Rule(Field("vpvs", "Vp/Vs", "", True), ("VP VS",), derived.vpvs),
        _Rule(Field("density", "Density", "g/cm³", True)),
        _Rule(Field("poisson", "Poisson's ratio", "", True), ("VPVS",), derived.poisson),
        _Rule(Field("dvp", "Vp anomaly", "%", True), ("VP",)),
        _Rule(Field("dvs", "Vs anomaly", "%", True), ("VS",)),
        _Rule(Field("thickness", "Crustal thickness", "km"), ("moho topography",), derived.thickness),
        _Rule(
            Field("lower_crust_thickness", "Lower-crustal thickness", "km"),
            ("moho conrad",),
            lambda sites: sites.map("moho") - sites.map("conrad"),
        ),
        _Rule(Field("crustal_vpvs", "Crustal Vp/Vs", ""), ("moho VP VS", "vpvs"), derived.crustal_vpvs),
        _Rule(
            Field("crustal_poisson", "Crustal Poisson's ratio", ""),
            ("crustal_vpvs",),
            lambda sites: derived.poisson_ratio(derived.crustal_vpvs(sites)),
        ),
        _Rule(Field("conrad_vp_jump", "Vp jump at the Conrad", "km/s"), ("conrad VP",), derived.jump("vp")),
        _Rule(Field("conrad_vs_jump", "Vs jump at the Conrad", "km/s"), ("conrad VS",), derived.jump("vs")),
        _Rule(
            Field("upper_crust_vs_gradient", "Upper-crustal Vs gradient", "1/s"),
            ("conrad VS",),
            derived.vs_gradient(*_UPPER),
        ),
        _Rule(
            Field("lower_crust_vs_gradient", "Lower-crustal Vs gradient", "1/s"),
            ("conrad moho VS",),
            derived.vs_gradient(*_LOWER),
        ),
        _Rule(Field("moho_dip", "Moho dip", "°"), ("moho",), derived.moho_dip),
        _Rule(Field("moho_dip_direction", "Moho dip direction", "°"), ("moho",), derived.moho_dip_direction),
    )
}


def available_fields(dataset: xr.Dataset, store: Store) -> dict[str, Field]:
    """The usual fields first, in the table's order, then the model's own."""
    found: dict[str, Field] = {}

    def has(need: str) -> bool:
        return need.lower() in found and found[need.lower()].volume == need.isupper()

    for name in (*store.maps, *store.volumes):
        attrs = dataset[name if name in dataset else f"{name}_top"].attrs
        if name in _RULES:
            usual = _RULES[name].field
            title = f"Crustal {usual.title}" if usual.volume and name in store.maps else usual.title
            found[name] = replace(usual, title=title, volume=name in store.volumes)
        elif not attrs.get("hidden"):
            title = str(attrs.get("long_name", name))
            unit = str(attrs.get("units", ""))
            found[name] = Field(name, title, "" if unit == "1" else unit, name in store.volumes)
    for name, rule in _RULES.items():
        if name not in found and any(all(map(has, needs.split())) for needs in rule.needs):
            found[name] = rule.field
    return {name: found[name] for name in (*_RULES, *found) if name in found}


def evaluate_map(sites: Sites, name: str) -> np.ndarray:
    derive = None if name in sites.store.maps else _RULES[name].derive
    return derive(sites) if derive else sites.map(name)


def evaluate_volume(sites: Sites, name: str, depth: np.ndarray) -> np.ndarray:
    is_stored = name in sites.store.volumes and name not in (
        "vp",
        "vs",
        "vpvs",
    )  # These fill in for each other.
    derive = None if is_stored else _RULES[name].derive
    return derive(sites, depth) if derive else sites.volume(name, depth)
