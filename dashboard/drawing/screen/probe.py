"""The probe: a column beside its receiver function."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from compute.earth.column import Column
from dashboard.drawing.palette import GRID, MUTED, SERIES
from dashboard.drawing.probe import Assumed, deepest_shown
from dashboard.drawing.screen.layers import Trace
from dashboard.drawing.screen.style import figure, line, titled

TIME_TITLE = "Time after P (s)"

_NAMES = {"conrad": "Conrad", "moho": "Moho", "lab": "LAB"}
RIGHT = {"xaxis": "x2", "yaxis": "y2"}
TIME_HOVER = "%{y:.3f} at %{x:.1f} s<extra></extra>"


def column_traces(column: Column, colours: Sequence[str], dash: str = "solid", **trace: Any) -> list[Trace]:
    """Vp and Vs with depth."""
    return [
        line(
            values.ravel(),
            column.depth.ravel(),
            colour,
            1.8,
            dash,
            series=f"{name} {trace.get('legendgroup', '')}".strip(),
            hovertemplate=f"{name} %{{x:.2f}} km/s at %{{y:.1f}} km<extra></extra>",
            **trace,
        )
        for name, values, colour in zip(("Vp", "Vs"), (column.vp, column.vs), colours, strict=True)
    ]


def column_axes(columns: Sequence[Column], bottom: float | None = None) -> dict[str, Any]:
    """The left third of a figure; the rest is for ``RIGHT``."""
    top = min(min(column.depth[0, 0] for column in columns), 0)
    return {
        "xaxis": titled(
            "Velocity (km/s)", domain=[0, 0.33], range=[0, 1.08 * max(column.vp.max() for column in columns)]
        ),
        "yaxis": titled("Depth (km)", range=[bottom or deepest_shown(columns), top], showgrid=False),
    }


def _column_labels(column: Column) -> list[dict[str, Any]]:
    at_axis = {
        "x": 0.01,
        "xref": "x domain",
        "xanchor": "left",
        "yanchor": "top",
        "font": {"size": 10, "color": MUTED},
    }
    labels = [
        {"text": _NAMES[name], "y": depth, **at_axis}
        for name, depth in column.interfaces.items()
        if name in _NAMES
    ]
    for name, values, colour in (("Vp", column.vp, SERIES[0]), ("Vs", column.vs, SERIES[1])):
        font = {"color": colour, "size": 12}
        labels.append(
            {
                "text": name,
                "x": values[-1, 0],
                "y": 0.01,
                "yref": "y domain",
                "xanchor": "right",
                "xshift": -3,
                "font": font,
            }
        )
    return labels


def beside_column(
    column: Column, original: Column | None, traces: list[Trace], bottom: float | None = None, **layout: Any
) -> go.Figure:
    """A column on the left, and on the ``RIGHT`` what follows from it."""
    levels = [
        {
            "type": "line",
            "x0": 0,
            "x1": 1,
            "xref": "x domain",
            "y0": depth,
            "y1": depth,
            "line": {"color": GRID, "width": 1},
        }
        for depth in column.interfaces.values()
    ]
    before = column_traces(original, (MUTED, MUTED), "dot") if original else []
    layout["annotations"] = _column_labels(column) + layout.get("annotations", [])
    layout["xaxis2"] = {"domain": [0.38, 1], "anchor": "y2", **layout["xaxis2"]}
    layout.setdefault("legend", {"x": 1, "xanchor": "right", "y": 1, "yanchor": "top", "orientation": "v"})
    layout["yaxis2"] = {"anchor": "x2", "side": "right", **layout["yaxis2"]}
    return figure(
        [*before, *column_traces(column, SERIES[:2]), *traces],
        **column_axes([column, original or column], bottom),
        shapes=levels,
        margin={"l": 46, "r": 12, "t": 8, "b": 38},
        **layout,
    )


def mark_assumed(drawn: go.Figure, spans: Sequence[Assumed]) -> go.Figure:
    """Shades the depths of the column at which the model has no velocity of its own."""
    bottom, _ = drawn.layout.yaxis.range
    band = {"type": "rect", "xref": "x domain", "x0": 0, "x1": 1, "fillcolor": GRID, "line": {"width": 0}}
    words = {
        "xref": "x domain",
        "x": 0.01,
        "xanchor": "left",
        "align": "left",
        "font": {"size": 10, "style": "italic"},
    }
    for span in (span for span in spans if span.top < bottom):
        foot = min(span.bottom, bottom)
        drawn.add_shape(band, y0=span.top, y1=foot, layer="below")
        if foot - span.top > bottom / 6:
            drawn.add_annotation(words, y=0.4 * span.top + 0.6 * foot, text=span.label.replace(" ", "<br>"))
    return drawn
