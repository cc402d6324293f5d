"""Models side by side, with one colour scale and one zoom."""

import math
import textwrap
from typing import Any

import numpy as np
import plotly.graph_objects as go

from compute.earth.geodesy import Region
from compute.earth.relief import relief
from dashboard.drawing.maps import MapScene
from dashboard.drawing.palette import BLANK, INK, SERIES
from dashboard.drawing.probe import ProbeScene, deepest_shown, own_values
from dashboard.drawing.screen.maps import map_axes, map_traces, outline_traces, relief_images
from dashboard.drawing.screen.probe import TIME_HOVER, TIME_TITLE, column_axes, column_traces
from dashboard.drawing.screen.sections import section_axes, section_meta, section_traces
from dashboard.drawing.screen.style import colour_axis, escaped, figure, line, titled
from dashboard.features.compare.scene.results import (
    Comparison,
)

_HOVER_CELLS = 18_000  # over all the sections
_COLUMN_GAP = 0.025  # to each side, as a share of the width


def _panel_traces(scene: Any, count: int, **axes: Any) -> list[dict[str, Any]]:
    """The more panels, the coarser each, so that the whole stays light."""
    if isinstance(scene, MapScene):
        return map_traces(scene, detail=260, **axes)
    return section_traces(scene, _HOVER_CELLS // count, **axes)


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


def _colour_axis_name(index: int) -> str:
    return f"coloraxis{index + 1}" if index else "coloraxis"


def comparison_figure(comparison: Comparison, home: str) -> go.Figure:
    panels = comparison.panels
    is_map = isinstance(panels[0], MapScene)
    shadings = comparison.shadings
    columns = 2 if len(panels) > (1 if is_map else 3) else 1
    rows = math.ceil(len(panels) / columns)
    titles = [_wrapped(scene.title, 100 // columns) for scene in panels]
    headroom = 0.055 if any("<br>" in title for title in titles) else 0.035
    traces: list[dict[str, Any]] = []
    layout: dict[str, Any] = {"annotations": []}
    for index, scene in enumerate(panels):
        tag = str(index + 1) if index else ""
        x, y = f"x{tag}", f"y{tag}"
        colours = _colour_axis_name(shadings.index(scene.shading) if scene.shading else 0)
        own = _panel_traces(scene, len(panels), xaxis=x, yaxis=y, coloraxis=colours)
        traces += [{"series": escaped(scene.title), **trace} for trace in own]
        x_axis, y_axis = map_axes(scene.region) if is_map else section_axes(scene)
        if index:
            x_axis |= {"matches": "x"}
            y_axis |= {"matches": "y", "scaleanchor": False}
        if not is_map and index + columns >= len(panels):
            x_axis |= titled("Distance (km)")
        elif not is_map:
            x_axis |= {"showticklabels": False}
        if not is_map and index % columns == 0:
            y_axis |= titled("Depth (km)")
        x_domain, y_domain = _domains(index, rows, columns, headroom)
        layout[f"xaxis{tag}"] = {
            **x_axis,
            "domain": x_domain,
            "anchor": y,
            "mirror": True,
            "automargin": False,
        }
        layout[f"yaxis{tag}"] = {
            **y_axis,
            "domain": y_domain,
            "anchor": x,
            "mirror": True,
            "automargin": False,
        }
        layout["annotations"].append(_panel_title(titles[index], x, y))
    _list_each_name_once(traces)
    for index, shading in enumerate(shadings):
        share = 1 / len(shadings)
        layout[_colour_axis_name(index)] = colour_axis(shading, y=1 - (index + 0.5) * share, len=0.84 * share)
    return figure(
        traces,
        **layout,
        margin={"l": 50, "r": 86, "t": 6 if is_map else 26, "b": 4 if is_map else 20},
        dragmode="pan",
        legend={"x": 0.5, "xanchor": "center", "tracegroupgap": 0},
        hovermode=False,
        meta={"home": home} if is_map else section_meta(panels[0]),
        plot_bgcolor=BLANK if is_map else "rgba(0,0,0,0)",
    )


def locator_figure(region: Region, home: str) -> go.Figure:
    x_axis, y_axis = map_axes(region)
    return figure(
        outline_traces(region, colour=INK, detail=400),
        xaxis=x_axis,
        yaxis=y_axis,
        images=relief_images(relief(), region),
        dragmode="pan",
        meta={"home": home},
        margin={"l": 34, "r": 4, "t": 2, "b": 22},
    )


def columns_figure(scene: ProbeScene) -> go.Figure:
    """Every model's column, above every model's receiver function."""
    traces = []
    for column, trace, source, assumed in zip(
        scene.columns, scene.traces, scene.sources, scene.assumed, strict=True
    ):
        name = escaped(trace.title)
        colour = SERIES[source]
        traces += column_traces(column, (colour, colour), "2px,3px", legendgroup=name)
        for wave in ("vp", "vs"):
            own = own_values(column, wave, assumed)
            traces.append(line(own, column.depth.ravel(), colour, 1.8, legendgroup=name, decoration=True))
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
        xaxis={**axes["xaxis"], **titled("Vs and Vp (km/s), dotted where assumed"), "domain": [0, 1]},
        yaxis={**axes["yaxis"], "domain": [0.56, 1]},
        xaxis2=titled(TIME_TITLE, anchor="y2", range=[-3, np.min([trace.x[-1] for trace in scene.traces])]),
        yaxis2=titled("Receiver function", anchor="x2", domain=[0, 0.43]),
        legend={"tracegroupgap": 0, "font": {"size": 10}, "y": 1.01, "maxheight": 0.3},
        margin={"l": 48, "r": 8, "t": 24, "b": 36},
    )
