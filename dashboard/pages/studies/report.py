"""A finished job as the page shows it: where to see it, its summary, charts, tables and recipe."""

import json
from collections.abc import Iterator, Mapping
from typing import Any
from urllib.parse import urlencode

import dash
import numpy as np
from dash import dcc, html
from dash.development.base_component import Component

from compute.contracts.study import Chart
from compute.misfits import KINDS
from compute.recipes import to_toml
from dashboard.figures.charts import chart_figure
from dashboard.scenes import framing
from dashboard.scenes.highlight import highlight
from dashboard.scenes.view import ModelView, format_region
from dashboard.services import library
from dashboard.ui import controls
from dashboard.workspace.jobs import Job

_MOST_ROWS = 1000
_SYMBOLS = {"rms": "RMS", "xi": "ξ", "chi2": "χ²", "vpvs": "Vp/Vs", "moho": "Moho", "conrad": "Conrad"}
_UNITS = {"_km_s": "km/s", "_s_km": "s/km", "_1_s": "1/s", "_km": "km", "_s": "s", "_percent": "%"}


def report_of(job: Job, report: Mapping[str, Any] | None) -> list[Any]:
    log = _folded("Log", html.Pre(job.log or "Nothing yet."), is_open=report is None)
    if report is None:
        return [log, _folded("Recipe", html.Pre(to_toml(job.recipe)))]
    figures = [
        html.Div([html.Dt(_capitalised(key)), html.Dd(value)]) for key, value in _figures(report["summary"])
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
        html.Div(list(_links(job, report)), className="buttons"),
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


def _figures(summary: Mapping[str, Any], within: str = "") -> Iterator[tuple[str, str]]:
    for key, value in summary.items():
        ending = next((ending for ending in _UNITS if key.endswith(ending)), "")
        words = " ".join(_SYMBOLS.get(word, word) for word in key.removesuffix(ending).split("_"))
        is_depth = ending == "_km" and words[-1:].isdigit()
        label = within + words + (" km" if is_depth else f" ({_UNITS[ending]})" if ending else "")
        if isinstance(value, dict):
            yield from _figures(value, f"{label}: ")
        else:
            yield label, _shown(value)


def _capitalised(label: str) -> str:
    return label[0].upper() + label[1:] if label[:1].isascii() and label else label


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_shown, value[:12])) + ", …" * (len(value) > 12)
    if isinstance(value, dict):
        return f"({', '.join(f'{key} {text}' for key, text in _figures(value))})"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return "–" if value is None else str(value)


def _table(job: Job, name: str, table: Mapping[str, list[Any]]) -> Component:
    count = len(next(iter(table.values()), []))
    address = dash.get_relative_path(f"/download/study-table.csv?{urlencode({'job': job.id, 'table': name})}")
    shown = {heading: np.array(values[:_MOST_ROWS], dtype=object) for heading, values in table.items()}
    cut = f" The first {_MOST_ROWS:,} rows are shown." * (count > _MOST_ROWS)
    return _folded(
        f"{name[:1].upper()}{name[1:]} ({count:,} rows)",
        html.P([html.A("Download as CSV", href=address), cut], className="hint"),
        controls.data_table(shown, 3),
        is_open=count <= 8,
    )


def _links(job: Job, report: Mapping[str, Any]) -> Iterator[Component]:
    def button(label: str, path: str, /, **query: Any) -> Component:
        return controls.link(label, f"{path}?{urlencode(query, safe=',')}", className="button")

    stored = {entry.id: entry for entry in library().entries()}
    if (entry := stored.get(report["items"][0]["id"])) is None:
        yield html.P("The result has been deleted from the library.", className="hint")
        return
    kept = [stored[item["id"]] for item in report["items"] if item["id"] in stored]
    if entry.kind == "model" and "profiles" in library().model(entry.name).dataset.attrs:
        yield button("Profiles", "/surface-waves", tab="profiles", model=entry.name)
    for fits in (each for each in kept if each.kind == "waveform-fits"):
        yield button("Waveform fits", "/surface-waves", tab="fits", fits=fits.name)
    if entry.kind == "model":
        yield button("Explore", "/", model=entry.name)
        if query := _side_by_side([each.name for each in kept if each.kind == "model"]):
            yield button("Compare side by side", "/compare", **query)
    if job.recipe["study"] == "converted-wave":
        yield button("Nodes and fits", "/receivers", tab="tomography", result=entry.name)
    if job.recipe["study"] == "reference-model":
        bulletin = job.recipe.get("data") or kept[-1].name  # A demo stores its own.
        yield button("Branches and rays", "/delays", bulletin=bulletin, second=entry.name)
    if entry.kind == "receiver-functions":
        yield button("Receivers", "/receivers", data=entry.name)
    if entry.kind in KINDS:
        yield button("Misfit", "/misfit", data=entry.name)
    yield button("In the Library", "/library", item=entry.name)


def _side_by_side(names: list[str]) -> dict[str, Any] | None:
    """The result and its extras, on the field that most of them share."""
    if len(names) < 2:
        return None
    # The truth comes last, so that it takes no inversion's panel; the difference is from it.
    names = [names[0], *sorted(names[1:], key=lambda name: name.endswith("truth"))]
    models = {name: library().model(name) for name in names}
    first = models[names[0]]
    own = [name for name in (*map(str, first.dataset.data_vars), "vs") if name in first.fields]
    own.sort(key=lambda name: (name not in ("dvp", "dvs", "reflector"), name != "moho"))
    field = max(own, key=lambda name: sum(name in model.fields for model in models.values()), default="")
    having = [name for name, model in models.items() if field in model.fields]
    if len(having) < 2:
        return None
    view = ModelView()
    if 0 < first.region.east - first.region.west < 360 and first.region.south < first.region.north:
        view = view.but(region=format_region(first.region))
    view = framing.with_places(view.but(**highlight(first)), first)
    place = {key: value for key in ("depth", "region", "path", "probe") if (value := getattr(view, key))}
    return {
        "models": ",".join(having),
        "second": having[-1],
        "field": field,
        "mode": "map",
        **place,
    }
