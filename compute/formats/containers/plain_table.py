"""Text and spreadsheet tables: surfaces, cubes, 1-D models and points."""

import re
from dataclasses import replace

import numpy as np
import xarray as xr

from compute.formats.files.archives import is_workbook
from compute.formats.files.input_file import InputFile
from compute.formats.models import layer_columns, onedim
from compute.formats.normalise import ribbon
from compute.formats.normalise.axes import GEOGRAPHIC, PROJECTED, depth_axis, depth_datum
from compute.formats.normalise.lattice import Lattice, find_lattice, levels, stacked
from compute.formats.normalise.names import DEPTH_SURFACES, LENGTHS, VOLUMES
from compute.formats.normalise.projection import to_degrees
from compute.formats.normalise.quantities import standardise
from compute.formats.normalise.variable import Variable
from compute.formats.observations import point_tables
from compute.formats.observations.measurement_tables import MEASURED_KINDS, MEASUREMENT_TABLES
from compute.formats.options import Reading
from compute.formats.tables.cell_text import is_number
from compute.formats.tables.column_roles import Columns, assign, has_position, select, variables_of
from compute.formats.tables.reader import Table, read_table

__all__: list[str] = []

# Unless the user says which, this few scattered Moho depths are measurements, and more are a surface.
_MOST_MEASUREMENTS = 2000


def detect(source: InputFile) -> bool:
    if is_workbook(source):
        return True
    rows = [re.split(r"[\s,;|]+", line.replace('"', "")) for line in source.first_lines[:300]]
    numeric = [sum(map(is_number, row)) >= max(2, len(row) / 5) for row in rows]
    return bool(rows) and (source.named or sum(numeric) >= len(rows) / 2)


def read(source: InputFile, reading: Reading) -> xr.Dataset:
    table = read_table(source, reading)
    for matches, read_measurements in MEASUREMENT_TABLES:
        if matches(table):
            return read_measurements(table, reading)
    if reading.options.kind in MEASURED_KINDS:  # Beside picks, a table without any is their list of stations.
        reading = replace(reading, options=reading.options.model_copy(update={"kind": "stations"}))
    return interpret(variables_of(table), table, reading)


def interpret(
    variables: list[Variable], table: Table, reading: Reading, crs: str | None = None
) -> xr.Dataset:
    """A model or observations. Scattered values of a model stay along `point`, to be gridded per plate."""
    if not has_position(variables) and onedim.is_column(variables, reading):
        return onedim.from_table(variables, reading)
    columns = assign(variables, table, reading, crs)
    kind = point_tables.kind_of(columns, reading)
    if kind in ("model", None):
        distance = next((number for number in columns.numbers if number.parsed.key == "distance"), None)
        if (
            distance
            and not columns.crs
            and (_depth_column(columns) or ribbon.is_sampled(columns, distance, reading))
        ):
            columns = ribbon.of_columns(columns, distance, reading)
        lattice = find_lattice(columns.x, columns.y, geographic=columns.crs is None)
        depth = _depth_column(columns)
        if lattice and table.open_ended and len(columns.x) > 30 and _stops_short(lattice, depth):
            raise reading.error("stops partway through its grid, so it is truncated; copy it again")
        few = len(columns.x) <= _MOST_MEASUREMENTS and not reading.options.field and reading.alone
        if kind or lattice or depth or not few or not point_tables.are_moho(columns, reading):
            return _model(columns, lattice, depth, reading).assign_attrs(columns.attrs)
        reading.note(
            "The points are scattered and were kept as measurements; set --kind to model to grid them."
        )
    return point_tables.observations(columns, kind or "moho-points", reading).assign_attrs(columns.attrs)


def _stops_short(lattice: Lattice, depth: Variable | None) -> bool:
    """Whether the rows fill the grid up to the last one, and then leave part of its last line or layer."""
    indices = list(np.unravel_index(lattice.node, lattice.shape))
    if depth is not None and np.isfinite(depth.values).all():
        indices.append(levels(depth.values)[1])
    slowest = min(indices, key=lambda index: np.count_nonzero(np.diff(index)))
    counts = np.bincount(slowest)
    others = np.delete(counts, slowest[-1])
    whole = np.prod([len(np.unique(index)) for index in indices if index is not slowest])
    return bool((others == whole).all() and counts[slowest[-1]] < whole)


