"""A shot's travel times, reduced, above its rays; the two share their distance axis."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.drawing.palette import DARK, INK, MUTED, SERIES
from dashboard.drawing.screen.layers import Trace
from dashboard.drawing.screen.sections import section_traces
from dashboard.drawing.screen.style import colour_axis, compact, escaped, figure, line, titled
from dashboard.drawing.sections import SectionScene
from dashboard.features.wideangle.scene.branches import Branch
from dashboard.features.wideangle.scene.shot import PickSet
from dashboard.features.wideangle.view import PHASE_NAMES

_COLOURS = dict(
    zip(PHASE_NAMES, (SERIES[2], SERIES[4], SERIES[1], SERIES[0], SERIES[3], SERIES[5]), strict=True)
)
_TIMES = {"yaxis": "y2"}
_HOVER = "%{y:.2f} s at %{x:.1f} km<extra>%{fullData.name}</extra>"

Reduce = Callable[[np.ndarray, np.ndarray], np.ndarray]


def _branch(branch: Branch, reduce: Reduce) -> Trace:
    colour = _COLOURS[branch.phase]
    time = reduce(branch.distance, branch.time)
    name = {"exact": branch.phase, "quick": f"{branch.phase}, quick", "shot": f"{branch.phase}, shot rays"}[
        branch.style
    ]
    trace = line(
        branch.distance,
        time,
        colour,
        1.8,
        "dash" if branch.style == "quick" else "solid",
        name=name,
        legendgroup=branch.phase,
        hovertemplate=_HOVER,
        **_TIMES,
    )
    return (
        trace | {"mode": "markers", "marker": {"symbol": "diamond-open", "size": 6, "color": colour}}
        if branch.style == "shot"
        else trace
    )


def _picks(picks: PickSet, reduce: Reduce, index: int) -> Trace:
    marker = {
        "symbol": picks.symbol,
        "size": 5 if picks.symbol == "circle" else 8,
        "color": _COLOURS.get(picks.phase, SERIES[index % 7]),
    }
    x = compact(picks.distance)
    y = compact(reduce(picks.distance, picks.time))
    outline = {"line": {"color": DARK, "width": 0.4}} if picks.symbol in ("circle", "star") else {}
    return {
        "x": x,
        "y": y,
        "mode": "markers",
        "marker": marker | outline,
        "name": escaped(picks.title),
        "hovertemplate": _HOVER,
        **_TIMES,
    }


def _rays(branch: Branch) -> Trace:
    points = np.concatenate([np.vstack([ray, [np.nan, np.nan]]) for ray in branch.rays])
    return line(points[:, 0], points[:, 1], _COLOURS[branch.phase], 0.9, legendgroup=branch.phase)


def shot_figure(
    section: SectionScene,
    at: float,
    branches: Sequence[Branch],
    picks: Sequence[PickSet],
    image: tuple[np.ndarray, np.ndarray, np.ndarray] | None,
    reduce: Reduce,
    window: tuple[float, float],
    time_title: str,
) -> go.Figure:
    traces: list[dict[str, Any]] = section_traces(section, opacity=0.55)
    if image:
        grey = {
            "colorscale": [
                [0, "rgba(123,135,148,0)"],
                [0.5, "rgba(123,135,148,0.1)"],
                [1, "rgba(70,80,92,1)"],
            ],
            "zmin": -100,
            "zmax": 100,
        }
        cells = {
            "x": compact(image[0]),
            "y": compact(image[1]),
            "z": np.round(100 * image[2]).astype(np.int8),
        }
        traces.append({"type": "heatmap", **cells, **grey, "showscale": False, "hoverinfo": "skip", **_TIMES})
    traces += [_rays(branch) for branch in branches if branch.rays]
    traces += [_picks(each, reduce, index) for index, each in enumerate(picks)]
    traces += [_branch(branch, reduce) for branch in branches]
    star = {"symbol": "star", "size": 15, "color": "#d6006e", "line": {"color": INK, "width": 0.8}}
    depth = (
        float(np.interp(at, section.distance, np.nan_to_num(section.surface)))
        if section.surface is not None
        else 0
    )
    traces.append(
        {
            "x": [at],
            "y": [depth],
            "mode": "markers",
            "marker": star,
            "name": "Shot",
            "cliponaxis": False,
            "hoverinfo": "skip",
        }
    )
    return figure(
        traces,
        xaxis=titled(
            "Distance (km)  ·  Depth is not to scale", range=[0, section.profile.length], showgrid=False
        ),
        yaxis=titled("Depth (km)", range=section.depths[::-1], domain=[0, 0.38], showgrid=False),
        yaxis2=titled(time_title, range=window, domain=[0.43, 1], linecolor=MUTED),
        coloraxis=colour_axis(section.shading, y=0.19, len=0.38) if section.shading else {},
        legend={
            "x": 1.005,
            "y": 1,
            "yanchor": "top",
            "orientation": "v",
            "tracegroupgap": 0,
            "maxheight": 0.58,
        },
        margin={"l": 54, "r": 170, "t": 8, "b": 40},
        uirevision=f"{section.profile} {time_title} {window}",
    )
