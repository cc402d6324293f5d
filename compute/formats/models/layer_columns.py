"""Layers in a table: the column `vp_top[upper crust:basement:conrad]` names its layer and both bounds."""

import re
from dataclasses import replace

import numpy as np
import xarray as xr

from compute.formats.normalise.names import LENGTHS, VOLUMES
from compute.formats.normalise.variable import Variable

__all__: list[str] = []

_COLUMN = re.compile(r"(?P<variable>\w+_(?:top|bottom))\[(?P<layer>[^:]+):(?P<top>\w+):(?P<bottom>\w+)\]")
# EuCRUST-07 (Tesauro et al. 2008) calls the average Vp of its two layers UC and LC.
_EUCRUST = {"uc": "upper crust:basement:conrad", "lc": "lower crust:conrad:moho"}


_EUCRUST_CREDIT = {
    "title": "EuCRUST-07",
    "citation": "Tesauro, Kaban and Cloetingh (2008), Geophys. Res. Lett. 35, L05313",
}


def column_name(variable: str, layer: str, top: str, bottom: str) -> str:
    return f"{variable}[{layer}:{top}:{bottom}]"


def split_off(numbers: list[Variable]) -> tuple[dict[str, Variable], list[Variable]]:
    """The columns that belong to layers, and the others."""
    keys = {number.parsed.key for number in numbers}
    eucrust = {"uc", "lc", "uclc", "basement", "moho"} <= keys
    layers = {}
    others = []
    for number in numbers:
        if _COLUMN.fullmatch(number.name):
            layers[number.name] = number
        elif eucrust and number.parsed.key in _EUCRUST:
            layers |= {f"vp_{end}[{_EUCRUST[number.parsed.key]}]": number for end in ("top", "bottom")}
        elif eucrust and number.parsed.key == "avcrust":
            attrs = {"long_name": "Average Vp of the crystalline crust", "units": "km/s"}
            layers["average_crustal_vp"] = replace(number, attrs=attrs)
        else:
            others.append(number)
    return layers, others


def is_map(name: str, cube: np.ndarray) -> bool:
    """Whether a column of a cube's table is a map, repeated at every depth."""
    if name in VOLUMES or (len(cube) == 1 and name not in LENGTHS):
        return False
    return bool(np.array_equal(np.fmin.reduce(cube), np.fmax.reduce(cube), equal_nan=True))


def restore(dataset: xr.Dataset) -> xr.Dataset:
    """Stack the maps of `split_off` along `layer`."""
    found = {str(name): match for name in dataset.data_vars if (match := _COLUMN.fullmatch(str(name)))}
    if not found or "point" in dataset.dims:
        return dataset
    bounds = {match["layer"]: (match["top"], match["bottom"]) for match in found.values()}
    tops, bottoms = zip(*bounds.values(), strict=True)
    boundaries = [*tops, bottoms[-1]]
    stacks = {}
    for variable in dict.fromkeys(match["variable"] for match in found.values()):
        maps = [dataset[column_name(variable, layer, *ends)] for layer, ends in bounds.items()]
        stacks[variable] = xr.concat(maps, "layer")
    for name in {*boundaries} - {*LENGTHS}:
        dataset[name].attrs.update(hidden=1, units="km")
    if "average_crustal_vp" in dataset and boundaries == ["basement", "conrad", "moho"]:
        dataset = dataset.assign_attrs(_EUCRUST_CREDIT)
    return dataset.drop_vars(found).assign(stacks).assign_coords(layer=list(bounds), boundary=boundaries)
