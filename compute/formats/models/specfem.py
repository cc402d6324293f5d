"""SPECFEM3D's tomography file: four lines on the grid, then x, y, z, Vp, Vs and density in SI units."""

import re

import numpy as np
import xarray as xr

from compute.formats.files.fortran import numbers_of, numbers_per_line
from compute.formats.files.input_file import InputFile
from compute.formats.models import node_table
from compute.formats.normalise.lattice import find_lattice
from compute.formats.normalise.variable import Variable
from compute.formats.options import Reading
from compute.formats.tables.column_roles import assign
from compute.formats.tables.reader import parse_table

__all__: list[str] = []

_HEADING = [6, 3, 3, 6]  # numbers on each line
_HEADING_LINES = re.compile(rb"(?:(?:[ \t\r]*(?:#.*)?\n)*.*\n){4}")
_VALUES = ("vp", "vs", "density", "qp", "qs")
_WIDTHS = (6, 8)


def detect(source: InputFile) -> bool:
    if numbers_per_line(source, 4) != _HEADING:
        return False
    return all(count.is_integer() and count > 0 for count in numbers_of(source.first_lines[2]) or [])


def read(source: InputFile, reading: Reading) -> xr.Dataset:
    data = source.utf8(reading)
    heading = _HEADING_LINES.match(data)
    counts = numbers_of(source.first_lines[2]) if detect(source) else None
    if heading is None or counts is None:
        raise reading.error("does not begin with SPECFEM3D's four lines on the grid; check that it is one")
    # Blank lines in the heading's place keep the numbers of the others.
    rows = b"\n" * heading[0].count(b"\n") + data[heading.end() :]
    table = parse_table(rows, reading.with_options(columns=None))
    if len(table.columns) not in _WIDTHS:
        raise reading.error(
            f"has {len(table.columns)} columns, where an isotropic SPECFEM3D model has 6 or 8; "
            "give x, y, z, Vp, Vs and density"
        )
    if len(table) != np.prod(counts):
        raise reading.error(
            f"has {len(table):,} rows where its heading counts {np.prod(counts):,.0f} nodes; copy it again"
        )
    x, y, z, *values = table.columns
    may_be_degrees = np.abs(x).max() <= 360 and np.abs(y).max() <= 90 and not reading.options.origin
    plane = {} if may_be_degrees else {"units": "m"}
    height = Variable("depth", z, {"units": "m", "positive": "up"})
    variables = [Variable("x", x, plane), Variable("y", y, plane), height]
    variables += [Variable(name, column) for name, column in zip(_VALUES, values, strict=False)]
    columns = assign(variables, table, reading)
    lattice = find_lattice(columns.x, columns.y, geographic=columns.crs is None)
    return node_table.model_of(columns, lattice, columns.number("depth"), reading)
