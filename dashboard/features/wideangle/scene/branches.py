"""A shot's predicted times and rays."""

from collections import Counter
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

import numpy as np

from compute.errors import InputError
from dashboard.drawing.lines import stride
from dashboard.features.wideangle.view import WideAngleView
from dashboard.views.items import Items

if TYPE_CHECKING:
    from compute.wideangle.medium import Medium
    from compute.wideangle.phases import Shot

_RECEIVERS = 120
_RAYS_DRAWN = 16
_FAN_DRAWN = 40
_POINTS_OF_A_RAY = 150


@dataclass(frozen=True)
class Branch:
    """One phase's times, NaN where it does not arrive, and its rays as (n, 2) distances and depths."""

    phase: str
    distance: np.ndarray
    time: np.ndarray
    rays: list[np.ndarray] = field(default_factory=list)
    style: Literal["exact", "quick", "shot"] = "exact"


def layer_branches(view: WideAngleView) -> tuple[list[Branch], str]:
    """The thesis's quick estimates beside the exact times, and a sentence on them."""
    from compute.wideangle import LayerCake

    cake = LayerCake(view.upper, view.lower, view.moho, view.pn, view.gradient, view.reflector)
    distance = np.union1d(np.linspace(0, view.cut().length, 240), [view.at])
    quick = cake.quick_times(distance - view.at)
    exact = cake.exact_times(distance - view.at)
    branches = [Branch(phase, distance, times) for phase, times in exact.items() if phase in view.phases]
    branches += [
        Branch(phase, distance, times, style="quick")
        for phase, times in quick.items()
        if phase in view.phases
    ]
    lead = exact["PIP"] - quick["PIP"]
    gap = (
        f" The quick PIP is off by up to {np.nanmax(np.abs(lead)):.2f} s here."
        if np.isfinite(lead).any()
        else ""
    )
    return (
        branches,
        f"RMS velocity {cake.rms_velocity:.2f} km/s; critical angle {cake.critical_angle:.5f} rad.{gap}",
    )


def section_shot(view: WideAngleView, items: Items) -> "Shot":
    from compute.wideangle.medium import along_profile
    from compute.wideangle.phases import Shot

    model = items.model(view.model)
    profile = view.cut()
    if view.at > profile.length:
        raise InputError(
            f"The shot, at {view.at:g} km, is past the profile's end: click on the section to place it."
        )
    medium = along_profile(model, profile, view.reflector).with_gradient(
        view.gradient if "gradient" in view.overrides else None
    )
    if "reflector" in view.overrides or "reflector" not in medium.strata.surfaces:
        medium = medium.with_surface("reflector", view.reflector)
    return Shot(medium, _on_surface(medium, "ground", np.array([view.at]))[0])


def model_branches(view: WideAngleView, shot: "Shot") -> tuple[list[Branch], str]:
    """Times from the eikonal solver, with its rays or with a fan of shot ones; and what was assumed."""
    from compute.wideangle.rays import Shooter

    medium = shot.medium
    branches = []
    notes = list(shot.medium.assumptions)
    reasons = Counter[str]()
    distance = np.linspace(0, medium.box.x[-1], _RECEIVERS + 1)
    receivers = _on_surface(medium, "sea", distance)
    if (receivers[:, 0] < medium.surface_at("ground", receivers) - 0.01).any():
        notes.append(
            "At sea the shot is on the floor and the receivers are on the surface, or the other way."
        )

    def drawn(path: np.ndarray) -> np.ndarray:
        kept = np.append(path[: -1 : stride(len(path), _POINTS_OF_A_RAY)], path[-1:], axis=0)
        z, _, x = kept.T
        return np.column_stack([x, medium.box.depth_of(z + medium.box.z[0])])

    for phase in view.phases:
        try:
            arrivals = shot.arrivals(phase, receivers)
        except InputError as error:
            notes.insert(0, str(error))
            continue
        reasons.update(arrival.reason for arrival in arrivals)
        paths = [
            arrival.path for arrival in arrivals[:: _RECEIVERS // _RAYS_DRAWN] if arrival.path is not None
        ]
        if view.rays == "fan":
            fan = []
            for heading in (0, np.pi):
                fan += [ray for _, ray in Shooter(medium, shot.source, phase).fan(heading, 30)]
            landings = np.array([x for _, _, x in (ray.path[-1] for ray in fan)])
            branches.append(Branch(phase, landings, np.array([ray.time for ray in fan]), style="shot"))
            paths = [ray.path for ray in fan[:: stride(len(fan), _FAN_DRAWN)]]
        branches.append(
            Branch(phase, distance, np.array([arrival.time for arrival in arrivals]), list(map(drawn, paths)))
        )
    if reasons and "" not in reasons:
        ((commonest, _),) = reasons.most_common(1)
        notes.insert(0, f"No phase arrives, since {commonest}: move the shot, or choose other phases.")
    return branches, " ".join(notes)


def _on_surface(medium: "Medium", surface: str, distance: np.ndarray) -> np.ndarray:
    """Points of a section, which is a medium with one row."""
    points = np.column_stack([0 * distance, 0 * distance, distance])
    points[:, 0] = medium.surface_at(surface, points)
    return points
