"""One complete column of a model: what the probe shows and edits, and what 1-D solvers take."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from compute.earth.completion import Completion
from compute.earth.geodesy import describe_place, describe_region
from compute.earth.model import Model
from compute.earth.sites import HAIR
from compute.errors import InputError

__all__: list[str] = []

_LOWEST_VPVS = 1.16  # Below the square root of 4/3, the bulk modulus is negative.


class Layers(NamedTuple):
    """Uniform layers from the top; the last is the half-space."""

    thickness: np.ndarray
    vp: np.ndarray
    vs: np.ndarray
    density: np.ndarray


class Zone(NamedTuple):
    """The rock between two interfaces, with its velocities averaged by vertical time."""

    name: str
    top: float
    bottom: float
    base: str | None
    vp: float
    vs: float


@dataclass(frozen=True)
class Column:
    """Linear pieces from the ground down. Each array is (pieces, 2): the value at the top and the bottom."""

    depth: np.ndarray
    vp: np.ndarray
    vs: np.ndarray
    density: np.ndarray
    interfaces: Mapping[str, float]
    water: float = 0.0
    assumptions: tuple[str, ...] = ()

    def layers(self, step: float = 0.04, thickest: float = np.inf) -> Layers:
        """A staircase whose Vs changes by at most ``step`` km/s between the sublayers of a gradient."""
        height = self.depth[:, 1] - self.depth[:, 0]
        change = np.maximum(np.ptp(self.vs, axis=1), np.ptp(self.vp, axis=1) / 1.75)
        counts = np.ceil(np.maximum(change / step, height / thickest)).clip(1).astype(int)
        piece = np.repeat(np.arange(len(counts)), counts)
        middle = np.concatenate([(np.arange(count) + 0.5) / count for count in counts])
        vp, vs, density = (
            np.append(values[piece, 0] + middle * (values[piece, 1] - values[piece, 0]), values[-1, 1])
            for values in (self.vp, self.vs, self.density)
        )
        return Layers(np.append((height / counts)[piece], 0.0), vp, vs, density)

    def _integral(self, velocity: np.ndarray, slowness: float, top: float, bottom: float) -> float:
        """The vertical slowness, summed between two knots by Gauss-Legendre quadrature."""
        points, weights = np.polynomial.legendre.leggauss(4)
        middle = self.depth.mean(axis=1)
        within = (middle > top) & (middle < bottom)
        first, last = velocity[within].T[..., None]
        with np.errstate(invalid="ignore"):
            vertical = np.sqrt((first + (last - first) * (points + 1) / 2) ** -2.0 - slowness**2)
        return float(np.ptp(self.depth[within], axis=1) @ (vertical @ weights) / 2)

    def delays(self, slowness: float, interface: str = "moho") -> dict[str, float]:
        """The seconds by which an interface's Ps, PpPs and PpSs follow the direct P."""
        p, s = (self._integral(v, slowness, -np.inf, self.interfaces[interface]) for v in (self.vp, self.vs))
        return {"Ps": s - p, "PpPs": s + p, "PpSs": 2 * s}

    def zones(self) -> list[Zone]:
        names = {"basement": "Sediments", "conrad": "Upper crust", "lab": "Lithospheric mantle"}
        names["moho"] = "Lower crust" if "conrad" in self.interfaces else "Crust"
        last = "Mantle" if "moho" in self.interfaces else "All depths"
        bases = [*sorted(self.interfaces.items(), key=lambda item: item[1]), (None, self.depth[-1, 1])]
        zones = []
        top = float(self.depth[0, 0])
        for base, bottom in bases:
            if bottom > top + 1e-3:
                vp, vs = (float(bottom - top) / self._integral(v, 0, top, bottom) for v in (self.vp, self.vs))
                name = names.get(base, f"Above {base}") if base else last
                zones.append(Zone(name, top, float(bottom), base, vp, vs))
                top = float(bottom)
        return zones

    def edited(self, changes: Mapping[tuple[int, str], float]) -> "Column":
        """With new values for (zone number, "bottom" | "vp" | "vs" | "vpvs").

        A zone keeps its gradients. A new Vp/Vs changes Vs, unless Vs is given and Vp is not.
        """
        zones = self.zones()
        old = np.array([zones[0].top, *(zone.bottom for zone in zones)])
        new = np.array([old[0], *(changes.get((i, "bottom"), z.bottom) for i, z in enumerate(zones))])
        new[-1] = max(old[-1], new[-2] + 1)
        vp = self.vp.copy()
        vs = self.vs.copy()
        middle = self.depth.mean(axis=1)
        for index, zone in enumerate(zones):
            if not new[index] < new[index + 1] < 1000:
                raise InputError(
                    f"{zone.name}: a base at {new[index + 1]:g} km must lie between its top, at "
                    f"{new[index]:.1f} km, and 1000 km; interfaces cannot cross."
                )
            new_vp, new_vs, ratio = (changes.get((index, name)) for name in ("vp", "vs", "vpvs"))
            if any(value is not None and not 0.05 <= value <= 15 for value in (new_vp, new_vs, ratio)):
                raise InputError(
                    f"{zone.name}: give velocities between 0.05 and 15 km/s, and a Vp/Vs near 1.7."
                )
            new_vp = new_vp or (new_vs * ratio if new_vs and ratio else zone.vp)
            new_vs = new_vs or (new_vp / ratio if ratio else zone.vs)
            within = (middle > zone.top) & (middle < zone.bottom)
            vp[within] *= new_vp / zone.vp
            vs[within] *= new_vs / zone.vs
            if (vp[within] < _LOWEST_VPVS * vs[within]).any():
                raise InputError(
                    f"{zone.name}: no solid has a Vp/Vs below {_LOWEST_VPVS}; lower Vs or raise Vp."
                )
        interfaces = {name: float(np.interp(depth, old, new)) for name, depth in self.interfaces.items()}
        return replace(self, depth=np.interp(self.depth, old, new), vp=vp, vs=vs, interfaces=interfaces)


