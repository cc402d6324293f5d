"""All that is drawn of a shot."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from compute.contracts import Observations
from dashboard.drawing.lines import stride
from dashboard.drawing.sections import Horizon, SectionScene, section_scene, title_along
from dashboard.features.wideangle.scene.branches import Branch, layer_branches, model_branches, section_shot
from dashboard.features.wideangle.scene.records import RecordImage, at_shot, record_image, reduced, shot_names
from dashboard.features.wideangle.view import WideAngleView
from dashboard.views import framing
from dashboard.views.items import Items
from dashboard.views.model import ModelView

_MOST_PICKS = 1500  # of each phase
_COLUMNS = 400  # of the section
_LEAST_WINDOW = (0.0, 6.0)  # s


@dataclass(frozen=True)
class PickSet:
    """One phase's picks. Those that no ray reaches are a set of their own."""

    title: str
    phase: str
    distance: np.ndarray
    time: np.ndarray
    symbol: str = "circle"


class Prediction(NamedTuple):
    """``horizons`` are the surfaces that the rays met and that the model may lack."""

    branches: list[Branch]
    notes: str
    horizons: list[Horizon]


@dataclass(frozen=True)
class ShotScene:
    """``window`` holds the reduced times to show."""

    title: str
    section: SectionScene
    branches: list[Branch]
    picks: list[PickSet]
    image: RecordImage | None
    window: tuple[float, float]
    notes: str


def _flat(name: str, title: str, depth: float, source: int) -> Horizon:
    return Horizon(name, title, np.full((1, _COLUMNS), depth), source)


def predicted(view: WideAngleView, items: Items) -> Prediction:
    if view.method == "layers":
        horizons = [
            _flat("moho", "The estimate's Moho", view.moho, 1),
            _flat("reflector", "The estimate's reflector", view.reflector, 1),
        ]
        return Prediction(*layer_branches(view), horizons)
    shot = section_shot(view, items)
    is_reflected = {"PIP", "multiple"} & {*view.phases}
    is_flat = "reflector" in view.overrides or "reflector" not in items.model(view.model).interfaces
    horizons = [_flat("reflector", "Flat reflector", view.reflector, 3)] if is_reflected and is_flat else []
    return Prediction(*model_branches(view, shot), horizons)


def _section(view: WideAngleView, items: Items, prediction: Prediction) -> SectionScene:
    """Deep enough for the rays, unless the user says how deep."""
    depths = [horizon.depth.max() for horizon in prediction.horizons]
    for branch in prediction.branches:
        depths += [ray[:, 1].max() for ray in branch.rays]
    below_all = 10 * np.ceil(max(depths) / 10 + 0.3) if depths else None
    cut = ModelView(
        model=view.model,
        section_field="vp",
        overlays=(),
        profile=None,
        path=str(view.cut()),
        top=view.top,
        exaggeration=view.exaggeration,
        bottom=view.bottom or below_all,
    )
    cut = framing.with_fields(cut, items.model(view.model))
    scene = section_scene(cut, items, shape=(180, _COLUMNS), most=0)
    return replace(scene, horizons=[*scene.horizons, *prediction.horizons])


def _without_ray(branches: list[Branch], phase: str, distance: np.ndarray) -> np.ndarray:
    for branch in branches:
        if branch.phase == phase and branch.style == "exact":
            return np.isnan(np.interp(distance, branch.distance, branch.time))
    return np.zeros(len(distance), bool)


def _stored_picks(view: WideAngleView, data: Observations, branches: list[Branch]) -> list[PickSet]:
    shot_names(data)  # Refuses another kind.
    spread = at_shot(data, view.cut(), view.at)
    phases = data.dataset["phase"].values[spread.rows]
    times = data.dataset["travel_time"].values[spread.rows]
    sets = []
    for phase in np.unique(phases):
        is_lost = _without_ray(branches, phase, spread.distance)
        groups = ((~is_lost, "circle", "picks"), (is_lost, "x-thin-open", "picks without a ray"))
        for wanted, symbol, what in groups:
            index = np.flatnonzero(wanted & (phases == phase))
            if len(index):
                shown = index[:: stride(len(index), _MOST_PICKS)]
                title = f"{phase}: {len(index):,} {what}"
                sets.append(PickSet(title, phase, spread.distance[shown], times[shown], symbol))
    return sets


def _unsaved_picks(view: WideAngleView, records: Observations, draft: list[dict[str, Any]]) -> list[PickSet]:
    spread = at_shot(records, view.cut(), view.at)
    distance_of = dict(zip(spread.rows.tolist(), spread.distance, strict=True))
    sets = []
    for phase in {pick["phase"] for pick in draft}:
        made = [pick for pick in draft if pick["phase"] == phase and pick["row"] in distance_of]
        distance = np.array([distance_of[pick["row"]] for pick in made])
        time = np.array([pick["time"] for pick in made])
        sets.append(PickSet(f"{phase}: {len(made)} unsaved", phase, distance, time, "star"))
    return sets


def _window(view: WideAngleView, branches: list[Branch], picks: list[PickSet]) -> tuple[float, float]:
    """All picks, and the curves but for the slow tails of crustal phases."""
    picked = [reduced(view, each.distance, each.time) for each in picks]
    curves = np.concatenate([_LEAST_WINDOW, *(reduced(view, each.distance, each.time) for each in branches)])
    latest = np.nanpercentile(curves, 92) if view.reduction else np.nanmax(curves)
    times = np.concatenate([[np.nanmin(curves), latest], *picked])
    return float(np.floor(np.nanmin(times))), float(np.ceil(np.nanmax(times) + 0.5))


def shot_scene(view: WideAngleView, items: Items, draft: list[dict[str, Any]]) -> ShotScene:
    """``draft`` has the picks that are not saved yet."""
    prediction = predicted(view, items)
    section = _section(view, items, prediction)
    picks = _stored_picks(view, items.observations(view.picks), prediction.branches) if view.picks else []
    window = _window(view, prediction.branches, picks)
    image = None
    if view.records:
        records = items.observations(view.records)
        shot_names(records)  # Refuses another kind.
        image = record_image(view, records, window)
        picks += _unsaved_picks(view, records, draft)
    notes = prediction.notes
    if (view.picks and not picks) or (view.records and image is None):
        notes = f"No recorded shot is at this place: choose one under Go to shot. {notes}"
    model = items.model(view.model)
    title = (
        f"A shot in {model.title}"
        if view.method == "model"
        else "Quick estimates (dashed) and exact 1-D times"
    )
    return ShotScene(
        title=title_along(title, view.cut()),
        section=section,
        branches=prediction.branches,
        picks=picks,
        image=image,
        window=window,
        notes=f"{model.citation and model.citation + '.'} {notes}",
    )
