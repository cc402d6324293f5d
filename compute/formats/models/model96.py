"""The 1-D models of Computer Programs in Seismology.

Read by hand, since ObsPy has no reader for them.
"""

import re
from pathlib import Path

import numpy as np
import xarray as xr

from compute.earth.column import Column
from compute.formats.files.input_file import InputFile
from compute.formats.models.column_export import (
    DEPTH,
    as_line,
    nodes_of,
    pieces_of,
    save,
    split_at_sea_level,
    title_of,
)
from compute.formats.models.depth_column import ELASTIC, as_columns, in_standard_units, of_layers
from compute.formats.normalise.variable import Variable
from compute.formats.options import Reading
from compute.formats.tables.cell_text import numbers_of

__all__: list[str] = []

_PREAMBLE = [
    "ISOTROPIC",
    "KGS",
    "FLAT EARTH",
    "1-D",
    "CONSTANT VELOCITY",
    "LINE08",
    "LINE09",
    "LINE10",
    "LINE11",
]
_HEADINGS = "H(KM) VP(KM/S) VS(KM/S) RHO(GM/CC) QP QS ETAP ETAS FREFP FREFS"
_SEA_WATER = (1.5, 0.0, 1.02)
_NO_ATTENUATION = "0.0 0.0 0.0 0.0 1.0 1.0"
_TITLE_LENGTH = 80


def detect(source: InputFile) -> bool:
    return source.opening.lstrip().upper().startswith("MODEL") and "H(KM)" in source.opening.upper()


def read(source: InputFile, reading: Reading) -> xr.Dataset:
    lines = source.lines(reading)
    start = next(index for index, line in enumerate(lines) if "H(KM)" in line.upper())
    if any(re.match(r"\s*(TRANSVERSE|ANISOTROPIC)", line, re.IGNORECASE) for line in lines[2:start]):
        raise reading.error("is an anisotropic model96 file, which is not read; give its isotropic average")
    numbered = enumerate(lines[start + 1 :], start + 2)
    rows = [numbers_of(line, number, reading, least=4) for number, line in numbered if line.strip()]
    thickness, *columns = as_columns(rows, reading)
    # A layer of negative thickness stands above the reference level.
    surface = thickness[thickness < 0].sum()
    tops = surface + np.cumsum(np.append(0, np.abs(thickness[:-1])))
    values = [Variable(name, column) for name, column in zip(ELASTIC, columns, strict=False)]
    _, title, *_ = (line.strip() for line in lines if line.strip())
    return of_layers(tops.round(9), in_standard_units(values), reading).assign_attrs(title=title)


def write(dataset: xr.Dataset, path: Path) -> None:
    nodes, model = nodes_of(dataset)
    top = nodes[0, DEPTH]
    depth, vp, vs, density = pieces_of(split_at_sea_level(nodes))
    thickness, *values = Column(depth, vp, vs, density, {}).layers(step=0.02)
    # CPS marks the layers above its reference level, here the sea, by a negative thickness.
    above_sea = top + np.cumsum(thickness) < 1e-6
    layers = np.column_stack([np.where(above_sea, -thickness, thickness), *values])
    if top > 0:
        layers = np.vstack([[top, *_SEA_WATER], layers])
    rows = [f"{as_line(layer)} {_NO_ATTENUATION}" for layer in layers]
    save(path, ["MODEL.01", title_of(model)[:_TITLE_LENGTH], *_PREAMBLE, _HEADINGS, *rows])
