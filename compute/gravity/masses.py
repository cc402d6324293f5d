"""A model as cells of density, beyond its edge too."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import distance_transform_edt

from compute.earth.completion import Completion
from compute.earth.geodesy import KM_PER_DEGREE, Region
from compute.earth.model import Model, default_reference, store_of
from compute.gravity.attraction import SLAB, Cells
from compute.gravity.relief import ROCK, WATER, land_and_sea_floor, relief_cells

__all__: list[str] = []

_LEAST_BASE = 90.0  # km: below any Moho
_DEEPEST_BASE = 700.0
_LEVELS = (0.0, 8.0, 20.0, 35.0, 55.0)  # km: the tops of the layers of a mean column


@dataclass(frozen=True)
class Masses:
    """`cells` hold what differs from the mean column of their rim, whose pull as a plate is `level`.

    They have no water and no rock of 2.67 g/cm³ above sea level: those are the `relief`'s.
    """

    cells: Cells
    relief: Cells
    level: float
    covered: np.ndarray
    assumptions: tuple[str, ...]


def base_of(model: Model) -> float:
    """How deep the densities count: through the crust, or as far as the model gives its own."""
    store = store_of(model)
    deepest = store.depth[-1] if "density" in store.cubes and store.grid.dims else 0
    return float(np.clip(deepest, _LEAST_BASE, _DEEPEST_BASE))


def even_axes(region: Region, step: float) -> tuple[np.ndarray, np.ndarray]:
    """The middles of cells that are about square, and `step` degrees from south to north."""
    width = step / max(math.cos(math.radians(region.centre[1])), 0.2)
    width = 360 / round(360 / width)
    columns = np.arange(math.floor(region.west / width), math.ceil(region.east / width))[: round(360 / width)]
    rows = np.arange(math.floor(region.south / step), math.ceil(region.north / step))
    latitude = (rows + 0.5) * step
    return (columns + 0.5) * width, latitude[np.abs(latitude) < 90]


def with_margin(region: Region, margin: float) -> Region:
    """`margin` is in km."""
    rise = margin / KM_PER_DEGREE
    run = min(
        rise / max(math.cos(math.radians(region.centre[1])), 0.2), (360 - region.east + region.west) / 2
    )
    return Region(
        region.west - run, region.east + run, max(region.south - rise, -90), min(region.north + rise, 90)
    )


def reduced_columns(completion: Completion, base: float) -> tuple[np.ndarray, np.ndarray, tuple[str, ...]]:
    """Depths as (pieces + 1, N) and densities as (pieces, N), as the Bouguer reduction leaves them.

    The sea is filled with rock of 2.67 g/cm³, and as much is taken from what is above sea level.
    """
    count = len(completion.top)
    levels = np.broadcast_to(np.array(_LEVELS)[:, None], (len(_LEVELS), count))
    knots = np.sort(np.vstack([completion.knots(base), levels]), axis=0)
    knots = knots[np.append(True, np.diff(knots, axis=0).max(axis=1) > 1e-4)]
    middles = (knots[1:] + knots[:-1]) / 2
    rock = completion.at(middles)
    density = np.where(middles < completion.top, ROCK, rock.density) - ROCK * (middles < 0)
    notes = (note for note in rock.assumptions if not note.startswith(("Vs ", "The water")))
    return knots, density, tuple(notes)


def _mean_by_level(knots: np.ndarray, density: np.ndarray, base: float) -> np.ndarray:
    """The mean density between each of the _LEVELS and the next."""
    level = np.searchsorted(_LEVELS, (knots[1:] + knots[:-1]) / 2)
    mass = np.bincount(level.ravel(), (density * np.diff(knots, axis=0)).ravel(), len(_LEVELS) + 1)
    return mass[1:] / knots.shape[1] / np.diff([*_LEVELS, base])


def masses_of(model: Model, longitude: np.ndarray, latitude: np.ndarray) -> Masses | None:
    """On these even axes; None if the model has no column there."""
    shape = len(latitude), len(longitude)
    x, y = np.meshgrid(longitude, latitude)
    covered = Completion(model, x, y).covered.reshape(shape)
    if not covered.any():
        return None
    base = base_of(model)
    completion = Completion(model, x[covered], y[covered])
    knots, density, notes = reduced_columns(completion, base)
    nearest = distance_transform_edt(~covered, return_distances=False, return_indices=True)
    source = (np.cumsum(covered).reshape(shape) - 1)[tuple(nearest)]

    rim = _rim(source)
    mean = _mean_by_level(knots[:, rim], density[:, rim], base)
    usual = _mean_by_level(*reduced_columns(Completion(default_reference(), 0, 0), base)[:2], base)
    contrast = density - np.append(0, mean)[np.searchsorted(_LEVELS, (knots[1:] + knots[:-1]) / 2)]
    cells = Cells(longitude, latitude, knots[:-1][:, source], knots[1:][:, source], contrast[:, source])

    if "topography" in model.fields and store_of(model).grid.dims:
        height = -completion.top[source]
    else:
        height = np.nan_to_num(land_and_sea_floor().sample("topography", x, y))
    notes += (f"Densities count down to {base:g} km, against the column of {default_reference().title}.",)
    if not covered.all():
        notes += ("Beyond its edge, the model's nearest column goes on.",)
    level = SLAB * float((mean - usual) @ np.diff([*_LEVELS, base]))
    return Masses(cells, _less_its_rim(relief_cells(longitude, latitude, height)), level, covered, notes)


def _less_its_rim(relief: Cells) -> Cells:
    """Relief that goes on beyond the cells is balanced by its root, whose mean is in the plate too."""
    load = _rim((relief.density * (relief.bottom - relief.top))[0]).mean()
    height = np.full(relief.top.shape[1:], load / (ROCK if load > 0 else ROCK - WATER))
    usual = relief_cells(relief.longitude, relief.latitude, height)
    return replace(
        relief,
        top=np.concatenate([relief.top, usual.top]),
        bottom=np.concatenate([relief.bottom, usual.bottom]),
        density=np.concatenate([relief.density, -usual.density]),
    )


def _rim(values: np.ndarray) -> np.ndarray:
    return np.concatenate([values[0], values[-1], values[1:-1, 0], values[1:-1, -1]])
