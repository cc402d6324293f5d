"""The probe: the table of what it can show, and the slider that edits its column."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go
from dash import Input, Output, State, ctx

from compute.converted.comparison import REACH, station_stack
from compute.converted.tomography.station import fit_station
from compute.converted.traces import KIND, of_station, usable
from compute.earth.column import Column
from compute.errors import InputError
from dashboard.drawing.probe import Curve, assumed_spans, moho_delays, receiver_function
from dashboard.drawing.screen.probe import mark_assumed
from dashboard.drawing.screen.style import idle_figure, message_figure
from dashboard.features.explore.figures.compass import compass_figure
from dashboard.features.explore.figures.dispersion import dispersion_figure, kernel_figure
from dashboard.features.explore.figures.receiver_function import (
    Unedited,
    receiver_function_figure,
    station_fit_figure,
)
from dashboard.features.explore.page.ids import Id
from dashboard.features.explore.page.moho import while_dragged
from dashboard.features.explore.scene.compass import ALL_ROUND, compass_scene
from dashboard.features.explore.scene.dispersion import dispersion_scene, kernel_scene, surface_assumptions
from dashboard.features.explore.scene.parameters import Parameter, parameters_of
from dashboard.features.explore.scene.probe import probed_columns
from dashboard.features.explore.scene.stations import nearby_station, stack_curve
from dashboard.services import library
from dashboard.ui.controls import item_titles, options_of
from dashboard.ui.page import Callbacks
from dashboard.views.edited import shown_model
from dashboard.views.model import ModelView, has_columns
from dashboard.views.values import parse_edits, parse_place

_IDLE_SLIDER = (0, 1, 1, 0, True, 0)  # min, max, step, value, disabled, and the value that it started at

callbacks = Callbacks()


class Drawn(NamedTuple):
    figure: go.Figure
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Probe:
    """``draw`` takes the view, its column and, if that was edited, the original."""

    title: str
    draw: Callable[[ModelView, Column, Column | None], Drawn]
    of_surface_waves: bool = False
    shows_own_column: bool = True


def _draw_receiver_function(view: ModelView, column: Column, original: Column | None) -> Drawn:
    observed = []
    if found := nearby_station(view, library(), view.overlays):
        traces, station = found
        stack = station_stack(of_station(usable(traces), station), view.gauss)
        observed.append(stack_curve(stack, traces))
        # A synthetic takes the Gaussian and the slowness of what it is compared with.
        view = view.but(gauss=stack.gauss, slowness=stack.slowness)
    if view.back_azimuth is not None:
        return _draw_from_direction(view, column, original, observed)
    trace = receiver_function(column, view, "Changed" if original else "Synthetic")
    before = Unedited(original, receiver_function(original, view)) if original else None
    return Drawn(receiver_function_figure(column, trace, moho_delays(column, view), before, observed))


def _draw_from_direction(
    view: ModelView, column: Column, original: Column | None, observed: list[Curve]
) -> Drawn:
    scene_of = partial(
        compass_scene, view, shown_model(view, library()), back_azimuth=np.array([view.back_azimuth])
    )
    compass = scene_of(column)
    radial, transverse = compass.curves()
    before = Unedited(original, scene_of(original).curves()[0]) if original else None
    return Drawn(receiver_function_figure(column, radial, {}, before, observed, transverse), (compass.note,))


def _draw_compass(view: ModelView, column: Column, original: Column | None) -> Drawn:
    compass = compass_scene(view, shown_model(view, library()), column, ALL_ROUND)
    return Drawn(compass_figure(compass), (compass.note,))


def _draw_station_fit(view: ModelView, column: Column, original: Column | None) -> Drawn:
    found = nearby_station(view, library(), [*view.overlays, *item_titles(KIND)])
    if found is None:
        raise InputError(
            f"No station with receiver functions is within {REACH:g} km of the probe: import some, "
            "show them under Layers, and click on one."
        )
    traces, station = found
    fit = fit_station(traces, station, shown_model(view, library()))
    return Drawn(station_fit_figure(fit, original or column, traces.synthetic), fit.warnings)


def _draw_dispersion(view: ModelView, column: Column, original: Column | None) -> Drawn:
    model = shown_model(view, library())
    measured = [library().observations(name) for name in item_titles("dispersion-curves")]
    return Drawn(
        dispersion_figure(column, original, dispersion_scene(view, model, column, original, measured))
    )


def _draw_kernels(view: ModelView, column: Column, original: Column | None) -> Drawn:
    return Drawn(kernel_figure(kernel_scene(view, shown_model(view, library()), column)))


PROBES = {
    "receiver-function": Probe("Receiver function", _draw_receiver_function),
    "compass": Probe("All directions", _draw_compass, shows_own_column=False),
    "fit": Probe("Fit this station", _draw_station_fit, shows_own_column=False),
    "dispersion": Probe("Dispersion", _draw_dispersion, of_surface_waves=True),
    "kernels": Probe("Depth kernels", _draw_kernels, of_surface_waves=True),
}


@callbacks.of_view(
    ModelView,
    "model probe show slowness gauss back_azimuth wave period edits overlays moho ?profile ?path ?swath",
    [Output(Id.PROBE, "figure"), Output(Id.PROBE_NOTES, "children")],
    Input(Id.DRAGGED, "data"),
    on_error=lambda sentence: (message_figure(sentence), ""),
)
def draw_probe(view: ModelView, dragged: str | None) -> tuple[go.Figure, str]:
    view = while_dragged(view, dragged)
    probe = PROBES.get(view.show, PROBES["receiver-function"])
    model = shown_model(view, library())
    if not has_columns(model):
        return idle_figure(), ""
    column, original = probed_columns(view, library())
    assumed = surface_assumptions(column) if probe.of_surface_waves else column.assumptions
    notes = ["Assumed:", *assumed] if assumed else []
    if original:
        edits = parse_edits(view.edits)
        parameters = parameters_of(original)
        changes = ", ".join(
            f"{parameters[key].title} {value:g}" for key, value in edits.items() if key in parameters
        )
        notes = [f"Changed: {changes}.", *notes]
    drawn = probe.draw(view, column, original)
    if probe.shows_own_column:
        mark_assumed(drawn.figure, assumed_spans(model, parse_place(view.probe), original or column))
    return drawn.figure, " ".join([*drawn.notes, *notes])


def _choices(view: ModelView) -> dict[str, Parameter]:
    """What the slider can change, by its name in the view's ``edits``."""
    column, _ = probed_columns(view, library())
    return {f"{zone}.{quantity}": each for (zone, quantity), each in parameters_of(column).items()}


