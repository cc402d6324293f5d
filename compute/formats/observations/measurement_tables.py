"""The kinds of measurement that have readers of their own, and the tables among them."""

from collections.abc import Callable
from typing import NamedTuple

import xarray as xr

from compute.formats.observations import dispersion, kinds, pick_tables, point_tables
from compute.formats.options import Reading
from compute.formats.tables.column_roles import has_position, variables_of
from compute.formats.tables.raw_table import Table

__all__: list[str] = []

MEASURED_KINDS = (
    kinds.TELESEISMIC,
    kinds.WIDE_ANGLE,
    kinds.RECORD_SECTION,
    kinds.BULLETIN,
    kinds.PATHS,
    kinds.CURVES,
)


class _Sort(NamedTuple):
    matches: Callable[[Table], object]  # by the names of the columns
    read: Callable[[Table, Reading], xr.Dataset]


# The first match wins.
_SORTS = (
    _Sort(dispersion.is_dispersion, dispersion.from_table),
    _Sort(pick_tables.kind_of, pick_tables.read),
)


def read_measurements(table: Table, reading: Reading) -> xr.Dataset | None:
    """None if the table is of none of these sorts."""
    if reading.options.kind in ("model", *point_tables.KINDS) and has_position(variables_of(table)):
        return None
    for sort in _SORTS:
        if sort.matches(table):
            dataset = sort.read(table, reading)
            unused = [index for index, name in enumerate(table.names) if name and index not in table.used]
            reading.note_left_out("column", [table.heading(i) for i in unused if not _is_own(table.names[i])])
            return dataset
    return None


def _is_own(name: str) -> bool:
    """Whether a column is one that Mohoscope writes and derives again when it reads."""
    return name in ("kind", "longitude", "latitude")
