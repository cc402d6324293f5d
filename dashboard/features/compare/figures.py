"""Models side by side, with one colour scale and one zoom."""

import math
import textwrap
from typing import Any

import numpy as np
import plotly.graph_objects as go

from compute.earth.geodesy import Region
from compute.earth.relief import relief
from dashboard.drawing.maps import MapScene
from dashboard.drawing.palette import INK, SERIES
from dashboard.drawing.probe import ProbeScene, deepest_shown
from dashboard.drawing.screen.maps import map_axes, map_traces, outline_traces, relief_images
from dashboard.drawing.screen.probe import TIME_HOVER, TIME_TITLE, column_axes, column_traces
from dashboard.drawing.screen.sections import section_traces
from dashboard.drawing.screen.style import colour_axis, escaped, figure, line, titled
from dashboard.features.compare.scene import Comparison

_COLUMN_GAP = 0.025  # to each side, as a share of the width


def _section_axes(scene: Any, is_first: bool) -> tuple[dict[str, Any], dict[str, Any]]:
    frame = {"showgrid": False, "mirror": True, "constrain": "domain"}
    true_scale = {"scaleanchor": "x", "scaleratio": scene.exaggeration} if is_first else {}
    return {**frame, "range": [0, scene.profile.length]}, {**frame, "range": scene.depths[::-1], **true_scale}


def _wrapped(title: str, width: int) -> str:
    """On at most two lines. The middle gives way, since the end says what is synthetic."""
    first, *rest = textwrap.wrap(title, width) or [""]
    second = " ".join(rest)
    second = second if len(second) <= width else "…" + second[1 - width :]
    return "<br>".join(escaped(text) for text in (first, second) if text)


def _domains(index: int, rows: int, columns: int, headroom: float) -> tuple[list[float], list[float]]:
    row, column = divmod(index, columns)
    left = column / columns
    right = (column + 1) / columns
    if column > 0:
        left += _COLUMN_GAP
    if column + 1 < columns:
        right -= _COLUMN_GAP
    return [left, right], [1 - (row + 1) / rows + 0.04, 1 - row / rows - headroom]


def _panel_title(text: str, x: str, y: str) -> dict[str, Any]:
    return {
        "text": f"<b>{text}</b>",
        "font": {"size": 12},
        "x": 0,
        "y": 1,
        "xref": f"{x} domain",
        "yref": f"{y} domain",
        "xanchor": "left",
        "yanchor": "bottom",
        "align": "left",
    }


def _list_each_name_once(traces: list[dict[str, Any]]) -> None:
    listed = set()
    for trace in traces:
        if "name" in trace:
            trace |= {"legendgroup": trace["name"], "showlegend": trace["name"] not in listed}
            listed.add(trace["name"])


def comparison_figure(comparison: Comparison) -> go.Figure:
    panels = comparison.panels
    is_map = isinstance(panels[0], MapScene)
    traces_of = map_traces if is_map else section_traces
    columns = 2 if is_map or len(panels) > 3 else 1
    rows = math.ceil(len(panels) / columns)
    titles = [_wrapped(scene.title, 100 // columns) for scene in panels]
    headroom = 0.055 if any("<br>" in title for title in titles) else 0.035
    traces: list[dict[str, Any]] = []
    layout: dict[str, Any] = {"annotations": []}
    for index, scene in enumerate(panels):
        tag = str(index + 1) if index else ""
        x, y = f"x{tag}", f"y{tag}"
        colours = "coloraxis2" if scene is panels[-1] else "coloraxis"
        traces += traces_of(scene, xaxis=x, yaxis=y, coloraxis=colours)
        x_axis, y_axis = map_axes(scene.region) if is_map else _section_axes(scene, not index)
        if index:
            x_axis |= {"matches": "x"}
            y_axis |= {"matches": "y", "scaleanchor": None}
        if not is_map and index + columns >= len(panels):
            x_axis |= titled(f"Distance (km)  ·  {scene.exaggeration_label}")
        if not is_map and index % columns == 0:
            y_axis |= titled("Depth (km)")
        x_domain, y_domain = _domains(index, rows, columns, headroom)
        layout[f"xaxis{tag}"] = {**x_axis, "domain": x_domain, "anchor": y, "automargin": False}
        layout[f"yaxis{tag}"] = {**y_axis, "domain": y_domain, "anchor": x, "automargin": False}
        layout["annotations"].append(_panel_title(titles[index], x, y))
    _list_each_name_once(traces)
    bars = (("coloraxis", 0.74), ("coloraxis2", 0.27))
    for (key, middle), shading in zip(bars, comparison.shadings, strict=False):
        layout[key] = colour_axis(shading, y=middle, len=0.42)
    return figure(
        traces,
        **layout,
        margin={"l": 50, "r": 86, "t": 6 if is_map else 26, "b": 4 if is_map else 20},
        dragmode="pan",
        legend={"x": 0.5, "xanchor": "center", "tracegroupgap": 0},
        hovermode=False,
        meta={"map": is_map},
    )


def locator_figure(region: Region) -> go.Figure:
    x_axis, y_axis = map_axes(region)
    return figure(
        outline_traces(region, colour=INK),
        xaxis=x_axis,
        yaxis=y_axis,
        images=relief_images(relief(), region),
        dragmode="pan",
        margin={"l": 34, "r": 4, "t": 2, "b": 22},
    )


def columns_figure(scene: ProbeScene) -> go.Figure:
    """Every model's column, above every model's receiver function."""
    traces = []
    for column, trace, source in zip(scene.columns, scene.traces, scene.sources, strict=True):
        name = escaped(trace.title)
        colour = SERIES[source]
        traces += column_traces(column, (colour, colour), legendgroup=name)
        traces.append(
            line(
                trace.x,
                trace.y,
                colour,
                1.4,
                name=name,
                legendgroup=name,
                xaxis="x2",
                yaxis="y2",
                hovertemplate=TIME_HOVER,
            )
        )
    axes = column_axes(scene.columns, deepest_shown(scene.columns))
    return figure(
        traces,
        xaxis={**axes["xaxis"], **titled("Vs and Vp (km/s)"), "domain": [0, 1]},
        yaxis={**axes["yaxis"], "domain": [0.56, 1]},
        xaxis2=titled(TIME_TITLE, anchor="y2", range=[-3, np.min([trace.x[-1] for trace in scene.traces])]),
        yaxis2=titled("Receiver function", anchor="x2", domain=[0, 0.43]),
        legend={"tracegroupgap": 0, "font": {"size": 10}, "y": 1.01, "maxheight": 0.3},
        margin={"l": 48, "r": 8, "t": 24, "b": 36},
    )
