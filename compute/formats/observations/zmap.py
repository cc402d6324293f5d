"""ZMAP's catalogues: longitude, latitude, decimal year, month, day, magnitude, depth, hour, minute, second.

Read as a table, since ObsPy takes only tabs, and times an event by its rounded decimal year.
"""

import numpy as np
import xarray as xr

from compute.formats.files.input_file import InputFile
from compute.formats.observations.catalogue_columns import earthquakes, fit_calendar, opening_columns
from compute.formats.options import Reading
from compute.formats.tables.reader import read_table

__all__: list[str] = []

_COLUMNS = ("lon", "lat", "year", "month", "day", "magnitude", "depth_km", "hour", "minute", "second")
_FEWEST_COLUMNS = 9


def detect(source: InputFile) -> bool:
    columns = opening_columns(source, lambda width: width >= _FEWEST_COLUMNS)
    if columns is None:
        return False
    longitude, latitude, year, month, day, magnitude, _, hour, minute, *_ = columns
    bounds = ((longitude, 360), (latitude, 90), (magnitude, 10), (hour, 24), (minute, 60))
    are_within = not any((np.abs(values) > greatest).any() for values, greatest in bounds)
    return are_within and fit_calendar(year, month, day) and not (np.nan_to_num([hour, minute]) % 1).any()


def read(source: InputFile, reading: Reading) -> xr.Dataset:
    table = read_table(source, reading)
    if len(table.columns) < _FEWEST_COLUMNS:
        raise reading.question("has too few columns for ZMAP", "format", "to table")
    columns = dict(zip(_COLUMNS, table.columns, strict=False))
    # The last hours of December round up to the next year.
    is_rounded_up = (columns["month"] == 12) & (columns["year"] % 1 == 0) & (columns["year"] % 1).any()
    columns["year"] = np.floor(columns["year"]) - is_rounded_up
    reading.note_left_out("column", [table.heading(at) for at in range(len(_COLUMNS), len(table.columns))])
    return earthquakes(columns, reading)
