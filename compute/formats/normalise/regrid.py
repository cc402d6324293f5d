"""Putting datasets on one grid. The union of their nodes keeps every bilinear surface exactly as it was."""

import numpy as np
import xarray as xr

from compute.earth.grid import DATUM_MARK, Grid, bracket
from compute.formats import limits
from compute.formats.normalise.axes import continuous, horizontal
from compute.formats.options import Reading

__all__: list[str] = []

_SPARE_CELLS = 30_000_000
_NODES_AT_ONCE = 20_000


def on_common_grid(datasets: list[xr.Dataset], reading: Reading) -> list[xr.Dataset]:
    datasets = _on_common_depths(datasets)
    mapped = [dataset for dataset in datasets if horizontal(dataset)]
    if not mapped or all(_same_grid(dataset, mapped[0]) for dataset in mapped):
        return datasets
    # Topography is there to be drawn over the rest, so it does not choose the grid.
    main = max(mapped, key=lambda dataset: (list(dataset.data_vars) != ["topography"], _cells(dataset)))
    dims = horizontal(main)
    frame = xr.Dataset(coords={dim: main[dim].to_numpy() for dim in dims}, attrs=main.attrs)
    if all(horizontal(dataset) == dims and _crs(dataset) == _crs(main) for dataset in mapped):
        union = {dim: _union([dataset[dim].to_numpy() for dataset in mapped], dim) for dim in dims}
        north, east = dims
        sheets = sum(_cells(dataset) // (dataset.sizes[north] * dataset.sizes[east]) for dataset in mapped)
        cells = sheets * len(union[north]) * len(union[east])
        if cells <= min(2 * sum(map(_cells, mapped)) + _SPARE_CELLS, limits.CELLS):
            frame = xr.Dataset(coords=union, attrs=main.attrs)
    if _same_grid(frame, main):
        reading.note("The files have different grids, and were all sampled on that of the largest.")
    return [_sampled(dataset, frame) if horizontal(dataset) else dataset for dataset in datasets]


def _cells(dataset: xr.Dataset) -> int:
    return sum(array.size for array in dataset.data_vars.values())


def _crs(dataset: xr.Dataset) -> str | None:
    return dataset.attrs.get("crs") if "x" in dataset.dims else None


def _same_grid(one: xr.Dataset, other: xr.Dataset) -> bool:
    dims = horizontal(one)
    same_system = dims == horizontal(other) and _crs(one) == _crs(other)
    return same_system and all(np.array_equal(one[dim], other[dim]) for dim in dims)


def _union(axes: list[np.ndarray], dim: str) -> np.ndarray:
    nodes = np.concatenate(axes)
    nodes = np.unique(continuous(nodes) if dim == "longitude" else nodes)
    finest = min(np.diff(axis).min(initial=1.0) for axis in axes)
    return nodes[np.diff(nodes, prepend=-np.inf) > 5e-5 * finest]


def _sampled(dataset: xr.Dataset, frame: xr.Dataset) -> xr.Dataset:
    if _same_grid(dataset, frame):
        return dataset
    target = Grid(frame)
    old = horizontal(dataset)
    new = horizontal(frame)
    arrays = {
        name: array.transpose(..., *old) for name, array in dataset.items() if set(old) <= set(array.dims)
    }
    shape = (len(target.y), len(target.x))
    results = {name: np.empty(array.shape[:-2] + shape, array.dtype) for name, array in arrays.items()}
    grid = Grid(dataset)
    band = max(1, _NODES_AT_ONCE // len(target.x))
    for start in range(0, len(target.y), band):
        x, y = np.meshgrid(target.x, target.y[start : start + band])
        stencil = grid.stencil(*target.positions(x.ravel(), y.ravel()))
        for name, array in arrays.items():
            blended = stencil.blend(array.to_numpy().reshape(*array.shape[:-2], -1))
            results[name][..., start : start + band, :] = blended.reshape(*array.shape[:-2], *x.shape)
    sampled = dataset.drop_dims(old).assign_coords(frame.coords)
    sampled.attrs = {key: value for key, value in dataset.attrs.items() if key not in ("crs", DATUM_MARK)}
    if crs := _crs(frame):
        sampled.attrs["crs"] = crs
        if DATUM_MARK in frame.attrs:
            sampled.attrs[DATUM_MARK] = frame.attrs[DATUM_MARK]
    return sampled.assign({name: (a.dims[:-2] + new, results[name], a.attrs) for name, a in arrays.items()})


def _on_common_depths(datasets: list[xr.Dataset]) -> list[xr.Dataset]:
    axes = [dataset["depth"].to_numpy() for dataset in datasets if "depth" in dataset.dims]
    if all(np.array_equal(axis, axes[0]) for axis in axes):
        return datasets
    jumps = np.unique(np.concatenate([axis[1:][np.diff(axis) == 0] for axis in axes]))
    depths = np.sort(np.concatenate([np.unique(np.concatenate(axes)), jumps]))
    return [at_depths(dataset, depths) if "depth" in dataset.dims else dataset for dataset in datasets]


def at_depths(dataset: xr.Dataset, depths: np.ndarray) -> xr.Dataset:
    """The cube on other depth nodes. The first of a repeated node takes the upper side of a discontinuity."""
    axis = dataset["depth"].to_numpy()
    above, below, weight = bracket(axis, depths, snap=1e-12)
    upper_side = np.append(np.diff(depths) == 0, False) & np.isin(depths, axis)
    above[upper_side] = below[upper_side] = np.searchsorted(axis, depths[upper_side])
    cubes = {}
    for name, array in dataset.items():
        if "depth" in array.dims:
            upper, lower = (array.variable.isel(depth=index) for index in (above, below))
            blended = upper + (lower - upper) * xr.Variable("depth", weight.astype(array.dtype))
            cubes[name] = (blended.dims, blended.data, array.attrs)
    coordinate = ("depth", depths, dataset["depth"].attrs)
    return dataset.drop_dims("depth").assign_coords(depth=coordinate).assign(cubes)
