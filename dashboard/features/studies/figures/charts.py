"""A chart of one of a study's tables."""

from collections.abc import Mapping
from typing import Any

import plotly.graph_objects as go

from compute.contracts.study import Chart
from dashboard.drawing.screen.style import escaped, figure, titled


def chart_figure(chart: Chart, table: Mapping[str, list[Any]]) -> go.Figure:
    groups = table[chart.by] if chart.by else [""] * len(table[chart.x])
    curves: dict[Any, list[tuple[Any, Any]]] = {}
    for group, *point in zip(groups, table[chart.x], table[chart.y], strict=True):
        x, y = (escaped(value) if isinstance(value, str) else value for value in point)
        curves.setdefault(group, []).append((x, y))
    traces = [
        {
            "x": [x for x, _ in points],
            "y": [y for _, y in points],
            "name": escaped(group),
            "mode": _mode(chart, len(points)),
            "marker": {"size": 5},
        }
        for group, points in curves.items()
    ]
    downward = {"autorange": "reversed"} if chart.y.lower().startswith("depth") else {}
    return figure(
        traces,
        xaxis=titled(chart.x, **({"type": "log"} if chart.log_x else {})),
        yaxis=titled(chart.y, **downward),
        legend={"title": {"text": escaped(chart.by or "")}},
        showlegend=1 < len(curves) <= 12,
    )


def _mode(chart: Chart, count: int) -> str:
    if not chart.lines:
        return "markers"
    return "lines+markers" if count < 40 else "lines"
