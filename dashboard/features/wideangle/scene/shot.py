"""All that is drawn of a shot."""

from dataclasses import dataclass, replace

import numpy as np

from dashboard.drawing.sections import Horizon, SectionScene, section_scene
from dashboard.features.wideangle.scene.branches import Branch, layer_branches, model_branches, section_shot
from dashboard.features.wideangle.scene.records import at_shot, reduced, shot_names
from dashboard.features.wideangle.view import WideAngleView
from dashboard.services import library
from dashboard.views import framing
from dashboard.views.model import ModelView

_MOST_PICKS = 1500  # of each phase


@dataclass(frozen=True)
class PickSet:
    """One phase's picks. Those that no ray reaches are a set of their own."""

    title: str
    phase: str
    distance: np.ndarray
    time: np.ndarray
    symbol: str = "circle"


def predicted(view: WideAngleView) -> tuple[list[Branch], str, list[Horizon]]:
    """The branches, a sentence on them, and the surfaces that they met and the model may lack."""
    count = 200
    if view.method == "layers":
        flat = [
            Horizon(name, f"The estimate's {title}", np.full((1, count), getattr(view, name)), 1)
            for name, title in (("moho", "Moho"), ("reflector", "reflector"))
        ]
        return *layer_branches(view), flat
    shot = section_shot(view, library())
    model = library().model(view.model)
    is_flat = {"PIP", "multiple"} & {*view.phases} and (
        "reflector" in view.overrides or "reflector" not in model.interfaces
    )
    flat = [Horizon("reflector", "Flat reflector", np.full((1, count), view.reflector), 3)] if is_flat else []
    return *model_branches(view, shot), flat


def section_under(view: WideAngleView, branches: list[Branch], horizons: list[Horizon]) -> SectionScene:
    depths = [ray[:, 1].max() for branch in branches for ray in branch.rays] + [
        each.depth.max() for each in horizons
    ]
    bottom = view.bottom or (10 * np.ceil(max(depths) / 10 + 0.3) if depths else None)
    cut = ModelView(
        model=view.model,
        section_field="vp",
        overlays=(),
        profile=None,
        path=str(view.cut()),
        top=view.top,
        bottom=bottom,
    )
    scene = section_scene(
        framing.with_fields(cut, library().model(view.model)), library(), shape=(90, 200), most=0
    )
    return replace(scene, horizons=[*scene.horizons, *horizons])


def pick_sets(view: WideAngleView, branches: list[Branch]) -> list[PickSet]:
    if not view.picks:
        return []
    data = library().observations(view.picks)
    shot_names(data)  # Refuses another kind.
    placed = at_shot(data, view.cut(), view.at)
    sets = []
    phases, times = (data.dataset[name].values[placed.rows] for name in ("phase", "travel_time"))
    for phase in np.unique(phases):
        curve = next((each for each in branches if each.phase == phase and each.style == "exact"), None)
        is_lost = (
            np.isnan(np.interp(placed.distance, curve.distance, curve.time))
            if curve
            else np.zeros(len(times), bool)
        )
        for rows, symbol, what in (
            (~is_lost, "circle", "picks"),
            (is_lost, "x-thin-open", "picks without a ray"),
        ):
            if len(index := np.flatnonzero(rows & (phases == phase))):
                shown = index[:: -(-len(index) // _MOST_PICKS)]
                sets.append(
                    PickSet(
                        f"{phase}: {len(index):,} {what}", phase, placed.distance[shown], times[shown], symbol
                    )
                )
    return sets


def time_window(view: WideAngleView, branches: list[Branch], picks: list[PickSet]) -> tuple[float, float]:
    """The reduced times to show: all picks, and the curves but for the slow tails of crustal phases."""
    picked = [reduced(view, each.distance, each.time) for each in picks]
    curves = np.concatenate([[0.0, 6.0], *(reduced(view, each.distance, each.time) for each in branches)])
    times = np.concatenate(
        [[np.nanmin(curves), np.nanpercentile(curves, 92) if view.reduction else np.nanmax(curves)], *picked]
    )
    return float(np.floor(np.nanmin(times))), float(np.ceil(np.nanmax(times) + 0.5))
