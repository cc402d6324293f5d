"""A model's dataset, checked once and laid out for sampling. docs/models.md describes the dataset."""

from typing import Any

import numpy as np
import xarray as xr

from compute.earth.grid import Grid
from compute.errors import InputError

__all__: list[str] = []


class Store:
    """Every variable as (plates, levels, nodes), where an axis that it lacks has length 1."""

    def __init__(self, dataset: xr.Dataset) -> None:
        self.grid = Grid(dataset)
        self.depth = np.asarray(dataset["depth"], dtype=float) if "depth" in dataset.dims else np.empty(0)
        self.usual_bottom = float(dataset.attrs.get("usual_bottom", np.inf))
        self.plates, self.layer_names, self.boundaries = (
            tuple(map(str, dataset[name].values)) if name in dataset.coords else ()
            for name in ("plate", "layer", "boundary")
        )
        self.outlines = _outlines(dataset) if "outline" in dataset.variables else [None] * len(self.plates)
        self.maps: dict[str, np.ndarray] = {}
        self.cubes: dict[str, np.ndarray] = {}
        self.layers: dict[str, np.ndarray] = {}
        self.plated: set[str] = set()
        for name, variable in dataset.data_vars.items():
            self._add(str(name), variable)
        # Flags and counts are taken from the nearest node: halfway between two flags is neither.
        self.flags = {str(name) for name, variable in dataset.items() if "flag_meanings" in variable.attrs}
        self.volumes = [*dict.fromkeys([name.rpartition("_")[0] for name in self.layers] + [*self.cubes])]
        if fault := self._fault():
            raise InputError(f"The model '{dataset.attrs.get('name', '')}' cannot be used: {fault}.")

    def _add(self, name: str, variable: xr.DataArray) -> None:
        others = set(variable.dims) - {"plate", *self.grid.dims}
        level = next(map(str, others), None)
        shelf = {None: self.maps, "depth": self.cubes, "layer": self.layers}.get(level)
        if shelf is None or len(others) > 1 or variable.dtype.kind not in "fiub":
            return  # Such as a study's tables, which travel with its model.
        if level == "layer" and not name.endswith(("_top", "_bottom")):
            return
        order = [dim for dim in ("plate", level, *self.grid.dims) if dim]
        sizes = dict(zip(self.grid.dims, (len(self.grid.y), len(self.grid.x)), strict=False))
        sizes = {dim: variable.sizes.get(dim, sizes.get(str(dim), 1)) for dim in order}  # type: ignore[misc]
        values = variable.variable.set_dims(sizes).transpose(*order).values
        nodes = len(self.grid.x) * len(self.grid.y)
        shelf[name] = np.ascontiguousarray(values).reshape(sizes["plate"], -1, nodes)
        if "plate" in variable.dims:
            self.plated.add(name)

    def _fault(self) -> str | None:
        if not (self.maps or self.cubes or self.layers):
            return "it has no field over longitude and latitude, x and y, or depth"
        if self.grid.dims == ("y", "x") and not self.grid.crs:
            return "its x and y axes need a projection in the attribute 'crs'"
        for name, axis in zip(self.grid.dims, (self.grid.y, self.grid.x), strict=False):
            if not (len(axis) and np.isfinite(axis).all() and (np.diff(axis) > 0).all()):
                return f"its {name} axis must ascend"
        if not (np.isfinite(self.depth).all() and (np.diff(self.depth) >= 0).all()):
            return "its depths must not decrease"
        if self.layers and len(self.boundaries) != len(self.layer_names) + 1:
            return "its coordinate 'boundary' must name one more surface than it has layers"
        needed = [f"{name.rpartition('_')[0]}_{end}" for name in self.layers for end in ("top", "bottom")]
        missing = {*self.boundaries} - {*self.maps} or {*needed} - {*self.layers}
        return f"its layers need {', '.join(sorted(missing))}" if missing else None


def _outlines(dataset: xr.Dataset) -> list[Any]:
    import shapely

    outlines = [shapely.from_wkt(str(text)) if text else None for text in dataset["outline"].values]
    shapely.prepare(outlines)
    return outlines
