"""From values on rectilinear axes to a Model: how a study delivers what it solved for."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from compute.earth.model import Model

__all__: list[str] = []


class GriddedField(NamedTuple):
    """``values`` run along the last axes, so a map lacks the first axis of a cube."""

    values: np.ndarray
    title: str
    unit: str = "1"


Fields = Mapping[str, GriddedField]


def gridded_model(axes: Mapping[str, Any], fields: Fields, **attrs: Any) -> Model:
    """The values are kept in single precision."""
    variables = {}
    for name, field in fields.items():
        dims = tuple(axes)[-field.values.ndim :]
        labels = {"long_name": field.title, "units": field.unit}
        variables[name] = (dims, field.values.astype(np.float32, copy=False), labels)
    return Model(xr.Dataset(variables, axes, attrs))
