"""NonLinLoc's model grids: a text header (.hdr) and a buffer of floats (.buf).

Read by hand, since ObsPy reads only NonLinLoc's locations.
"""

import re

import numpy as np
import xarray as xr

from compute.formats import limits
from compute.formats.files.input_file import InputFile
from compute.formats.normalise import projection
from compute.formats.normalise.axes import GEOGRAPHIC, PROJECTED, gridded
from compute.formats.normalise.projection import short_distance_crs
from compute.formats.normalise.variable import Variable
from compute.formats.options import Reading
from compute.formats.tables.cell_text import numbers_of

__all__: list[str] = []

# The velocity in km/s is factor * value ** power; a factor of None stands for the spacing.
_TYPES = {
    "VELOCITY": (1.0, 1.0),
    "VELOCITY_METERS": (1e-3, 1.0),
    "SLOWNESS": (1.0, -1.0),
    "SLOW_LEN": (None, -1.0),
    "VEL2": (1.0, 0.5),
    "SLOW2": (1.0, -0.5),
    "SLOW2_METERS": (1e-3, -0.5),
}
_ELLIPSOIDS = {
    "WGS-84": "WGS84",
    "GRS-80": "GRS80",
    "WGS-72": "WGS72",
    "Australian": "aust_SA",
    "Krasovsky": "krass",
    "International": "intl",
    "Hayford-1909": "intl",
    "Clarke-1880": "clrk80",
    "Clarke-1866": "clrk66",
    "Airy": "airy",
    "Bessel": "bessel",
    "Sphere": "sphere",
}
_RADIUS = 6_371_008.8  # m


def detect(source: InputFile) -> bool:
    opens = re.match(r"\s*(\d+\s+){3}([-+.\deE]+\s+){6}[A-Z]", source.opening)
    return source.suffix == ".buf" or (source.suffix == ".hdr" and opens is not None)


def read(sources: list[InputFile], reading: Reading) -> list[xr.Dataset]:
    by_name = {source.name.lower(): source for source in sources}
    grids = []
    for stem, source in {source.name[:-4].lower(): source for source in sources}.items():
        header = by_name.get(f"{stem}.hdr")
        buffer = by_name.get(f"{stem}.buf")
        if header is None or buffer is None:
            raise reading.of(source.name).error(
                f"is half of a NonLinLoc grid; add its {'.buf' if header else '.hdr'} file"
            )
        grids.append(_read_grid(header, buffer, reading.of(header.name)))
    return grids


def _read_grid(header: InputFile, buffer: InputFile, reading: Reading) -> xr.Dataset:
    lines = [line.split() for line in header.lines(reading) if line.strip()]
    grid_line = lines[0]
    numbers = numbers_of(" ".join(grid_line[:9]), 1, reading, least=9)
    shape = tuple(map(int, numbers[:3]))
    nx, ny, _ = shape
    start = numbers[3:6]
    step = numbers[6:]
    kind = grid_line[9]
    if kind not in _TYPES:
        raise reading.error(
            f"is a NonLinLoc grid of {kind}, not of velocity; open the model grid (*.mod.hdr)"
        )
    if nx <= 2 and ny > 2:
        raise reading.error(
            "is a 2-D NonLinLoc grid, which has no place on the map; open its LAYER lines instead"
        )
    limits.check_cells(buffer.name, shape)
    precision = np.dtype("<f8" if "DOUBLE" in grid_line else "<f4")
    if buffer.size != (needed := int(np.prod(shape)) * precision.itemsize):
        raise reading.of(buffer.name).error(
            f"has {buffer.size:,} bytes where its header says {needed:,}; copy it again"
        )
    values = np.fromfile(buffer.path, precision).reshape(shape)
    with np.errstate(all="ignore"):
        if _is_big_endian(values):
            reading.note("The buffer is big-endian.")
            values.byteswap(inplace=True)
        factor, power = _TYPES[kind]
        values[~(values > 0)] = np.nan
        values **= power
        values *= step[0] if factor is None else factor

    x, y, z = (_cell_centres(start[i], step[i], shape[i]) for i in range(3))
    values = np.pad(values, [(1, 0)] * 3, mode="edge")
    transform = next((line for line in lines if line[0].startswith("TRANS")), ["TRANS", "NONE"])
    crs = _crs(transform, reading)
    north, east = PROJECTED if crs else GEOGRAPHIC
    if crs is None:  # The last cells of a global grid may lie past the pole.
        values = values[:, y <= 90]
        y = y[y <= 90]
    reading.note("Each value was put at the centre of its cell, where Vel2Grid samples the model.")
    wave = _wave(header, reading)
    variables = {wave: (("depth", north, east), Variable(wave, values.T))}
    dataset = gridded(variables, {"depth": z, north: y, east: x}, reading)
    return dataset.assign_attrs(crs=crs) if crs else dataset


