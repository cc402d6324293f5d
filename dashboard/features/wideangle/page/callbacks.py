"""The callbacks that draw a shot."""

from typing import Any
from urllib.parse import urlencode

import dash
import plotly.graph_objects as go
from dash import Input, Output, no_update, set_props

from dashboard.drawing.screen.style import message_figure
from dashboard.features.wideangle.figures import shot_figure
from dashboard.features.wideangle.scene.records import (
    line_of_shot,
    shots_of,
)
from dashboard.features.wideangle.scene.shot import shot_scene
from dashboard.features.wideangle.view import WideAngleView
from dashboard.services import library
from dashboard.ui import cuts
from dashboard.ui.page import Callbacks

callbacks = Callbacks()
cuts.bind_profile_picker(callbacks, WideAngleView)

KEYS = (
    "model profile path at method phases reflector gradient overrides reduction rays top bottom "
    "exaggeration upper lower moho pn picks records"
)


@callbacks.of_view(
    WideAngleView,
    KEYS,
    [Output("wide-figure", "figure"), Output("wide-title", "children"), Output("wide-notes", "children")],
    Input("wide-draft", "data"),
    on_error=lambda sentence: (message_figure(sentence), "", ""),
)
def draw_shot(view: WideAngleView, draft: list[dict[str, Any]] | None) -> tuple[go.Figure, str, str]:
    scene = shot_scene(view, library(), draft or [])
    return shot_figure(view, scene), scene.title, scene.notes


@callbacks.of_view(
    WideAngleView,
    "picks records shot",
    Output(WideAngleView.id("shot"), "options"),
    prevent_initial_call=True,
)
def go_to_shot(view: WideAngleView) -> list[str]:
    data, shots = shots_of(view, library())
    is_new_data = dash.ctx.triggered_id != WideAngleView.id("shot")
    if data and (view.shot in shots or is_new_data):
        shot = str(view.shot if view.shot in shots else shots[0])
        profile, at = line_of_shot(data, shot)
        set_props(WideAngleView.id("path"), {"value": str(profile)})
        set_props(WideAngleView.id("at"), {"value": at})
        if shot != view.shot:
            set_props(WideAngleView.id("shot"), {"value": shot})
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
