"""Where everything is on the page."""

from collections.abc import Mapping

from dash import dcc, html
from dash.development.base_component import Component

from compute.earth import Model, catalogue
from dashboard.drawing.sections import INTERFACE_TITLES
from dashboard.features.explore.page import choices
from dashboard.features.explore.page.ids import Id
from dashboard.features.explore.page.opening import opening_view
from dashboard.features.explore.page.probe import PROBES
from dashboard.services import library
from dashboard.ui import controls, cuts
from dashboard.ui.controls import choice, drawer, labelled, number
from dashboard.views import framing
from dashboard.views.model import ModelView

_REGIONALS = {"plane": "Fit a plane", "mean": "Fit a mean", "none": "None"}


def layout(query: Mapping[str, str]) -> Component:
    view, faults = opening_view(query)
    model = library().model(view.model)
    panels = html.Div([_map_panel(view), _probe_panel(view), _section_panel(view, model)], className="panels")
    credit = html.P(choices.credit(model), id=Id.CITATION, className="credit")
    return controls.page_frame(view, faults, _toolbar(view, model), panels, credit, dcc.Store(id=Id.GEOMETRY))


def _toolbar(view: ModelView, model: Model) -> Component:
    shallowest, deepest = framing.depth_limits(model)
    depth = [
        choice(view, "level", "Level", choices.levels(model), clearable=True, placeholder="At a depth"),
        html.Div(controls.slider(view, "depth", "Depth (km)", shallowest, deepest, 0.5), id=Id.DEPTH_SLIDER),
    ]
    wave = [
        choice(view, "wave", "Wave", {"rayleigh": "Rayleigh", "love": "Love"}, "short"),
        number(view, "period", "Period (s)", min=0.5, max=300),
    ]
    references = {"mean": "The mean at each depth", **controls.item_titles("model")}
    return controls.toolbar(
        choice(view, "model", "Model", controls.item_titles("model")),
        choice(view, "field", "Map", choices.map_fields(model), searchable=False, maxHeight=700),
        html.Div(depth, id=Id.DEPTH_CONTROLS, className="group", hidden=True),
        html.Div(wave, id=Id.WAVE_CONTROLS, className="group", hidden=True),
        html.Div(
            [cuts.profile_picker(view), html.Button("Draw", id=Id.DRAW, title="Draw a profile on the map")],
            className="group cut",
        ),
        drawer(
            "Layers",
            controls.switches(view, "layers", {name: name.capitalize() for name in ModelView().layers}),
            controls.switches(view, "names", {"towns": "Towns", "plates": "Plates"}),
            choice(view, "overlays", "Overlays", choices.overlays(), "full", placeholder="None"),
            choice(
                view,
                "reference",
                "Anomalies against",
                references,
                "full",
                clearable=True,
                placeholder="As stored, or iasp91",
            ),
            html.P(
                " ".join(
                    f"{catalogue.entries()[name]['title']}: {catalogue.entries()[name]['citation']}."
                    for name in ("outlines", "relief", "towns")
                ),
                className="hint",
            ),
        ),
        drawer(
            "Export",
            choice(view, "width", "Width of a figure", cuts.WIDTHS, "full"),
            html.H3("Map"),
            cuts.export_buttons("/download/map", "pdf", "svg", "png", "csv", "nc", "geocsv"),
            cuts.command_box(Id.MAP_COMMAND),
            html.H3("Section"),
            cuts.export_buttons("/download/section", "pdf", "svg", "png", "csv", "nc", "geocsv"),
            cuts.command_box(Id.SECTION_COMMAND),
            html.H3("The probe's column"),
            cuts.export_buttons("/download/column", "csv", "nc"),
            html.H3("Its receiver function"),
            cuts.export_buttons("/download/receiver-function", "pdf", "svg", "png", "csv", "nc"),
        ),
    )


def _map_panel(view: ModelView) -> Component:
    options = drawer(
        "Options",
        *cuts.colour_controls(view, "map_"),
        controls.text(view, "region", "West, east, south, north", "full"),
    )
    return controls.panel(
        html.Span(id=Id.MAP_TITLE),
        controls.graph(
            Id.MAP, zoom=True, printed="map", numbers=["map.csv", "map.nc"], cut="map", view=view.page
        ),
        tools=[options],
        name="map",
    )


