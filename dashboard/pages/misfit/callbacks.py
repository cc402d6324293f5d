"""The page's callbacks, and its download."""

from typing import Any

import flask
import numpy as np
import pandas as pd
from dash import Output, html

from compute.contracts import Residuals
from compute.scoreboard import scoreboard
from dashboard import exports
from dashboard.figures.residuals import residual_histogram, residual_map, residual_scatter, with_unit
from dashboard.figures.style import message_figure
from dashboard.pages.misfit.layout import board, digits
from dashboard.pages.misfit.view import MisfitView, opened_cell
from dashboard.services import library
from dashboard.ui.caching import residuals_of
from dashboard.ui.controls import data_table
from dashboard.ui.downloads import requested, send
from dashboard.ui.page import Callbacks

callbacks = Callbacks()
routes = flask.Blueprint("misfit", __name__)
_MOST_ROWS = 2000


@callbacks.of_view(
    MisfitView,
    "models data cell",
    [
        Output("misfit-board", "children"),
        Output("misfit-command", "children"),
        Output("misfit-credit", "children"),
    ],
    on_error=lambda sentence: (html.P(sentence, className="hint"), "", ""),
)
def draw_board(view: MisfitView) -> tuple[Any, str, str]:
    model, data, residuals = opened_cell(view)
    contests = {
        data: scoreboard({model: residuals_of(model, data) for model in view.models}) for data in view.data
    }
    items = {name: library().item(name) for name in (*view.models, *view.data)}
    table = board(
        contests, {name: item.title for name, item in items.items()}, view, f"{model}:{data}:{residuals.kind}"
    )
    credit = " · ".join(f"{item.title}: {item.citation}" for item in items.values() if item.citation)
    return table, exports.command(["rank", *view.models], {"data": view.data}), credit


def _columns(residuals: Residuals) -> dict[str, np.ndarray]:
    numbers = {"Observed": residuals.observed, "Predicted": residuals.predicted, "Residual": residuals.values}
    if residuals.error is not None and np.isfinite(residuals.error).any():
        numbers["Error"] = residuals.error
    names = {} if residuals.label is None else {"Name": residuals.label}
    return {
        **names,
        "Longitude": residuals.longitude,
        "Latitude": residuals.latitude,
        **residuals.groups,
        **numbers,
    }


def _summary(model: str, data: str, residuals: Residuals) -> list[Any]:
    found: dict[str, Any] = residuals.statistics()
    n = digits(found["rms"])
    unit = residuals.unit
    figures = [
        f"{found['count']:,} points",
        f"mean {found['mean']:+.{n}f} {unit}",
        f"RMS {found['rms']:.{n}f} {unit}",
    ]
    figures += [f"χ² {found['chi2']:.2f} per point"] if found["chi2"] is not None else []
    figures += [f"{found['skipped']:,} without a prediction"] if found["skipped"] else []
    title = f"{residuals.title}: {library().model(model).title} against {library().observations(data).title}"
    return [
        html.H2(title),
        *map(html.B, figures),
        html.Span(" ".join(residuals.assumptions), className="hint"),
    ]


@callbacks.of_view(
    MisfitView,
    "models data cell against",
    [
        *(Output(f"misfit-{name}", "figure") for name in ("map", "scatter", "histogram")),
        *(Output(f"misfit-{name}", "children") for name in ("summary", "table")),
        Output(MisfitView.id("against"), "options"),
        Output("misfit-against", "hidden"),
    ],
    on_error=lambda sentence: (
        message_figure(sentence),
        message_figure(""),
        message_figure(""),
        "",
        "",
        [],
        True,
    ),
)
def draw_residuals(view: MisfitView) -> tuple[Any, ...]:
    model, data, residuals = opened_cell(view)
    worst = np.argsort(-np.nan_to_num(np.abs(residuals.values), nan=-1), kind="stable")[:_MOST_ROWS]
    table = data_table(
        {name: values[worst] for name, values in _columns(residuals).items()},
        digits(residuals.statistics()["rms"] or 0),
    )
    cut = [html.P(f"The {_MOST_ROWS:,} largest residuals; Export has them all.", className="hint")]
    return (
        residual_map(residuals),
        residual_scatter(residuals, view.against),
        residual_histogram(residuals),
        _summary(model, data, residuals),
        [table, *(cut if len(residuals.values) > _MOST_ROWS else [])],
        list(residuals.groups),
        not residuals.groups,
    )


@routes.get("/download/residuals.csv")
def residuals_file() -> flask.Response:
    model, data, residuals = opened_cell(requested(MisfitView))
    units = {name: with_unit(name, residuals.unit) for name in ("Observed", "Predicted", "Residual", "Error")}
    table = pd.DataFrame(_columns(residuals)).rename(columns=units)
    synthetic = library().model(model).synthetic or library().observations(data).synthetic
    return send(
        f"{model}-{data}-{residuals.kind}.csv",
        lambda path: exports.write_table(table, path, synthetic=synthetic),
    )
