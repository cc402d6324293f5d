"""The Tomography tab: a result's nodes, and at each its waveform fits and the points that were tried."""

from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

import plotly.graph_objects as go
import xarray as xr
from dash import Input, Output, html
from dash.development.base_component import Component

from compute.converted.tomography import evidence
from compute.converted.tomography.station import NodeFit
from compute.earth import Model
from compute.errors import InputError
from dashboard.figures.maps import map_figure
from dashboard.figures.rays import ring
from dashboard.figures.style import figure, message_figure
from dashboard.figures.tomography import describe_value, fits_figure, label, rounds_figure, samples_figure
from dashboard.pages.receivers.shared import only_on
from dashboard.scenes.maps import map_scene
from dashboard.scenes.receivers import ReceiversView
from dashboard.scenes.view import ModelView, format_region
from dashboard.services import library
from dashboard.ui import controls
from dashboard.ui.page import Callbacks
from dashboard.ui.view import place
from dashboard.workspace.library import Library

callbacks = Callbacks()
_LARGEST_RESULT = 60 * 10**6  # bytes: a larger model is not opened just to see what it is

callbacks.client("receivers.openNode", Input("receivers-nodes", "clickData"), prevent_initial_call=True)


def results(stored: Library) -> dict[str, str]:
    """The models that converted-wave tomography made, the latest first."""
    titles = {}
    for entry in sorted(stored.entries(), key=lambda entry: entry.saved, reverse=True):
        if entry.kind == "model" and not entry.bundled and entry.size < _LARGEST_RESULT:
            try:
                evidence.of_model(stored.model(entry.name))
            except InputError:
                continue
            titles[entry.name] = entry.title
    return titles


def result_of(view: ReceiversView) -> tuple[Model, xr.Dataset]:
    if view.result is None:
        raise InputError(
            "The library holds no inverted model yet. In Studies, run Converted-wave tomography on your "
            "receiver functions, or its demo on synthetic ones."
        )
    model = library().model(view.result)
    return model, evidence.of_model(model)


def _node_row(view: ReceiversView, dataset: xr.Dataset) -> int:
    return evidence.nearest_search(dataset, place(view.probe) if view.probe else None)


def _axes(view: ReceiversView, names: tuple[str, ...]) -> tuple[str, str]:
    return view.across if view.across in names else names[0], view.up if view.up in names else names[2]


@callbacks.of_view(
    ReceiversView,
    "result ?field ?across ?up",
    [
        *(
            Output(ReceiversView.id(key), part)
            for key in ("field", "across", "up")
            for part in ("options", "value")
        ),
        Output("receivers-explore", "children"),
    ],
    on_error=lambda _: ([], "moho", [], "moho", [], "vpvs", ""),
)
def list_choices(view: ReceiversView) -> tuple[Any, ...]:
    model, dataset = result_of(view)
    maps = {name: field.title for name, field in model.fields.items() if not field.volume}
    names = tuple(dataset.unknown.values)
    unknowns = controls.options_of({name: label(name) for name in names})
    (across, up) = _axes(view, names)
    explore = controls.link("Cut it in Explore", f"/?{urlencode({'model': view.result})}")
    return (
        controls.options_of(maps),
        view.field if view.field in maps else "moho",
        unknowns,
        across,
        unknowns,
        up,
        explore,
    )


@callbacks.figure(ReceiversView, "tab result field probe", "receivers-nodes")
def draw_map(view: ReceiversView) -> go.Figure:
    only_on("tomography", view)
    model, dataset = result_of(view)
    shown = ModelView(
        model=model.name,
        field=view.field if view.field in model.fields else "moho",
        region=format_region(model.region),
        overlays=(),
        layers=("coasts", "borders", "contours"),
    )
    drawn = map_figure(
        replace(map_scene(shown, library(), shape=(160, 220), most=0), profile=None)
    ).to_plotly_json()
    node = dataset.isel(node=_node_row(view, dataset))
    chosen = ring(node.node_longitude.item(), node.node_latitude.item())
    return figure([*drawn["data"], chosen], **drawn["layout"], uirevision=view.result)


@callbacks.figure(ReceiversView, "tab result", "receivers-rounds")
def draw_rounds(view: ReceiversView) -> go.Figure:
    only_on("tomography", view)
    return rounds_figure(result_of(view)[1]) if view.result else message_figure("")


def _values(fit: NodeFit) -> Component:
    rows = []
    for name in fit.names:
        value, start, flag = describe_value(fit, name)
        rows.append(html.Tr([html.Td(cell) for cell in (label(name), value, f"from {start}", html.B(flag))]))
    return html.Table(html.Tbody(rows))


@callbacks.of_view(
    ReceiversView,
    "tab result probe across up",
    [
        *(Output(f"receivers-{name}", "figure") for name in ("fits", "samples")),
        *(Output(f"receivers-{name}", "children") for name in ("node-title", "values")),
    ],
    on_error=lambda _: (message_figure(""), message_figure(""), "Waveform fits", ""),
)
def draw_node(view: ReceiversView) -> tuple[Any, ...]:
    only_on("tomography", view)
    dataset = result_of(view)[1]
    fit = evidence.node_fit(dataset, _node_row(view, dataset))
    title = f"{fit.title}: misfit {fit.misfit(fit.initial):.4f} to {fit.misfit(fit.fitted):.4f}"
    return fits_figure(fit), samples_figure(fit, *_axes(view, fit.names)), title, _values(fit)
