"""NonLinLoc's LAYER lines: a depth, and then Vp, Vs and density, each with its gradient.

Read by hand, since ObsPy reads only NonLinLoc's locations.
"""

import re
from pathlib import Path

import numpy as np
import xarray as xr

from compute.formats.files.input_file import InputFile
from compute.formats.models.column_export import nodes_of, pieces_of, save, title_of
from compute.formats.models.depth_column import ELASTIC, as_columns, in_standard_units, of_layers
from compute.formats.normalise.variable import Variable
from compute.formats.options import Reading
from compute.formats.tables.cell_text import numbers_of

__all__: list[str] = []

_KEYWORD = "LAYER"


def detect(source: InputFile) -> bool:
    return any(re.match(r"LAYER\s+[-+.\d]", line, re.IGNORECASE) for line in source.first_lines)


def read(source: InputFile, reading: Reading) -> xr.Dataset:
    rows = []
    for number, line in enumerate(map(str.strip, source.lines(reading)), 1):
        if line.upper().startswith(_KEYWORD):
            rows.append(numbers_of(line[len(_KEYWORD) :], number, reading, least=7))
    tops, *columns = as_columns(rows, reading)
    values = [Variable(name, column) for name, column in zip(ELASTIC, columns[::2], strict=False)]
    return of_layers(tops, in_standard_units(values), reading, gradients=columns[1::2])


def write(dataset: xr.Dataset, path: Path) -> None:
    nodes, model = nodes_of(dataset)
    depth, *fields = pieces_of(nodes)
    tops, bottoms = depth.T
    columns = [tops]
    half_space = [bottoms[-1]]
    for field in fields:
        upper, lower = field.T
        columns += [upper, (lower - upper) / (bottoms - tops)]
        half_space += [lower[-1], 0]
    lines = [f"# {title_of(model)}"]
    for row in [*np.column_stack(columns), half_space]:
        lines.append(" ".join([_KEYWORD, *(f"{value:14.9f}" for value in row)]))
    save(path, lines)
