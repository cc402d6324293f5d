"""Where everything is on the page."""

from collections.abc import Mapping

from dash import html
from dash.development.base_component import Component

from compute.earth.model import store_of
from dashboard.features.delays.view import DelaysView
from dashboard.ui import controls, cuts
from dashboard.ui.carrying import Carried
from dashboard.ui.controls import choice, graph, number, panel

_NO_BULLETIN = (
    "The library holds no bulletin, so only the models' branches are drawn. "
    "Add one from the ISC in the Library, or run the demo of a delay study for a synthetic one."
)


def welcome(query: dict[str, str], carried: Carried) -> dict[str, str]:
    """A 1-D model is set beside the first. A 3-D one has no single set of branches."""
    view, _ = DelaysView.from_query(query)
    model = carried.model
    is_radial = model and not store_of(model).grid.dims and {"vp", "vs"} <= model.fields.keys()
    return (
        query | {"second": carried.texts["model"]}
        if is_radial and carried.texts["model"] != view.first
        else query
    )


def layout(query: Mapping[str, str]) -> Component:
    view, faults = DelaysView.from_query(query)
    bulletins = controls.item_titles("bulletin")
    models = controls.item_titles("model")
    view = view.but(bulletin=view.bulletin or next(iter(bulletins), None))
    toolbar = controls.toolbar(
        choice(view, "bulletin", "Bulletin", bulletins, placeholder="None in the library"),
        controls.tabs(view, "wave", {"P": "P", "S": "S"}),
        choice(view, "against", "Delays against", models),
        number(view, "magnitude", "Least magnitude"),
        number(view, "stations", "Fewest stations", min=1, step=1),
        number(view, "farthest", "Out to (°)", min=2, max=95),
        controls.drawer(
            "Export", html.H3("The selected delays, as a table"), cuts.command_box("delays-command")
        ),
    )
    studies = [
        controls.editors_link("Derive a 1-D model", "/studies", id="delays-reference"),
        controls.editors_link("Invert in 3-D", "/studies", id="delays-tomography"),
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
            html.Span(id="delays-first-title"),
            graph("delays-first", zoom=True),
            tools=[depth, choice(view, "first", "Model", models)],
            name="rays",
        ),
        panel(
            html.Span(id="delays-second-title"),
            graph("delays-second", zoom=True),
            tools=[choice(view, "second", "Model", models)],
            name="rays",
        ),
    ]
    return controls.page_frame(
        view,
        faults,
        toolbar,
        html.P(_NO_BULLETIN, className="hint", hidden=bool(bulletins)),
        html.Div(panels, className="panels"),
        html.P(id="delays-notes", className="credit"),
        name="bulletin",
    )
