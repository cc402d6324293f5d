"""Sections: the field, its interfaces as sharp lines, and the ground above."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.drawing.lines import rows_as_line
from dashboard.drawing.palette import INK, MUTED, SERIES
from dashboard.drawing.screen import layers
from dashboard.drawing.screen.layers import Trace
from dashboard.drawing.screen.style import colour_axis, escaped, figure, line, titled
from dashboard.drawing.sections import Horizon, SectionScene

PLACE = "%{x:.1f} km along, %{y:.1f} km deep"
_STROKES = {
    "moho": (2.2, "solid"),
    "conrad": (1.5, "dash"),
    "basement": (0.9, "solid"),
    "lab": (1.5, "dashdot"),
}


def horizon_trace(distance: np.ndarray, horizon: Horizon, **trace: Any) -> Trace:
    """Each plate is a line of its own, so that a step stays a step."""
    x, y = rows_as_line(distance, horizon.depth)
    colour = SERIES[horizon.source % len(SERIES)] if horizon.source else INK
    width, dash = _STROKES.get(horizon.name, (1.8, "dot"))
    name = escaped(horizon.title)
    hover = f"{name} at %{{y:.1f}} km<extra></extra>"
    return line(x, y, colour, width, dash, name=name, hovertemplate=hover, **trace)


def ground_traces(scene: SectionScene, **axes: Any) -> list[Trace]:
    height = np.nan_to_num(scene.height)
    distance = scene.distance
    floor = scene.height_range[0]

    def area(top: np.ndarray, colour: str) -> Trace:
        x = np.concatenate([distance, distance[[-1, 0]]])
        y = np.append(top, [floor, floor])
        return line(x, y, colour, 0, fill="toself", fillcolor=colour, **axes)

    sea = [area(np.zeros(len(height)), "rgba(86,180,233,0.45)")] if height.min() < -0.02 else []
    hover = "Ground at %{y:.2f} km<extra></extra>"
    return [
        *sea,
        area(height, "#b9b2a5"),
        line(distance, scene.height, "#6b6558", 1, hovertemplate=hover, **axes),
    ]


def section_traces(scene: SectionScene, **trace: Any) -> list[Trace]:
    """All that lies below the ground."""
    axes = {key: value for key, value in trace.items() if key in ("xaxis", "yaxis")}
    traces = []
    if scene.values is not None and scene.shading:
        traces += [
            layers.shaded(scene.values, scene.shading, PLACE, **trace),
            *layers.veil(scene.values, scene.faded, **axes),
        ]
    if scene.surface is not None:
        traces.append(line(scene.distance, scene.surface, INK, 1.2, **axes))
    for corner in scene.profile.corners[1:-1]:
        traces.append(line([corner, corner], scene.depths, MUTED, 1, "dot", **axes))
    return [
        *traces,
        *layers.contours(scene.contours, **axes),
        *(horizon_trace(scene.distance, horizon, **axes) for horizon in scene.horizons),
        *(layers.symbols(marks, PLACE, **axes) for marks in scene.marks if not marks.on_ground),
    ]


def end_labels(y: str = "y2") -> list[dict[str, Any]]:
    return [
        {
            "text": f"<b>{text}</b>",
            "x": x,
            "xanchor": side,
            "y": 1,
            "yanchor": "middle",
            "xref": "x domain",
            "yref": f"{y} domain",
            "font": {"size": 14},
        }
        for text, x, side in (("A", 0, "left"), ("A′", 1, "right"))
    ]


def section_figure(scene: SectionScene, more: Sequence[Trace] = ()) -> go.Figure:
    on_ground = [
        layers.symbols(
            marks, "%{x:.1f} km along", yaxis="y2", showlegend=marks.symbol == "line", cliponaxis=False
        )
        for marks in scene.marks
        if marks.on_ground
    ]
    return figure(
        [*section_traces(scene), *ground_traces(scene, yaxis="y2"), *on_ground, *more],
        xaxis=titled(
            f"Distance (km)  ·  {scene.exaggeration_label}",
            range=[0, scene.profile.length],
            constrain="domain",
            showgrid=False,
        ),
        yaxis=titled(
            "Depth (km)",
            range=scene.depths[::-1],
            domain=[0, 0.85],
            scaleanchor="x",
            scaleratio=scene.exaggeration,
            constrain="domain",
            constraintoward="top",
            showgrid=False,
        ),
        yaxis2=titled(
            "km", domain=[0.875, 1], range=scene.height_range, fixedrange=True, showgrid=False, nticks=3
        ),
        coloraxis=colour_axis(scene.shading, y=0.85, yanchor="top", len=0.85) if scene.shading else {},
        annotations=end_labels(),
        legend={"x": 0.5, "xanchor": "center", "y": 0.985},
        showlegend=True,
        margin={"l": 52, "r": 80, "t": 14, "b": 36},
    )
