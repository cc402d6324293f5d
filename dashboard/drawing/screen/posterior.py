"""A station's posterior on the screen: the column, the number of layers, and the two kinds of fit."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.drawing.palette import INK, MUTED, SERIES
from dashboard.drawing.posterior import DENSITY, Fit, PosteriorScene
from dashboard.drawing.screen import layers
from dashboard.drawing.screen.probe import TIME_TITLE
from dashboard.drawing.screen.style import colour_axis, compact, escaped, figure, line, titled

_MEDIAN = SERIES[1]
_FADING_OUT = [[0, "rgba(56,132,220,0.06)"], [1, "rgba(56,132,220,1)"]]  # so that it suits both themes
_PERIOD_TICKS = [1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 150, 200]


def column_figure(scene: PosteriorScene) -> go.Figure:
    """The density of Vs, beside the probability of an interface."""
    low, median, high = scene.profile.T
    hover = "<b>%{x:.2f} km/s</b> at %{y:.1f} km<extra></extra>"
    edges = np.r_[low, np.nan, high], np.r_[scene.depth, np.nan, scene.depth]
    traces = [
        layers.shaded(scene.density, DENSITY, "", hoverinfo="skip", hovertemplate=None),
        line(*edges, _MEDIAN, 1, "dot", name="90 % interval"),
        line(median, scene.depth, _MEDIAN, 2, name="Median", hovertemplate=hover),
    ]
    if overlay := scene.overlay:
        traces.append(
            line(overlay.vs, overlay.depth, SERIES[2], 2, name=escaped(overlay.title), hovertemplate=hover)
        )
    for name, shares, colour in (
        ("Any interface", scene.interfaces, MUTED),
        ("Moho", scene.mohos, SERIES[4]),
    ):
        bars = {
            "type": "bar",
            "orientation": "h",
            "x": compact(shares),
            "y": compact(scene.levels),
            "xaxis": "x2",
        }
        chance = "<b>%{x:.0%}</b> at %{y:.1f} km<extra></extra>"
        traces.append({**bars, "marker": {"color": colour}, "name": name, "hovertemplate": chance})
    vs = scene.density["vs"].values
    return figure(
        traces,
        xaxis=titled("Vs (km/s)", range=[vs[0], vs[-1]], domain=[0, 0.72]),
        xaxis2=titled("Probability in each km", range=[0, 1], domain=[0.77, 1], anchor="y", dtick=0.5),
        yaxis=titled("Depth (km)", range=scene.depths[::-1]),
        coloraxis=colour_axis(DENSITY) | {"colorscale": _FADING_OUT},
        barmode="overlay",
        bargap=0,
        showlegend=True,
    )


def layers_figure(scene: PosteriorScene) -> go.Figure:
    counts = np.arange(len(scene.layers))
    bars = {
        "type": "bar",
        "x": counts[1:].tolist(),
        "y": compact(scene.layers[1:]),
        "marker": {"color": SERIES[0]},
        "series": "Probability",
        "hovertemplate": "<b>%{y:.0%}</b> have %{x}<extra></extra>",
    }
    return figure([bars], xaxis=titled("Layers, with the half-space"), yaxis=titled("Probability"))


def _band(fit: Fit, colour: str, shift: float = 0, **trace: Any) -> list[dict[str, Any]]:
    low, median, high = fit.band.T + shift
    outline = np.r_[fit.x, fit.x[::-1]], np.r_[low, high[::-1]]
    return [
        line(
            *outline,
            colour,
            0,
            fill="toself",
            fillcolor=colour,
            opacity=0.3,
            series=f"{fit.title}, band",
            **trace,
        ),
        line(fit.x, median, colour, 1.2, series=f"{fit.title}, predicted"),
    ]


def stacks_figure(scene: PosteriorScene) -> go.Figure:
    traces = []
    labels = []
    for index, fit in enumerate(scene.stacks):
        shift = index * scene.stack_gap
        is_first = index == 0
        traces += _band(fit, SERIES[0], shift, name="90 % of predictions, with noise", showlegend=is_first)
        traces.append(line(fit.x, fit.observed + shift, INK, 1.3, name="Stack", showlegend=is_first))
        place = {
            "x": 1,
            "xref": "x domain",
            "xanchor": "right",
            "y": shift,
            "yanchor": "bottom",
            "yshift": 10,
        }
        labels.append({"text": fit.title, **place})
    time = scene.stacks[0].x
    return figure(
        traces,
        xaxis=titled(TIME_TITLE, range=[time[0], time[-1]]),
        yaxis=titled("Radial" if len(scene.stacks) == 1 else "Radial, offset"),
        annotations=labels,
        showlegend=True,
    )


def curves_figure(scene: PosteriorScene) -> go.Figure:
    traces = []
    for fit, colour in zip(scene.curves, SERIES, strict=False):
        dots: dict[str, Any] = {"mode": "markers", "marker": {"color": colour, "size": 6}}
        hover = "<b>%{y:.3f} km/s</b> at %{x:.1f} s<extra></extra>"
        traces += [
            *_band(fit, colour),
            line(fit.x, fit.observed, colour, name=fit.title, hovertemplate=hover, **dots),
        ]
    return figure(
        traces,
        xaxis=titled("Period (s)", type="log", tickvals=_PERIOD_TICKS),
        yaxis=titled("Velocity (km/s)"),
        showlegend=True,
    )
