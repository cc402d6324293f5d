"""Where everything is on the page."""

from collections.abc import Mapping

from dash import dcc, html
from dash.development.base_component import Component

from dashboard.features.wideangle.scene.records import line_of_shot, shots_of
from dashboard.features.wideangle.view import PHASE_NAMES, WideAngleView
from dashboard.services import library
from dashboard.ui import controls, cuts
from dashboard.ui.carrying import CUT, Carried
from dashboard.ui.controls import choice, drawer, item_titles, labelled, link, number, panel
from dashboard.views import framing
from dashboard.views.model import ModelView, has_columns


def welcome(query: dict[str, str], carried: Carried) -> dict[str, str]:
    """Recorded shots stay on their own line."""
    if carried.model and has_columns(carried.model):
        query = query | carried.only("model")
    if query.get("picks") or query.get("records"):
        return query
    view, _ = WideAngleView.from_query(query | carried.only(*CUT))
    cut = ModelView(profile=view.profile, path=view.path)
    if view.model in library():
        cut = framing.with_places(cut, library().model(view.model))
    at = view.at if view.at < cut.cut().length else 0
    return view.but(profile=cut.profile, path=cut.path, at=at).texts()


def layout(query: Mapping[str, str]) -> Component:
    view, faults = WideAngleView.from_query(query)
    data, shots = shots_of(view, library())
    if data and not query.keys() & {"profile", "path", "at"}:
        shot = view.shot if view.shot in shots else shots[0]
        profile, at = line_of_shot(data, str(shot))
        view = view.but(shot=shot, profile=None, path=str(profile), at=at)
    toolbar = controls.toolbar(
        controls.tabs(view, "method", {"model": "Through the model", "layers": "Layered estimate"}),
        choice(view, "model", "Model", item_titles("model")),
        cuts.profile_picker(view),
        number(view, "at", "Shot at (km)", min=0),
        number(view, "reduction", "Reduced at (km/s)", min=0, max=20),
        drawer(
            "Options",
            choice(
                view,
                "rays",
                "Rays",
                {"gradient": "To evenly spaced receivers", "fan": "A fan, shot from the source"},
                "full",
            ),
            *cuts.depth_controls(view),
            cuts.path_control(view),
        ),
        drawer("Export", html.H3("The predicted times"), cuts.export_buttons("/download/shot-times", "csv")),
    )
    hint = html.P("Click on the section to move the shot.", className="hint")
    main = panel(
        html.Span(id="wide-title"),
        controls.graph("wide-figure", zoom=True, numbers=["shot-times.csv"], shot=view.page),
        tools=[hint],
        name="main",
    )
    side = html.Div(
        [_phases_panel(view), _data_panel(view, shots), controls.for_editors(_picking_panel())],
        className="side",
    )
    return controls.page_frame(
        view,
        faults,
        toolbar,
        html.Div([main, side], className="panels"),
        html.P(id="wide-notes", className="credit"),
    )


def _phases_panel(view: WideAngleView) -> Component:
    layers = [
        number(view, "upper", "Vp at the top (km/s)"),
        number(view, "lower", "Vp at the Moho (km/s)"),
        number(view, "moho", "Moho depth (km)"),
        number(view, "pn", "Mantle Vp (km/s)"),
    ]
    overrides = {
        "gradient": "Use this gradient in the model's mantle",
        "reflector": "Use this depth for a model's reflector",
    }
    return panel(
        "Phases",
        controls.switches(view, "phases", {name: name for name in PHASE_NAMES}),
        controls.slider(view, "reflector", "Reflector's depth (km)", 5, 150, 0.5),
        controls.slider(view, "gradient", "Mantle's gradient (1/s)", 0, 0.03, 0.001),
        html.Div(controls.switches(view, "overrides", overrides), id="wide-overrides"),
        html.Div(layers, id="wide-layers", className="group", hidden=True),
    )


def _data_panel(view: WideAngleView, shots: list[str]) -> Component:
    missing = {"clearable": True, "placeholder": "None"}
    return panel(
        "Data",
        choice(view, "picks", "Picks", item_titles("wide-angle-picks"), **missing),  # type: ignore[arg-type]
        choice(view, "records", "Records", item_titles("record-section"), **missing),  # type: ignore[arg-type]
        choice(view, "shot", "Go to shot", {name: name for name in shots}, **missing),  # type: ignore[arg-type]
        html.Div(
            [
                controls.editors_link("Add data", "/library"),
                link("Residuals", "/misfit", id="wide-misfit"),
                controls.editors_link("Invert", "/studies?study=reflector", id="wide-invert"),
            ],
            className="toolbar",
        ),
    )


def _picking_panel() -> Component:
    phase = dcc.Dropdown(list(PHASE_NAMES), id="wide-pick-phase", placeholder="Not picking", searchable=False)
    return panel(
        "Pick on the records",
        labelled("Phase", phase),
        labelled("Error (s)", dcc.Input(0.1, id="wide-pick-error", type="number", min=0.001)),
        labelled("Name", dcc.Input(id="wide-pick-name", maxLength=60)),
        html.Div(
            [
                html.Button("Save", id="wide-pick-save", className="primary"),
                html.Button("Undo", id="wide-pick-undo"),
            ],
            className="buttons",
        ),
        dcc.Store(id="wide-click"),
        dcc.Store(id="wide-draft", data=[]),
    )