def _probe_panel(view: ModelView) -> Component:
    parameter = dcc.Dropdown(id=Id.PARAMETER, clearable=False, searchable=False, maxHeight=420)
    value = dcc.Slider(0, 1, 0.01, id=Id.PARAMETER_VALUE, marks=None, updatemode="drag")
    editor = controls.toolbar(
        labelled("Change", parameter),
        labelled("to", value, "wide"),
        html.Button("Reset", id=Id.RESET_EDITS),
        dcc.Store(id=Id.PARAMETER_START),
        controls.hidden(view, "edits"),
    )
    p_wave = [
        number(view, "slowness", "Slowness (s/km)", "", min=0, step=0.001),
        number(view, "gauss", "Gaussian", "", min=0.1, max=10, step=0.01),
        number(view, "back_azimuth", "Back-azimuth (°)", "", step="any", placeholder="Flat layers"),
    ]
    shown = {name: probe.title for name, probe in PROBES.items()}
    return controls.panel(
        "Probe",
        controls.graph(Id.PROBE),
        editor,
        html.P(id=Id.PROBE_NOTES, className="hint"),
        tools=[
            controls.text(view, "probe", "at", "place", placeholder="LON,LAT"),
            html.Div(choice(view, "show", "Show", shown, "bare"), hidden=len(shown) < 2),
            html.Div(drawer("Options", *p_wave), id=Id.P_WAVE_CONTROLS),
        ],
        name="probe",
    )


def _section_panel(view: ModelView, model: Model) -> Component:
    options = drawer(
        "Options",
        *cuts.depth_controls(view),
        *cuts.colour_controls(view, "section_"),
        number(view, "contours", "Contours every", "", placeholder="none", min=0),
        number(view, "swath", "Swath (± km)", "", min=0),
        choice(
            view,
            "interfaces",
            "Interfaces of other models",
            controls.item_titles("model"),
            "full",
            placeholder="None",
        ),
        choice(view, "regional", "Regional gravity", _REGIONALS, searchable=False),
        cuts.path_control(view),
        controls.for_editors(
            labelled(
                "Keep this profile as",
                dcc.Input(id=Id.PROFILE_NAME, placeholder="A name", maxLength=60),
                "wide",
            )
        ),
        controls.for_editors(html.Button("Save", id=Id.SAVE_PROFILE)),
        align="up",
    )
    return controls.panel(
        html.Span(id=Id.SECTION_TITLE),
        controls.graph(
            Id.SECTION,
            printed="section",
            numbers=["section.csv", "section.nc"],
            cut="section",
            view=view.page,
        ),
        html.P(id=Id.SECTION_NOTES, className="hint"),
        controls.hidden(view, "moho"),
        dcc.Store(id=Id.DRAGGED),
        tools=[
            choice(view, "section_field", "Section", framing.section_fields(model)),
            choice(view, "gravity", "Gravity", choices.gravity(), clearable=True, placeholder="None"),
            html.Button("Edit the Moho", id=Id.EDIT_MOHO),
            html.Div(controls.for_editors(_save_drawer()), id=Id.MOHO_SAVING, hidden=True),
            controls.for_editors(_pick_drawer()),
            options,
        ],
        name="section",
    )


def _save_drawer() -> Component:
    return drawer(
        "Save",
        labelled("Name in the library", dcc.Input(id=Id.MOHO_NAME, maxLength=60)),
        html.Button("Save the model", id=Id.SAVE_MOHO, className="primary"),
        html.P("Stores a new model, which records what was moved.", className="hint"),
        align="up",
    )


def _pick_drawer() -> Component:
    surfaces = {**INTERFACE_TITLES, "reflector": "Another reflector"}
    existing = dcc.Dropdown(
        controls.options_of(controls.item_titles("horizon")), id=Id.PICK_EXISTING, placeholder="A new horizon"
    )
    return drawer(
        "Pick",
        labelled("Horizon", existing, "full"),
        html.Button("Draw on the section", id=Id.PICK_DRAW),
        html.Button("Clear", id=Id.PICK_CLEAR),
        labelled(
            "Its points, as distance,depth in km",
            dcc.Input("", id=Id.PICK_POINTS, debounce=True, placeholder="0,30 120,42 …"),
            "full",
        ),
        labelled("Name", dcc.Input(id=Id.PICK_NAME, maxLength=60)),
        labelled("Author", dcc.Input(id=Id.PICK_AUTHOR, maxLength=80, persistence=True)),
        labelled(
            "It is the",
            dcc.Dropdown(
                controls.options_of(surfaces), "moho", id=Id.PICK_SURFACE, clearable=False, searchable=False
            ),
        ),
        html.Button("Save the horizon", id=Id.PICK_SAVE, className="primary"),
        html.P(
            "Drag a point to move it, drag a leg's middle to add one, and right-click to remove one. "
            "A saved horizon downloads from the Library.",
            className="hint",
        ),
        align="up",
    )
