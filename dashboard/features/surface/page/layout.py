"""Where everything is on the page."""

from collections.abc import Mapping
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from dashboard.features.surface.scene.profiles import PROFILES
from dashboard.features.surface.view import SurfaceView, parse_fault
from dashboard.ui import controls, cuts
from dashboard.ui.carrying import Carried
from dashboard.ui.controls import choice, drawer, graph, item_titles, number, panel, text
from dashboard.views.model import has_columns

TABS = {"seismogram": "Seismogram", "fits": "Path fits", "paths": "Coverage", "profiles": "Profiles"}
FAULT_PARTS = {
    "longitude": "Longitude (°)",
    "latitude": "Latitude (°)",
    "depth": "Depth (km)",
    "strike": "Strike (°)",
    "dip": "Dip (°)",
    "rake": "Rake (°)",
    "magnitude": "Mw",
}


def _group(name: str, *children: Any) -> Component:
    return html.Div(list(children), id=f"surface-{name}-tools", className="group", hidden=True)


def _titled(name: str, *, zoom: bool = False) -> Component:
    return panel(html.Span(id=f"surface-{name}-title"), graph(f"surface-{name}", zoom=zoom), name=name)


def _listed(view: SurfaceView, key: str, label: str, size: str = "") -> Component:
    """A list that a callback fills."""
    value = getattr(view, key)
    return choice(view, key, label, {} if value is None else {value: str(value)}, size, searchable=True)


def _toolbar(view: SurfaceView) -> Component:
    models = item_titles("model")
    sets = item_titles("waveforms", "moment-tensors")
    ends = [
        choice(view, key, label, models, "full", clearable=True, placeholder="The model's own")
        for key, label in (
            ("source_model", "Structure at the source"),
            ("receiver_model", "Structure at the station"),
        )
    ]
    return controls.toolbar(
        controls.tabs(view, "tab", TABS),
        _group("model", choice(view, "model", "Model", models)),
        _group(
            "seismogram",
            choice(view, "records", "Data", sets, clearable=True, placeholder="A typed source"),
            number(view, "shortest", "Periods (s)", min=16, max=200),
            number(view, "longest", "to", min=20, max=250),
            drawer(
                "Options", *ends, html.H3("The traces"), cuts.export_buttons("/download/seismogram", "csv")
            ),
        ),
        _group(
            "fits",
            choice(view, "fits", "Fits", item_titles("waveform-fits"), "wide", placeholder="None yet"),
            _listed(view, "path", "Path", "wide"),
        ),
        _group(
            "paths",
            choice(
                view,
                "data",
                "Data",
                item_titles("dispersion-paths"),
                "wide",
                placeholder="None in the library",
            ),
            _listed(view, "curve", "Wave"),
            text(view, "region", "Within", placeholder="West, east, south, north"),
        ),
        controls.editors_link("Invert", "/studies?study=waveform", id="surface-invert"),
    )


def _fault(view: SurfaceView) -> list[Component]:
    """A box for each number. A script joins them into the view's ``fault``."""
    boxes = [
        controls.labelled(
            label, dcc.Input(value, id=f"surface-{name}", type="number", debounce=0.4, step="any"), "narrow"
        )
        for (name, label), value in zip(FAULT_PARTS.items(), parse_fault(view.fault), strict=True)
    ]
    return [*boxes, controls.hidden(view, "fault")]


def welcome(query: dict[str, str], carried: Carried) -> dict[str, str]:
    return query | carried.only("model") if carried.model and has_columns(carried.model) else query


def layout(query: Mapping[str, str]) -> Component:
    view, faults = SurfaceView.from_query(query)
    kinds = {"fits": "waveform-fits", "data": "dispersion-paths"}
    if "records" not in query:  # Left empty, it asks for the typed source.
        kinds["records"] = "waveforms"
    for key, kind in kinds.items():
        first = next(iter(item_titles(kind)), None)
        view = view.but(**{key: getattr(view, key) or first})
    who = controls.toolbar(
        _group("event", _listed(view, "event", "Event", "wide")),
        _group("fault", *_fault(view)),
        _group("station", _listed(view, "station", "Station")),
        _group("at", text(view, "at", "Station at", "place", placeholder="LON,LAT")),
    )
    panels = {
        "seismogram": [
            panel(
                html.Span(id="surface-trace-title"), who, graph("surface-trace", numbers=["seismogram.csv"])
            ),
            panel("The path", graph("surface-path", zoom=True)),
        ],
        "fits": [
            _titled("fit"),
            panel("Paths", graph("surface-fit-map", zoom=True)),
            panel("Along this path", graph("surface-average")),
        ],
        "paths": [_titled("coverage", zoom=True), _titled("azimuths")],
        "profiles": [_titled(f"profile-{index}") for index in range(PROFILES)],
    }
    tabs = [
        html.Div(shown, id=f"surface-{tab}-tab", className=f"panels {tab}-tab", hidden=tab != view.tab)
        for tab, shown in panels.items()
    ]
    return controls.page_frame(
        view, faults, _toolbar(view), *tabs, html.P(id="surface-notes", className="credit")
    )