def _cell_centres(start: float, step: float, count: int) -> np.ndarray:
    """After the grid's own edge, which the first cell reaches."""
    return np.append(start, start + step * (np.arange(count) + 0.5)).round(9)


def _is_big_endian(values: np.ndarray) -> bool:
    """Whether more of the values are of a sane size with their bytes swapped."""

    def sane_share(sample: np.ndarray) -> float:
        return float(np.mean((sample > 1e-12) & (sample < 1e6)))

    sample = np.abs(values.ravel()[:: max(1, values.size // 1000)])
    return sane_share(sample) < sane_share(sample.byteswap())


def _wave(header: InputFile, reading: Reading) -> str:
    if reading.alone and reading.stated_field in ("vp", "vs"):
        return str(reading.options.field)
    if header.name not in reading.options.fields and (
        phase := re.search(r"[._]([PS])[gn]?[._]", header.name)
    ):
        return f"v{phase[1].lower()}"
    wave = reading.options.fields.get(header.name) or ("vs" if reading.options.field == "vs" else "vp")
    reading.note(f"The file's name gives no phase, and the values were taken as {wave}.")
    return wave


def _crs(words: list[str], reading: Reading) -> str | None:
    kind = words[1]
    given = dict(zip(words[2::2], words[3::2], strict=False))
    if kind == "GLOBAL":
        return None
    if reading.options.origin:
        return projection.local_crs(reading)
    if given_crs := reading.options.crs:
        return projection.in_kilometres(given_crs, reading)
    if kind == "NONE":
        raise reading.question(
            "is a NonLinLoc grid that does not say where it lies", "origin", "to its LON,LAT"
        )
    longitude, latitude, rotation = (float(given[key]) for key in ("LongOrig", "LatOrig", "RotCW"))
    ellipsoid = _ELLIPSOIDS.get(given.get("RefEllipsoid", ""), "WGS84")
    centre = f"+lon_0={longitude} +lat_0={latitude} +ellps={ellipsoid}"
    if kind == "SDC":
        return short_distance_crs(longitude, latitude, rotation)
    if kind == "SIMPLE":
        base = f"+proj=sinu +lon_0={longitude} +R={_RADIUS} +y_0={-_RADIUS * np.radians(latitude):.3f}"
    elif kind == "LAMBERT":
        first, second = (float(given[f"{which}StdParal"]) for which in ("First", "Second"))
        base = f"+proj=lcc {centre} +lat_1={first} +lat_2={second}"
    elif kind == "TRANS_MERC":
        easting = float(given.get("FalseEasting", 500_000))
        if given.get("UseFalseEasting", "0") == "0":
            easting = 0.0
        base = f"+proj=tmerc {centre} +k={float(given.get('ScaleFactor', 1))} +x_0={easting}"
    elif kind == "AZIMUTHAL_EQUIDIST":
        base = f"+proj=aeqd {centre}"
    else:
        raise reading.question(f"has the unknown transform {kind}", "origin", "to its LON,LAT")
    # RotCW turns north clockwise from the y axis, and so the y axis anticlockwise from north.
    return projection.turned(f"{base} +units=km", rotation)
