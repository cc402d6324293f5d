"""Residuals on a map."""

from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go
import xarray as xr

from compute.contracts import Residuals
from compute.earth.geodesy import Region, mean_longitude, wrap_longitude
from compute.gravity.field import Sampler
from dashboard.drawing.lines import stride
from dashboard.drawing.maps import padded, region_around
from dashboard.drawing.palette import INK, MUTED
from dashboard.drawing.screen import layers
from dashboard.drawing.screen.maps import MAP_MARGIN, PLACE, map_axes, outline_traces
from dashboard.drawing.screen.style import colour_axis, compact, escaped, figure, message_figure
from dashboard.drawing.shading import Shading, shade

MOST_POINTS = 4000
_GRID_CELLS = (130, 200)


def point_names(residuals: Residuals, index: np.ndarray) -> list[str]:
    return (
        [""] * len(index) if residuals.label is None else [escaped(label) for label in residuals.label[index]]
    )


class _Places(NamedTuple):
    """Each distinct place, with one of its points and the mean of its residuals, if it has any."""

    longitude: np.ndarray
    latitude: np.ndarray
    point: np.ndarray
    mean: np.ndarray


def _places(residuals: Residuals, known: np.ndarray) -> _Places:
    centre = mean_longitude(residuals.longitude[known])
    longitude = wrap_longitude(residuals.longitude[known], centre - 180)
    positions = np.column_stack([longitude, residuals.latitude[known]])
    distinct, first, place = np.unique(positions, axis=0, return_index=True, return_inverse=True)
    values = residuals.values[known]
    counts = np.bincount(place, np.isfinite(values))
    means = np.bincount(place, np.nan_to_num(values)) / np.where(counts > 0, counts, np.nan)
    return _Places(distinct[:, 0], distinct[:, 1], known[first], means)


def dense_map(
    sampler: Sampler, values: np.ndarray, title: str, unit: str, limit: float | None = None
) -> go.Figure:
    """Too many points for symbols, in colours centred on zero, and framed on those that have a value."""
    has_value = np.isfinite(values) | np.isnan(values).all()
    region = region_around(sampler.longitude[has_value], sampler.latitude[has_value])
    axes = {
        "latitude": np.linspace(*region[2:], _GRID_CELLS[0]),
        "longitude": np.linspace(*region[:2], _GRID_CELLS[1]),
    }
    sampled = sampler.at(
        values, *(nodes.ravel() for nodes in np.meshgrid(axes["longitude"], axes["latitude"]))
    )
    labels = {"long_name": title, "units": unit}
    field = xr.DataArray(sampled.reshape(_GRID_CELLS), axes, name="residual", attrs=labels)
    shading = shade(field, low=limit and -limit, high=limit)
    traces = [
        layers.shaded(field, shading, PLACE, zsmooth="best"),
        *outline_traces(padded(region), colour=INK),
    ]
    return _map(traces, region, shading)


def _map(traces: list[layers.Trace], region: Region, shading: Shading) -> go.Figure:
    x_axis, y_axis = map_axes(region)
    return figure(
        traces,
        xaxis=x_axis,
        yaxis=y_axis,
        coloraxis=colour_axis(shading),
        dragmode="pan",
        margin={**MAP_MARGIN, "t": 6},
    )


def residual_map(residuals: Residuals, limit: float | None = None) -> go.Figure:
    """Points that share a place show their mean. A positive residual is red, whatever its unit."""
    known = np.flatnonzero(np.isfinite(residuals.longitude + residuals.latitude))
    if not len(known):
        return message_figure("These observations have no place: give them an origin in the Library.")
    if (
        len(known) > MOST_POINTS
        and (sampler := Sampler.of(residuals.longitude[known], residuals.latitude[known])).is_grid
    ):
        return dense_map(sampler, residuals.values[known], "Observed − predicted", residuals.unit, limit)
    places = _places(residuals, known)
    every = stride(len(places.mean), MOST_POINTS)
    used = np.flatnonzero(~np.isnan(places.mean))[::every]
    skipped = np.flatnonzero(np.isnan(places.mean))[::every]
    region = region_around(places.longitude, places.latitude)
    value = f"%{{marker.color:+.3~r}} {residuals.unit}"
    traces = [
        *outline_traces(padded(region), colour=INK),
        {
            "x": compact(places.longitude[used]),
            "y": compact(places.latitude[used]),
            "text": point_names(residuals, places.point[used]),
            "mode": "markers",
            "marker": {
                "size": 12 if len(used) < 200 else 7,
                "color": compact(places.mean[used]),
                "coloraxis": "coloraxis",
                "line": {"color": INK, "width": 0.7 if len(used) < 200 else 0.3},
            },
            "showlegend": False,
            "hovertemplate": f"<b>%{{text}} {value}</b><br>{PLACE}<extra></extra>",
        },
    ]
    if len(skipped):
        crosses = {
            "x": compact(places.longitude[skipped]),
            "y": compact(places.latitude[skipped]),
            "mode": "markers",
            "marker": {"symbol": "x-thin-open", "size": 6, "color": MUTED},
            "name": "No prediction",
            "showlegend": True,
        }
        traces.append(crosses)
    means = xr.DataArray(
        places.mean,
        name="residual",
        attrs={"long_name": "Observed − predicted", "units": residuals.unit},
    )
    return _map(traces, region, shade(means, "vik_bright", low=limit and -limit, high=limit))
