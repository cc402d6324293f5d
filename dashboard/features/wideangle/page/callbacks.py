"""The callbacks that draw a shot."""

from functools import partial
from typing import Any
from urllib.parse import urlencode

import dash
import numpy as np
import plotly.graph_objects as go
from dash import Input, Output, no_update, set_props

from dashboard.drawing.screen.style import message_figure
from dashboard.features.wideangle.figures import shot_figure
from dashboard.features.wideangle.scene.records import (
    at_shot,
    line_of_shot,
    record_image,
    reduced,
    shot_names,
    shots_of,
)
from dashboard.features.wideangle.scene.shot import PickSet, pick_sets, predicted, section_under, time_window
from dashboard.features.wideangle.view import WideAngleView
from dashboard.services import library
from dashboard.ui import cuts
from dashboard.ui.page import Callbacks

callbacks = Callbacks()
cuts.bind_profile_picker(callbacks, WideAngleView)

KEYS = (
    "model profile path at method phases reflector gradient overrides reduction rays top bottom "
    "upper lower moho pn picks records"
)


@callbacks.of_view(
    WideAngleView,
    KEYS,
    [Output("wide-figure", "figure"), Output("wide-title", "children"), Output("wide-notes", "children")],
    Input("wide-draft", "data"),
    on_error=lambda sentence: (message_figure(sentence), "", ""),
)
def draw_shot(view: WideAngleView, draft: list[dict[str, Any]] | None) -> tuple[go.Figure, str, str]:
    branches, notes, horizons = predicted(view)
    section = section_under(view, branches, horizons)
    picks = pick_sets(view, branches)
    image = None
    window = time_window(view, branches, picks)
    if view.records:
        records = library().observations(view.records)
        shot_names(records)
        image = record_image(view, records, window)
        placed = at_shot(records, view.cut(), view.at)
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
    figure = shot_figure(section, view.at, branches, picks, image, partial(reduced, view), window, axis)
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
        profile, at = line_of_shot(data, shot)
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
