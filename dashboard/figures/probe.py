"""The probe: a column beside its receiver function."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from compute.earth.column import Column
from dashboard.figures.layers import Trace
from dashboard.figures.style import GRID, INK, MUTED, SERIES, figure, line, plain, titled
from dashboard.scenes.probe import Curve, deepest_shown

_NAMES = {"conrad": "Conrad", "moho": "Moho", "lab": "LAB"}
RIGHT = {"xaxis": "x2", "yaxis": "y2"}


def column_traces(column: Column, colours: Sequence[str], dash: str = "solid", **trace: Any) -> list[Trace]:
    """Vp and Vs with depth."""
    return [
        line(
            values.ravel(),
            column.depth.ravel(),
            colour,
            1.8,
            dash,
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
            "Velocity (km/s)", domain=[0, 0.3], range=[0, 1.08 * max(column.vp.max() for column in columns)]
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
    layout["xaxis2"] = {"domain": [0.42, 1], "anchor": "y2", **layout["xaxis2"]}
    layout.setdefault("legend", {"x": 1, "xanchor": "right", "y": 1, "yanchor": "top", "orientation": "v"})
    layout["yaxis2"] = {"anchor": "x2", **layout["yaxis2"]}
    return figure(
        [*before, *column_traces(column, SERIES[:2]), *traces],
        **column_axes([column, original or column], bottom),
        shapes=levels,
        margin={"l": 46, "r": 12, "t": 8, "b": 38},
        **layout,
    )


def receiver_function_figure(
    column: Column,
    trace: Curve,
    delays: dict[str, float],
    original: tuple[Column, Curve] | None = None,
    observed: Sequence[Curve] = (),
) -> go.Figure:
    hover = "%{y:.3f} at %{x:.1f} s<extra></extra>"
    traces = [
        line(
            trace.x, np.maximum(trace.y, 0), INK, 0, fill="tozeroy", fillcolor="rgba(213,94,0,0.25)", **RIGHT
        )
    ]
    if original:
        traces.append(
            line(
                original[1].x, original[1].y, MUTED, 1.3, "dot", name="Original", hovertemplate=hover, **RIGHT
            )
        )
    for curve in observed:
        traces.append(
            line(curve.x, curve.y, SERIES[2], 1.5, name=plain(curve.title), hovertemplate=hover, **RIGHT)
        )
    named = {"name": trace.title} if original or observed else {}
    traces.append(line(trace.x, trace.y, INK, 1.6, hovertemplate=hover, **named, **RIGHT))
    phases = [
        {
            "text": f"<b>{phase}</b><br>{delay:.1f} s",
            "x": delay,
            "y": float(np.interp(delay, trace.x, trace.y)),
            "xref": "x2",
            "yref": "y2",
            "showarrow": True,
            "arrowcolor": MUTED,
            "arrowwidth": 1,
            "standoff": 3,
            "ax": 0,
            "ay": 28 if phase == "PpSs" else -34,
            "font": {"size": 10},
        }
        for phase, delay in delays.items()
    ]
    low = trace.y.min()
    high = max(trace.y.max(), *(curve.y.max() for curve in observed), 0.01)
    return beside_column(
        column,
        original[0] if original else None,
        traces,
        xaxis2=titled("Time after P (s)", range=[trace.x[0], trace.x[-1]]),
        yaxis2=titled(
            "Radial receiver function", range=[low - 0.22 * (high - low), high + 0.16 * (high - low)]
        ),
        annotations=phases,
    )