def _depth_column(columns: Columns) -> Variable | None:
    """The column along which the values vary, if the table is a cube."""
    if len(columns.numbers) < 2:
        return None
    head = columns.numbers[0]
    vertical = [n for n in columns.numbers if n.parsed.key == "z"] or [head] * (not head.name)
    depth = columns.number("depth", "radius") or next(iter(vertical), None) or columns.number("topography")
    others = columns.without(depth)
    if depth is None or all(other.parsed.error for other in others):
        return None
    if depth.quantity in ("depth", "radius") and any(
        o.quantity in VOLUMES and o.quantity != "vpvs" for o in others
    ):
        return depth
    beneath = [
        (columns.x == columns.x[row]) & (columns.y == columns.y[row]) for row in (0, len(columns.x) // 2, -1)
    ]
    if sum(len(np.unique(depth.values[rows])) > 1 for rows in beneath) >= 2:
        return depth
    one_level = depth.quantity == "depth" and np.ptp(depth.values) == 0
    return depth if one_level else None


def _model(columns: Columns, lattice: Lattice | None, depth: Variable | None, reading: Reading) -> xr.Dataset:
    if not columns.numbers:
        raise reading.question(
            "has positions but no values", "kind", "to stations or lines to keep it as an overlay"
        )
    if depth is not None and np.isnan(depth.values).any():
        reading.note("Rows without a depth were left out.")
        columns = select(columns, np.isfinite(depth.values))
        return _model(
            columns, find_lattice(columns.x, columns.y, not columns.crs), _depth_column(columns), reading
        )
    numbers = columns.without(depth)
    if depth is not None and not depth.name:
        reading.note("The third column was taken as depth, since places repeat.")
        numbers[0] = replace(numbers[0], name="")
    in_layers, numbers = layer_columns.split_off(numbers)
    values = standardise(numbers, reading, volume=depth is not None) | in_layers
    depths = None if depth is None else depth_axis(depth, reading)
    plates = columns.text("plate")
    if lattice is None:
        dataset = _scattered(columns, values, depths)
    elif plates is not None:
        dataset = _plates(columns, plates, lattice, values, depths, reading)
    else:
        dataset = _on_lattice(columns, lattice, values, depths, reading)
    for number in numbers:
        averaged = number.parsed.slug.startswith("crustal_") and number.quantity in dataset
        if (
            averaged
            and "depth" in dataset[number.quantity].dims
            and layer_columns.is_map("", dataset[number.quantity].values)
        ):
            dataset[number.quantity] = dataset[number.quantity].max("depth", keep_attrs=True)
    if depth is not None:
        dataset["depth"].attrs.update(depth_datum(depth, reading))
    return layer_columns.restore(dataset)


def _scattered(columns: Columns, values: dict[str, Variable], depths: np.ndarray | None) -> xr.Dataset:
    longitude, latitude = to_degrees(columns.x, columns.y, columns.crs)
    dataset = xr.Dataset(
        {name: ("point", variable.values, variable.attrs) for name, variable in values.items()}
    )
    extras = {"longitude": longitude, "latitude": latitude, "depth": depths, "plate": columns.text("plate")}
    return dataset.assign({name: ("point", extra) for name, extra in extras.items() if extra is not None})


def _on_lattice(
    columns: Columns,
    lattice: Lattice,
    values: dict[str, Variable],
    depths: np.ndarray | None,
    reading: Reading,
) -> xr.Dataset:
    plane = PROJECTED if columns.crs else GEOGRAPHIC
    seam = not columns.crs and np.ptp(columns.x) >= 360
    if depths is None:
        dims: tuple[str, ...] = plane
        repeats = len(columns.x) - lattice.occupied()
        if repeats:
            lattice, values = _shallowest_last(lattice, values, None if seam else repeats, reading)
    else:
        dims = ("depth", *plane)
        lattice = stacked(lattice, depths, reading, seam)
    if holes := int(np.prod(lattice.shape)) - lattice.occupied():
        reading.note(f"{holes:,} of the grid's {np.prod(lattice.shape):,} nodes have no row and stay empty.")
    grids = {}
    for name, variable in values.items():
        grid = lattice.fill(variable.values)
        flat = depths is not None and layer_columns.is_map(name, grid)
        grids[name] = (plane, np.fmin.reduce(grid), variable.attrs) if flat else (dims, grid, variable.attrs)
    return xr.Dataset(
        grids, dict(zip(dims, lattice.axes, strict=True)), {"crs": columns.crs} if columns.crs else {}
    )


def _shallowest_last(
    lattice: Lattice, values: dict[str, Variable], repeats: int | None, reading: Reading
) -> tuple[Lattice, dict[str, Variable]]:
    """Where plates overlap a node has two depths, and the shallower one owns it."""
    surface = next((name for name in values if name in DEPTH_SURFACES), None)
    key = values[surface or next(iter(values))].values
    order = np.argsort(np.nan_to_num(-key, nan=-np.inf) if surface else np.isfinite(key), kind="stable")
    if (
        repeats
        and repeats > 0.45 * len(key)
        and len(values) == 1
        and len(levels(np.nan_to_num(key))[0]) > lattice.occupied()
    ):
        raise reading.question(
            "gives most places several values", "columns", "to name its depth or plate column"
        )
    if repeats:
        reading.note(
            f"{repeats:,} nodes were given twice; the {'shallower' if surface else 'last'} value was kept."
        )
    reordered = {name: replace(variable, values=variable.values[order]) for name, variable in values.items()}
    return replace(lattice, node=lattice.node[order]), reordered


def _plates(
    columns: Columns,
    plates: np.ndarray,
    lattice: Lattice,
    values: dict[str, Variable],
    depths: np.ndarray | None,
    reading: Reading,
) -> xr.Dataset:
    sheets = []
    labels = list(dict.fromkeys(plates))
    outlines = columns.text("outline")
    for label in labels:
        rows = plates == label
        own = {name: replace(variable, values=variable.values[rows]) for name, variable in values.items()}
        part = replace(lattice, node=lattice.node[rows])
        quiet = replace(reading, notes=[])
        sheets.append(
            _on_lattice(select(columns, rows), part, own, None if depths is None else depths[rows], quiet)
        )
    dataset = xr.concat(sheets, "plate", join="outer").assign_coords(plate=labels)
    for name, variable in dataset.data_vars.items():
        shared = name not in LENGTHS or name == "topography"
        if shared and all(
            sheet.equals(variable[0].drop_vars("plate")) for sheet in variable.drop_vars("plate")
        ):
            dataset[name] = variable.isel(plate=0, drop=True)
    if outlines is not None:
        dataset = dataset.assign_coords(outline=("plate", [outlines[plates == label][0] for label in labels]))
    return dataset
