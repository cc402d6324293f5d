"""tomoDD's MOD file: Vp and perhaps Vp/Vs, on nodes in degrees or in km from an origin."""

import numpy as np
import xarray as xr

from compute.formats.files.input_file import InputFile
from compute.formats.models import node_grid
from compute.formats.normalise import projection
from compute.formats.normalise.axes import GEOGRAPHIC, PROJECTED, gridded
from compute.formats.normalise.variable import Variable
from compute.formats.options import Reading

__all__: list[str] = []

_FAR_OFF = 3  # times the step before it, for an outer node that is padding


def detect(source: InputFile) -> bool:
    heading = node_grid.detected_heading(source)
    return heading is not None and not heading.is_of_simulps


def read(source: InputFile, reading: Reading) -> xr.Dataset:
    heading, blocks = node_grid.read_blocks(source, reading)
    kept = [_without_padding(axis) for axis in heading.axes]
    x, y, z = (axis[inner] for axis, inner in zip(heading.axes, kept, strict=True))
    if (len(x), len(y), len(z)) != heading.shape:
        reading.note("Outer nodes that lie far from the rest are padding and were left out.")
    crs = _crs(heading, reading)
    north, east = PROJECTED if crs else GEOGRAPHIC
    cubes = blocks[:, kept[2], kept[1], kept[0]]
    stated = reading.stated_field if len(cubes) == 1 else None
    first = reading.options.fields.get(source.name) or stated or "vp"
    fields = zip((first, node_grid.second_field(cubes[-1])), cubes, strict=False)
    variables = {name: (("depth", north, east), Variable(name, cube)) for name, cube in fields}
    dataset = gridded(variables, {"depth": z, north: y, east: x}, reading)
    return dataset.assign_attrs(crs=crs) if crs else dataset


def _without_padding(axis: np.ndarray) -> slice:
    if len(axis) <= 3:
        return slice(None)
    steps = np.diff(axis)
    start = 1 if steps[0] > _FAR_OFF * steps[1] else None
    stop = -1 if steps[-1] > _FAR_OFF * steps[-2] else None
    return slice(start, stop)


def _crs(heading: node_grid.Heading, reading: Reading) -> str | None:
    options = reading.options
    if options.crs:
        is_geographic = projection.parse_crs(options.crs, reading).is_geographic
        return None if is_geographic else projection.in_kilometres(options.crs, reading)
    if options.origin:
        reading.note("x counts eastward, as in tomoDD; if it counts westward, set --format simulps.")
        return projection.short_distance_crs(*options.origin, options.rotation or 0)
    if not heading.is_in_degrees:
        raise reading.question(
            "is a tomoDD model in km, whose origin is not in the file",
            "origin",
            "to its LON,LAT, or --crs EPSG:4326 if the nodes are degrees",
        )
    reading.note("The nodes were taken as longitudes and latitudes; if they are km, set --origin.")
    return None
