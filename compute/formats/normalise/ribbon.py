"""A 2-D section as a model: a ribbon along its great circle, the same across its width."""

import numpy as np
import xarray as xr

from compute.earth import Profile
from compute.earth.geodesy import EARTH_RADIUS, distance_km
from compute.formats.options import Reading

__all__: list[str] = []

EDGES = (-20.0, 20.0)  # km from the line


def line_of(reading: Reading) -> Profile:
    """Distance 0 is at its first point, and grows towards its second."""
    if reading.options.line is None:
        reading.note(
            "It gives distances only, and was laid eastward along the equator from 0°E; --line places it."
        )
        return Profile.parse("0,0 10,0")
    line = Profile.parse(reading.options.line)
    if len(line.points) > 2:
        raise reading.error("lies along one great circle; give --line two points, the first at distance 0")
    return line


def projection_along(
    distance: np.ndarray, longitude: np.ndarray, latitude: np.ndarray, reading: Reading
) -> str:
    """One in which the line is the x axis, true to scale, and centred on zero."""
    ends = [distance.argmin(), distance.argmax()]
    (west, east) = longitude[ends]
    (south, north) = latitude[ends]
    if not abs(distance_km(west, south, east, north) / np.ptp(distance) - 1) < 1e-4:
        raise reading.error(
            "is a section that bends, or whose distances are not km; only a straight one opens as a model, "
            "so write each leg on its own"
        )
    reading.note(f"The section stands for {EDGES[1]:g} km to each side of its line.")
    places = f"+lon_1={west:.8f} +lat_1={south:.8f} +lon_2={east:.8f} +lat_2={north:.8f}"
    return f"+proj=tpeqd {places} +R={1000 * EARTH_RADIUS:.0f} +units=km"


def centred(distance: np.ndarray) -> np.ndarray:
    return distance - (distance.min() + distance.max()) / 2


def of_dataset(section: xr.Dataset, reading: Reading) -> xr.Dataset:
    """From variables along ``distance``, which has a ``longitude`` and a ``latitude``."""
    distance, longitude, latitude = (section[name].values for name in ("distance", "longitude", "latitude"))
    crs = projection_along(distance, longitude, latitude, reading)
    if "plate" in section.dims:
        reading.note("Of overlapping plates, only the shallowest is kept.")
    return (
        section.drop_vars(["longitude", "latitude"])
        .drop_dims("plate", errors="ignore")
        .rename(distance="x")
        .assign_coords(x=centred(distance))
        .expand_dims(y=list(EDGES))
        .transpose(..., "y", "x")
        .assign_attrs(crs=crs)
    )
