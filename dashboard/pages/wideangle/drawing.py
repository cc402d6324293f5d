"""The callbacks that draw a shot, and its times as a file."""

from dataclasses import replace
from functools import partial
from typing import Any
from urllib.parse import urlencode

import dash
import flask
import numpy as np
import pandas as pd
import plotly.graph_objects as go
from dash import Input, Output, no_update, set_props

from compute.contracts import Observations
from dashboard import exports
from dashboard.figures.style import message_figure
from dashboard.figures.wideangle import PickSet, shot_figure
from dashboard.scenes import framing
from dashboard.scenes import wideangle as scenes
from dashboard.scenes.sections import Horizon, SectionScene, section_scene
from dashboard.scenes.view import ModelView
from dashboard.scenes.wideangle import Branch, WideAngleView
from dashboard.services import library
from dashboard.ui import cuts
from dashboard.ui.downloads import requested, send
from dashboard.ui.page import Callbacks

callbacks = Callbacks()
routes = flask.Blueprint("wide-angle", __name__, url_prefix="/download")
cuts.bind_profile_picker(callbacks, WideAngleView)

KEYS = (
    "model profile path at method phases reflector gradient overrides reduction rays top bottom "
    "upper lower moho pn picks records"
)
_MOST_PICKS = 1500  # of each phase


def shots_of(view: WideAngleView) -> tuple[Observations | None, list[str]]:
    """The records, or else the picks, and the names of their shots."""
    data = library().observations(name) if (name := view.records or view.picks) else None
    return data, scenes.shot_names(data) if data else []


def _predicted(view: WideAngleView) -> tuple[list[Branch], str, list[Horizon]]:
    """The branches, a sentence on them, and the surfaces that they met and the model may lack."""
    count = 200
    if view.method == "layers":
        flat = [
            Horizon(name, f"The estimate's {title}", np.full((1, count), getattr(view, name)), 1)
            for name, title in (("moho", "Moho"), ("reflector", "reflector"))
        ]
        return *scenes.layer_branches(view), flat
    shot = scenes.section_shot(view, library())
    model = library().model(view.model)
    is_flat = {"PIP", "multiple"} & {*view.phases} and (
        "reflector" in view.overrides or "reflector" not in model.interfaces
    )
    flat = [Horizon("reflector", "Flat reflector", np.full((1, count), view.reflector), 3)] if is_flat else []
    return *scenes.model_branches(view, shot), flat


def _section(view: WideAngleView, branches: list[Branch], horizons: list[Horizon]) -> SectionScene:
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


def _pick_sets(view: WideAngleView, branches: list[Branch]) -> list[PickSet]:
    if not view.picks:
        return []
    data = library().observations(view.picks)
    scenes.shot_names(data)  # Refuses another kind.
    placed = scenes.at_shot(data, view.cut(), view.at)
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


def _window(view: WideAngleView, branches: list[Branch], picks: list[PickSet]) -> tuple[float, float]:
    """The reduced times to show: all picks, and the curves but for the slow tails of crustal phases."""
    picked = [scenes.reduced(view, each.distance, each.time) for each in picks]
    curves = np.concatenate(
        [[0.0, 6.0], *(scenes.reduced(view, each.distance, each.time) for each in branches)]
    )
    times = np.concatenate(
        [[np.nanmin(curves), np.nanpercentile(curves, 92) if view.reduction else np.nanmax(curves)], *picked]
    )
    return float(np.floor(np.nanmin(times))), float(np.ceil(np.nanmax(times) + 0.5))


