"""The Station tab: one station's traces, their stack and their H-κ surface, and rejection by hand."""

from typing import Any

import dash
import numpy as np
import plotly.graph_objects as go
from dash import Input, Output, State

from compute.converted import hk_stack
from compute.converted.hk import HKStack
from compute.converted.synthetic import phase_delays
from compute.converted.traces import BY_HAND, by_station
from compute.errors import InputError
from dashboard.drawing.screen.style import idle_figure, message_figure
from dashboard.features.receivers.figures.harmonics import harmonics_figure
from dashboard.features.receivers.figures.maps import outline_map, ring, station_symbols
from dashboard.features.receivers.figures.station import gather_figure, hk_figure, stack_figure
from dashboard.features.receivers.page.tabs import only_on
from dashboard.features.receivers.scene.gather import gather
from dashboard.features.receivers.scene.station import harmonics_of, station_scene
from dashboard.features.receivers.scene.traces import observations_of, station_marks, station_rows
from dashboard.features.receivers.view import ReceiversView
from dashboard.services import library
from dashboard.ui import controls
from dashboard.ui.page import Callbacks
from dashboard.views.command_line import shell_command

callbacks = Callbacks()
_MOST_LISTED = 1000

callbacks.client(
    "receivers.tabClass", Output("receivers-tab", "className"), Input(ReceiversView.id("tab"), "value")
)
callbacks.client(
    "receivers.forget",
    Input(ReceiversView.id("data"), "value"),
    prevent_initial_call=True,
)
for _graph in ("receivers-stations", "receivers-hk-map"):
    callbacks.client("receivers.openStation", Input(_graph, "clickData"), prevent_initial_call=True)
callbacks.client(
    "receivers.toggleTrace",
    Input("receivers-gather", "clickData"),
    State("receivers-used", "value"),
    prevent_initial_call=True,
)
callbacks.client(
    "receivers.recordFlips",
    Input("receivers-used", "value"),
    State("receivers-listed", "data"),
    State(ReceiversView.id("flipped"), "value"),
    prevent_initial_call=True,
)


@callbacks.of_view(
    ReceiversView,
    "data ?station",
    [Output(ReceiversView.id("station"), "options"), Output(ReceiversView.id("station"), "value")],
)
def list_stations(view: ReceiversView) -> tuple[list[Any], str]:
    stored = library().observations(view.data)
    titles = {name: f"{name} ({len(rows)})" for name, rows in by_station(stored.dataset).items()}
    chosen, _ = station_rows(view, stored)
    return controls.options_of(titles), chosen


@callbacks.of_view(
    ReceiversView,
    "data station ?flipped",
    [
        Output("receivers-used", "options"),
        Output("receivers-used", "value"),
        Output("receivers-listed", "data"),
    ],
)
def list_traces(view: ReceiversView) -> tuple[list[Any], list[int], list[tuple[int, bool]]]:
    """Also each listed row with whether it is used as stored, from which the script tells a flip."""
    stored = library().observations(view.data)
    _, every_row = station_rows(view, stored)
    rows = every_row[:_MOST_LISTED].tolist()
    table = stored.dataset.drop_dims("time").isel(trace=rows).to_dataframe()
    gaussians_differ = table.gauss.nunique() > 1
    titles = {}
    for row, trace in zip(rows, table.itertuples(), strict=True):
        titles[row] = trace.event.replace("T", " ")
        if np.isfinite(trace.back_azimuth):
            titles[row] += f" from {trace.back_azimuth:.0f}°"
        if gaussians_differ:
            titles[row] += f", Gaussian {trace.gauss:g}"
        if trace.rejected:
            titles[row] += f": {trace.rejected}"
    listed = list(zip(rows, (table.rejected == "").tolist(), strict=True))
    return (
        controls.options_of(titles),
        [row for row, used in listed if used != (row in view.flipped_rows)],
        listed,
    )


@callbacks.figure(ReceiversView, "tab data station", "receivers-stations")
def draw_stations(view: ReceiversView) -> go.Figure:
    only_on("station", view)
    stored = library().observations(view.data)
    marks, frame = station_marks(stored)
    _, rows = station_rows(view, stored)
    chosen = stored.dataset.isel(trace=rows[0])
    traces = [station_symbols(marks), ring(chosen.longitude.item(), chosen.latitude.item())]
    return outline_map(frame, traces, showlegend=False, uirevision=view.data)


