"""Residuals on a map."""

import numpy as np
import plotly.graph_objects as go
import xarray as xr

from compute.contracts import Residuals
from compute.earth.geodesy import mean_longitude, wrap_longitude
from dashboard.drawing.maps import padded, region_around
from dashboard.drawing.palette import INK, MUTED
from dashboard.drawing.screen.maps import PLACE, map_axes, outline_traces
from dashboard.drawing.screen.style import colour_axis, compact, escaped, figure, message_figure
from dashboard.drawing.shading import shade

MOST_POINTS = 4000


def point_names(residuals: Residuals, index: np.ndarray) -> list[str]:
    return (
        [""] * len(index) if residuals.label is None else [escaped(label) for label in residuals.label[index]]
    )


def residual_map(residuals: Residuals, limit: float | None = None) -> go.Figure:
    """Points that share a place show their mean. A late time is red, as slow rock is."""
    known = np.flatnonzero(np.isfinite(residuals.longitude + residuals.latitude))
    if not len(known):
        return message_figure("These observations have no place: give them an origin in the Library.")
    centre = mean_longitude(residuals.longitude[known])
    places = np.column_stack(
        [wrap_longitude(residuals.longitude[known], centre - 180), residuals.latitude[known]]
    )
    places, first, place = np.unique(places, axis=0, return_index=True, return_inverse=True)
    values = residuals.values[known]
    counts = np.bincount(place, np.isfinite(values))
    means = np.bincount(place, np.nan_to_num(values)) / np.where(counts > 0, counts, np.nan)
    stride = -(-len(places) // MOST_POINTS)
    used = np.flatnonzero(counts > 0)[::stride]
    skipped = np.flatnonzero(counts == 0)[::stride]
    attrs = {"long_name": "Observed − predicted", "units": residuals.unit}
    region = region_around(*places.T)
    marker = {"size": 12 if len(used) < 200 else 7, "color": compact(means[used]), "coloraxis": "coloraxis"}
    value = f"%{{marker.color:+.3~r}} {residuals.unit}"
    traces = [
        *outline_traces(padded(region), colour=INK),
        {
            "x": compact(places[used, 0]),
            "y": compact(places[used, 1]),
            "text": point_names(residuals, known[first[used]]),
            "mode": "markers",
            "marker": {**marker, "line": {"color": MUTED, "width": 0.7}},
            "showlegend": False,
            "hovertemplate": f"<b>%{{text}} {value}</b><br>{PLACE}<extra></extra>",
        },
    ]
    if len(skipped):
        cross = {"symbol": "x-thin-open", "size": 6, "color": MUTED}
        x, y = compact(places[skipped].T)
        traces.append(
            {"x": x, "y": y, "mode": "markers", "marker": cross, "name": "No prediction", "showlegend": True}
        )
    x_axis, y_axis = map_axes(region)
    shading = shade(
        xr.DataArray(means, name="delay" if residuals.unit == "s" else "residual", attrs=attrs),
        None,
        limit and -limit,
        limit,
    )
    return figure(
        traces,
        xaxis=x_axis,
        yaxis=y_axis,
        coloraxis=colour_axis(shading),
        dragmode="pan",
        margin={"l": 40, "r": 10, "t": 6, "b": 22},
    )