@callbacks.of_view(
    WideAngleView,
    KEYS,
    [Output("wide-figure", "figure"), Output("wide-title", "children"), Output("wide-notes", "children")],
    Input("wide-draft", "data"),
    on_error=lambda sentence: (message_figure(sentence), "", ""),
)
def draw_shot(view: WideAngleView, draft: list[dict[str, Any]] | None) -> tuple[go.Figure, str, str]:
    branches, notes, horizons = _predicted(view)
    section = _section(view, branches, horizons)
    picks = _pick_sets(view, branches)
    image = None
    window = _window(view, branches, picks)
    if view.records:
        records = library().observations(view.records)
        scenes.shot_names(records)
        image = scenes.record_image(view, records, window)
        placed = scenes.at_shot(records, view.cut(), view.at)
        where = dict(zip(placed.rows.tolist(), placed.distance, strict=True))
        for phase in {pick["phase"] for pick in draft or ()}:
            made = np.array(
                [
                    (where[p["row"]], p["time"])
                    for p in draft or ()
                    if p["phase"] == phase and p["row"] in where
                ]
            ).reshape(-1, 2)
            picks.append(PickSet(f"{phase}: {len(made)} unsaved", phase, made[:, 0], made[:, 1], "star"))
    if (view.picks and not picks) or (view.records and image is None):
        notes = f"No recorded shot is at this place: choose one under Go to shot. {notes}"
    axis = f"Time − offset / {view.reduction:g} km/s (s)" if view.reduction else "Time (s)"
    model = library().model(view.model)
    title = (
        f"A shot in {model.title}"
        if view.method == "model"
        else "Quick estimates (dashed) and exact 1-D times"
    )
    figure = shot_figure(
        section, view.at, branches, picks, image, partial(scenes.reduced, view), window, axis
    )
    return (
        figure,
        title + (f" along {view.cut().name}" if view.cut().name else ""),
        f"{model.citation and model.citation + '.'} {notes}",
    )


@callbacks.of_view(
    WideAngleView,
    "picks records shot",
    Output(WideAngleView.id("shot"), "options"),
    prevent_initial_call=True,
)
def go_to_shot(view: WideAngleView) -> list[str]:
    data, shots = shots_of(view)
    is_new_data = dash.ctx.triggered_id != WideAngleView.id("shot")
    if data and (view.shot in shots or is_new_data):
        shot = str(view.shot if view.shot in shots else shots[0])
        profile, at = scenes.line_of_shot(data, shot)
        for key, value in (
            ("path", str(profile)),
            ("at", at),
            *([("shot", shot)] if shot != view.shot else []),
        ):
            set_props(WideAngleView.id(key), {"value": value})
    return shots


@callbacks.of_view(
    WideAngleView,
    "method model picks",
    [
        Output("wide-layers", "hidden"),
        Output("wide-overrides", "hidden"),
        Output("wide-misfit", "href"),
        Output("wide-invert", "href"),
    ],
    on_error=lambda _: no_update,
)
def offer_controls(view: WideAngleView) -> tuple[Any, ...]:
    data = {"data": view.picks} if view.picks else {}
    misfit = urlencode({"models": view.model, **data})
    study = urlencode({"study": "reflector", "start": view.model, **data})
    return (
        view.method != "layers",
        view.method == "layers",
        *map(dash.get_relative_path, (f"/misfit?{misfit}", f"/studies?{study}")),
    )


callbacks.client(
    "wide.override",
    Input(WideAngleView.id("gradient"), "value"),
    dash.State(WideAngleView.id("overrides"), "value"),
    prevent_initial_call=True,
)


@routes.get("/shot-times.csv")
def times_file() -> flask.Response:
    view = requested(WideAngleView)
    curves = [
        pd.DataFrame(
            {
                "phase": each.phase,
                "method": each.style,
                "distance_km": each.distance,
                "offset_km": each.distance - view.at,
                "time_s": each.time,
            }
        )
        for each in _predicted(view.but(phases=view.phases or ("Pg",)))[0]
    ]
    synthetic = view.method == "model" and library().model(view.model).synthetic
    return send(
        f"{view.model}-shot-times.csv",
        lambda path: exports.write_table(pd.concat(curves), path, synthetic=synthetic),
    )
