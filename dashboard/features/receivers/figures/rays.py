"""Stations, piercing points, Fresnel zones and coverage, on maps and sections."""

from collections.abc import Container
from typing import Any

import numpy as np
import plotly.graph_objects as go
import xarray as xr

from compute.converted.migration import fresnel_radius
from compute.converted.tomography.rays import FATES, Fate
from compute.earth import Model, Profile
from compute.earth.geodesy import Region, destination
from dashboard.drawing.lines import end_to_end
from dashboard.drawing.marks import Marks
from dashboard.drawing.palette import BLANK, DARK, MUTED, SERIES
from dashboard.drawing.screen import layers
from dashboard.drawing.screen.layers import Trace
from dashboard.drawing.screen.maps import PLACE
from dashboard.drawing.screen.style import colour_axis, compact, line
from dashboard.drawing.shading import Shading
from dashboard.features.receivers.figures.maps import outline_map, station_symbols

_COLOURS = {Fate.USED: SERIES[1], Fate.SPARSE: MUTED, Fate.WALL: SERIES[3]}
_MOST_POINTS = 5000
_MOST_ZONES = 250
_MOST_RAYS = 500
_GROUND = 0  # among a ray's crossings
_MOHO = 2


def _some(rows: np.ndarray, most: int) -> np.ndarray:
    return rows[:: 1 + len(rows) // most]


def piercing_points(rays: xr.Dataset) -> list[Trace]:
    moho = rays.sel(crossing="moho")
    traces = []
    every = 1 + rays.sizes["ray"] // _MOST_POINTS
    for fate in (Fate.SPARSE, Fate.USED, Fate.WALL):
        if len(rows := np.flatnonzero(rays.ray_fate.values == fate)):
            x, y = (compact(moho[name].values[rows[::every]]) for name in ("ray_longitude", "ray_latitude"))
            marker = {"size": 3 if rays.sizes["ray"] > 1000 else 5, "color": _COLOURS[fate]}
            name = f"{FATES[fate].capitalize()} ({len(rows):,})"
            traces.append(
                {"x": x, "y": y, "mode": "markers", "marker": marker, "name": name, "hoverinfo": "skip"}
            )
    return traces


def _fresnel_zones(rays: xr.Dataset) -> Trace:
    moho = rays.sel(crossing="moho").isel(
        ray=_some(np.flatnonzero(rays.ray_fate.values < Fate.WALL), _MOST_ZONES)
    )
    lon, lat, radius = (
        moho[f"ray_{name}"].values[:, None] for name in ("longitude", "latitude", "fresnel_radius")
    )
    x, y = destination(lon, lat, np.append(np.linspace(0, 360, 25), np.nan), radius)
    return line(x.ravel(), y.ravel(), SERIES[2], 0.7, opacity=0.6, name=f"Fresnel zones of {len(lon)} rays")


def rays_map(rays: xr.Dataset, stations: Marks, region: Region, shown: Container[str]) -> go.Figure:
    under = []
    layout: dict[str, Any] = {}
    if "coverage" in shown and (most := float(rays.coverage.max())):
        counts = rays[["coverage"]].copy()
        # As flags, they are taken from the nearest node.
        counts.coverage.attrs = {"long_name": "Rays at a node", "flag_meanings": ""}
        cells = Model(counts).map("coverage", shape=(120, 160))["coverage"]
        shading = Shading("davos_r", 0, 1.25 * most, "Used rays at a node")
        under.append(layers.shaded(cells.where(cells > 0), shading, PLACE))
        layout = {"coloraxis": colour_axis(shading), "plot_bgcolor": BLANK}
    traces = []
    if "fresnel" in shown:
        traces.append(_fresnel_zones(rays))
    if "piercing" in shown:
        traces += piercing_points(rays)
    traces.append(station_symbols(stations, name="Stations"))
    return outline_map(region, traces, under, **layout)


def _fresnel_outlines(along: np.ndarray, depth: np.ndarray, gauss: float) -> Trace:
    """Around straight rays from the ground to the Moho."""
    share = np.linspace(0, 1, 12) ** 2  # A zone widens fastest at the top.
    x = along[:, [_GROUND]] + share * (along[:, [_MOHO]] - along[:, [_GROUND]])
    z = depth[:, [_GROUND]] + share * (depth[:, [_MOHO]] - depth[:, [_GROUND]])
    radius = fresnel_radius(z - z[:, :1], gauss)
    around_x = np.hstack([x - radius, np.fliplr(x + radius)])
    around_z = np.hstack([z, np.fliplr(z)])
    name = f"Fresnel zones of {len(along)} rays"
    return line(end_to_end(around_x), end_to_end(around_z), SERIES[2], 1, name=name)


def rays_on_section(
    rays: xr.Dataset, profile: Profile, swath: float, gauss: float, shown: Container[str]
) -> list[Trace]:
    along, aside = profile.project(rays.ray_longitude.values, rays.ray_latitude.values)
    depth = rays.ray_depth.values
    near = np.flatnonzero((np.abs(aside[:, _MOHO]) <= swath) & (rays.ray_fate.values < Fate.WALL))
    rows = _some(near, _MOST_RAYS)
    traces = []
    if "rays" in shown:
        x, z = end_to_end(along[rows]), end_to_end(depth[rows])
        traces.append(line(x, z, "rgba(32,32,32,0.35)", 0.6, name="S rays"))
    if "fresnel" in shown:
        few = _some(near, 12)
        traces.append(_fresnel_outlines(along[few], depth[few], gauss))
    if "piercing" in shown:
        marker = {"size": 4, "color": "#ffffff", "line": {"color": DARK, "width": 0.7}}
        points = {"x": compact(along[rows, _MOHO]), "y": compact(depth[rows, _MOHO]), "mode": "markers"}
        traces.append({**points, "marker": marker, "name": "Rays at the model's Moho", "hoverinfo": "skip"})
    return traces
