"""A shot's travel times, reduced, above its rays; the two share their distance axis."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.drawing.lines import parts_as_line
from dashboard.drawing.palette import ACCENT, DARK, INK, MUTED, SERIES
from dashboard.drawing.screen.layers import Trace
from dashboard.drawing.screen.sections import section_axes, section_meta, section_traces
from dashboard.drawing.screen.style import colour_axis, compact, escaped, figure, line, titled
from dashboard.drawing.sections import SectionScene
from dashboard.features.wideangle.scene.branches import Branch
from dashboard.features.wideangle.scene.records import RecordImage, reduced
from dashboard.features.wideangle.scene.shot import PickSet, ShotScene
from dashboard.features.wideangle.view import PHASE_NAMES, WideAngleView

_COLOURS = dict(
    zip(PHASE_NAMES, (SERIES[2], SERIES[4], SERIES[1], SERIES[0], SERIES[3], SERIES[5]), strict=True)
)
_TIMES = {"yaxis": "y2"}
_HOVER = "%{y:.2f} s at %{x:.1f} km<extra>%{fullData.name}</extra>"
_STYLE_NOTES = {"exact": "", "quick": ", quick", "shot": ", shot rays"}


def _branch(view: WideAngleView, branch: Branch) -> Trace:
    colour = _COLOURS[branch.phase]
    trace = line(
        branch.distance,
        reduced(view, branch.distance, branch.time),
        colour,
        1.8,
        "dash" if branch.style == "quick" else "solid",
        name=branch.phase + _STYLE_NOTES[branch.style],
        legendgroup=branch.phase,
        hovertemplate=_HOVER,
        **_TIMES,
    )
    if branch.style == "shot":
        trace |= {"mode": "markers", "marker": {"symbol": "diamond-open", "size": 6, "color": colour}}
    return trace


def _picks(view: WideAngleView, picks: PickSet, index: int) -> Trace:
    marker: dict[str, Any] = {
        "symbol": picks.symbol,
        "size": 5 if picks.symbol == "circle" else 8,
        "color": _COLOURS.get(picks.phase, SERIES[index % len(SERIES)]),
    }
    if picks.symbol in ("circle", "star"):
        marker["line"] = {"color": DARK, "width": 0.4}
    return {
        "x": compact(picks.distance),
        "y": compact(reduced(view, picks.distance, picks.time)),
        "mode": "markers",
        "marker": marker,
        "name": escaped(picks.title),
        "hovertemplate": _HOVER,
        **_TIMES,
    }


def _rays(branch: Branch) -> Trace:
    return line(*parts_as_line(branch.rays), _COLOURS[branch.phase], 0.9, legendgroup=branch.phase)


def _records(image: RecordImage) -> Trace:
    return {
        "type": "heatmap",
        "x": compact(image.distance),
        "y": compact(image.time),
        "z": np.round(100 * image.amplitude).astype(np.int8),
        "colorscale": [[0, "rgba(123,135,148,0)"], [0.5, "rgba(123,135,148,0.1)"], [1, "rgba(70,80,92,1)"]],
        "zmin": -100,
        "zmax": 100,
        "showscale": False,
        "hoverinfo": "skip",
        **_TIMES,
    }


def _star(section: SectionScene, at: float) -> Trace:
    depth: float = 0
    if section.surface is not None:
        depth = float(np.interp(at, section.distance, np.nan_to_num(section.surface)))
    return {
        "x": [at],
        "y": [depth],
        "mode": "markers",
        "marker": {"symbol": "star", "size": 15, "color": ACCENT, "line": {"color": INK, "width": 0.8}},
        "name": "Shot",
        "cliponaxis": False,
        "hoverinfo": "skip",
    }


def shot_figure(view: WideAngleView, scene: ShotScene) -> go.Figure:
    section = scene.section
    traces = section_traces(section, 4000, opacity=0.55)
    if scene.image:
        traces.append(_records(scene.image))
    traces += [_rays(branch) for branch in scene.branches if branch.rays]
    traces += [_picks(view, each, index) for index, each in enumerate(scene.picks)]
    traces += [_branch(view, branch) for branch in scene.branches]
    traces.append(_star(section, view.at))
    x_axis, y_axis = section_axes(section)
    time_title = f"Time − offset / {view.reduction:g} km/s (s)" if view.reduction else "Time (s)"
    return figure(
        traces,
        xaxis=titled("Distance (km)", **x_axis),
        yaxis=titled("Depth (km)", domain=[0, 0.38], **y_axis),
        meta=section_meta(section),
        yaxis2=titled(time_title, range=scene.window, domain=[0.43, 1], linecolor=MUTED),
        coloraxis=colour_axis(section.shading, y=0.19, len=0.38) if section.shading else {},
        legend={
            "x": 1.005,
            "y": 1,
            "yanchor": "top",
            "orientation": "v",
            "tracegroupgap": 0,
            "maxheight": 0.58,
        },
        margin={"l": 54, "r": 80, "t": 8, "b": 40},
        uirevision=f"{section.profile} {time_title} {scene.window}",
    )
