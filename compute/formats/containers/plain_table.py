"""Text and spreadsheet tables: surfaces, cubes, 1-D models and points."""

import re

import xarray as xr

from compute.formats.containers import bare_table
from compute.formats.files.archives import is_workbook
from compute.formats.files.input_file import InputFile
from compute.formats.models import depth_table, node_table, section_table
from compute.formats.normalise.lattice import find_lattice
from compute.formats.normalise.quantities import is_moho_in_doubt, surface_candidates
from compute.formats.normalise.variable import Variable
from compute.formats.observations import gravity, point_tables
from compute.formats.observations.measurement_tables import MEASURED_KINDS, read_measurements
from compute.formats.options import Reading
from compute.formats.tables.cell_text import is_number
from compute.formats.tables.column_guess import ask_for_columns
from compute.formats.tables.column_roles import Columns, assign, has_position, variables_of
from compute.formats.tables.raw_table import Table
from compute.formats.tables.reader import read_table

__all__: list[str] = []

# Unless the user says which, this few scattered Moho depths are measurements, and more are a surface.
_MOST_MEASUREMENTS = 2000
_FEWEST_TO_JUDGE = 31  # rows, to tell that a grid was cut short


def detect(source: InputFile) -> bool:
    if is_workbook(source):
        return True
    rows = [re.split(r"[\s,;|]+", line.replace('"', "")) for line in source.first_lines[:300]]
    numeric = [sum(map(is_number, row)) >= max(2, len(row) / 5) for row in rows]
    return bool(rows) and (source.named or sum(numeric) >= len(rows) / 2)


def read(source: InputFile, reading: Reading) -> xr.Dataset:
    table = read_table(source, reading)
    if gravity.is_meant(variables_of(table), reading):
        return gravity.from_table(table, reading)
    bare_table.name_curve(table, reading)
    if (measurements := read_measurements(table, reading)) is not None:
        return measurements
    if reading.options.kind in MEASURED_KINDS:
        if reading.alone:
            lack = f"lacks the columns by which {reading.options.kind} are known"
            raise ask_for_columns(table, reading, lack)
        reading = reading.with_options(kind="stations")  # Beside picks, it is their list of stations.
    variables = variables_of(table)
    if not (has_position(variables) or depth_table.is_column(variables, reading) or reading.unquestioning):
        reading = bare_table.settle(table, reading)
        variables = variables_of(table)
    if is_moho_in_doubt(variables, reading) and reading.options.kind in (None, "model", "moho-points"):
        guess = {index: re.sub(r"\s*,\s*|\s+", "_", name) for index, name in enumerate(table.names) if name}
        guess[surface_candidates(variables, "moho")[0]] = "moho"
        raise ask_for_columns(table, reading, "has several columns that may be the Moho", guess)
    return interpret(variables, table, reading)


def interpret(
    variables: list[Variable], table: Table, reading: Reading, crs: str | None = None
) -> xr.Dataset:
    """A model or observations. Scattered values of a model stay along `point`, to be gridded per plate."""
    if not has_position(variables) and depth_table.is_column(variables, reading):
        return depth_table.from_table(variables, reading)
    columns = assign(variables, table, reading, crs)
    kind = point_tables.kind_of(columns, reading)
    if kind in ("model", None):
        columns = _as_ribbon_if_section(columns, reading)
        lattice = find_lattice(columns.x, columns.y, geographic=columns.crs is None)
        depth = node_table.depth_column_of(columns)
        may_be_cut = table.open_ended and len(columns.x) >= _FEWEST_TO_JUDGE
        if lattice and may_be_cut and node_table.stops_short(lattice, depth):
            raise reading.error("stops partway through its grid, so it is truncated; copy it again")
        if kind or lattice or depth or not _are_measurements(columns, reading):
            return node_table.model_of(columns, lattice, depth, reading).assign_attrs(columns.attrs)
        reading.note(
            "The points are scattered and were kept as measurements; set --kind to model to grid them."
        )
    return point_tables.observations(columns, kind or "moho-points", reading).assign_attrs(columns.attrs)


def _as_ribbon_if_section(columns: Columns, reading: Reading) -> Columns:
    distance = next((number for number in columns.numbers if number.parsed.key == "distance"), None)
    if distance is None or columns.crs:
        return columns
    if node_table.depth_column_of(columns) or section_table.is_sampled(columns, distance, reading):
        return section_table.as_ribbon(columns, distance, reading)
    return columns


def _are_measurements(columns: Columns, reading: Reading) -> bool:
    few = len(columns.x) <= _MOST_MEASUREMENTS
    return few and not reading.options.field and reading.alone and point_tables.are_moho(columns, reading)
