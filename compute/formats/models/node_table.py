"""A table with positions and values, as maps or a cube."""

from dataclasses import replace

import numpy as np
import xarray as xr

from compute.formats.models import layer_columns
from compute.formats.normalise.axes import GEOGRAPHIC, PROJECTED, depth_axis, depth_datum
from compute.formats.normalise.lattice import Lattice, find_lattice, levels, stacked
from compute.formats.normalise.names import DEPTH_SURFACES, LENGTHS, VOLUMES
from compute.formats.normalise.projection import rows_in_degrees
from compute.formats.normalise.quantities import standardise
from compute.formats.normalise.variable import Variable
from compute.formats.options import Reading
from compute.formats.tables.column_roles import Columns, select

__all__: list[str] = []

_MOSTLY_REPEATS = 0.45  # of the rows


def stops_short(lattice: Lattice, depth: Variable | None) -> bool:
    """Whether the rows fill the grid up to the last one, and then leave part of its last line or layer."""
    indices = list(np.unravel_index(lattice.node, lattice.shape))
    if depth is not None and np.isfinite(depth.values).all():
        indices.append(levels(depth.values).index_of_row)
    slowest = min(indices, key=lambda index: np.count_nonzero(np.diff(index)))
    counts = np.bincount(slowest)
    others = np.delete(counts, slowest[-1])
    whole = np.prod([len(np.unique(index)) for index in indices if index is not slowest])
    return bool((others == whole).all() and counts[slowest[-1]] < whole)


def depth_column_of(columns: Columns) -> Variable | None:
    """The column along which the values vary, if the table is a cube."""
    if len(columns.numbers) < 2:
        return None
    depth = _vertical_candidate(columns)
    others = columns.without(depth)
    if depth is None or all(other.parsed.error for other in others):
        return None
    has_volume = any(other.quantity in VOLUMES and other.quantity != "vpvs" for other in others)
    if depth.quantity in ("depth", "radius") and has_volume:
        return depth
    probed_rows = (0, len(columns.x) // 2, -1)
    beneath = [(columns.x == columns.x[row]) & (columns.y == columns.y[row]) for row in probed_rows]
    places_with_several = sum(len(np.unique(depth.values[rows])) > 1 for rows in beneath)
    if places_with_several >= 2:
        return depth
    one_level = depth.quantity == "depth" and np.ptp(depth.values) == 0
    return depth if one_level else None


def _vertical_candidate(columns: Columns) -> Variable | None:
    if named := columns.number("depth", "radius"):
        return named
    for number in columns.numbers:
        if number.parsed.key == "z":
            return number
    third = columns.numbers[0]
    return columns.number("topography") if third.name else third


def model_of(
    columns: Columns, lattice: Lattice | None, depth: Variable | None, reading: Reading
) -> xr.Dataset:
    if not columns.numbers:
        raise reading.question(
            "has positions but no values", "kind", "to stations or lines to keep it as an overlay"
        )
    if depth is not None and np.isnan(depth.values).any():
        reading.note("Rows without a depth were left out.")
        columns = select(columns, np.isfinite(depth.values))
        lattice = find_lattice(columns.x, columns.y, geographic=not columns.crs)
        return model_of(columns, lattice, depth_column_of(columns), reading)
    numbers = columns.without(depth)
    unused = [text for text in columns.texts if text.quantity not in ("plate", "outline", "crs", "kind")]
    reading.note_left_out("column", [text.name or "text" for text in unused])
    if depth is not None and not depth.name:
        reading.note("The third column was taken as depth, since places repeat.")
        numbers[0] = replace(numbers[0], name="")
    in_layers, numbers = layer_columns.split_off(numbers)
    values = standardise(numbers, reading, volume=depth is not None) | in_layers
    depths = None if depth is None else depth_axis(depth, reading)
    plates = columns.text("plate")
    if lattice is None:
        dataset = _scattered(columns, values, depths, reading)
    elif plates is not None:
        dataset = _plates(columns, plates, lattice, values, depths, reading)
    else:
        dataset = _on_lattice(columns, lattice, values, depths, reading)
    for number in numbers:
        if number.parsed.slug.startswith("crustal_") and number.quantity in dataset:
            average = dataset[number.quantity]
            if "depth" in average.dims and layer_columns.is_map("", average.values):
                dataset[number.quantity] = average.max("depth", keep_attrs=True)
    if depth is not None:
        dataset["depth"].attrs.update(depth_datum(depth, reading))
    return layer_columns.restore(dataset)


def _scattered(
    columns: Columns, values: dict[str, Variable], depths: np.ndarray | None, reading: Reading
) -> xr.Dataset:
    longitude, latitude = rows_in_degrees(columns.x, columns.y, columns.crs, reading)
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
    mostly_repeats = repeats is not None and repeats > _MOSTLY_REPEATS * len(key)
    if mostly_repeats and len(values) == 1 and _count_distinct(key) > lattice.occupied():
        raise reading.question(
            "gives most places several values", "columns", "to name its depth or plate column"
        )
    if repeats:
        reading.note(
            f"{repeats:,} nodes were given twice; the {'shallower' if surface else 'last'} value was kept."
        )
    reordered = {name: replace(variable, values=variable.values[order]) for name, variable in values.items()}
    return replace(lattice, node=lattice.node[order]), reordered


def _count_distinct(values: np.ndarray) -> int:
    return len(levels(np.nan_to_num(values)).values)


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
        if name in LENGTHS and name != "topography":
            continue
        first, *others = variable.drop_vars("plate")
        if all(sheet.equals(first) for sheet in others):
            dataset[name] = variable.isel(plate=0, drop=True)
    if outlines is not None:
        dataset = dataset.assign_coords(outline=("plate", [outlines[plates == label][0] for label in labels]))
    return dataset
