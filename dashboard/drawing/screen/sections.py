"""Sections: the field, its interfaces as sharp lines, and the ground above."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.drawing.gravity import GravityStrip
from dashboard.drawing.lines import rows_as_line, stride
from dashboard.drawing.palette import INK, MUTED, PAPER, SERIES
from dashboard.drawing.screen import layers
from dashboard.drawing.screen.layers import Trace
from dashboard.drawing.screen.style import colour_axis, escaped, figure, line, titled
from dashboard.drawing.sections import Horizon, SectionScene

PLACE = "%{x:.1f} km along, %{y:.1f} km deep"
_MOST_VERTICES = 280
_STROKES = {
    "moho": (2.2, "solid"),
    "conrad": (1.5, "dash"),
    "basement": (0.9, "solid"),
    "lab": (1.5, "dashdot"),
}


def _horizon_traces(distance: np.ndarray, horizon: Horizon, **trace: Any) -> list[Trace]:
    """Each plate is a line of its own, so that a step stays a step. A casing sets it off from any colour."""
    kept = np.append(np.arange(0, len(distance) - 1, stride(len(distance), _MOST_VERTICES)), -1)
    x, y = rows_as_line(distance[kept], horizon.depth[:, kept])
    colour = SERIES[horizon.source % len(SERIES)] if horizon.source else INK
    width, dash = _STROKES.get(horizon.name, (1.8, "dot"))
    if horizon.is_assumed:
        width, dash = 0.7 * width, "dot" if dash == "solid" else dash
    name = escaped(horizon.title)
    hover = f"{name} at %{{y:.1f}} km<extra></extra>"
    casing = line(x, y, PAPER, width + 1.6, opacity=0.7, decoration=True, legendgroup=name, **trace)
    own = line(x, y, colour, width, dash, name=name, legendgroup=name, hovertemplate=hover, **trace)
    return [own] if horizon.name == "basement" else [casing, own]


def ground_traces(scene: SectionScene, **axes: Any) -> list[Trace]:
    height = np.nan_to_num(scene.height)
    distance = scene.distance
    floor = scene.height_range[0]

    def area(top: np.ndarray, colour: str) -> Trace:
        x = np.concatenate([distance, distance[[-1, 0]]])
        y = np.append(top, [floor, floor])
        return line(x, y, colour, 0, fill="toself", fillcolor=colour, decoration=True, **axes)

    sea = [area(np.zeros(len(height)), "rgba(86,180,233,0.45)")] if height.min() < -0.02 else []
    hover = "Ground at %{y:.2f} km<extra></extra>"
    return [
        *sea,
        area(height, "#b9b2a5"),
        line(distance, scene.height, "#6b6558", 1, hovertemplate=hover, series="Ground", **axes),
    ]


def _field_traces(scene: SectionScene, cells: int, **trace: Any) -> list[Trace]:
    """A fine picture, under an unseen grid of about so many ``cells`` that answers the pointer."""
    if scene.values is None or scene.shading is None:
        return []
    axes = {key: value for key, value in trace.items() if key in ("xaxis", "yaxis")}
    every = math.ceil(math.sqrt(scene.values.size / cells))
    return [
        layers.shaded(scene.values[::every, ::every], scene.shading, PLACE, **trace | {"opacity": 0}),
        layers.picture(scene.values, scene.shading, opacity=trace.get("opacity", 1), **axes),
        *layers.veil(scene.values, scene.faded, every, **axes),
    ]


def section_axes(scene: SectionScene) -> tuple[dict[str, Any], dict[str, Any]]:
    """Without their titles. Plotly would tie them together for the sake of the picture."""
    return (
        {"range": [0, scene.profile.length], "showgrid": False, "scaleanchor": False},
        {"range": scene.depths[::-1], "showgrid": False, "scaleanchor": False},
    )


def section_meta(scene: SectionScene) -> dict[str, Any]:
    """For the script that sizes a section and prints its exaggeration."""
    return {"section": True, "exaggeration": scene.exaggeration if scene.is_exaggeration_set else None}


def section_traces(scene: SectionScene, cells: int = 22_000, **trace: Any) -> list[Trace]:
    """All that lies below the ground."""
    axes = {key: value for key, value in trace.items() if key in ("xaxis", "yaxis")}
    traces = _field_traces(scene, cells, **trace)
    if scene.surface is not None:
        traces.append(line(scene.distance, scene.surface, INK, 1.2, series="The model's ground", **axes))
    for corner in scene.profile.corners[1:-1]:
        traces.append(line([corner, corner], scene.depths, MUTED, 1, "dot", decoration=True, **axes))
    traces += layers.contours(scene.contours, **axes)
    for horizon in scene.horizons:
        traces += _horizon_traces(scene.distance, horizon, **axes)
    return [
        *traces,
        *(layers.symbols(marks, PLACE, **axes) for marks in scene.marks if not marks.on_ground),
    ]


def end_labels(y: str = "y2") -> list[dict[str, Any]]:
    return [
        {
            "text": f"<b>{text}</b>",
            "x": x,
            "xanchor": side,
            "y": 1,
            "yanchor": "top",
            "yshift": 7,
            "xref": "x domain",
            "yref": f"{y} domain",
            "font": {"size": 14},
        }
        for text, x, side in (("A", 0, "left"), ("A′", 1, "right"))
    ]


def _gravity_traces(strip: GravityStrip) -> list[Trace]:
    def curve(values: np.ndarray, name: str, colour: str, width: float, dash: str = "solid") -> Trace:
        hover = f"{name}: %{{y:.1f}} mGal<extra></extra>"
        drawn = line(strip.distance, values, colour, width, dash, name=name, hovertemplate=hover, yaxis="y3")
        return (
            drawn
            if strip.is_continuous
            else drawn | {"mode": "markers", "marker": {"color": colour, "size": 4}}
        )

    before = [] if strip.unedited is None else [curve(strip.unedited, "Before the edit", MUTED, 1.2, "dot")]
    return [
        curve(strip.observed, "Observed", INK, 1.8),
        *before,
        curve(strip.predicted, "Predicted", SERIES[1], 1.8),
    ]


def section_figure(scene: SectionScene, more: Sequence[Trace] = ()) -> go.Figure:
    on_ground = [
        layers.symbols(
            marks, "%{x:.1f} km along", yaxis="y2", showlegend=marks.symbol == "line", cliponaxis=False
        )
        for marks in scene.marks
        if marks.on_ground
    ]
    x_axis, y_axis = section_axes(scene)
    low, high = scene.height_range
    top = math.floor(high)
    # The shares of the height at which the rock ends, and the ground's strip begins and ends
    rock, *ground = (0.56, 0.575, 0.65) if scene.gravity else (0.84, 0.865, 1)
    strip: dict[str, Any] = {}
    if scene.gravity:
        more = [*more, *_gravity_traces(scene.gravity)]
        strip["yaxis3"] = titled("mGal", anchor="x", domain=[0.7, 0.97], fixedrange=True, nticks=5)
    return figure(
        [*section_traces(scene), *ground_traces(scene, yaxis="y2"), *on_ground, *more],
        xaxis=titled("Distance (km)", **x_axis),
        yaxis=titled("Depth (km)", domain=[0, rock], **y_axis),
        yaxis2=titled(
            "km",
            anchor="x",
            domain=ground,
            range=scene.height_range,
            fixedrange=True,
            showgrid=False,
            tickvals=[0, top] if top >= 0.55 * (high - low) else [0],
            tickfont={"size": 9},
        ),
        coloraxis=colour_axis(scene.shading, y=rock, yanchor="top", len=rock) if scene.shading else {},
        annotations=end_labels(),
        **strip,
        legend={"x": 0.5, "xanchor": "center", "y": 1.01, "tracegroupgap": 0},
        meta=section_meta(scene),
        showlegend=True,
        margin={"l": 52, "r": 80, "t": 10, "b": 36},
    )
