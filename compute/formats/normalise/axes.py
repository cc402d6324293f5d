"""Bringing the axes of a grid to one direction, one seam and one unit."""

import re
from collections.abc import Mapping

import numpy as np
import xarray as xr

from compute.earth.geodesy import EARTH_RADIUS
from compute.formats.normalise.units import SCALES
from compute.formats.normalise.variable import Variable
from compute.formats.options import Reading

__all__: list[str] = []

GEOGRAPHIC = ("latitude", "longitude")
PROJECTED = ("y", "x")
_CLEARLY_WIDER = 1.4
_DEEPEST = 6400  # km
_DEEPEST_USUAL = 700  # km
_HIGHEST_SUMMIT = 9  # km


def horizontal(dataset: xr.Dataset) -> tuple[str, ...]:
    return next((dims for dims in (GEOGRAPHIC, PROJECTED) if set(dims) <= set(dataset.dims)), ())


def as_written(values: np.ndarray) -> np.ndarray:
    """Coordinates in double precision, where a single-precision 46.1 becomes 46.1 and not 46.099998."""
    if values.dtype.kind == "f" and values.dtype.itemsize == 4:
        return values.astype(str).astype(float)
    return values.astype(float)


def continuous(longitude: np.ndarray) -> np.ndarray:
    """The same meridians, with the seam moved into their widest gap; a global set runs from -180."""
    outside = (longitude < -180) | (longitude >= 180)
    wrapped = np.where(outside, ((longitude + 180) % 360 - 180).round(9), longitude)
    ordered = np.unique(wrapped)
    gaps = np.diff(ordered, prepend=ordered[-1] - 360)
    widest = int(np.argmax(gaps))
    if gaps[widest] < _CLEARLY_WIDER * gaps[0] or (
        len(gaps) > 3 and gaps[widest] < _CLEARLY_WIDER * np.median(gaps)
    ):
        return wrapped
    return np.where(wrapped < ordered[widest], (wrapped + 360).round(9), wrapped)


def check_degrees(longitude: np.ndarray, latitude: np.ndarray, reading: Reading) -> None:
    for name, values, limit in (("latitude", latitude, 90.001), ("longitude", longitude, 540.0)):
        worst = max(np.fmax.reduce(values, initial=0), -np.fmin.reduce(values, initial=0))
        if worst > limit:
            raise reading.error(
                f"has a {name} of {worst:g}°, which cannot be; if the axes are swapped or projected, "
                "set --columns or --crs"
            )


def gridded(
    variables: Mapping[str, tuple[tuple[str, ...], Variable]],
    coords: Mapping[str, np.ndarray],
    reading: Reading,
) -> xr.Dataset:
    """A dataset with ascending axes, from variables with their dimensions and axes in standard units."""
    order: dict[str, np.ndarray] = {}
    axes: dict[str, np.ndarray] = {}
    if "longitude" in coords:
        check_degrees(coords["longitude"], coords["latitude"], reading)
    for dim, values in coords.items():
        if not (len(values) and np.isfinite(values).all()):
            raise reading.error(f"has gaps in its {dim} axis, so it is damaged; copy it again")
        axes[dim], order[dim] = _ascending(dim, values, reading)
    arrays = {}
    for name, (dims, variable) in variables.items():
        values = _reordered(variable.values, [order[dim] for dim in dims])
        arrays[name] = (dims, values, variable.attrs)
    return xr.Dataset(arrays, axes)


def _ascending(dim: str, values: np.ndarray, reading: Reading) -> tuple[np.ndarray, np.ndarray]:
    index = np.arange(len(values))
    if np.count_nonzero(np.diff(values) < 0) > np.count_nonzero(np.diff(values) > 0):
        reading.note(f"The {dim} axis descended and was reversed.")
        index = index[::-1]
    if dim != "depth" and len(np.unique(values)) < len(values):
        raise reading.error(f"repeats a value on its {dim} axis, so it is damaged; copy it again")
    if dim == "longitude":
        moved = continuous(values)
        if (np.abs(moved - values) > 1).any() and np.ptp(values) < 359.999:
            reading.note("Longitudes were brought to -180..180.")
        values = moved
    index = index[np.argsort(values[index], kind="stable")]
    if dim == "longitude":
        distinct = np.diff(values[index], prepend=-np.inf) > 1e-7
        if not distinct.all():
            reading.note("The meridian of the seam was given twice and is kept once.")
        index = index[distinct]
    return values[index], index


