"""A cube for ParaView: a legacy VTK structured grid, in km east, north and up from the model's centre.

Written and read by hand, since the VTK library is far larger than these few lines.
"""

import re
from pathlib import Path
from typing import IO

import numpy as np
import xarray as xr

from compute.earth import Model
from compute.earth.geodesy import azimuth, distance_km
from compute.errors import InputError
from compute.formats import limits
from compute.formats.files.input_file import InputFile
from compute.formats.models.subset import as_cube
from compute.formats.normalise.axes import GEOGRAPHIC, gridded, horizontal
from compute.formats.normalise.variable import Variable
from compute.formats.options import Reading

__all__: list[str] = []

_AXES = ("longitude", "latitude", "depth")
_TITLE_MARK = "Mohoscope 1: "
_LONGEST_LINE = 300
_ARRAY_HEADING = re.compile(rb"(?P<name>\w+)(?: 1)? (?P<count>\d+) (?P<type>float|double)\n")


def write(dataset: xr.Dataset, path: Path) -> None:
    if not horizontal(dataset) or "kind" in dataset.attrs or "field" in dataset.attrs:
        raise InputError("Only a 3-D model is written as VTK; choose .nc or .csv.")
    model = Model(dataset)
    cube = as_cube(model)
    longitude, latitude = np.meshgrid(cube["longitude"], cube["latitude"])
    away = distance_km(*model.region.centre, longitude, latitude)
    course = np.radians(azimuth(*model.region.centre, longitude, latitude))
    points = np.stack([away * np.sin(course), away * np.cos(course), away], axis=-1).astype(">f4")
    count = longitude.size * cube.sizes["depth"]
    with path.open("wb") as file:
        title = " ".join(model.title.split()).encode("ascii", "replace").decode()[:200]
        _line(file, f"# vtk DataFile Version 3.0\n{_TITLE_MARK}{title}\nBINARY\nDATASET STRUCTURED_GRID")
        _line(file, f"FIELD axes {len(_AXES)}")
        for axis in _AXES:
            _line(file, f"{axis} 1 {cube.sizes[axis]} double", cube[axis].to_numpy().astype(">f8"))
        _line(file, f"DIMENSIONS {' '.join(str(cube.sizes[axis]) for axis in _AXES)}\nPOINTS {count} float")
        for depth in cube["depth"].to_numpy():
            points[..., 2] = -depth
            file.write(points.tobytes())
        _line(file, f"\nPOINT_DATA {count}\nFIELD values {len(cube.data_vars)}")
        for name, values in cube.items():
            plain_name = re.sub(r"[^A-Za-z0-9]", "_", str(name))
            _line(file, f"{plain_name} 1 {count} float", values.to_numpy().astype(">f4"))


def _line(file: IO[bytes], text: str, values: np.ndarray | None = None) -> None:
    file.write(f"{text}\n".encode())
    if values is not None:
        file.write(np.ascontiguousarray(values).data)
        file.write(b"\n")


def detect(source: InputFile) -> bool:
    return source.head.startswith(b"# vtk DataFile")


def read(source: InputFile, reading: Reading) -> xr.Dataset:
    """Only what `write` wrote: other VTK files do not say where on Earth they lie."""
    arrays = {}
    with source.path.open("rb") as file:
        file.readline(_LONGEST_LINE)  # the version
        title = file.readline(_LONGEST_LINE).decode().strip()
        if not title.startswith(_TITLE_MARK):
            raise reading.error(
                "is a VTK file from another program, without coordinates on Earth; give it as netCDF"
            )
        while line := file.readline(_LONGEST_LINE):
            heading = _ARRAY_HEADING.fullmatch(line)
            if not heading:
                continue
            name = heading["name"].decode()
            count = int(heading["count"])
            dtype = np.dtype(">f4" if heading["type"] == b"float" else ">f8")
            limits.check_cells(source.name, [count])
            if file.tell() + count * dtype.itemsize > source.size:
                raise reading.error("is truncated; copy it again")
            if name == "POINTS":  # three floats each, which the axes give too
                file.seek(12 * count, 1)
            else:
                arrays[name] = np.fromfile(file, dtype, count).astype(f"f{dtype.itemsize}")
    coords = {axis: arrays.pop(axis) for axis in _AXES[::-1]}
    shape = tuple(map(len, coords.values()))
    variables = {
        name: (("depth", *GEOGRAPHIC), Variable(name, v.reshape(shape))) for name, v in arrays.items()
    }
    title = title.removeprefix(_TITLE_MARK)
    return gridded(variables, coords, reading).assign_attrs(
        title=title, synthetic=int("synthetic" in title.lower())
    )
