"""Where everything is on the page."""

from collections.abc import Mapping

from dash import dcc, html
from dash.development.base_component import Component

from compute.earth import Model, catalogue
from dashboard.drawing.sections import INTERFACE_TITLES
from dashboard.features.explore.page import choices
from dashboard.features.explore.page.ids import Id
from dashboard.features.explore.page.probe import PROBES
from dashboard.services import library
from dashboard.ui import controls, cuts
from dashboard.ui.controls import choice, drawer, labelled, number
from dashboard.views import framing
from dashboard.views.highlight import highlight
from dashboard.views.model import ModelView


def _opening_view(query: Mapping[str, str]) -> tuple[ModelView, list[str]]:
    """The link's view, less what the library does not hold. What the link leaves unsaid suits the model."""
    view, faults = ModelView.from_query(query)
    models = controls.item_titles("model")
    overlays = choices.overlays()
    known = {"model": models, "reference": ["mean", None, *models], "show": PROBES}
    for key, allowed in known.items():
        if (name := getattr(view, key)) not in allowed:
            faults.append(f"There is no {key} '{name}' here.")
            view = view.but(**{key: getattr(ModelView(), key)})
    view = controls.among(view, "overlays", overlays, faults)
    view = controls.among(view, "interfaces", models, faults)
    model = library().model(view.model)
    # A link that says more than the model leaves out only what is at its default.
    if query.keys() <= {"model"}:
        view = view.but(**highlight(model))
    for key in ("field", "section_field"):
        if key in query and getattr(view, key) not in choices.map_fields(model):
            faults.append(f"{model.title} has no field '{getattr(view, key)}'.")
    view = framing.with_fields(view, model)
    if not query.keys() & {"region", "profile", "path", "probe"}:
        view = framing.with_places(view, model)
    return view, faults


def layout(query: Mapping[str, str]) -> Component:
    view, faults = _opening_view(query)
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
        cuts.profile_picker(view),
        html.Button("Draw", id=Id.DRAW, title="Draw a profile on the map"),
        drawer(
            "Layers",
            controls.switches(view, "layers", {name: name.capitalize() for name in ModelView().layers}),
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
                    for name in ("outlines", "relief")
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
        controls.graph(Id.MAP, zoom=True, cut="map", view=view.page),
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
        number(view, "slowness", "p (s/km)", min=0, step=0.001),
        number(view, "gauss", "Gaussian", min=0.1, max=10, step=0.01),
        number(view, "back_azimuth", "From (°)", step="any", placeholder="flat"),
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
            html.Div(p_wave, id=Id.P_WAVE_CONTROLS, className="group"),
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
        cuts.path_control(view),
        labelled(
            "Keep this profile as", dcc.Input(id=Id.PROFILE_NAME, placeholder="A name", maxLength=60), "wide"
        ),
        html.Button("Save", id=Id.SAVE_PROFILE),
        align="up",
    )
    return controls.panel(
        html.Span(id=Id.SECTION_TITLE),
        controls.graph(Id.SECTION, cut="section", view=view.page),
        tools=[
            choice(view, "section_field", "Section", framing.section_fields(model)),
            _pick_drawer(),
            options,
        ],
        name="section",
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
            "Distance,depth in km",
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
