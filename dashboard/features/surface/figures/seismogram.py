"""A synthetic seismogram, over the observed one."""

import plotly.graph_objects as go

from dashboard.drawing.palette import INK, MUTED, SERIES
from dashboard.drawing.screen.style import escaped, figure, line, titled
from dashboard.features.surface.scene.seismogram import SeismogramScene


def seismogram_figure(scene: SeismogramScene) -> go.Figure:
    hover = "%{y:.3g} µm at %{x:.0f} s<extra></extra>"
    curves = [
        (curve, colour) for curve, colour in ((scene.observed, INK), (scene.synthetic, SERIES[1])) if curve
    ]
    traces = [
        line(curve.x, curve.y, colour, 1.6, name=escaped(curve.title), hovertemplate=hover)
        for curve, colour in curves
    ]
    for trace in traces:
        trace["line"]["shape"] = "spline"
    upright = {
        "type": "line",
        "y0": 0,
        "y1": 1,
        "yref": "paper",
        "line": {"color": MUTED, "width": 1, "dash": "dot"},
    }
    foot = {"y": 0, "yref": "paper", "yanchor": "bottom", "xanchor": "left", "font": {"color": MUTED}}
    return figure(
        traces,
        xaxis=titled("Time after the centroid (s)", range=scene.span, showgrid=False),
        yaxis=titled("Upward displacement (µm)"),
        shapes=[{**upright, "x0": time, "x1": time} for time in scene.arrivals.values()],
        annotations=[{**foot, "text": name, "x": time} for name, time in scene.arrivals.items()],
        showlegend=True,
    )
