"""The coverage of paths, and their velocity by azimuth."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from compute.earth.geodesy import (
    azimuth,
    destination,
    distance_km,
    wrap_longitude,
)
from compute.errors import InputError
from dashboard.drawing.maps import MapScene
from dashboard.drawing.probe import Curve
from dashboard.drawing.shading import Shading
from dashboard.features.surface.scene.choosing import observations_of_kind
from dashboard.features.surface.view import SurfaceView
from dashboard.views.items import Items
from dashboard.views.values import parse_region

_MOST_POINTS = 3000
_LEAST_BINS = 9  # of 18, for a fit


def great_circles(ends: np.ndarray, west: float) -> np.ndarray:
    """Longitudes from ``west`` on and latitudes, as (2, n), with a gap after each path."""

    steps = np.append(np.linspace(0, 1, 13), np.nan)
    length = distance_km(*ends.T)[:, None]
    heading = azimuth(*ends.T)[:, None]
    longitude, latitude = destination(ends[:, :1], ends[:, 1:2], heading, length * steps)
    return np.array([wrap_longitude(longitude, west).ravel(), latitude.ravel()])


@dataclass(frozen=True)
class PathScene:
    """The coverage, and each path's direction at its middle, with its velocity."""

    coverage: MapScene
    title: str
    heading: np.ndarray
    velocity: np.ndarray
    binned: Curve
    fitted: Curve | None


def curves_of(view: SurfaceView, items: Items) -> dict[str, Any]:
    """The rows of each wave, mode and period, by a title."""
    if not view.data:
        raise InputError(
            "Add dispersion between stations in the Library, or run the phase-velocity demo under Studies."
        )
    table = observations_of_kind(items, view.data, "dispersion-paths").dataset.to_dataframe()
    groups: Any = table.groupby(["wave", "group", "mode", "period"])
    return {_curve_title(*key): rows for key, rows in groups}


def _curve_title(wave: str, is_group: bool, mode: int, period: float) -> str:
    title = wave.capitalize()
    if is_group:
        title += " group"
    if mode:
        title += f" mode {mode}"
    return f"{title}, {period:g} s"


def usual_curve(view: SurfaceView, curves: dict[str, Any]) -> str:
    if view.curve and view.curve in curves:
        return view.curve
    return max(curves, key=lambda title: len(curves[title]))


def _coverage(ends: np.ndarray, title: str, citation: str) -> MapScene:
    from compute.surface.dispersion import area_of
    from compute.surface.equal_area import EqualAreaCells, region_of

    region = region_of(ends)
    wanted = np.clip(3 * len(ends), 600, 5000)
    size = np.sqrt(area_of(region) / wanted)
    cells = EqualAreaCells(region, float(f"{size:.1g}"))
    hits = np.bincount(cells.shares(ends).indices, minlength=len(cells)).astype(float)
    latitude = np.linspace(region.south, region.north, 120)
    longitude = np.linspace(region.west, region.east, 170)
    counts = np.where(hits > 0, hits, np.nan)[cells.at(*np.meshgrid(longitude, latitude))]
    label = f"Paths through a cell of {cells.size:g}°"
    axes = {"latitude": latitude, "longitude": longitude}
    values = xr.DataArray(counts, axes, tuple(axes), "coverage", {"long_name": label})
    return MapScene(values, Shading("lajolla_r", 0, float(hits.max()), label), region, title, citation)


def _harmonics(heading: np.ndarray) -> np.ndarray:
    doubled = 2 * np.radians(heading)
    return np.column_stack([np.ones(len(heading)), np.cos(doubled), np.sin(doubled)])


def _anisotropy(heading: np.ndarray, velocity: np.ndarray) -> tuple[Curve, str]:
    """The best cos 2θ, and its size and direction in words."""
    terms, *_ = np.linalg.lstsq(_harmonics(heading), velocity)
    mean, cosine, sine = terms
    around = np.arange(0.0, 181, 3)
    size = 100 * np.hypot(cosine, sine) / mean
    fastest = np.degrees(np.arctan2(sine, cosine)) / 2 % 180
    return Curve(
        "Best cos 2θ", around, _harmonics(around) @ terms
    ), f"±{size:.1f}%, fastest at {fastest:.0f}°"


def path_scene(view: SurfaceView, items: Items) -> PathScene:
    from compute.surface.dispersion import ENDS

    curves = curves_of(view, items)
    name = usual_curve(view, curves)
    rows = curves[name]
    start, end = list(ENDS[:2]), list(ENDS[2:])
    if view.region:
        box = parse_region(view.region)
        rows = rows[box.contains(*rows[start].to_numpy().T) & box.contains(*rows[end].to_numpy().T)]
        if rows.empty:
            raise InputError(f"No path has both ends within {view.region}: widen the area, or clear it.")
    data = items.observations(view.data or "")
    coverage = _coverage(
        rows[start + end].to_numpy(), f"{data.title}: {len(rows):,} paths, {name}", data.citation
    )

    heading = (
        azimuth(rows["longitude"].to_numpy(), rows["latitude"].to_numpy(), *rows[end].to_numpy().T) % 180
    )
    velocity = rows["velocity"].to_numpy()
    means = rows["velocity"].groupby(heading // 10 * 10 + 5).mean()
    binned = Curve("Mean of 10°", means.index.to_numpy(), means.to_numpy())
    title = "Velocity by azimuth"
    fitted = None
    if len(means) >= _LEAST_BINS:
        fitted, in_words = _anisotropy(heading, velocity)
        title += f": {in_words}"
    every = len(heading) // _MOST_POINTS + 1
    return PathScene(coverage, title, heading[::every], velocity[::every], binned, fitted)
