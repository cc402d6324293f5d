"""Stations on a map of coasts and borders."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from compute.earth.geodesy import Region
from dashboard.drawing.maps import heightened
from dashboard.drawing.marks import Marks
from dashboard.drawing.palette import ACCENT, DARK, MUTED
from dashboard.drawing.screen import layers
from dashboard.drawing.screen.layers import Trace
from dashboard.drawing.screen.maps import MAP_LEGEND, MAP_MARGIN, PLACE, map_axes, outline_traces
from dashboard.drawing.screen.style import figure


def outline_map(
    region: Region, traces: Sequence[Trace], under: Sequence[Trace] = (), **layout: Any
) -> go.Figure:
    x_axis, y_axis = map_axes(region)
    return figure(
        [*under, *outline_traces(heightened(region, 0.4), colour=DARK if under else MUTED), *traces],
        xaxis=x_axis,
        yaxis=y_axis,
        dragmode="pan",
        legend=MAP_LEGEND,
        margin=MAP_MARGIN,
        **layout,
    )


def station_symbols(marks: Marks, **trace: Any) -> Trace:
    """Each carries its name, for a click."""
    symbols = layers.symbols(
        marks, PLACE, customdata=[] if marks.text is None else marks.text.tolist(), **trace
    )
    return symbols if marks.value is None else symbols | {"marker": symbols["marker"] | {"size": 12}}


def ring(longitude: float, latitude: float) -> Trace:
    marker = {"symbol": "circle-open", "size": 17, "color": ACCENT, "line": {"width": 2.5}}
    return {
        "x": [longitude],
        "y": [latitude],
        "mode": "markers",
        "marker": marker,
        "hoverinfo": "skip",
        "showlegend": False,
    }
