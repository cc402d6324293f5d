"""Checking a model's velocities against what the Earth allows at their depths."""

import numpy as np
import xarray as xr

from compute.formats.normalise.variable import typical
from compute.formats.options import Reading

__all__: list[str] = []

_BELOW_BASINS = 15.0  # km
_UPPER_MANTLE_TO = 300.0  # km
_SLOWEST_ROCK = 1.0  # km/s, below the basins
_FASTEST = {"vs": 5.5, "vp": 9.8}  # km/s, down to the upper mantle's base


def check_velocities(model: xr.Dataset, reading: Reading) -> None:
    if "depth" not in model.dims:
        return
    cubes = [name for name in _FASTEST if name in model and "depth" in model[name].dims]
    for name in cubes:
        deep = _median(model[name], _BELOW_BASINS, _UPPER_MANTLE_TO)
        if deep < _SLOWEST_ROCK:
            raise reading.question(
                f"would give {name} of about {deep:.3g} km/s below {_BELOW_BASINS:g} km, which no rock has",
                "field",
                "to what the values are, or --unit or --depth-unit if one of those is wrong",
            )
        if (upper := _median(model[name], -np.inf, _UPPER_MANTLE_TO)) > _FASTEST[name]:
            reading.of("").note(
                f"Check the field: {name} is about {upper:.3g} km/s above {_UPPER_MANTLE_TO:g} km, "
                "which is faster than any rock there."
            )
    if len(cubes) == 2 and _median(model["vs"], -np.inf, np.inf) > _median(model["vp"], -np.inf, np.inf):
        reading.of("").note("Check the fields: vs is faster than vp, so they may be swapped.")


def _median(cube: xr.DataArray, top: float, bottom: float) -> float:
    """NaN if the cube has no value between these depths."""
    first, last = np.searchsorted(cube["depth"].to_numpy(), [top, bottom])
    sample = typical(cube.isel(depth=slice(first, last)).to_numpy())
    return float(np.median(sample)) if sample.size else np.nan
