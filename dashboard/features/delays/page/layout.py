"""Where everything is on the page."""

from collections.abc import Mapping

from dash import html
from dash.development.base_component import Component

from dashboard.features.delays.view import DelaysView
from dashboard.ui import controls, cuts
from dashboard.ui.controls import choice, graph, link, number, panel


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
