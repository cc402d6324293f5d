"""Where everything is on the page."""

from collections.abc import Mapping
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from dashboard.features.compare.scene.results import MOST_PANELS, smallest_model
from dashboard.features.compare.view import CompareView
from dashboard.services import library
from dashboard.ui import controls, cuts
from dashboard.ui.carrying import CUT, Carried
from dashboard.ui.controls import choice, drawer, labelled, number
from dashboard.views import framing

_RESULTS = {"difference": "Difference", "mean": "Mean", "spread": "Spread", "votes": "Votes"}


def welcome(query: dict[str, str], carried: Carried) -> dict[str, str]:
    view, _ = CompareView.from_query(query | carried.only(*CUT, "probe", "region"))
    if carried.profile and "probe" not in carried.texts:
        view = framing.at_profile(view)
    return view.texts("region") | {"models": carried.among(view.models, MOST_PANELS)}


def layout(query: Mapping[str, str]) -> Component:
    view, faults = CompareView.from_query(query)
    models = controls.item_titles("model")
    view = controls.among(controls.among(view, "models", models, faults), "interfaces", models, faults)
    if len(view.models) > 1 and not query.keys() & {"region", "profile", "path", "probe"}:
        view = framing.with_places(view, smallest_model(view, library()))
    toolbar = controls.toolbar(
        choice(view, "models", "Models", models, "wide", placeholder="Choose two or more"),
        controls.tabs(view, "mode", {"section": "Sections", "map": "Maps"}),
        choice(view, "field", "Field", {view.field: view.field}, maxHeight=700),
        html.Div(number(view, "depth", "Depth (km)"), id="compare-depth", hidden=True),
        html.Div(
            [cuts.profile_picker(view), html.Button("Draw", id="compare-draw")],
            id="compare-cut",
            className="group",
        ),
        controls.for_editors(_compose_drawer(view, models)),
        drawer(
            "Export",
            choice(view, "width", "Width of a figure", cuts.WIDTHS, "full"),
            html.H3("The comparison"),
            cuts.export_buttons("/download/comparison", "pdf", "svg", "png"),
            cuts.command_box("compare-command"),
            html.H3("The whole result, as a model"),
            cuts.export_buttons("/download/comparison", "nc", "geocsv", "csv"),
            html.H3("The probe"),
            cuts.export_buttons("/download/columns", "pdf", "svg", "png"),
        ),
    )
    probe_tools = [
        controls.text(view, "probe", "at", "place"),
        drawer(
            "Options",
            number(view, "slowness", "Slowness (s/km)", "", min=0, step=0.001),
            number(view, "gauss", "Gaussian", "", min=0.1, max=10, step=0.01),
        ),
    ]
    panels = [
        _main_panel(view, models),
        controls.panel("Where", controls.graph("compare-locator", zoom=True, cut="map", view=view.page)),
        controls.panel(
            "Probe",
            controls.graph("compare-probe", printed="columns"),
            html.P(id="compare-notes", className="hint"),
            tools=probe_tools,
            name="probe",
        ),
    ]
    return controls.page_frame(
        view,
        faults,
        toolbar,
        html.Div(panels, className="panels"),
        html.P(id="compare-credit", className="credit"),
        dcc.Store(id="compare-geometry"),
    )


def _main_panel(view: CompareView, models: dict[str, str]) -> Component:
    chosen = {name: models[name] for name in view.models}
    pair = [
        choice(view, "first", "Subtract from", chosen, "bare", clearable=True, placeholder=""),
        choice(view, "second", "minus", chosen, clearable=True, placeholder=""),
    ]
    tools = [
        choice(view, "result", "Result", _RESULTS, "bare"),
        html.Div(pair, id="compare-pair", className="group pair"),
        html.Div(number(view, "threshold", "Count values above"), id="compare-threshold", hidden=True),
        controls.for_editors(
            drawer(
                "Save",
                labelled(
                    "Keep the whole result in the library as",
                    dcc.Input(id="compare-name", placeholder="A name", maxLength=60),
                ),
                html.Button("Save as a model", id="compare-save", className="primary"),
            )
        ),
        drawer(
            "Options",
            *cuts.colour_controls(view, ""),
            *cuts.depth_controls(view),
            choice(view, "interfaces", "Interfaces over every section", models, "full", placeholder="None"),
            cuts.path_control(view),
            controls.text(view, "region", "West, east, south, north", "full"),
        ),
    ]
    return controls.panel(
        html.Span(id="compare-title"),
        controls.graph(
            "compare-figure",
            zoom=True,
            printed="comparison",
            numbers=["comparison.csv", "comparison.nc"],
            panels=view.page,
            view=view.page,
        ),
        html.P(id="compare-statistics", className="statistics"),
        tools=tools,
        name="main",
    )


def _compose_drawer(view: CompareView, models: dict[str, str]) -> Component:
    def part(name: str, label: str, value: str | None, size: str = "full", **options: Any) -> Component:
        options = {"clearable": False, **options}
        return labelled(
            label, dcc.Dropdown(controls.options_of(models), value, id=f"compose-{name}", **options), size
        )

    first = next(iter(view.models), None)
    return drawer(
        "Compose",
        html.P("Make one model from the parts of others. It records where each came from.", className="hint"),
        part("moho", "The Moho of", first),
        part("conrad", "The Conrad of", None, "", clearable=True, placeholder="In proportion"),
        labelled("or the Moho minus (km)", dcc.Input(id="compose-offset", type="number", min=0, max=99)),
        part("crust", "The crust's velocities of", first),
        part("mantle", "The mantle of", "iasp91"),
        labelled("Name", dcc.Input(id="compose-name", maxLength=60)),
        html.Button("Compose and save", id="compose-save", className="primary"),
        html.P(id="compose-done"),
    )
