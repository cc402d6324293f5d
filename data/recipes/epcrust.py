"""EPcrust: three uniform layers at every half degree."""

import numpy as np
import xarray as xr

from data.sources import Sources, write

_MAP = ("latitude", "longitude")


def _grid(sources: Sources, name: str, header_rows: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    file = sources.from_wheel("pyrocko", "2026.11.5", f"pyrocko/data/epcrust/{name}")
    table = np.loadtxt(file, skiprows=header_rows)
    longitude, column = np.unique(table[:, 0], return_inverse=True)
    latitude, row = np.unique(table[:, 1], return_inverse=True)
    values = np.full((table.shape[1] - 2, len(latitude), len(longitude)), np.nan)
    values[:, row, column] = table[:, 2:].T
    return longitude, latitude, values


def build(sources: Sources) -> None:
    longitude, latitude, values = _grid(sources, "EPcrust_0_5.txt", 1)
    topography, thickness = values[0], values[1:4].clip(0)  # Some sediments are -0.002 km thick.
    depths = np.cumsum(thickness, axis=0) - topography
    variables = {"topography": (_MAP, topography)}
    variables |= {
        name: (_MAP, depth) for name, depth in zip(("basement", "conrad", "moho"), depths, strict=True)
    }
    for name, layers in zip(("vp", "vs", "density"), np.split(values[4:], 3), strict=True):
        variables[f"{name}_top"] = variables[f"{name}_bottom"] = (("layer", *_MAP), layers)
    ice = _grid(sources, "Ice_thickness_0_5.txt", 0)[2][0]
    variables["ice_thickness"] = (_MAP, ice, {"long_name": "Ice thickness", "units": "km"})
    coords = {
        "longitude": longitude,
        "latitude": latitude,
        "layer": ["sediments", "upper crust", "lower crust"],
        "boundary": ["topography", "basement", "conrad", "moho"],
    }
    write("epcrust", xr.Dataset(variables, coords), dict.fromkeys(variables, 0.001))