def complete_columns(completion: Completion, bottom: float | None = None) -> list[Column | None]:
    """Each place's column down to ``bottom`` km (by default, past the lithosphere); None off the model."""
    sites = completion.sites
    usual = np.fmax(np.maximum(completion.moho + 40, 120), sites.map("lab") + 20)
    knots = completion.knots(usual if bottom is None else np.maximum(bottom, completion.top + 1))
    elastic = completion.at(np.concatenate([knots[:-1] + 2 * HAIR, knots[1:] - 2 * HAIR]))
    depth = np.stack([knots[:-1], knots[1:]], axis=-1)
    values = [np.stack(np.split(array, 2), axis=-1) for array in elastic[:3]]
    columns: list[Column | None] = []
    for index in range(knots.shape[1]):
        kept = np.diff(knots[:, index]) > 100 * HAIR
        vp, vs, density = (array[kept, index].round(6) for array in values)
        found = {name: float(sites.map(name)[index]) for name in ("basement", "conrad", "moho", "lab")}
        interfaces = {
            name: at for name, at in found.items() if knots[0, index] + 1e-3 < at <= knots[-1, index]
        }
        column = Column(
            depth[kept, index],
            vp,
            vs,
            density,
            interfaces,
            float(completion.water[index]),
            elastic.assumptions,
        )
        columns.append(column if np.isfinite(vp + vs + density).all() else None)
    return columns


def complete_column(model: Model, longitude: float, latitude: float, bottom: float | None = None) -> Column:
    column = complete_columns(Completion(model, longitude, latitude), bottom)[0]
    if column is None:
        cure = "choose a point where its map is not blank"
        if not model.region.contains(longitude, latitude):
            cure = f"choose a point where it has data, within {describe_region(model.region)}"
        raise InputError(
            f"{model.title} has no Moho or velocity at {describe_place(longitude, latitude)}: {cure}."
        )
    return column
