"""The density of delays against distance, where their rays turn, and a model's rays."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from compute.earth.geodesy import Region
from dashboard.drawing.lines import parts_as_line, stride
from dashboard.drawing.maps import padded, region_around
from dashboard.drawing.palette import ACCENT, GRID, INK, MUTED, SERIES
from dashboard.drawing.screen.maps import box_trace, map_axes, outline_traces
from dashboard.drawing.screen.style import colour_axis, compact, escaped, figure, line, titled
from dashboard.drawing.shading import Shading
from dashboard.features.delays.scene import Branches, DelaysScene, on_wedge

COLOURS = (SERIES[0], SERIES[1])
# Few readings fade into the background, whichever theme it has.
_FADING = {"colorscale": [[0, "rgba(110,122,136,0.12)"], [1, "rgba(110,122,136,1)"]]}
_MOST_POINTS = 4000


def _density(scene: DelaysScene, farthest: float) -> tuple[dict[str, Any], Shading]:
    bins = (150, 60) if len(scene.distance) > 5000 else (60, 30)
    ranges = ((0, farthest), (-scene.limit, scene.limit))
    counts, x, y = np.histogram2d(scene.distance, scene.delay, bins, ranges)
    dx = x[1] - x[0]
    dy = y[1] - y[0]
    heatmap = {
        "type": "heatmap",
        "x0": x[:2].mean(),
        "dx": dx,
        "y0": y[:2].mean(),
        "dy": dy,
        "z": compact(np.where(counts > 0, counts, np.nan).T),
        "coloraxis": "coloraxis",
        "hoverongaps": False,
        "hovertemplate": "%{z} at %{x:.1f}°, %{y:.1f} s<extra></extra>",
    }
    most = max(np.percentile(counts[counts > 0], 98), 3) if counts.any() else 3
    return heatmap, Shading("grayC_r", 0, most, f"Readings in {dx:.2g}° × {dy:.2g} s")


def density_figure(scene: DelaysScene, farthest: float) -> go.Figure:
    traces = []
    layout = {}
    if len(scene.distance):
        heatmap, shading = _density(scene, farthest)
        traces.append(heatmap)
        layout["coloraxis"] = colour_axis(shading, tickformat="d") | _FADING
    hover = "%{y:.1f} s at %{x:.1f}°<extra></extra>"
    for each, colour in zip(scene.branches, COLOURS, strict=True):
        traces.append(
            line(each.distance, each.delay, colour, 2, name=escaped(each.title), hovertemplate=hover)
        )
    return figure(
        traces,
        xaxis=titled("Distance (°)", range=[0, farthest]),
        yaxis=titled(f"Delay against {scene.against} (s)", range=[-scene.limit, scene.limit]),
        **layout,
    )


def turning_figure(longitude: np.ndarray, latitude: np.ndarray, box: Region | None) -> go.Figure:
    places = np.unique(np.round([longitude, latitude], 1), axis=1)
    x, y = places[:, :: stride(places.shape[1], _MOST_POINTS)]
    region = region_around(*np.percentile([x, y], (1, 99), axis=1).T)
    points = {
        "x": compact(x),
        "y": compact(y),
        "mode": "markers",
        "marker": {"size": 3.5, "color": SERIES[2], "opacity": 0.6},
        "hoverinfo": "skip",
        "showlegend": False,
    }
    frame = [box_trace(box, ACCENT, 2)] if box else []
    x_axis, y_axis = map_axes(region)
    return figure(
        [*outline_traces(padded(region), colour=INK), points, *frame],
        xaxis=x_axis,
        yaxis=y_axis,
        dragmode="select",
        selectdirection="d",
        margin={"l": 40, "r": 6, "t": 4, "b": 22},
    )


def rays_figure(branches: Branches, colour: str, farthest: float, bottom: float) -> go.Figure:
    """A wedge of the Earth at true scale, with the shadows and the triplications along its surface."""

    def arc(start: float, end: float, depth: float) -> np.ndarray:
        return np.column_stack([np.linspace(start, end, 40), np.full(40, depth)])

    def drawn(parts: Sequence[np.ndarray], *style: Any, **trace: Any) -> dict[str, Any]:
        distance, depth = parts_as_line(parts)
        return line(*on_wedge(distance, depth, farthest), *style, **trace)

    levels = np.arange(0, bottom + 1, 200 if bottom <= 1200 else 500)
    above = -0.035 * bottom
    outline = np.vstack([arc(0, farthest, 0), arc(farthest, 0, levels[-1]), [0, 0]])
    traces = [
        drawn([arc(0, farthest, depth) for depth in levels], GRID, 1, decoration=True),
        drawn([outline], MUTED, 1, decoration=True),
        drawn(branches.paths, colour, 0.8, series="Rays, in km from the middle of the surface"),
    ]
    for spans, name, shade in (
        (branches.shadows, "Shadow", INK),
        (branches.triplications, "Triplication", SERIES[4]),
    ):
        if spans:
            where = ", ".join(f"{start:.1f}-{end:.1f}°" for start, end in spans[:3])
            traces.append(drawn([arc(*span, above) for span in spans], shade, 5, name=f"{name}: {where}"))
    ticks = np.arange(0, farthest + 1e-6, 5 if farthest <= 45 else 15)
    marks = [(f"{at:g}°", *on_wedge(at, 3.2 * above, farthest), "center") for at in ticks]
    marks += [(f"{depth:g} km ", *on_wedge(np.zeros(()), depth, farthest), "right") for depth in levels[1:]]
    labels = [
        {"text": text, "x": float(x), "y": float(y), "xanchor": side, "font": {"size": 10}}
        for text, x, y, side in marks
    ]
    return figure(
        traces,
        xaxis={"visible": False},
        yaxis={"visible": False, "scaleanchor": "x"},
        annotations=labels,
        showlegend=True,
        legend={"x": 0.5, "xanchor": "center", "y": 0, "yanchor": "top"},
        margin={"l": 4, "r": 4, "t": 4, "b": 28},
        dragmode="pan",
    )
