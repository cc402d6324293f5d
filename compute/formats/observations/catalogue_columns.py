"""What the catalogues of fixed columns share."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from compute.formats.files.input_file import InputFile
from compute.formats.normalise.variable import Variable
from compute.formats.observations import point_tables
from compute.formats.options import Reading
from compute.formats.tables.column_roles import assign
from compute.formats.tables.raw_table import Table

__all__: list[str] = []

_ROWS_TO_JUDGE = 50


def opening_columns(source: InputFile, fits_width: Callable[[int], bool]) -> np.ndarray | None:
    """Of the first rows, if the file begins with nothing but rows of numbers of one fitting width."""
    lines = source.first_lines[:_ROWS_TO_JUDGE]
    rows = [line.replace(",", " ").split() for line in lines]
    if len({len(row) for row in rows}) != 1 or not fits_width(len(rows[0])):
        return None
    try:
        return np.array(rows, dtype=float).T
    except ValueError:
        return None


def fit_calendar(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> bool:
    bounds = ((np.floor(year), 1000, 2200), (month, 1, 12), (day, 1, 31))
    return all(((low <= part) & (part <= high) & (part % 1 == 0)).all() for part, low, high in bounds)


def earthquakes(columns: dict[str, np.ndarray], reading: Reading) -> xr.Dataset:
    """From columns under the names that a table would give them."""
    variables = [Variable(name, values) for name, values in columns.items()]
    return point_tables.observations(assign(variables, Table([], []), reading), "earthquakes", reading)
