"""Stations on a map of coasts and borders."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from compute.earth.geodesy import Region
from dashboard.drawing.marks import Marks
from dashboard.drawing.palette import MUTED
from dashboard.drawing.screen import layers
from dashboard.drawing.screen.layers import Trace
from dashboard.drawing.screen.maps import PLACE, map_axes, outline_traces
from dashboard.drawing.screen.style import figure


def _heightened(region: Region) -> Region:
    """Outlines are padded for a wide panel, and these panels are tall."""
    reach = 0.4 * (region.east - region.west)
    return region._replace(south=max(region.south - reach, -90), north=min(region.north + reach, 90))


def outline_map(
    region: Region, traces: Sequence[Trace], under: Sequence[Trace] = (), **layout: Any
) -> go.Figure:
    x_axis, y_axis = map_axes(region)
    return figure(
        [*under, *outline_traces(_heightened(region), colour=MUTED), *traces],
        xaxis=x_axis,
        yaxis=y_axis,
        dragmode="pan",
        legend={"orientation": "v", "x": 0.995, "xanchor": "right", "y": 0.01, **layers.LEGEND_BOX},
        margin={"l": 40, "r": 10, "t": 4, "b": 22},
        **layout,
    )


def station_symbols(marks: Marks, **trace: Any) -> Trace:
    """Each carries its name, for a click."""
    symbols = layers.symbols(
        marks, PLACE, customdata=[] if marks.text is None else marks.text.tolist(), **trace
    )
    return symbols if marks.value is None else symbols | {"marker": symbols["marker"] | {"size": 12}}


def ring(longitude: float, latitude: float) -> Trace:
    marker = {"symbol": "circle-open", "size": 17, "color": "#d6006e", "line": {"width": 2.5}}
    return {
        "x": [longitude],
        "y": [latitude],
        "mode": "markers",
        "marker": marker,
        "hoverinfo": "skip",
        "showlegend": False,
    }
