"""3-D: interfaces as surfaces under the topography, with fences, an isosurface and earthquakes."""

from collections.abc import Mapping
from typing import Any

import plotly.graph_objects as go
from dash import Output, html, set_props
from dash.development.base_component import Component

from compute.earth import Model, catalogue
from dashboard.figures.space import space_figure
from dashboard.figures.style import message_figure
from dashboard.scenes import framing
from dashboard.scenes.sections import INTERFACE_TITLES
from dashboard.scenes.space import SpaceView, space_scene
from dashboard.scenes.view import ModelView
from dashboard.services import library
from dashboard.ui import controls
from dashboard.ui.controls import choice, number
from dashboard.ui.page import Callbacks, Page

callbacks = Callbacks()


def _surfaces(model: Model) -> dict[str, str]:
    return {"topography": "Topography"} | {
        name: INTERFACE_TITLES.get(name, name) for name in model.interfaces
    }


def _suited(view: SpaceView, model: Model, *, move: bool) -> SpaceView:
    """With a field that the model has and, if it may ``move``, a region that it covers."""
    flat = framing.with_fields(ModelView(section_field=view.field, region=view.region), model)
    return view.but(
        field=flat.section_field, region=framing.with_places(flat, model).region if move else view.region
    )


def layout(query: Mapping[str, str]) -> Component:
    view, faults = SpaceView.from_query(query)
    model = library().model(view.model)
    view = _suited(view, model, move="region" not in query)
    toolbar = controls.toolbar(
        choice(view, "model", "Model", controls.item_titles("model")),
        controls.switches(view, "surfaces", _surfaces(model)),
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
            controls.text(view, "region", "West, east, south, north", "full"),
        ),
    )
    hint = html.P("Drag to turn, scroll to zoom, right-drag to move.", className="hint")
    panel = controls.panel(
        html.Span(id="space-title"), controls.graph("space-figure", zoom=True), tools=[hint]
    )
    return controls.page_frame(
        view,
        faults,
        toolbar,
        html.Div(panel, className="panels"),
        html.P(id="space-credit", className="credit"),
        name="space",
    )


@callbacks.of_view(
    SpaceView,
    " ".join(SpaceView.model_fields),
    [Output("space-figure", "figure"), Output("space-title", "children"), Output("space-credit", "children")],
    on_error=lambda sentence: (message_figure(sentence), "", ""),
)
def draw_space(view: SpaceView) -> tuple[go.Figure, str, str]:
    model = library().model(view.model)
    scene = space_scene(_suited(view, model, move=False), library())
    credit = " ".join([f"{model.title}: {model.citation or 'no citation given'}.", *scene.notes])
    return space_figure(scene), f"{scene.title}, vertical exaggeration {scene.exaggeration:g}:1", credit


@callbacks.of_view(
    SpaceView,
    "model ?field ?region",
    [Output(SpaceView.id(key), "options") for key in ("surfaces", "field")],
    prevent_initial_call=True,
)
def suit_space(view: SpaceView) -> tuple[list[Any], list[Any]]:
    model = library().model(view.model)
    for key, value in _suited(view, model, move=True):
        if value != getattr(view, key):
            set_props(SpaceView.id(key), {"value": value})
    return controls.options_of(_surfaces(model)), controls.options_of(framing.section_fields(model))


PAGE = Page("/3d", "3-D", layout, callbacks)
