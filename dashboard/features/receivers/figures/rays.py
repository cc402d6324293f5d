"""Stations, piercing points, Fresnel zones and coverage, on maps and sections."""

from collections.abc import Container

import numpy as np
import plotly.graph_objects as go
import xarray as xr

from compute.converted.migration import fresnel_radius
from compute.converted.tomography.rays import FATES, Fate
from compute.earth import Model, Profile
from compute.earth.geodesy import Region, destination
from dashboard.drawing.marks import Marks
from dashboard.drawing.palette import MUTED, SERIES
from dashboard.drawing.screen import layers
from dashboard.drawing.screen.layers import Trace
from dashboard.drawing.screen.maps import PLACE
from dashboard.drawing.screen.style import colour_axis, compact, line
from dashboard.drawing.shading import Shading
from dashboard.features.receivers.figures.maps import outline_map, station_symbols
from dashboard.features.receivers.figures.station import joined_rows

_COLOURS = {Fate.USED: SERIES[1], Fate.SPARSE: MUTED, Fate.WALL: SERIES[3]}
_MOST_POINTS = 6000
_MOST_ZONES = 250
_MOST_RAYS = 500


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
    layout = {}
    if "coverage" in shown and (most := float(rays.coverage.max())):
        counts = rays[["coverage"]].copy()
        counts.coverage.attrs = {
            "long_name": "Rays at a node",
            "flag_meanings": "",
        }  # taken from the nearest node
        grid = Model(counts)
        cells = grid.map("coverage", shape=(220, 280))["coverage"]
        shading = Shading("davos_r", 0, 1.25 * most, "Used rays at a node")
        under = [layers.shaded(cells.where(cells > 0), shading, PLACE)]
        layout = {"coloraxis": colour_axis(shading)}
    traces = [
        *([_fresnel_zones(rays)] if "fresnel" in shown else []),
        *(piercing_points(rays) if "piercing" in shown else []),
        station_symbols(stations, name="Stations"),
    ]
    return outline_map(region, traces, under, **layout)


def rays_on_section(
    rays: xr.Dataset, profile: Profile, swath: float, gauss: float, shown: Container[str]
) -> list[Trace]:
    along, aside = profile.project(rays.ray_longitude.values, rays.ray_latitude.values)
    near = np.flatnonzero((np.abs(aside[:, 2]) <= swath) & (rays.ray_fate.values < Fate.WALL))
    rows = _some(near, _MOST_RAYS)
    depth = rays.ray_depth.values
    traces = []

    def lines(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return joined_rows(np.empty(0), x)[1], joined_rows(np.empty(0), y)[1]

    if "rays" in shown:
        traces.append(line(*lines(along[rows], depth[rows]), "rgba(32,32,32,0.35)", 0.6, name="S rays"))
    if "fresnel" in shown:
        few = _some(near, 12)
        part = np.linspace(0, 1, 12) ** 2
        x, z = (values[few, :1] + part * (values[few, 2:] - values[few, :1]) for values in (along, depth))
        radius = fresnel_radius(z - z[:, :1], gauss)
        outline = np.hstack([x - radius, (x + radius)[:, ::-1]]), np.hstack([z, z[:, ::-1]])
        traces.append(line(*lines(*outline), SERIES[2], 1, name=f"Fresnel zones of {len(few)} rays"))
    if "piercing" in shown:
        marker = {"size": 4, "color": "#ffffff", "line": {"color": "#202020", "width": 0.7}}
        points = {"x": compact(along[rows, 2]), "y": compact(depth[rows, 2]), "mode": "markers"}
        traces.append({**points, "marker": marker, "name": "Piercing points", "hoverinfo": "skip"})
    return traces
