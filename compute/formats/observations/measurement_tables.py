"""The kinds of measurement that have readers of their own, and the tables among them."""

from collections.abc import Callable

import xarray as xr

from compute.formats.observations import dispersion, isc, pick_tables
from compute.formats.options import Reading
from compute.formats.tables.reader import Table

__all__: list[str] = []

MEASURED_KINDS = (
    pick_tables.TELESEISMIC,
    pick_tables.WIDE_ANGLE,
    "record-section",
    isc.BULLETIN,
    dispersion.PATHS,
    dispersion.CURVES,
)

# Whether a table is of that sort, by the names of its columns, and its reader. The first match wins.
MEASUREMENT_TABLES: tuple[tuple[Callable[[Table], object], Callable[[Table, Reading], xr.Dataset]], ...] = (
    (dispersion.is_dispersion, dispersion.read_table),
    (pick_tables.kind_of, pick_tables.read),
)
