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
    return {
        f"{wave.capitalize()}{' group' * group}{f' mode {mode}' * bool(mode)}, {period:g} s": rows
        for (wave, group, mode, period), rows in groups
    }


def usual_curve(view: SurfaceView, curves: dict[str, Any]) -> str:
    return (
        view.curve
        if view.curve and view.curve in curves
        else max(curves, key=lambda title: len(curves[title]))
    )


def path_scene(view: SurfaceView, items: Items) -> PathScene:
    from compute.surface.cells import Cells, region_of
    from compute.surface.dispersion import ENDS, area_of

    curves = curves_of(view, items)
    name = usual_curve(view, curves)
    rows = curves[name]
    data = items.observations(view.data or "")
    if view.region:
        box = parse_region(view.region)
        rows = rows[box.contains(rows[ENDS[0]], rows[ENDS[1]]) & box.contains(rows[ENDS[2]], rows[ENDS[3]])]
        if rows.empty:
            raise InputError(f"No path has both ends within {view.region}: widen the area, or clear it.")
    ends = rows[list(ENDS)].to_numpy()
    region = region_of(ends)
    cells = Cells(region, float(f"{np.sqrt(area_of(region) / np.clip(3 * len(ends), 600, 5000)):.1g}"))
    hits = np.bincount(cells.shares(ends).indices, minlength=len(cells)).astype(float)
    axes = {"latitude": np.linspace(*region[2:], 120), "longitude": np.linspace(*region[:2], 170)}
    counts = np.where(hits > 0, hits, np.nan)[cells.at(*np.meshgrid(axes["longitude"], axes["latitude"]))]
    label = f"Paths through a cell of {cells.size:g}°"
    values = xr.DataArray(counts, axes, tuple(axes), "coverage", {"long_name": label})
    shading = Shading("lajolla_r", 0, float(hits.max()), label)
    coverage = MapScene(values, shading, region, f"{data.title}: {len(ends):,} paths, {name}", data.citation)

    heading = azimuth(rows["longitude"].to_numpy(), rows["latitude"].to_numpy(), *ends.T[2:]) % 180
    velocity = rows["velocity"].to_numpy()
    title = "Velocity by azimuth"
    fitted = None
    means = rows["velocity"].groupby(heading // 10 * 10 + 5).mean()
    if len(means) >= 9:
        around = np.arange(0.0, 181, 3)
        design, dense = (
            np.column_stack([1 + 0 * a, np.cos(2 * a), np.sin(2 * a)])
            for a in map(np.radians, (heading, around))
        )
        mean, cosine, sine = terms = np.linalg.lstsq(design, velocity)[0]
        fitted = Curve("Best cos 2θ", around, dense @ terms)
        fastest = np.degrees(np.arctan2(sine, cosine)) / 2 % 180
        title += f": ±{100 * np.hypot(cosine, sine) / mean:.1f}%, fastest at {fastest:.0f}°"
    every = len(heading) // _MOST_POINTS + 1
    binned = Curve("Mean of 10°", means.index.to_numpy(), means.to_numpy())
    return PathScene(coverage, title, heading[::every], velocity[::every], binned, fitted)
