"""A finished job as the page shows it: where to see it, its summary, charts, tables and recipe."""

import json
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

import dash
import numpy as np
from dash import dcc, html
from dash.development.base_component import Component

from compute.contracts.study import Chart
from compute.recipes import to_toml
from dashboard.features.studies.figures import chart_figure
from dashboard.features.studies.page.links import result_links
from dashboard.features.studies.scene import capitalised, summary_rows
from dashboard.ui import controls
from dashboard.workspace.jobs import Job

_MOST_ROWS = 1000


def report_of(job: Job, report: Mapping[str, Any] | None) -> list[Any]:
    log = _folded("Log", html.Pre(job.log or "Nothing yet."), is_open=report is None)
    if report is None:
        return [log, _folded("Recipe", html.Pre(to_toml(job.recipe)))]
    figures = [
        html.Div([html.Dt(capitalised(key)), html.Dd(value)])
        for key, value in summary_rows(report["summary"])
    ]
    charts = [
        html.Div([html.H3(chart.title), _graph(chart, report["tables"][chart.table])])
        for chart in (Chart(**chart) for chart in report["charts"])
    ]
    hashes = json.loads(report["input_hashes"] or "{}")
    provenance = [
        f"# Mohoscope {report['mohoscope_version']}",
        *(f"# {k}: SHA-256 {v}" for k, v in hashes.items()),
    ]
    return [
        html.Div(list(result_links(job, report)), className="buttons"),
        *(html.P(sentence, className="notice") for sentence in report["warnings"]),
        html.Dl(figures),
        html.Div(charts, className="charts"),
        *(_table(job, name, table) for name, table in report["tables"].items()),
        _folded("Recipe", html.Pre("\n".join([*provenance, report["recipe"]]))),
        log,
    ]


def _folded(title: str, *body: Any, is_open: bool = False) -> Component:
    return html.Details([html.Summary(title), *body], open=is_open)


def _graph(chart: Chart, table: Mapping[str, list[Any]]) -> Component:
    return dcc.Graph(
        figure=chart_figure(chart, table), config={"displayModeBar": False}, style={"height": 250}
    )


def _table(job: Job, name: str, table: Mapping[str, list[Any]]) -> Component:
    count = len(next(iter(table.values()), []))
    address = dash.get_relative_path(f"/download/study-table.csv?{urlencode({'job': job.id, 'table': name})}")
    shown = {heading: np.array(values[:_MOST_ROWS], dtype=object) for heading, values in table.items()}
    cut = f" The first {_MOST_ROWS:,} rows are shown." if count > _MOST_ROWS else ""
    return _folded(
        f"{name[:1].upper()}{name[1:]} ({count:,} rows)",
        html.P([html.A("Download as CSV", href=address), cut], className="hint"),
        controls.data_table(shown, 3),
        is_open=count <= 8,
    )
