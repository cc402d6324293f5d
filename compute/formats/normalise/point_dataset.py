"""The dataset in which every reader hands over observations at points."""

from typing import Any

import numpy as np
import xarray as xr

from compute.earth.geodesy import wrap_longitude

__all__: list[str] = []

_UNITS = {"elevation": "km", "depth": "km", "longitude": "degrees_east", "latitude": "degrees_north"}


def dataset_of(kind: str, **variables: Any) -> xr.Dataset:
    """Observations of this kind, from arrays along `point`. Those that are None are left out."""
    variables["longitude"] = _wrapped(np.asarray(variables["longitude"], dtype=float))
    arrays = {name: np.asarray(values) for name, values in variables.items() if values is not None}
    return xr.Dataset(
        {
            name: ("point", values.astype(str) if values.dtype == object else values, _unit(name))
            for name, values in arrays.items()
        },
        attrs={"kind": kind},
    )


def _wrapped(longitude: np.ndarray) -> np.ndarray:
    return np.where(np.abs(longitude) > 180, wrap_longitude(longitude).round(9), longitude)


def _unit(name: str) -> dict[str, str]:
    unit = "km" if name.startswith(("moho", "thickness")) else _UNITS.get(name)
    return {"units": unit} if unit else {}
