"""A 1-D model from its nodes or its layers, as all readers of 1-D models build it."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import xarray as xr

from compute.formats.normalise.variable import Variable
from compute.formats.options import Reading

__all__: list[str] = []

_MANTLE_VP = 7.6  # km/s
_MANTLE_VS = 4.3  # km/s
_HALF_SPACE_TO = 700.0  # km
_THINNEST_HALF_SPACE = 100  # km
_SHARP = 0.2  # km: the widest gradient that counts as a step
_POSSIBLE_MOHO = (4, 90)  # km
_IN_SMALL_UNITS_FROM = 100  # a median velocity or density
ELASTIC = ("vp", "vs", "density")
USUAL_ORDER = (*ELASTIC, "qp", "qs")


def as_columns(rows: list[list[float]], reading: Reading) -> np.ndarray:
    if not rows:
        raise reading.error("has no layers, so it is truncated; copy it again")
    width = max(map(len, rows))
    return np.array([row + [np.nan] * (width - len(row)) for row in rows]).T


def in_standard_units(variables: list[Variable]) -> dict[str, Variable]:
    """These formats fix their units, but NonLinLoc's densities are often in kg/m³."""
    converted = {}
    for variable in variables:
        if variable.name in ELASTIC and np.nanmedian(variable.values) > _IN_SMALL_UNITS_FROM:
            variable = replace(variable, values=variable.values / 1000)
        converted[variable.name] = variable
    return converted


def of_layers(
    tops: np.ndarray, values: dict[str, Variable], reading: Reading, gradients: list[np.ndarray] | None = None
) -> xr.Dataset:
    sloping = gradients is not None and any(gradient[-1] for gradient in gradients)
    base = max(tops[-1] + _THINNEST_HALF_SPACE, 0 if sloping else _HALF_SPACE_TO)
    bottoms = np.append(tops[1:], base)
    reading.note(f"The last layer was continued down to {bottoms[-1]:g} km.")
    kept = bottoms != tops
    nodes = {}
    for index, (name, variable) in enumerate(values.items()):
        change = 0 if gradients is None else gradients[index] * (bottoms - tops)
        pairs = np.column_stack([variable.values, variable.values + change])
        nodes[name] = replace(variable, values=pairs[kept].ravel())
    return of_nodes(np.column_stack([tops, bottoms])[kept].ravel(), nodes, reading)


def of_nodes(
    depth: np.ndarray, values: dict[str, Variable], reading: Reading, moho: float | None = None
) -> xr.Dataset:
    if len(depth) < 2 or not np.isfinite(depth).all():
        raise reading.error("needs a depth on each of at least two rows; complete it")
    for above, below in pairwise(depth):
        if below < above:
            raise reading.error(f"goes back up from {above:g} km to {below:g} km; sort its rows")
    dataset = xr.Dataset({name: ("depth", v.values, v.attrs) for name, v in values.items()}, {"depth": depth})
    for name in ("moho", "conrad", "basement", "lab", "topography"):
        if name in dataset:
            dataset[name] = dataset[name].isel(depth=0, drop=True)
    if moho is None and "moho" not in dataset:
        moho = _moho(dataset, reading)
    return dataset if moho is None else dataset.assign(moho=moho)


def _moho(column: xr.Dataset, reading: Reading) -> float | None:
    name, mantle = ("vp", _MANTLE_VP) if "vp" in column else ("vs", _MANTLE_VS)
    if name not in column:
        return None
    depth = column["depth"].to_numpy()
    index = int(np.argmax(column[name].to_numpy() >= mantle))
    is_step = index > 0 and depth[index] - depth[index - 1] <= _SHARP
    shallowest, deepest = _POSSIBLE_MOHO
    if not (is_step and shallowest < depth[index] < deepest):
        return None
    reading.note(f"The Moho was put at {depth[index]:g} km, where {name} steps past {mantle} km/s.")
    return float(depth[index])
