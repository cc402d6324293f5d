"""Delays: a bulletin's delays against distance, under the branches and beside the rays of two 1-D models."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

import dash
import numpy as np
import plotly.graph_objects as go
from dash import Input, Output, html
from dash.development.base_component import Component

from compute.errors import InputError
from dashboard import exports
from dashboard.figures.delays import COLOURS, density_figure, rays_figure, turning_figure
from dashboard.figures.style import message_figure
from dashboard.scenes.delays import DelaysView, branches_of, selected_readings
from dashboard.scenes.view import parse_region
from dashboard.services import library
from dashboard.ui import controls, cuts
from dashboard.ui.controls import choice, graph, link, number, panel
from dashboard.ui.page import Callbacks, Page

callbacks = Callbacks()
SELECTION_KEYS = "bulletin wave magnitude stations farthest box"


def layout(query: Mapping[str, str]) -> Component:
    view, faults = DelaysView.from_query(query)
    bulletins = controls.item_titles("bulletin")
    models = controls.item_titles("model")
    view = view.but(bulletin=view.bulletin or next(iter(bulletins), None))
    toolbar = controls.toolbar(
        choice(view, "bulletin", "Bulletin", bulletins, placeholder="None in the library"),
        controls.tabs(view, "wave", {"P": "P", "S": "S"}),
        choice(view, "against", "against", models),
        number(view, "magnitude", "Magnitude from"),
        number(view, "stations", "Stations from", min=1, step=1),
        number(view, "farthest", "Out to (°)", min=2, max=95),
        controls.drawer(
            "Export", html.H3("The selected delays, as a table"), cuts.command_box("delays-command")
        ),
    )
    studies = [
        link("Derive a 1-D model", "/studies", id="delays-reference"),
        link("Invert in 3-D", "/studies", id="delays-tomography"),
    ]
    depth = number(view, "depth", "Source depth (km)", min=0, max=700)
    panels = [
        panel(
            html.Span(id="delays-title"), graph("delays-density", zoom=True), tools=studies, name="density"
        ),
        panel(
            "Turning points",
            graph("delays-map", zoom=True),
            tools=[controls.text(view, "box", "Region", placeholder="Drag a box on the map")],
            name="map",
        ),
        panel(
            "Rays",
            graph("delays-first", zoom=True),
            tools=[depth, choice(view, "first", "Model", models)],
            name="rays",
        ),
        panel(
            "Rays",
            graph("delays-second", zoom=True),
            tools=[choice(view, "second", "Model", models)],
            name="rays",
        ),
    ]
    return controls.page_frame(
        view,
        faults,
        toolbar,
        html.Div(panels, className="panels"),
        html.P(id="delays-notes", className="credit"),
        name="bulletin",
    )


@callbacks.of_view(
    DelaysView,
    f"{SELECTION_KEYS} against first second depth",
    [
        *(Output(f"delays-{name}", "figure") for name in ("density", "first", "second")),
        Output("delays-title", "children"),
        Output("delays-notes", "children"),
    ],
    on_error=lambda sentence: (message_figure(sentence), message_figure(""), message_figure(""), "", ""),
)
def draw_delays(view: DelaysView) -> tuple[Any, ...]:
    reference, *models = (library().model(name) for name in (view.against, view.first, view.second))
    branches = [branches_of(model, reference, view) for model in models]
    distance = np.empty(0)
    delay = np.empty(0)
    title = f"{view.wave} branches"
    notes = [
        f"{model.title}: {model.citation}." for model in dict.fromkeys([*models, reference]) if model.citation
    ]
    notes += ["A 3-D model counts by its central column."] * any(
        model.region.north < 90 for model in (*models, reference)
    )
    if view.bulletin:
        selected = selected_readings(view, library())
        readings = selected.with_delays(reference).dropna(subset="delay")
        distance = readings["distance"].to_numpy()
        delay = readings["delay"].to_numpy()
        title = f"{library().observations(view.bulletin).title}: {len(delay):,} {view.wave} delays"
        notes.insert(0, "; ".join(f"{count:,} {test}" for test, count in selected.counts.items()) + ".")
    bottom = 200 * np.ceil(
        max((path[:, 1].max() for each in branches for path in each.paths), default=view.depth + 1) / 200
    )
    rays = [
        rays_figure(each, colour, view.farthest, bottom)
        for each, colour in zip(branches, COLOURS, strict=True)
    ]
    limit = 30 if view.wave == "S" else 15
    return (
        density_figure(distance, delay, branches, view.farthest, limit, reference.title),
        *rays,
        title,
        " ".join(notes),
    )


@callbacks.figure(DelaysView, SELECTION_KEYS, "delays-map")
def draw_turning_points(view: DelaysView) -> go.Figure:
    from compute.delays.bulletin import along

    if not view.bulletin:
        raise InputError(
            "Add an ISC bulletin in the Library, or run the demo of a delay study for a synthetic one."
        )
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
    return *links, exports.command(["delays", view.bulletin or "BULLETIN"], flags, "delays.csv")


callbacks.client("delays.box", Input("delays-map", "selectedData"), prevent_initial_call=True)

PAGE = Page("/delays", "Delays", layout, callbacks)
