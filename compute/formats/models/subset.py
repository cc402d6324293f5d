"""Parts of a model to write: a sub-volume, one column, or its layers as a cube."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from compute import costs
from compute.contracts import Observations
from compute.earth import Model
from compute.earth.column import complete_column
from compute.earth.geodesy import EARTH_RADIUS, Region, describe_place, describe_region, wrap_longitude
from compute.earth.grid import Grid
from compute.earth.model import store_of
from compute.errors import InputError
from compute.formats import limits
from compute.formats.normalise.axes import GEOGRAPHIC

__all__: list[str] = []

_LEVELS_IN_LAYERS = 150
_CRUSTAL_MODELS_TO = 120  # km: a deeper cube gives its whole column


def crop(model: Model, region: ArrayLike | None = None, depths: tuple[float, float] | None = None) -> Model:
    """The model's own nodes that enclose a region (west, east, south, north) and a range of depths in km."""
    dataset = model.dataset
    grid = store_of(model).grid
    if region is not None and grid.dims:
        box = Region.checked(region)
        if box.overlap(model.region) is None:
            raise InputError(
                f"The region misses {model.title}, which covers {describe_region(model.region)}."
            )
        within = _within_meridians if grid.geographic else _within_projected
        dataset = within(dataset, grid, box)
    if depths is not None:
        axis = store_of(model).depth
        if not len(axis):
            raise InputError(
                f"{model.title} has no depth axis to cut, only surfaces or layers; leave the depths out."
            )
        top, bottom = depths
        if not (top <= bottom and top <= axis[-1] and bottom >= axis[0]):
            raise InputError(
                f"Give two depths, the shallower first, that meet {axis[0]:g} to {axis[-1]:g} km."
            )
        dataset = dataset.isel(depth=_enclosing(axis, top, bottom))
    return Model(dataset)


def _within_meridians(dataset: xr.Dataset, grid: Grid, box: Region) -> xr.Dataset:
    """A global grid is laid three times around, so that the box may cross its seam."""
    turns = np.array([-1, 0, 1] if grid.periodic else [0])
    meridians = (grid.x + 360.0 * turns[:, None]).ravel()
    middle, _ = box.centre
    shift = float(wrap_longitude(middle, grid.x.mean() - 180)) - middle
    columns = _enclosing(meridians, box.west + shift, box.east + shift)[: len(grid.x)]
    rows = _enclosing(grid.y, box.south, box.north)
    west = meridians[columns[0]]
    longitude = meridians[columns] + round(float(wrap_longitude(west) - west))
    return dataset.isel(longitude=columns % len(grid.x), latitude=rows).assign_coords(longitude=longitude)


def _within_projected(dataset: xr.Dataset, grid: Grid, box: Region) -> xr.Dataset:
    places = np.meshgrid(np.linspace(box.west, box.east, 41), np.linspace(box.south, box.north, 41))
    x, y = grid._projection.transform(*places)
    return dataset.isel(x=_enclosing(grid.x, x.min(), x.max()), y=_enclosing(grid.y, y.min(), y.max()))


def _enclosing(axis: np.ndarray, low: float, high: float) -> np.ndarray:
    first = max(int(np.searchsorted(axis, low + 1e-9, "right")) - 1, 0)
    last = min(int(np.searchsorted(axis, high - 1e-9, "left")), len(axis) - 1)
    return np.arange(min(first, last), max(first, last) + 1)


def column(model: Model, longitude: float, latitude: float, bottom: float | None = None) -> Model:
    """The complete Vp, Vs and density beneath a place, down to `bottom` km, as a 1-D model."""
    pieces = complete_column(model, longitude, latitude, bottom)
    nodes = np.column_stack(
        [array.ravel() for array in (pieces.depth.round(6), pieces.vp, pieces.vs, pieces.density)]
    )
    continuing = np.append(False, np.isclose(nodes[1:], nodes[:-1], rtol=0, atol=2e-5).all(axis=1))
    depth, *values = nodes[~continuing].T
    variables = {name: ("depth", v) for name, v in zip(("vp", "vs", "density"), values, strict=True)}
    surfaces = {name: round(at, 6) for name, at in pieces.interfaces.items()} | {"topography": -depth[0]}
    place = f" at {describe_place(longitude, latitude)}" if store_of(model).grid.dims else ""
    attrs = {
        "name": model.name,
        "title": model.title + place,
        "citation": model.citation,
        "synthetic": int(model.synthetic),
        "assumptions": "\n".join(pieces.assumptions),
    }
    return Model(xr.Dataset(variables | surfaces, {"depth": depth}, attrs))


def as_cube(model: Model) -> xr.Dataset:
    """Every stored volume over (depth, latitude, longitude); layers and projected grids are sampled."""
    store = store_of(model)
    if not store.volumes:
        raise InputError(f"{model.title} has maps but no volume; write it as .nc or .csv.")
    dims = ("depth", *GEOGRAPHIC)
    if not store.layers and all(model.dataset[name].dims == dims for name in store.volumes):
        return model.dataset[store.volumes]
    depths = store.depth
    if store.layers:
        bounds = [store.maps[name] * (-1 if name == "topography" else 1) for name in store.boundaries]
        top = np.floor(np.nanmin(bounds[0]))
        bottom = np.ceil(np.nanmax(bounds[-1]))
        step = np.ceil((bottom - top) / _LEVELS_IN_LAYERS) or 1
        depths = np.union1d(depths, np.arange(top, bottom + 1, step))
    longitude, latitude = store.grid.lattice()
    limits.check_cells(model.title, (len(store.volumes), len(depths), len(latitude), len(longitude)))
    cells = len(store.volumes) * len(depths) * len(latitude) * len(longitude)
    costs.expect(
        f"Sampling {model.title} at {cells:,} nodes",
        seconds=cells / 5e6,
        megabytes=cells * 8e-6,
        cure="choose a region or a range of depths",
    )
    cubes = {}
    for name in store.volumes:
        slices = [model.sample(name, longitude, latitude[:, None], depth).astype("f4") for depth in depths]
        cubes[name] = (dims, np.array(slices))
    return xr.Dataset(cubes, {"depth": depths, "latitude": latitude, "longitude": longitude})


def part_to_write(
    item: Model | Observations,
    ending: str,
    region: ArrayLike | None = None,
    depths: tuple[float, float] | None = None,
    at: tuple[float, float] | None = None,
) -> Model | Observations:
    """The item, or what a region, a range of depths or a place leaves of it, for a file with this ending."""
    if isinstance(item, Observations):
        if depths or at or (region is not None and set(item.dataset.dims) != {"point"}):
            raise InputError(f"{item.title} is no model and cannot be cut that way; write all of it.")
        if region is None:
            return item
        inside = Region.checked(region).contains(
            item.dataset["longitude"].values, item.dataset["latitude"].values
        )
        if not inside.any():
            raise InputError(f"{item.title} has no point in that region; widen it.")
        return Observations(item.dataset.isel(point=inside))
    if at is None:
        return item if region is None and depths is None else crop(item, region, depths)
    if ending in (".tvel", ".nd"):
        return column(item, *at, EARTH_RADIUS)
    nodes = store_of(item).depth
    if depths:
        _, bottom = depths
        return crop(column(item, *at, bottom), None, depths)
    is_deep = len(nodes) and nodes[-1] > _CRUSTAL_MODELS_TO
    return column(item, *at, float(nodes[-1]) if is_deep else None)
