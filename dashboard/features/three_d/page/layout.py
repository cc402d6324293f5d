"""Where everything is on the page."""

from collections.abc import Mapping

from dash import html
from dash.development.base_component import Component

from compute.earth import Model, catalogue
from dashboard.drawing.sections import INTERFACE_TITLES
from dashboard.features.three_d.view import ThreeDView, suited_to
from dashboard.services import library
from dashboard.ui import controls
from dashboard.ui.carrying import Carried
from dashboard.ui.controls import choice, number
from dashboard.views import framing


def surface_titles(model: Model) -> dict[str, str]:
    return {"topography": "Topography"} | {
        name: INTERFACE_TITLES.get(name, name) for name in model.interfaces
    }


def welcome(query: dict[str, str], carried: Carried) -> dict[str, str]:
    """The user's profile becomes a fence."""
    before, _ = ThreeDView.from_query(query)
    view, _ = ThreeDView.from_query(query | carried.only("model", "region", "path"))
    if carried.profile and carried.profile.name:
        view = view.but(profiles=tuple(dict.fromkeys([*view.profiles, carried.profile.name])))
    return suited_to(view, library().model(view.model), move=view.model != before.model).texts("region")


def layout(query: Mapping[str, str]) -> Component:
    view, faults = ThreeDView.from_query(query)
    model = library().model(view.model)
    view = suited_to(view, model, move="region" not in query)
    toolbar = controls.toolbar(
        choice(view, "model", "Model", controls.item_titles("model")),
        controls.switches(view, "surfaces", surface_titles(model)),
        choice(view, "field", "Field", framing.section_fields(model)),
        choice(
            view,
            "profiles",
            "Fences",
            {name: name for name in catalogue.profiles()},
            placeholder="None",
            searchable=False,
        ),
        number(view, "iso", "Isosurface at", placeholder="none"),
        controls.drawer(
            "Options",
            choice(
                view,
                "earthquakes",
                "Earthquakes",
                controls.item_titles("earthquakes"),
                "full",
                clearable=True,
                placeholder="None; add a catalogue in the Library",
            ),
            number(view, "bottom", "To depth (km)", "", placeholder="auto"),
            number(view, "exaggeration", "Exaggeration", "", placeholder="auto", min=0.1),
            controls.text(view, "path", "A fence along", "full", placeholder="LON,LAT LON,LAT …"),
            controls.text(view, "region", "West, east, south, north", "full"),
        ),
    )
    hint = html.P("Drag to turn, scroll to zoom, right-drag to move.", className="hint")
    panel = controls.panel(
        html.Span(id="block-title"), controls.graph("block-figure", zoom=True), tools=[hint]
    )
    return controls.page_frame(
        view,
        faults,
        toolbar,
        html.Div(panel, className="panels"),
        html.P(id="block-credit", className="credit"),
        name="block",
    )
