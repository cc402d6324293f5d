"""SIMULPS models (the MOD file). The origin is not in the file, and x counts westward."""

import numpy as np
import xarray as xr

from compute.formats.files.input_file import InputFile
from compute.formats.models import node_grid
from compute.formats.normalise import names, projection
from compute.formats.normalise.axes import gridded
from compute.formats.normalise.variable import Variable
from compute.formats.options import Reading

__all__: list[str] = []

# The greatest medians of a first block that is Vp/Vs or Vs.
_FIRST_IS_RATIO = 2.1
_FIRST_IS_VS = 4.6


def detect(source: InputFile) -> bool:
    heading = node_grid.detected_heading(source)
    return heading is not None and heading.is_of_simulps


def read(source: InputFile, reading: Reading) -> xr.Dataset:
    heading, blocks = node_grid.read_blocks(source, reading)
    options = reading.options
    if not (options.origin or options.crs):
        raise reading.question(
            "is a SIMULPS model, whose origin is not in the file", "origin", "to its LON,LAT"
        )
    longitude, latitude = options.origin or (0, 0)
    crs = options.crs or projection.short_distance_crs(longitude, latitude, options.rotation or 0)
    per_km = 1000 / projection.parse_crs(crs, reading).axis_info[0].unit_conversion_factor
    turn = "" if options.rotation is not None else ", and the grid was assumed not to be rotated"
    reading.note(f"x counts westward in SIMULPS and was reversed{turn}.")

    inner = slice(1, -1) if min(heading.shape) > 3 else slice(None)
    if inner.start:
        reading.note("The outer shell of nodes is padding and was left out.")
    x, y, z = (axis[inner] for axis in heading.axes)
    cubes = [cube[inner, inner, inner][..., ::-1] for cube in blocks]
    fields = [_wave(cubes[0], len(cubes) == 1, source, reading), node_grid.second_field(cubes[-1])]
    variables = {
        name: (("depth", "y", "x"), Variable(name, cube)) for name, cube in zip(fields, cubes, strict=False)
    }
    coords = {"depth": z, "y": y * per_km, "x": (0.0 - x[::-1]) * per_km}
    return gridded(variables, coords, reading).assign_attrs(crs=crs)


def _wave(cube: np.ndarray, is_only: bool, source: InputFile, reading: Reading) -> str:
    """The first block is Vp by the format, but an S model is run in the same place."""
    if chosen := reading.options.fields.get(source.name):
        return chosen
    if reading.alone and is_only and reading.stated_field in names.VOLUMES:
        return str(reading.options.field)
    middle = float(np.median(cube))
    hinted = names.hint(source.stem)
    if hinted in ("vp", "vs", "vpvs"):
        wave = hinted
        reason = "after the file's name"
    elif reading.alone and reading.options.field == "vs" and middle < 5:
        wave = "vs"
        reason = "as asked"
    elif reading.alone and reading.options.field == "vp":
        return "vp"
    else:
        wave = _wave_by_size(middle)
        reason = "by their size"
    reading.note(f"The values were taken as {wave}, {reason}.")
    return wave


def _wave_by_size(median: float) -> str:
    if median < _FIRST_IS_RATIO:
        return "vpvs"
    return "vs" if median < _FIRST_IS_VS else "vp"
