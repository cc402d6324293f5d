"""A 2-D section as a model: a ribbon along its great circle, the same across its width."""

from dataclasses import replace

import numpy as np
import xarray as xr

from compute.earth.geodesy import EARTH_RADIUS, distance_km
from compute.formats.normalise.variable import Variable
from compute.formats.options import Reading
from compute.formats.tables.column_roles import Columns, select

__all__: list[str] = []

_EDGES = (-20.0, 20.0)  # km from the line


def _projection(distance: np.ndarray, longitude: np.ndarray, latitude: np.ndarray, reading: Reading) -> str:
    """One in which the line is the x axis, true to scale, and centred on zero."""
    ends = [distance.argmin(), distance.argmax()]
    (west, east) = longitude[ends]
    (south, north) = latitude[ends]
    if not abs(distance_km(west, south, east, north) / np.ptp(distance) - 1) < 1e-4:
        raise reading.error(
            "is a section that bends, or whose distances are not km; only a straight one opens as a model, "
            "so write each leg on its own"
        )
    reading.note(f"The section stands for {_EDGES[1]:g} km to each side of its line.")
    places = f"+lon_1={west:.8f} +lat_1={south:.8f} +lon_2={east:.8f} +lat_2={north:.8f}"
    return f"+proj=tpeqd {places} +R={1000 * EARTH_RADIUS:.0f} +units=km"


def _centred(distance: np.ndarray) -> np.ndarray:
    return distance - (distance.min() + distance.max()) / 2


def of_dataset(section: xr.Dataset, reading: Reading) -> xr.Dataset:
    """From variables along ``distance``, which has a ``longitude`` and a ``latitude``."""
    distance, longitude, latitude = (section[name].values for name in ("distance", "longitude", "latitude"))
    crs = _projection(distance, longitude, latitude, reading)
    if "plate" in section.dims:
        reading.note("Of overlapping plates, only the shallowest is kept.")
    return (
        section.drop_vars(["longitude", "latitude"])
        .drop_dims("plate", errors="ignore")
        .rename(distance="x")
        .assign_coords(x=_centred(distance))
        .expand_dims(y=list(_EDGES))
        .transpose(..., "y", "x")
        .assign_attrs(crs=crs)
    )


def is_sampled(columns: Columns, distance: Variable, reading: Reading) -> bool:
    """Whether the rows are even steps along a line, as a map's section is and measurements are not."""
    steps = np.diff(distance.values)
    if len(steps) < 2 or reading.wanted == "observations" or not np.allclose(steps, steps[0], rtol=1e-4):
        return False
    apart = distance_km(columns.x[:-1], columns.y[:-1], columns.x[1:], columns.y[1:])
    return bool(steps[0] > 0 and np.isclose(np.median(apart), steps[0], rtol=0.01))


def of_columns(columns: Columns, distance: Variable, reading: Reading) -> Columns:
    """From rows with a ``distance``: each stands on both edges."""
    crs = _projection(distance.values, columns.x, columns.y, reading)
    count = len(columns.x)
    placed = replace(columns, x=_centred(distance.values), crs=crs, numbers=columns.without(distance))
    return replace(select(placed, np.tile(np.arange(count), 2)), y=np.repeat(_EDGES, count))
