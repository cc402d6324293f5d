"""Mohoscope's own datasets need no normalising, unless a user has changed their units since."""

import re

import numpy as np
import xarray as xr

from compute.formats.normalise.names import parse_unit
from compute.formats.normalise.units import RANGES, SCALES, UNITS
from compute.formats.normalise.variable import typical
from compute.formats.options import Reading

__all__: list[str] = []

_UNITS = UNITS | dict.fromkeys(("depth", "elevation", "height"), "km")
_ENDS = "top|bottom"


def in_own_units(dataset: xr.Dataset) -> xr.Dataset:
    """Whatever states another unit is converted."""
    for name, variable in dict(dataset.variables).items():
        target = _UNITS.get(re.sub(f"_({_ENDS}|error|minus|plus)$", "", str(name)), "")
        stated = parse_unit(str(variable.attrs.get("units", ""))) or ""
        if (scale := SCALES.get(target, {}).get(stated, 1)) != 1:
            values = variable.values / round(1 / scale, 9)
            dataset = dataset.assign({name: (variable.dims, values, variable.attrs | {"units": target})})
    return dataset


def check_sizes(dataset: xr.Dataset, reading: Reading) -> None:
    for name, array in dataset.data_vars.items():
        field = re.sub(f"_({_ENDS})$", "", str(name))
        if field not in RANGES or array.dtype.kind not in "fi" or not (sample := typical(array.values)).size:
            continue
        middle = float(np.median(sample))
        if abs(middle) > RANGES[field][1] or (field == "moho" and middle < 0):
            amount = f"{middle:.5g} {UNITS[field]}".removesuffix(" 1")
            raise reading.error(
                f"has {name} of about {amount}, which cannot be: set its attribute `units` to what it holds, "
                "and count depths downward"
            )
