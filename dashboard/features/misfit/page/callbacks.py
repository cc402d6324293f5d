"""The page's callbacks."""

from typing import Any

import numpy as np
from dash import Output, html

from compute.contracts import Residuals
from compute.scoreboard import scoreboard
from dashboard.caching import residuals_of
from dashboard.drawing.screen.residuals import residual_map
from dashboard.drawing.screen.style import idle_figure, message_figure
from dashboard.features.misfit.figures import residual_histogram, residual_scatter
from dashboard.features.misfit.page.board import board, digits
from dashboard.features.misfit.scene import assumed_in_cells, opened_cell, residual_columns
from dashboard.features.misfit.view import MisfitView
from dashboard.services import library
from dashboard.ui.controls import data_table
from dashboard.ui.page import Callbacks
from dashboard.views.command_line import shell_command

callbacks = Callbacks()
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
    titles = {name: item.title for name, item in items.items()}
    table = board(contests, titles, view, f"{model}:{data}:{residuals.kind}", assumed_in_cells(view))
    credit = " · ".join(f"{item.title}: {item.citation}" for item in items.values() if item.citation)
    return table, shell_command(["rank", *view.models], {"data": view.data}), credit


def _summary(model: str, data: str, residuals: Residuals) -> list[Any]:
    found: dict[str, Any] = residuals.statistics()
    places = digits(found["rms"])
    unit = residuals.unit
    figures = [
        f"{found['count']:,} points",
        f"mean {found['mean']:+z.{places}f} {unit}",
        f"RMS {found['rms']:.{places}f} {unit}",
    ]
    if found["chi2"] is not None:
        figures.append(f"χ² {found['chi2']:.2f} per point")
    if found["skipped"]:
        figures.append(f"{found['skipped']:,} without a prediction")
    caption: Any = {"data-caption": ""}
    title = f"{residuals.title}: {library().model(model).title} against {library().observations(data).title}"
    return [
        html.H2(title, **caption),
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
        idle_figure(),
        idle_figure(),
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
        {name: values[worst] for name, values in residual_columns(residuals).items()},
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
