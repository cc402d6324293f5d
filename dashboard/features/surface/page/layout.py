"""Where everything is on the page."""

from collections.abc import Mapping
from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard.features.surface.scene.profiles import PROFILES
from dashboard.features.surface.view import SurfaceView
from dashboard.ui import controls, cuts
from dashboard.ui.controls import choice, drawer, graph, item_titles, link, number, panel, text

TABS = {"seismogram": "Seismogram", "fits": "Path fits", "paths": "Coverage", "profiles": "Profiles"}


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
            text(view, "region", "Within", placeholder="W,E,S,N"),
        ),
        link("Invert", "/studies?study=waveform", id="surface-invert"),
    )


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
        _group(
            "fault", text(view, "fault", "Longitude, latitude, depth (km), strike, dip, rake, Mw", "wide")
        ),
        _group("station", _listed(view, "station", "Station")),
        _group("at", text(view, "at", "Station at", "place", placeholder="LON,LAT")),
    )
    panels = {
        "seismogram": [
            panel(html.Span(id="surface-trace-title"), who, graph("surface-trace")),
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