@callbacks.of_view(
    ModelView,
    "model probe",
    [Output(Id.PARAMETER, "options"), Output(Id.PARAMETER, "value")],
    on_error=lambda _: ([], None),
)
def list_parameters(view: ModelView) -> tuple[list[Any], str]:
    titles = {key: each.title for key, each in _choices(view).items()}
    first = next(iter(titles))
    return options_of(titles), next((key for key, title in titles.items() if title == "Moho depth"), first)


@callbacks.of_view(
    ModelView,
    "model probe ?edits moho ?profile ?path ?swath",
    [
        *(Output(Id.PARAMETER_VALUE, name) for name in ("min", "max", "step", "value", "disabled")),
        Output(Id.PARAMETER_START, "data"),
    ],
    Input(Id.PARAMETER, "value"),
    Input(Id.RESET_EDITS, "n_clicks_timestamp"),
    on_error=lambda _: _IDLE_SLIDER,
)
def set_slider(view: ModelView, chosen: str | None, _: Any) -> tuple[float, float, float, float, bool, float]:
    if Id.RESET_EDITS in ctx.triggered_prop_ids.values():  # The edits are being cleared at this moment.
        view = view.but(edits="")
    each = _choices(view).get(str(chosen))
    if each is None:
        return _IDLE_SLIDER
    low, high, value = (
        round(round(number / each.step) * each.step, 2) for number in (each.low, each.high, each.value)
    )
    return min(low, value), max(high, value), each.step, value, False, value


callbacks.client(
    "cuts.edit",
    Input(Id.PARAMETER_VALUE, "value"),
    State(Id.PARAMETER_START, "data"),
    State(Id.PARAMETER, "value"),
    State(ModelView.id("edits"), "value"),
    prevent_initial_call=True,
)
callbacks.client(
    "shell.clear",
    [Output(ModelView.id("edits"), "value")],
    Input(Id.RESET_EDITS, "n_clicks"),
    Input(ModelView.id("model"), "value"),
    Input(ModelView.id("probe"), "value"),
    prevent_initial_call=True,
)
