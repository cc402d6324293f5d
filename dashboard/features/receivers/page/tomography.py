"""The Tomography tab: a result's nodes, and at each its waveform fits and the points that were tried."""

from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

import plotly.graph_objects as go
import xarray as xr
from dash import Input, Output, html, no_update
from dash.development.base_component import Component

from compute.converted.tomography import evidence
from compute.converted.tomography.node_fit import NodeFit
from dashboard.drawing.maps import map_scene
from dashboard.drawing.screen.maps import map_figure
from dashboard.drawing.screen.style import idle_figure
from dashboard.drawing.unknowns import describe_value, unknown_label
from dashboard.features.receivers.figures.maps import ring
from dashboard.features.receivers.figures.tomography import fits_figure, rounds_figure, samples_figure
from dashboard.features.receivers.page.tabs import only_on
from dashboard.features.receivers.scene.results import result_of
from dashboard.features.receivers.view import ReceiversView
from dashboard.services import library
from dashboard.ui import controls
from dashboard.ui.page import Callbacks
from dashboard.views.model import ModelView
from dashboard.views.values import format_region, parse_place

callbacks = Callbacks()

callbacks.client("receivers.openNode", Input("receivers-nodes", "clickData"), prevent_initial_call=True)


def _node_row(view: ReceiversView, dataset: xr.Dataset) -> int:
    return evidence.nearest_search(dataset, parse_place(view.probe) if view.probe else None)


def _axes(view: ReceiversView, names: tuple[str, ...]) -> tuple[str, str]:
    across = view.across if view.across in names else names[0]
    up = view.up if view.up in names else names[2]
    return across, up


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
    on_error=lambda _: no_update,
)
def list_choices(view: ReceiversView) -> tuple[Any, ...]:
    model, dataset = result_of(view)
    maps = {name: field.title for name, field in model.fields.items() if not field.volume}
    names = tuple(dataset.unknown.values)
    unknowns = controls.options_of({name: unknown_label(name) for name in names})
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
        names=("plates",),
    )
    scene = replace(map_scene(shown, library(), shape=(160, 220), most=0), profile=None)
    node = dataset.isel(node=_node_row(view, dataset))
    chosen = ring(node.node_longitude.item(), node.node_latitude.item())
    return map_figure(scene, [chosen], uirevision=view.result)


@callbacks.figure(ReceiversView, "tab result", "receivers-rounds")
def draw_rounds(view: ReceiversView) -> go.Figure:
    only_on("tomography", view)
    return rounds_figure(result_of(view).evidence) if view.result else idle_figure()


def _values(fit: NodeFit) -> Component:
    rows = []
    for name in fit.names:
        value, from_vp, start, flag = describe_value(fit, name)
        cells = unknown_label(name), value, from_vp, f"start {start}", html.B(flag)
        rows.append(html.Tr([html.Td(cell) for cell in cells]))
    return html.Table(html.Tbody(rows))


@callbacks.of_view(
    ReceiversView,
    "tab result probe across up",
    [
        *(Output(f"receivers-{name}", "figure") for name in ("fits", "samples")),
        *(Output(f"receivers-{name}", "children") for name in ("node-title", "values")),
    ],
    on_error=lambda _: (idle_figure(), idle_figure(), "Waveform fits", ""),
)
def draw_node(view: ReceiversView) -> tuple[Any, ...]:
    only_on("tomography", view)
    dataset = result_of(view).evidence
    fit = evidence.node_fit(dataset, _node_row(view, dataset))
    title = f"{fit.title}: misfit {fit.misfit(fit.initial):.4f} to {fit.misfit(fit.fitted):.4f}"
    return fits_figure(fit), samples_figure(fit, *_axes(view, fit.names)), title, _values(fit)
