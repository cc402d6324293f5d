"""From a Model to uniform layers: beneath places, or averaged along a great circle."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from compute.earth import Model, catalogue
from compute.earth.column import Column
from compute.earth.completion import Completion
from compute.earth.geodesy import azimuth, destination, distance_km
from compute.surface.modes import Modes, find_modes, spherical_velocities

__all__: list[str] = []

MANTLE_BASE = 2850.0  # km
WATER = (1.5, 0.0, 1.03)  # Vp, Vs and density
# Layers thicken with depth as the shortest waves that reach them lengthen.
_EDGES = np.concatenate(
    [
        [-2, -1, 0, 0.5, 1, 2, 3.5, 5, 7.5],
        np.arange(10, 60, 5),
        np.arange(60, 220, 10),
        np.arange(220, 800, 20),
        np.arange(800, MANTLE_BASE, 60),
    ]
)
_PLACES_AT_ONCE = 2000


@dataclass(frozen=True)
class Structure:
    """``layers`` is (n, 4): thickness, Vp, Vs and density, from the water (of no thickness on land) down."""

    layers: np.ndarray
    ground: float
    moho: float
    assumptions: tuple[str, ...] = ()

    def __hash__(self) -> int:
        return hash((self.layers.tobytes(), self.ground))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Structure)
            and self.ground == other.ground
            and np.array_equal(self.layers, other.layers)
        )

    @property
    def tops(self) -> np.ndarray:
        """In km below sea level."""
        thickness = self.layers[:, 0]
        return self.ground - thickness[0] + np.cumsum(thickness) - thickness

    @property
    def middles(self) -> np.ndarray:
        return self.tops + self.layers[:, 0] / 2

    def split(self, depth: float) -> tuple["Structure", int]:
        """With an interface at a depth within the rock, and the number of the layer below it."""
        depth = float(np.clip(depth, self.ground + 0.01, self.tops[-1] - 0.01))
        index = int(np.searchsorted(self.tops, depth, side="right")) - 1
        layers = np.insert(self.layers, index, self.layers[index], axis=0)
        layers[index, 0] = depth - self.tops[index]
        layers[index + 1, 0] = max(layers[index + 1, 0] - layers[index, 0], 0)
        return replace(self, layers=layers), index + 1

    def modes(self, periods: ArrayLike, *, anelastic: bool = False, **options: Any) -> Modes:
        """On a sphere; if ``anelastic``, with PREM's Q."""
        if anelastic:
            prem = catalogue.model("prem")
            depth = self.middles.clip(0.1, MANTLE_BASE)
            options |= {name: prem.sample(name, 0, 0, depth) for name in ("qp", "qs")}
        thickness, vp, vs, density = self.layers.T
        return find_modes(thickness, vp, vs, density, periods, spherical=True, **options)


def depth_reached(periods: ArrayLike, modes: int = 1) -> float:
    """In km: the rock below changes none of these modes."""
    return float(min(100 + (5 + 8 * (modes - 1)) * np.max(periods), MANTLE_BASE))


def _stacked(edges: np.ndarray, values: list[np.ndarray], water: ArrayLike) -> np.ndarray:
    """(..., layers, 4) from edges as (..., K) and values between them; the last goes on as a half-space."""
    rock = np.stack([np.diff(edges), *values], axis=-1)
    rock[..., 2] = rock[..., 2].clip(0.05, rock[..., 1] / 1.16)  # A cube blends water into the sea floor.
    sea = np.stack(np.broadcast_arrays(water, *WATER), axis=-1)[..., None, :]
    return np.concatenate([sea, rock, rock[..., -1:, :] * [0, 1, 1, 1]], axis=-2)


def _notes(assumptions: tuple[str, ...]) -> tuple[str, ...]:
    return tuple("Below sea level there is water." if "water above" in line else line for line in assumptions)


def of_column(column: Column, thickest: float = np.inf) -> Structure:
    knots = np.append(column.depth[:, 0], column.depth[-1, 1])
    edges = np.union1d(knots, _EDGES[(knots[0] < _EDGES) & (knots[-1] > _EDGES)])
    if thickest < np.inf:
        edges = np.union1d(edges, np.arange(knots[0], knots[-1], thickest))
    middles = (edges[1:] + edges[:-1]) / 2
    values = [
        np.interp(middles, column.depth.ravel(), v.ravel()) for v in (column.vp, column.vs, column.density)
    ]
    moho = column.interfaces.get("moho", np.nan)
    return Structure(_stacked(edges, values, column.water), float(knots[0]), moho, _notes(column.assumptions))


