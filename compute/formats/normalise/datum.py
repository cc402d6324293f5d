"""The last steps of reading a model: depths from sea level, a Moho from a thickness, isotropic velocities."""

import numpy as np
import xarray as xr

from compute.earth import catalogue
from compute.earth.grid import Grid, bracket
from compute.earth.relief import relief
from compute.formats.normalise.axes import horizontal
from compute.formats.options import Reading

__all__: list[str] = []

# The Voigt averages of radially anisotropic velocities, as weights of their squares.
_VOIGT = {"vs": {"vsv": 2 / 3, "vsh": 1 / 3}, "vp": {"vpv": 1 / 5, "vph": 4 / 5}}
_FINEST_STEP = 0.25  # km
_MOST_NEW_LEVELS = 80


def bundled_ground(longitude: np.ndarray, latitude: np.ndarray) -> np.ndarray:
    """Height in km: Europe's relief on land, and LITHO1.0's topography at sea and elsewhere."""
    height = relief().sample("topography", longitude, latitude)
    coarse = ~(np.abs(height) > 1e-3)
    if coarse.any():
        at = (np.broadcast_to(axis, height.shape)[coarse] for axis in (longitude, latitude))
        distant = catalogue.model("litho1").sample("topography", *at)
        height[coarse] = np.where(np.isnan(height[coarse]), distant, np.minimum(distant, 0))
    return height


def settle(dataset: xr.Dataset, reading: Reading) -> xr.Dataset:
    dataset = _isotropic(dataset, reading)
    sunk = [str(name) for name, array in dataset.variables.items() if array.attrs.get("datum") == "ground"]
    thickness_only = "thickness" in dataset and "moho" not in dataset
    if not (sunk or thickness_only):
        return dataset
    ground, origin = _ground(dataset)
    if thickness_only:
        reading.note(f"The Moho is the crustal thickness less {origin}.")
        dataset["moho"] = (dataset["thickness"] - ground).assign_attrs(units="km")
    for name in sunk:
        reading.note(f"{name} counted from the ground and was referred to sea level with {origin}.")
        if name != "depth":
            dataset[name] = (dataset[name] - ground).drop_attrs().assign_attrs(units="km")
    if "topography" not in dataset:
        dataset["topography"] = ground.assign_attrs(units="km")
    return _hung_from_sea_level(dataset, ground) if "depth" in sunk else dataset


def _ground(dataset: xr.Dataset) -> tuple[xr.DataArray, str]:
    dims = horizontal(dataset)
    if not dims:
        return xr.DataArray(0.0), "a ground at sea level"
    grid = Grid(dataset)
    own = dataset.get("topography")
    if own is not None and own.notnull().all():
        return own, "the model's topography"
    bundled = xr.DataArray(bundled_ground(*grid.positions(*np.meshgrid(grid.x, grid.y))), dims=dims)
    if own is None:
        return bundled, "the bundled relief"
    return own.fillna(bundled), "the model's topography, or the bundled relief where it has none"


def _hung_from_sea_level(dataset: xr.Dataset, ground: xr.DataArray) -> xr.Dataset:
    """Shift every column of the cube by its own height, onto a depth axis that reaches the summits."""
    depth = dataset["depth"].to_numpy()
    dims = horizontal(dataset)
    if not dims:
        return dataset.assign_coords(depth=depth)
    height = np.nan_to_num(ground.transpose(*dims).to_numpy())
    # The top, the base and each discontinuity follow the ground, so they need nodes at every height.
    sharp = np.concatenate([depth[[0, -1]], depth[1:][np.diff(depth) == 0]])
    needed_step = np.ptp(height) * len(sharp) / _MOST_NEW_LEVELS
    step = _FINEST_STEP * max(1.0, float(np.ceil(needed_step / _FINEST_STEP)))
    heights = step * np.arange(np.floor(height.min() / step), np.ceil(height.max() / step) + 2)
    levels = np.unique(np.append(depth - np.median(height), sharp[:, None] - heights).round(9))
    cubes = {}
    for name, variable in dataset.data_vars.items():
        if "depth" in variable.dims:
            cube = variable.broadcast_like(ground).transpose("depth", *dims).to_numpy()
            shifted = np.empty((len(levels), *height.shape), cube.dtype)
            for slab, level in zip(shifted, levels, strict=True):
                above, below, weight = bracket(depth, level + height, snap=1e-9)
                upper, lower = (np.take_along_axis(cube, index[None], 0)[0] for index in (above, below))
                slab[...] = upper + (lower - upper) * weight
            cubes[name] = (("depth", *dims), shifted, variable.attrs)
    return dataset.drop_dims("depth").assign_coords(depth=levels).assign(cubes)


def _isotropic(dataset: xr.Dataset, reading: Reading) -> xr.Dataset:
    for name, weights in _VOIGT.items():
        given = [part for part in weights if part in dataset]
        if name in dataset or not given:
            continue
        if len(given) == 2:
            reading.note(f"{name} is the Voigt average of {given[0]} and {given[1]}.")
            dataset[name] = sum(dataset[part] ** 2 * weight for part, weight in weights.items()) ** 0.5
        else:
            reading.note(f"{name} was taken to equal {given[0]}, the only one given.")
            dataset[name] = dataset[given[0]].copy(deep=False)
        dataset[name].attrs = {"units": "km/s"}
    return dataset
