"""Radial and transverse receiver functions all round the compass."""

import numpy as np
import plotly.graph_objects as go

from dashboard.drawing.lines import rows_as_line, stride
from dashboard.drawing.palette import INK
from dashboard.drawing.screen.probe import TIME_TITLE
from dashboard.drawing.screen.style import figure, line, titled
from dashboard.drawing.screen.wiggles import lobes
from dashboard.features.explore.scene.compass import Compass

_MOST_SAMPLES = 250
_PEAK_HEIGHT = 60.0  # degrees
_TRANSVERSE_GAIN = 3
_POINTS = {0: "N", 90: "E", 180: "S", 270: "W"}


def compass_figure(compass: Compass) -> go.Figure:
    shown = np.flatnonzero(compass.time >= -2)
    shown = shown[:: stride(len(shown), _MOST_SAMPLES)]
    time = compass.time[shown]
    levels = compass.back_azimuth
    radial, transverse = (rows[:, shown] for rows in compass.components)
    gain = _PEAK_HEIGHT / max(np.abs(radial).max(), 1e-6)
    traces = []
    for axis, heights in (("x", gain * radial), ("x2", _TRANSVERSE_GAIN * gain * transverse)):
        drawn = [
            *lobes(time, heights, levels),
            line(*rows_as_line(time, heights + levels[:, None]), INK, 0.6),
        ]
        traces += [trace | {"xaxis": axis} for trace in drawn]
    span = [time[0], time[-1]]
    heading = {"x": 1, "xanchor": "right", "y": 1, "yref": "y domain", "yanchor": "top"}
    return figure(
        traces,
        xaxis=titled(TIME_TITLE, range=span, domain=[0, 0.485]),
        xaxis2=titled(TIME_TITLE, range=span, domain=[0.515, 1]),
        yaxis=titled(
            "Back-azimuth",
            tickvals=list(_POINTS),
            ticktext=[f"{name} {angle}°" for angle, name in _POINTS.items()],
            range=[-35, 345 + _PEAK_HEIGHT],
            showgrid=False,
        ),
        annotations=[
            {"text": "Radial", "xref": "x domain", **heading},
            {"text": f"Transverse × {_TRANSVERSE_GAIN}", "xref": "x2 domain", **heading},
        ],
        margin={"l": 46, "r": 12, "t": 8, "b": 38},
    )