def column_velocities(
    columns: np.ndarray, periods: np.ndarray, wave: str, mode: int, group: bool
) -> np.ndarray:
    """As (columns, periods), for shells as (columns, layers, 4)."""
    if not group:
        return spherical_velocities(columns, periods, mode + 1, wave)[:, mode]
    shifted = np.concatenate([periods / 1.001, periods / 0.999])
    higher, lower = np.split(spherical_velocities(columns, shifted, mode + 1, wave)[:, mode], 2, axis=1)
    return 0.002 / (1.001 / higher - 0.999 / lower)


def local_velocities(
    model: Model,
    longitude: np.ndarray,
    latitude: np.ndarray,
    periods: ArrayLike,
    wave: str = "rayleigh",
    mode: int = 0,
    *,
    group: bool = False,
) -> tuple[np.ndarray, tuple[str, ...]]:
    """A mode's elastic velocity as (places, periods), NaN off the model; and what was assumed."""
    seconds = np.atleast_1d(np.asarray(periods, dtype=float))
    bottom = depth_reached(seconds, mode + 1)
    notes = dict[str, None]()
    found = np.full((len(longitude), len(seconds)), np.nan)
    for start in range(0, len(longitude), _PLACES_AT_ONCE):
        part = slice(start, start + _PLACES_AT_ONCE)
        completion = Completion(model, longitude[part], latitude[part])
        usual = _EDGES[bottom > _EDGES, None].clip(completion.top)
        edges = np.sort(np.concatenate([completion.knots(bottom), usual]), axis=0)
        edges = edges[np.append(True, np.diff(edges, axis=0).max(axis=1) > 0)]
        elastic = completion.at((edges[1:] + edges[:-1]) / 2)
        columns = _stacked(edges.T, [values.T for values in elastic[:3]], completion.water)
        known = np.isfinite(columns).all(axis=(1, 2))
        found[part][known] = column_velocities(columns[known], seconds, wave, mode, group)
        notes |= dict.fromkeys(_notes(elastic.assumptions))
    return found, tuple(notes)


def along(
    start: tuple[float, float], end: tuple[float, float], step: float = 40.0
) -> tuple[np.ndarray, np.ndarray]:
    """The middles of equal pieces of a great circle, none longer than ``step`` km."""
    length = float(distance_km(*start, *end))
    count = int(length / step) + 1
    return destination(*start, azimuth(*start, *end), length * (np.arange(count) + 0.5) / count)


def average(model: Model, longitude: ArrayLike, latitude: ArrayLike) -> tuple[Structure, float]:
    """The mean structure beneath some places, and the share of them that the model covers.

    Interfaces are averaged, and then the rock between them, so a Moho that varies stays sharp.
    """
    completion = Completion(model, longitude, latitude, outside=True)
    top = completion.top
    conrad = completion.conrad
    moho = completion.moho
    basement = np.fmin(np.fmax(completion.sites.map("basement"), top), conrad)
    deep = np.full((2, len(top)), [[max(120, moho.max() + 20)], [MANTLE_BASE]])
    surfaces = np.vstack([top, basement, conrad, moho, deep])
    means = surfaces.mean(axis=1)
    own = completion.sites.store.depth
    usual = completion.reference.dataset["depth"].values
    steps = np.concatenate([nodes[1:][np.diff(nodes) == 0] for nodes in (own, usual)])
    edges = np.unique(np.concatenate([means, steps, _EDGES]).clip(means[0], MANTLE_BASE).round(4))
    middles = (edges[1:] + edges[:-1]) / 2
    elastic = completion.at(np.column_stack([np.interp(middles, means, column) for column in surfaces.T]))
    layers = _stacked(edges, [values.mean(axis=1) for values in elastic[:3]], completion.water.mean())
    structure = Structure(layers, float(edges[0]), float(means[3]), _notes(elastic.assumptions))
    return structure, float(completion.covered.mean())
