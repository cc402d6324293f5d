"""SIMULPS models (the MOD file). The origin is not in the file, and x counts westward."""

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
_EQUATORIAL_RADIUS = 6_378_137.0
_ECCENTRICITY_SQUARED = 0.00669438


def detect(source: InputFile) -> bool:
    lines = source.first_lines
    return (
        len(lines) > 3
        and bool(_FIRST_LINE.fullmatch(lines[0]))
        and bool(_END_OF_FIXED.search(source.opening))
    )


def short_distance_crs(longitude: float, latitude: float, rotation: float) -> str:
    """The flat Earth of SIMULPS and HYPO71: km per degree at the origin, with x at the mean latitude."""
    bulge = 1 - _ECCENTRICITY_SQUARED * np.sin(np.radians(latitude)) ** 2
    meridian = _EQUATORIAL_RADIUS * (1 - _ECCENTRICITY_SQUARED) / bulge**1.5
    base = (
        f"+proj=wink1 +lon_0={longitude} +lat_ts={latitude} +R={meridian:.3f} "
        f"+y_0={-meridian * np.radians(latitude):.3f} +units=km"
    )
    return projection.turned(base, rotation, stretch=bulge / (1 - _ECCENTRICITY_SQUARED))


def read(source: InputFile, reading: Reading) -> xr.Dataset:
    lines = [line for line in source.lines(reading) if line.strip() and not line.startswith("#")]
    header = _FIRST_LINE.fullmatch(lines[0].strip())
    end = next((index for index, line in enumerate(lines) if _END_OF_FIXED.match(line)), None)
    if header is None or end is None:
        raise reading.error("lacks SIMULPS's first line or its line of zeros; check that it is a MOD file")
    nx, ny, nz = map(int, header.group(2, 3, 4))
    limits.check_cells(source.name, (nx, ny, nz))
    nodes = _numbers(lines[1:end], 6, reading)[: nx + ny + nz]
    values = _numbers(lines[end + 1 :], 5, reading)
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
    crs = options.crs or short_distance_crs(longitude, latitude, options.rotation or 0)
    per_km = 1000 / projection.parse_crs(crs, reading).axis_info[0].unit_conversion_factor
    turn = "" if options.rotation is not None else ", and the grid was assumed not to be rotated"
    reading.note(f"x counts westward in SIMULPS and was reversed{turn}.")

    inner = slice(1, -1) if min(nx, ny, nz) > 3 else slice(None)
    if inner.start:
        reading.note("The outer shell of nodes is padding and was left out.")
    x, y, z = (axis[inner] for axis in np.split(nodes, [nx, nx + ny]))
    cubes = [cube[inner, inner, inner][..., ::-1] for cube in values.reshape(-1, nz, ny, nx)]
    fields = [_wave(cubes[0], source, reading), "vpvs" if np.median(cubes[-1]) < 2.3 else "vs"]
    variables = {
        name: (("depth", "y", "x"), Variable(name, cube)) for name, cube in zip(fields, cubes, strict=False)
    }
    coords = {"depth": z, "y": y * per_km, "x": (0.0 - x[::-1]) * per_km}
    return gridded(variables, coords, reading).assign_attrs(crs=crs)


def _numbers(lines: list[str], width: int, reading: Reading) -> np.ndarray:
    """Numbers in free format or, where they touch, in fields of `width` characters."""
    found: list[float] = []
    for line in lines:
        try:
            found.extend([float(word) for word in line.split()])
        except ValueError:
            try:
                line = line.rstrip()
                found.extend(
                    [float(line[max(end - width, 0) : end]) for end in range(len(line), 0, -width)][::-1]
                )
            except ValueError:
                raise reading.error(
                    f"has the line {line.strip()[:40]!r} among its numbers; mend it"
                ) from None
    return np.array(found)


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
        wave = "vpvs" if middle < 2.1 else "vs" if middle < 4.6 else "vp"
        reason = "by their size"
    reading.note(f"The values were taken as {wave}, {reason}.")
    return wave
