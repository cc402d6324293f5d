"""SIMULPS models (the MOD file). The origin is not in the file, and x counts westward.

Read by hand, since no library reads it and its fields of fixed width may touch.
"""

import re

import numpy as np
import xarray as xr

from compute.formats import limits
from compute.formats.files.input_file import InputFile
from compute.formats.normalise import names, projection
from compute.formats.normalise.axes import gridded
from compute.formats.normalise.variable import Variable
from compute.formats.options import Reading

__all__: list[str] = []

_FIRST_LINE = re.compile(r"\s*(1\.0*|0?\.10*|0?\.010*)\s+(\d+)\s+(\d+)\s+(\d+)(\s.*)?")
_END_OF_FIXED = re.compile(r"^\s*0\s+0\s+0\s*$", re.MULTILINE)
_NODE_WIDTH = 6  # characters
_VALUE_WIDTH = 5
# The greatest medians of a first block that is Vp/Vs or Vs, and of a second that is Vp/Vs.
_FIRST_IS_RATIO = 2.1
_FIRST_IS_VS = 4.6
_SECOND_IS_RATIO = 2.3


def detect(source: InputFile) -> bool:
    lines = source.first_lines
    return (
        len(lines) > 3
        and bool(_FIRST_LINE.fullmatch(lines[0]))
        and bool(_END_OF_FIXED.search(source.opening))
    )


def read(source: InputFile, reading: Reading) -> xr.Dataset:
    lines = [line for line in source.lines(reading) if line.strip() and not line.startswith("#")]
    header = _FIRST_LINE.fullmatch(lines[0].strip())
    end = next((index for index, line in enumerate(lines) if _END_OF_FIXED.match(line)), None)
    if header is None or end is None:
        raise reading.error("lacks SIMULPS's first line or its line of zeros; check that it is a MOD file")
    nx, ny, nz = map(int, header.group(2, 3, 4))
    limits.check_cells(source.name, (nx, ny, nz))
    nodes = _numbers(lines[1:end], _NODE_WIDTH, reading)[: nx + ny + nz]
    values = _numbers(lines[end + 1 :], _VALUE_WIDTH, reading)
    if (
        len(nodes) < nx + ny + nz
        or len(values) not in (nx * ny * nz, 2 * nx * ny * nz)
        or min(nx, ny, nz) < 2
    ):
        raise reading.error(
            f"has {len(values):,} values where its {nx} × {ny} × {nz} nodes need {nx * ny * nz:,}, "
            "so it is truncated or damaged; copy it again"
        )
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

    inner = slice(1, -1) if min(nx, ny, nz) > 3 else slice(None)
    if inner.start:
        reading.note("The outer shell of nodes is padding and was left out.")
    x, y, z = (axis[inner] for axis in np.split(nodes, [nx, nx + ny]))
    cubes = [cube[inner, inner, inner][..., ::-1] for cube in values.reshape(-1, nz, ny, nx)]
    fields = [_wave(cubes[0], source, reading), "vpvs" if np.median(cubes[-1]) < _SECOND_IS_RATIO else "vs"]
    variables = {
        name: (("depth", "y", "x"), Variable(name, cube)) for name, cube in zip(fields, cubes, strict=False)
    }
    coords = {"depth": z, "y": y * per_km, "x": (0.0 - x[::-1]) * per_km}
    return gridded(variables, coords, reading).assign_attrs(crs=crs)


def _numbers(lines: list[str], width: int, reading: Reading) -> np.ndarray:
    found: list[float] = []
    for line in lines:
        try:
            found += _numbers_on(line.rstrip(), width)
        except ValueError:
            raise reading.error(f"has the line {line.strip()[:40]!r} among its numbers; mend it") from None
    return np.array(found)


def _numbers_on(line: str, width: int) -> list[float]:
    """In free format or, where they touch, in fields of `width` characters counted from the line's end."""
    try:
        return [float(word) for word in line.split()]
    except ValueError:
        ends = reversed(range(len(line), 0, -width))
        return [float(line[max(end - width, 0) : end]) for end in ends]


def _wave(cube: np.ndarray, source: InputFile, reading: Reading) -> str:
    """The first block is Vp by the format, but an S model is run in the same place."""
    if chosen := reading.options.fields.get(source.name):
        return chosen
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