def _reordered(values: np.ndarray, order: list[np.ndarray]) -> np.ndarray:
    """A slab at a time, and in place unless a cube is transposed or loses a meridian."""
    if all(
        np.array_equal(index, np.arange(length)) for index, length in zip(order, values.shape, strict=True)
    ):
        return np.ascontiguousarray(values) if values.ndim else values
    if values.ndim < 3:
        return values[np.ix_(*order)]
    shape = tuple(map(len, order))
    levels = np.arange(len(values))
    reverses = np.array_equal(order[0], levels[::-1])
    if values.flags.c_contiguous and shape == values.shape and (reverses or np.array_equal(order[0], levels)):
        for upper, lower in zip(levels, order[0], strict=True):
            if upper <= lower:
                pair = values[[lower, upper]].take(order[1], axis=1).take(order[2], axis=2)
                values[upper], values[lower] = pair
        return values
    result = np.empty(shape, values.dtype)
    for slab, source in zip(result, order[0], strict=True):
        slab[...] = values[source].take(order[1], axis=0).take(order[2], axis=1)
    return result


def depth_axis(variable: Variable, reading: Reading, axis: bool = True) -> np.ndarray:
    """Depths in km, positive down, from depths, heights or radii."""
    values = np.asarray(variable.values, dtype=float)
    low = np.fmin.reduce(values, initial=np.inf)
    high = np.fmax.reduce(values, initial=-np.inf)
    reach = max(-low, high)
    noun = "depth axis" if axis else "depth"
    radius = variable.quantity == "radius"
    unit = reading.options.depth_unit or variable.unit
    if unit not in SCALES["km"]:
        unit = "m" if reach > _DEEPEST else "km"
        doubt = "; --depth-unit says otherwise" if reach > _DEEPEST_USUAL else ""
        reading.note(f"The {noun} has no unit and was taken to be in {unit}{doubt}.")
    if unit != "km":
        values = values / round(1 / SCALES["km"][unit], 9)
    if radius:
        reading.note("Radii were turned into depths below a sphere of 6371 km.")
        values = (EARTH_RADIUS - values).round(6)
    else:
        stated = str(variable.attrs.get("positive", "")).strip().lower()
        # Small negative depths are real: summits stand above the sea, and earthquakes happen in them.
        mostly_negative = -low > high
        impossible = mostly_negative and (low < -_HIGHEST_SUMMIT or (high <= 0 and axis))
        said_upward = stated == "up" or (stated != "down" and variable.quantity == "topography")
        if impossible and stated == "down":
            impossible = low * SCALES["km"][unit] < -_HIGHEST_SUMMIT
        is_sky_high = not mostly_negative and high * SCALES["km"][unit] > _HIGHEST_SUMMIT
        upward = impossible or (said_upward and not is_sky_high)
        is_overruled = upward if stated == "down" else said_upward and not upward
        if is_overruled and not reading.options.positive:
            reading.note(
                f"The {noun} is marked as counting {'down' if upward else 'up'}ward, which would put its "
                f"values, from {low:g} to {high:g}, in the air; --positive says otherwise."
            )
        if axis and mostly_negative and not (upward or stated or reading.options.positive):
            raise reading.question(
                f"has depths from {low:g} to {high:g}, which may be heights", "positive", "down or up"
            )
        if reading.options.positive == "up" or (upward and not reading.options.positive):
            reading.note(f"The {noun} counted upward and was turned into depth.")
            values = 0.0 - values
    if reach * SCALES["km"][unit] > _DEEPEST:
        raise reading.question("has depths beyond the centre of the Earth", "depth_unit", "to m")
    return values


def depth_datum(variable: Variable, reading: Reading) -> dict[str, str]:
    """Attributes that mark a depth axis as counted from the ground."""
    if reading.options.datum:
        return {"datum": "ground"} if reading.options.datum == "ground" else {}
    if variable.from_ground:
        return {"datum": "ground"}
    if re.search(r"earth.{0,3} surface", variable.description.lower()):
        reading.note(
            "Depths 'below earth surface' were taken from sea level, as for a spherical model; "
            "set --datum to ground if they count from the topography."
        )
    elif "sea" not in variable.description.lower() and variable.quantity != "radius":
        reading.note(
            "Depths were taken from sea level; set --datum to ground if they count from the topography."
        )
    return {}
