"""The page's callbacks."""

from typing import Any
from urllib.parse import urlencode

import dash
import plotly.graph_objects as go
from dash import Input, Output

from dashboard.drawing.screen.style import idle_figure, message_figure
from dashboard.features.delays.figures import COLOURS, density_figure, rays_figure, turning_figure
from dashboard.features.delays.scene import delays_scene, selected_readings, wedge_bottom
from dashboard.features.delays.view import DelaysView
from dashboard.services import library
from dashboard.ui.page import Callbacks
from dashboard.views.command_line import shell_command
from dashboard.views.values import parse_region

callbacks = Callbacks()
SELECTION_KEYS = "bulletin wave magnitude stations farthest box"


@callbacks.of_view(
    DelaysView,
    f"{SELECTION_KEYS} against first second depth",
    [
        *(Output(f"delays-{name}", "figure") for name in ("density", "first", "second")),
        *(Output(f"delays-{name}", "children") for name in ("title", "first-title", "second-title", "notes")),
    ],
    on_error=lambda sentence: (
        message_figure(sentence),
        message_figure(""),
        message_figure(""),
        "",
        "Rays",
        "Rays",
        "",
    ),
)
def draw_delays(view: DelaysView) -> tuple[Any, ...]:
    scene = delays_scene(view, library())
    bottom = wedge_bottom(view, scene.branches)
    rays = [
        rays_figure(each, colour, view.farthest, bottom)
        for each, colour in zip(scene.branches, COLOURS, strict=True)
    ]
    titles = [f"{view.wave} rays in {each.title}" for each in scene.branches]
    return density_figure(scene, view.farthest), *rays, scene.title, *titles, " ".join(scene.notes)


@callbacks.figure(DelaysView, SELECTION_KEYS, "delays-map")
def draw_turning_points(view: DelaysView) -> go.Figure:
    from compute.delays.bulletin import along

    if not view.bulletin:
        return idle_figure()
    selected = selected_readings(view, library(), everywhere=True)
    selected.require(1, library().observations(view.bulletin).title)
    return turning_figure(
        *along(selected.readings, slice(None), 0.5), parse_region(view.box) if view.box else None
    )


@callbacks.of_view(
    DelaysView,
    f"{SELECTION_KEYS} against",
    [
        Output("delays-reference", "href"),
        Output("delays-tomography", "href"),
        Output("delays-command", "children"),
    ],
    on_error=lambda _: dash.no_update,
)
def offer_studies(view: DelaysView) -> tuple[str, ...]:
    shared = {
        "wave": view.wave,
        "least_magnitude": view.magnitude,
        "least_stations": view.stations,
        "turning_region": view.box,
    }
    query = urlencode(
        {"data": view.bulletin or "", **{key: value for key, value in shared.items() if value is not None}}
    )
    flags = {key.replace("_", "-"): value for key, value in shared.items()} | {
        "distances": f"0,{view.farthest:g}",
        "reference": view.against,
    }
    links = (
        dash.get_relative_path(f"/studies?study={name}&{query}") for name in ("reference-model", "delay-time")
    )
    return *links, shell_command(["delays", view.bulletin or "BULLETIN"], flags, "delays.csv")


callbacks.client("delays.box", Input("delays-map", "selectedData"), prevent_initial_call=True)
