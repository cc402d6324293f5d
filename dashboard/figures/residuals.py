"""How a model fits one quantity: where, how well, and with what spread."""

import numpy as np
import plotly.graph_objects as go
import xarray as xr

from compute.contracts import Residuals
from compute.earth.geodesy import mean_longitude, wrap_longitude
from dashboard.figures.maps import PLACE, map_axes, outline_traces, region_around
from dashboard.figures.style import (
    INK,
    MUTED,
    SERIES,
    colour_axis,
    compact,
    figure,
    line,
    message_figure,
    plain,
    titled,
)
from dashboard.scenes.maps import padded
from dashboard.scenes.shading import round_step, shade

_MOST_POINTS = 4000


def with_unit(title: str, unit: str) -> str:
    return f"{title} ({unit})" if unit else title


def _drawn(residuals: Residuals) -> np.ndarray:
    """The points that have a residual; an even share of them, if they are too many."""
    index = np.flatnonzero(np.isfinite(residuals.values))
    return index[:: -(-len(index) // _MOST_POINTS) or 1]


def _names(residuals: Residuals, index: np.ndarray) -> list[str]:
    return (
        [""] * len(index) if residuals.label is None else [plain(label) for label in residuals.label[index]]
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
    stride = -(-len(places) // _MOST_POINTS)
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
            "text": _names(residuals, known[first[used]]),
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


def residual_scatter(residuals: Residuals, against: str | None = None) -> go.Figure:
    """Observed against predicted, or the residual against one of its ``groups``."""
    index = _drawn(residuals)
    few = len(index) < 200
    points = {
        "mode": "markers",
        "text": _names(residuals, index),
        "marker": {"color": SERIES[0], "size": 7 if few else 4, "opacity": 0.9 if few else 0.5},
        "hovertemplate": "<b>%{text}</b> %{x}, %{y:.4~r}<extra></extra>",
        "showlegend": False,
    }
    if against and against in residuals.groups:
        group = residuals.groups[against][index]
        x = compact(group) if group.dtype.kind in "fiu" else [plain(name) for name in group]
        return figure(
            [{**points, "x": x, "y": compact(residuals.values[index])}],
            xaxis=titled(against),
            yaxis=titled(with_unit("Residual", residuals.unit), zeroline=True, zerolinecolor=MUTED),
        )
    observed = residuals.observed[index]
    predicted = residuals.predicted[index]
    if few and residuals.error is not None:
        error = compact(np.nan_to_num(residuals.error[index]))
        points["error_y"] = {"array": error, "color": "rgba(0,114,178,0.35)", "thickness": 1, "width": 0}
    ends = [min(observed.min(), predicted.min()), max(observed.max(), predicted.max())]
    return figure(
        [line(ends, ends, MUTED, 1, "dash"), {**points, "x": compact(predicted), "y": compact(observed)}],
        xaxis=titled(with_unit("Predicted", residuals.unit), hoverformat=".4~r"),
        yaxis=titled(with_unit("Observed", residuals.unit)),
        margin={"t": 8},
    )


def residual_histogram(residuals: Residuals) -> go.Figure:
    values = residuals.values[np.isfinite(residuals.values)]
    step = round_step(np.ptp(values) or 1, int(np.clip(3 * np.sqrt(len(values)), 8, 60)))
    edges = step * np.arange(np.floor(values.min() / step), np.floor(values.max() / step) + 2)
    counts = np.histogram(values, edges)[0]
    bars = {"type": "bar", "x": edges[:-1] + step / 2, "y": counts, "width": step * 0.92, "showlegend": False}
    mean = line([values.mean()] * 2, [0, counts.max() * 1.05], SERIES[1], 1.5, "dash", name="Mean")
    return figure(
        [{**bars, "hovertemplate": "%{y} near %{x:.3~r}<extra></extra>"}, mean],
        xaxis=titled(with_unit("Observed − predicted", residuals.unit)),
        yaxis=titled("Count"),
        legend={"x": 1, "xanchor": "right", "yanchor": "top"},
        margin={"t": 8},
    )
