"""The Bouguer gravity that a model predicts."""

import math
from typing import NamedTuple

import numpy as np
from scipy.ndimage import map_coordinates

from compute import costs
from compute.earth.completion import Completion
from compute.earth.geodesy import KM_PER_DEGREE, Region, mean_longitude, wrap_longitude
from compute.earth.model import Model, store_of
from compute.earth.moho_edit import EditableMoho
from compute.gravity.attraction import Cells
from compute.gravity.masses import Masses, even_axes, masses_of, with_margin
from compute.gravity.relief import REACH, ROCK

__all__: list[str] = []

_MARGIN = 500.0  # km of cells around the points
_MOST_CELLS = 30_000
_CELLS_PER_NODE = 4  # along each axis, so that the steps between cells do not show
_FINEST_STEP = 0.02  # degrees
_CELLS_PER_SWATH = 4
_MOST_EDITED_CELLS = 8000
_SPLINE_MARGIN = 4  # cells


class Prediction(NamedTuple):
    """In mGal; NaN off the model."""

    values: np.ndarray
    assumptions: tuple[str, ...]


def bouguer_gravity(
    model: Model, longitude: np.ndarray, latitude: np.ndarray, height: np.ndarray
) -> Prediction:
    """At points along one axis, with heights in km. As in the data, the relief beyond 167 km still pulls."""
    seconds = 0.2 + 3e-5 * min(len(longitude), _MOST_CELLS * 3)
    costs.expect(f"Predicting the gravity of {model.title} at {len(longitude):,} points", seconds=seconds)
    values = np.full(len(longitude), np.nan)
    covered = Completion(model, longitude, latitude).covered
    if not covered.any():
        return Prediction(values, ())
    x = wrap_longitude(longitude[covered], mean_longitude(longitude[covered]) - 180)
    y = latitude[covered]
    masses = masses_of(model, *_axes_around(model, x, y))
    if masses is None:
        return Prediction(values, ("The model is smaller than one cell of the computation.",))
    values[covered] = _pull(masses, x, y, height[covered])
    step = np.diff(masses.cells.latitude[:2]).item()
    method = (
        f"The model is cut into cells of {step:.2g}°, and reduced with {ROCK:g} g/cm³ out to {REACH:.0f} km."
    )
    return Prediction(values, (method, *masses.assumptions))


def _axes_around(model: Model, longitude: np.ndarray, latitude: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    region = with_margin(Region(longitude.min(), longitude.max(), latitude.min(), latitude.max()), _MARGIN)
    affordable = _affordable_step(region, _MOST_CELLS)
    return even_axes(region, max(store_of(model).grid.spacing / _CELLS_PER_NODE, affordable, _FINEST_STEP))


def _affordable_step(region: Region, cells: int) -> float:
    width = (region.east - region.west) * math.cos(math.radians(region.centre[1]))
    return math.sqrt(width * (region.north - region.south) / cells)


def _pull(masses: Masses, longitude: np.ndarray, latitude: np.ndarray, height: np.ndarray) -> np.ndarray:
    def at(x: np.ndarray, y: np.ndarray, z: np.ndarray) -> np.ndarray:
        far_relief = masses.relief.attraction(x, y, z, (REACH, math.inf))
        return masses.level + masses.cells.attraction(x, y, z) + far_relief

    axes = masses.cells.latitude, masses.cells.longitude
    places = np.array(
        [
            (values - axis[0]) / (axis[1] - axis[0])
            for values, axis in zip((latitude, longitude), axes, strict=True)
        ]
    )
    first = np.maximum(places.min(axis=1).astype(int) - _SPLINE_MARGIN, 0)
    last = places.max(axis=1).astype(int) + _SPLINE_MARGIN + 1
    rows, columns = (axis[start:end] for axis, start, end in zip(axes, first, last, strict=True))
    if np.ptp(height) > 0.01 or len(height) < len(rows) * len(columns) / 20:
        return at(longitude, latitude, height)
    # On one level the field is smooth, so the cells' middles stand for any number of points.
    level = at(columns, rows[:, None], height[:1])
    return map_coordinates(level, places - first[:, None], order=3, mode="nearest")


def change_of_moho(
    editable: EditableMoho, edited: Model, longitude: np.ndarray, latitude: np.ndarray, height: np.ndarray
) -> np.ndarray:
    """What an edit adds to the gravity at these points. Only the columns that it changed are summed."""
    track, parallels = editable.profile.sample(50)
    track = np.unwrap(track, period=360)
    region = with_margin(Region(track.min(), track.max(), parallels.min(), parallels.max()), editable.swath)
    step = max(
        editable.swath / _CELLS_PER_SWATH / KM_PER_DEGREE, _affordable_step(region, _MOST_EDITED_CELLS)
    )
    axes = even_axes(region, step)
    x, y = np.meshgrid(*axes)
    old, new = (model.sample("moho", x, y) for model in (editable.model, edited))
    changed = np.abs(new - old) > 1e-3
    if not changed.any():
        return np.zeros(len(longitude))
    before, after = (Completion(model, x[changed], y[changed]) for model in (editable.model, edited))
    base = np.maximum(before.moho, after.moho)
    knots = np.sort(np.vstack([before.knots(base), after.knots(base)]), axis=0)
    knots = knots[np.append(True, np.diff(knots, axis=0).max(axis=1) > 1e-4)]
    middles = (knots[1:] + knots[:-1]) / 2
    layers = np.zeros((3, len(middles), *changed.shape))
    contrast = np.nan_to_num(after.at(middles).density - before.at(middles).density)
    layers[..., changed] = knots[:-1], knots[1:], contrast.round(4)
    return Cells(*axes, *layers).attraction(longitude, latitude, height)
