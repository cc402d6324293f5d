"""What the Delays page shows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from compute import costs
from compute.earth import Model
from compute.earth.geodesy import EARTH_RADIUS
from dashboard.features.delays.view import DelaysView
from dashboard.views.items import Items
from dashboard.views.values import parse_region

if TYPE_CHECKING:
    from compute.delays.bulletin import Selected

_MANTLE_SLOWNESS = {"S": 26, "P": 14.6}  # s/°, at most
_SHORTEST_STRETCH = 0.15  # degrees
_RAYS_DRAWN = 43
_DELAY_LIMITS = {"S": 30, "P": 15}  # s, to each side


@dataclass(frozen=True)
class Branches:
    """A model's rays out to a distance: its delays against the reference, its shadows, and some paths.

    Distances are in degrees, and a path is (n, 2) distances and depths.
    """

    title: str
    distance: np.ndarray
    delay: np.ndarray
    shadows: list[tuple[float, float]]
    triplications: list[tuple[float, float]]
    paths: list[np.ndarray]


def selected_readings(view: DelaysView, items: Items, *, everywhere: bool = False) -> "Selected":
    from compute.delays.bulletin import Selection, select

    region = parse_region(view.box) if view.box and not everywhere else None
    chosen = Selection(
        data="",
        wave=view.wave,
        least_magnitude=view.magnitude,
        least_stations=view.stations,
        distances=(0, view.farthest),
        turning_region=region,
    )
    bulletin = items.observations(view.bulletin or "")
    count = bulletin.dataset.sizes.get("point", 0)
    costs.expect(f"Going through {count:,} readings", seconds=count * 1e-5, megabytes=count * 1e-3)
    return select(bulletin, chosen)


def _stretches(at: np.ndarray, is_so: np.ndarray) -> list[tuple[float, float]]:
    edges = np.flatnonzero(np.diff(is_so, prepend=False, append=False)).reshape(-1, 2)
    spans = [(float(at[start]), float(at[stop - 1])) for start, stop in edges]
    return [(near, far) for near, far in spans if far - near > _SHORTEST_STRETCH]


def _rays_to_draw(distance: np.ndarray, is_wanted: np.ndarray) -> np.ndarray:
    """Evenly along the curve as it folds, so that every branch has its share."""
    rays = np.flatnonzero(is_wanted)
    if not len(rays):
        return rays
    unfolded = np.cumsum(np.minimum(np.abs(np.diff(distance[rays], prepend=0)), 1.5))
    stops = np.linspace(0, unfolded.max(), _RAYS_DRAWN + 2)[1:-1]
    return rays[np.unique(np.searchsorted(unfolded, stops))]


def branches_of(model: Model, reference: Model, view: DelaysView) -> Branches:
    from compute.delays.bulletin import radial_earth, travel_times

    earth = radial_earth(model, view.wave)
    fan = earth.fan(view.depth)
    delay = fan.time - travel_times(reference, fan.distance, view.depth, wave=view.wave)

    at = np.linspace(0, view.farthest, 600)
    low, high = np.sort([fan.distance[:-1], fan.distance[1:]], axis=0)
    arriving = (at[:, None] >= low) & (at[:, None] < high)
    shadows = _stretches(at, ~arriving.any(axis=1))
    # The crust's own reflections fold the curve too, and would hide the mantle's.
    is_mantle = fan.dives[1:] & (fan.slowness[1:] < _MANTLE_SLOWNESS[view.wave])
    triplications = _stretches(at, (arriving & is_mantle).sum(axis=1) >= 3)

    rays = _rays_to_draw(fan.distance, fan.dives & (fan.distance <= view.farthest))
    sources = np.full(len(rays), view.depth)
    paths = []
    for steps in earth.steps(fan.slowness[rays], sources, fan.dives[rays], longest=view.farthest * 2):
        for index, ray in enumerate(rays):
            own = steps.ray == index
            distance = np.r_[0, steps.share[own], 1] * fan.distance[ray]
            depth = np.r_[view.depth, steps.depth[own], 0]
            paths.append(np.column_stack([distance, depth]))
    return Branches(model.title, fan.distance, delay, shadows, triplications, paths)


def on_wedge(
    distance: np.ndarray | float, depth: np.ndarray | float, farthest: float
) -> tuple[np.ndarray, np.ndarray]:
    """Km across and up a section through the Earth's centre, from the surface above the wedge's middle."""
    angle = np.radians(distance - farthest / 2)
    radius = EARTH_RADIUS - depth
    return radius * np.sin(angle), radius * np.cos(angle) - EARTH_RADIUS


def wedge_bottom(view: DelaysView, branches: Sequence[Branches]) -> float:
    """The round depth that holds every ray."""
    depths = []
    for each in branches:
        depths += [path[:, 1].max() for path in each.paths]
    return 200 * np.ceil(max(depths, default=view.depth + 1) / 200)


@dataclass(frozen=True)
class DelaysScene:
    """The readings' distances and delays, under the branches of two models. ``against`` is the reference."""

    title: str
    distance: np.ndarray
    delay: np.ndarray
    branches: list[Branches]
    limit: float
    against: str
    notes: list[str]


def delays_scene(view: DelaysView, items: Items) -> DelaysScene:
    reference = items.model(view.against)
    models = [items.model(view.first), items.model(view.second)]
    used = dict.fromkeys([*models, reference])
    notes = [f"{model.title}: {model.citation}." for model in used if model.citation]
    if any(model.region.north < 90 for model in used):
        notes.append("A 3-D model counts by its central column.")
    models_alone = DelaysScene(
        title=f"{view.wave} branches",
        distance=np.empty(0),
        delay=np.empty(0),
        branches=[branches_of(model, reference, view) for model in models],
        limit=_DELAY_LIMITS[view.wave],
        against=reference.title,
        notes=notes,
    )
    if not view.bulletin:
        return models_alone
    selected = selected_readings(view, items)
    readings = selected.with_delays(reference).dropna(subset="delay")
    counts = "; ".join(f"{count:,} {test}" for test, count in selected.counts.items())
    return replace(
        models_alone,
        title=f"{items.observations(view.bulletin).title}: {len(readings):,} {view.wave} delays",
        distance=readings["distance"].to_numpy(),
        delay=readings["delay"].to_numpy(),
        notes=[f"{counts}.", *notes],
    )