def _hk_notes(stack: HKStack) -> str:
    part = (
        f"Of these errors, {stack.thickness_vp_error:.1f} km and {stack.vpvs_vp_error:.3f} come from the "
        f"assumed Vp of {stack.vp:g} km/s."
    )
    return " ".join([*stack.warnings, *([] if np.isnan(stack.thickness_vp_error) else [part])])


@callbacks.of_view(
    ReceiversView,
    "tab data model flipped station order component",
    [Output("receivers-gather", "figure"), Output("receivers-gather-notes", "children")],
    on_error=lambda sentence: (message_figure(sentence), ""),
)
def draw_traces(view: ReceiversView) -> tuple[go.Figure, str]:
    only_on("station", view)
    if view.order == "harmonics":
        terms = harmonics_of(view, library())
        return harmonics_figure(terms, view.component), terms.attrs["note"]
    station = station_scene(view, library())
    return gather_figure(gather(view, station.traces, station.rows, station.predicted), station.model), ""


@callbacks.of_view(
    ReceiversView,
    "tab data model flipped station vp vp_error weights thickness vpvs",
    [
        *(Output(f"receivers-{name}", "figure") for name in ("stack", "hk")),
        *(Output(f"receivers-{name}", "children") for name in ("stack-title", "hk-title", "hk-notes")),
    ],
    on_error=lambda sentence: (message_figure(sentence), idle_figure(), "Stack", "H-κ", ""),
)
def draw_station(view: ReceiversView) -> tuple[Any, ...]:
    only_on("station", view)
    station = station_scene(view, library())
    observed, synthetic = station.stacks()
    try:
        (peak,) = hk_stack(observations_of(view, library()), station.name, **view.hk_settings())
    except InputError as error:
        stack = stack_figure(observed, synthetic, station.model, ())
        return stack, message_figure(str(error)), station.title, "H-κ", ""
    delays = phase_delays([peak.thickness], peak.vp, peak.vp / peak.vpvs, observed.slowness)
    stack = stack_figure(observed, synthetic, station.model, [float(delay) for delay in delays])
    return stack, hk_figure(peak), station.title, f"H-κ: {peak.peak}", _hk_notes(peak)


@callbacks.of_view(
    ReceiversView,
    "?data ?flipped",
    [],
    Input("receivers-save", "n_clicks"),
    State("receivers-save-name", "value"),
    access="editor",
    prevent_initial_call=True,
)
def save_traces(view: ReceiversView, _: int, title: str | None) -> None:
    edited = observations_of(view, library())
    entry = library().save(edited, controls.library_name(title), title=title)
    dash.set_props(
        ReceiversView.id("data"),
        {"options": controls.options_of(controls.item_titles(entry.kind)), "value": entry.name},
    )
    controls.notify(
        f"Saved as '{entry.name}', with {(edited.dataset.rejected.values == BY_HAND).sum()} rejected by hand."
    )


@callbacks.of_view(
    ReceiversView,
    "tab data model result posterior station order vp vp_error weights thickness vpvs profile path swath "
    "bottom smoothing section_min section_max interfaces",
    [Output("receivers-credit", "children"), Output("receivers-command", "children")],
    on_error=lambda _: ("", ""),
)
def write_credit(view: ReceiversView) -> tuple[str, str]:
    shown: dict[str, list[str | None]] = {
        "tomography": [view.result],
        "hk": [view.data],
        "posterior": [view.posterior, view.model],
    }
    names = shown.get(view.tab, [view.data, view.model])
    items = [library().item(name) for name in names if name]
    credit = " · ".join(": ".join(filter(None, [item.title, item.citation])) for item in items)
    if view.tab == "migration":
        flags = {
            "profile": None if view.path else view.profile,
            "path": view.path,
            "swath": view.swath,
            "bottom": view.bottom,
            "smoothing": view.smoothing or None,
            "min": view.section_min,
            "max": view.section_max,
        }
        switches = [] if view.interfaces else ["--no-interfaces"]
        return credit, shell_command(["migrate", view.data, view.model, *switches], flags, "section.pdf")
    if view.tab == "station" and view.order == "harmonics":
        return credit, shell_command(["harmonics", view.data], {"station": view.station}, "harmonics.csv")
    flags = {name: getattr(view, name) for name in ("vp", "vp_error", "weights", "thickness", "vpvs")}
    return credit, shell_command(["hk", view.data], flags)
