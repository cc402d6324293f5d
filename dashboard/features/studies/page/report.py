"""A finished job as the page shows it: its headlines, pictures, charts, tables and recipe."""

import json
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

import dash
import numpy as np
from dash import dcc, html
from dash.development.base_component import Component

from compute import studies
from compute.contracts.study import Chart, headline_rows
from compute.recipes import to_toml
from compute.wording import counted
from dashboard.features.studies.figures.charts import chart_figure
from dashboard.features.studies.figures.pictures import pictures_for
from dashboard.features.studies.page.links import result_links
from dashboard.features.studies.scene import capitalised, summary_rows
from dashboard.services import library
from dashboard.ui import controls
from dashboard.workspace.jobs import Job

_MOST_ROWS = 1000


def report_of(job: Job, report: Mapping[str, Any] | None) -> list[Any]:
    log = _folded("Log", html.Pre(job.log or "Nothing yet."), is_open=report is None)
    if report is None:
        return [
            controls.panel("Details", log, _folded("Recipe", html.Pre(to_toml(job.recipe))), name="details")
        ]
    headlines = headline_rows(studies.study(job.recipe["study"]).headlines, report["summary"])
    every_number = [(capitalised(label), value) for label, value in summary_rows(report["summary"])]
    charts = [_chart(index, Chart(**chart), report["tables"]) for index, chart in enumerate(report["charts"])]
    hashes = json.loads(report["input_hashes"] or "{}")
    provenance = [
        f"# Mohoscope {report['mohoscope_version']}",
        *(f"# {k}: SHA-256 {v}" for k, v in hashes.items()),
    ]
    details = [
        _folded("All the numbers", _listed(every_number, "numbers")),
        *(_table(job, name, table) for name, table in report["tables"].items()),
        _folded("Recipe", html.Pre("\n".join([*provenance, report["recipe"]]))),
        log,
    ]
    return [
        _listed(headlines, "headlines"),
        *(html.P(sentence, className="notice") for sentence in report["warnings"]),
        html.Div([*_pictures(report), *_misfits(report["tables"])], className="pictures"),
        html.Div(list(result_links(job, report)), className="buttons"),
        html.Div(charts, className="charts"),
        controls.panel("Details", *details, name="details"),
        html.P(report["title"], className="credit"),
    ]


def _listed(rows: list[tuple[str, str]], name: str) -> Component:
    return html.Dl([html.Div([html.Dt(label), html.Dd(value)]) for label, value in rows], className=name)


def picture_id(kind: Any, part: str) -> dict[str, Any]:
    return {"job-picture": kind, "part": part}


def _pictures(report: Mapping[str, Any]) -> list[Component]:
    """Empty panels, which a callback fills. Points have no picture, but their extra may."""
    entries = {entry.id: entry for entry in library().entries()}
    stored = [entries.get(item["id"]) for item in report["items"]]
    shown = stored[-1] if stored[0] and stored[0].kind == "moho-points" else stored[0]
    if shown is None:
        return []
    return [
        controls.panel(
            html.Span(id=picture_id(kind, "title")),
            controls.graph(picture_id(kind, "graph")),
            dcc.Store(id=picture_id(kind, "item"), data=shown.name),
        )
        for kind in pictures_for(library().item(shown.name))
    ]


def _misfits(tables: Mapping[str, Any]) -> list[Component]:
    """A study of several kinds of data shows each one's fit with its pictures."""
    if "misfits" not in tables:
        return []
    columns = {heading: np.array(values, dtype=object) for heading, values in tables["misfits"].items()}
    return [controls.panel("Fit to each kind of data", controls.data_table(columns, 3), name="misfits")]


def _folded(title: str, *body: Any, is_open: bool = False) -> Component:
    return html.Details([html.Summary(title), *body], open=is_open)


def _chart(index: int, chart: Chart, tables: Mapping[str, Any]) -> Component:
    drawn = controls.graph(f"job-chart-{index}", figure=chart_figure(chart, tables[chart.table]))
    return controls.panel(chart.title, drawn)


def _table(job: Job, name: str, table: Mapping[str, list[Any]]) -> Component:
    count = len(next(iter(table.values()), []))
    address = dash.get_relative_path(f"/download/study-table.csv?{urlencode({'job': job.id, 'table': name})}")
    shown = {heading: np.array(values[:_MOST_ROWS], dtype=object) for heading, values in table.items()}
    cut = f" The first {_MOST_ROWS:,} rows are shown." if count > _MOST_ROWS else ""
    return _folded(
        f"{name[:1].upper()}{name[1:]} ({counted(count, 'row')})",
        html.P([html.A("Download as CSV", href=address), cut], className="hint"),
        controls.data_table(shown, 3),
    )
