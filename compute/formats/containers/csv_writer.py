"""Writing a dataset as a table with one row per node or point, a few rows at a time.

The numbers are spelled by orjson. It gives the same digits as pandas, many times as fast.
"""

import itertools
import math
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import orjson
import xarray as xr

from compute import costs
from compute.earth.grid import Grid
from compute.errors import InputError
from compute.formats.containers.native import described
from compute.formats.models import layer_columns
from compute.formats.normalise.axes import PROJECTED, horizontal
from compute.formats.normalise.names import VOLUMES, parse_unit
from compute.formats.tables.spreadsheet_text import as_text

__all__: list[str] = []

_ROW_DIMS = ("plate", "point", "depth", "distance", "latitude", "longitude", "y", "x")
_LEADING = ("longitude", "latitude", "x", "y", "depth")
_SUFFIXES = {"km": "_km", "km/s": "_km_s", "g/cm3": "_g_cm3", "%": "_percent", "s": " (s)"}
_CELLS_AT_ONCE = 200_000
_CELLS_A_SECOND = 20e6  # that are joined into rows
_VALUES_A_SECOND = 8e6  # that are spelled
_MOST_CELLS_KEPT = 2_000_000  # spelled once for columns that repeat, such as a map beside a cube
_PLAIN_NUMBERS = (1e-4, 1e6)  # Outside these, programs differ on when to write an exponent.


def columns_of(dataset: xr.Dataset) -> dict[str, xr.Variable]:
    """Every variable that fits in a row, with one column for each layer, and for each plate of a section."""
    if "kind" in dataset.attrs and set(dataset.dims) != {"point"}:
        raise InputError(f"Observations of the kind {dataset.attrs['kind']} are no table; write them as .nc.")
    found = {str(name): variable for name, variable in dataset.variables.items()}
    if horizontal(dataset) == PROJECTED:
        grid = Grid(dataset)
        longitude, latitude = grid.positions(*np.meshgrid(grid.x, grid.y))
        found |= {
            "longitude": xr.Variable(PROJECTED, longitude),
            "latitude": xr.Variable(PROJECTED, latitude),
        }
    section = "distance" in dataset.dims
    leading = ("distance", *_LEADING) if section else _LEADING
    columns = {name: found[name] for name in leading if name in found}
    level = dataset.attrs.get("level") if "depth" not in found else None
    for name, variable in found.items():
        if name in (*columns, "layer", "boundary", "outline") or (section and name == "plate"):
            continue
        if "layer" in variable.dims:
            bounds = dataset["boundary"].values
            for i, layer in enumerate(dataset["layer"].values):
                columns[layer_columns.column_name(name, layer, bounds[i], bounds[i + 1])] = variable.isel(
                    layer=i
                )
        elif section and "plate" in variable.dims:
            for i, plate in enumerate(dataset["plate"].values):
                columns[f"{name.removesuffix('_plates')}_{plate}"] = variable.isel(plate=i)
        elif set(variable.dims) <= set(_ROW_DIMS):
            at_level = level and name == dataset.attrs.get("field")
            if name in VOLUMES and "depth" in dataset.dims and "depth" not in variable.dims:
                name = f"crustal_{name}"
            columns[f"{name}_{str(level).replace(' ', '_')}" if at_level else name] = variable
    return columns


def once_of(dataset: xr.Dataset, attributes: tuple[str, ...]) -> dict[str, list[str]]:
    """Text that stands in one row only: the first of the table, or for outlines the first of each plate."""
    once = {name: [str(dataset.attrs[name])] for name in attributes if dataset.attrs.get(name)}
    if "outline" in dataset.coords and "distance" not in dataset.dims:
        once["outline"] = list(map(str, dataset["outline"].values))
    return once


def table_pieces(
    columns: dict[str, xr.Variable], once: dict[str, list[str]], delimiter: str, missing: str
) -> Iterator[bytes]:
    """The line of names, then blocks of whole rows."""
    sizes = {dim: v.sizes[dim] for dim in _ROW_DIMS for v in columns.values() if dim in v.dims}
    total = math.prod(sizes.values())
    values = sum(variable.size for variable in columns.values())
    seconds = total * len(columns) / _CELLS_A_SECOND + values / _VALUES_A_SECOND
    costs.expect(f"Writing {total:,} rows", seconds=seconds, cure="choose a part of it, or netCDF")
    heading = delimiter.join(_quoted(name, delimiter) for name in (*columns, *once))
    return itertools.chain([f"{heading}\n".encode()], _blocks(columns, once, sizes, delimiter, missing))


def _blocks(
    columns: dict[str, xr.Variable],
    once: dict[str, list[str]],
    sizes: dict[str, int],
    delimiter: str,
    missing: str,
) -> Iterator[bytes]:
    total = math.prod(sizes.values())
    spelled = {}
    for name, variable in columns.items():
        if variable.size < total and variable.size * len(columns) < _MOST_CELLS_KEPT:
            cells = np.array(_cells(variable.values.ravel(), delimiter, missing), dtype=object)
            spelled[name] = xr.Variable(variable.dims, cells.reshape(variable.shape))
    spread = {name: variable.set_dims(sizes).values for name, variable in (columns | spelled).items()}

    step = max(_CELLS_AT_ONCE // len(columns), 1)
    for start in costs.steps(range(0, total, step)):
        rows = range(start, min(start + step, total))
        block = []
        for name, values in spread.items():
            part = values.flat[rows.start : rows.stop]
            block.append(part.tolist() if name in spelled else _cells(part, delimiter, missing))
        block += [_cells_once(texts, rows, total, delimiter) for texts in once.values()]
        yield b"\n".join(map(delimiter.encode().join, zip(*block, strict=True))) + b"\n"


def _cells(values: np.ndarray, delimiter: str, missing: str) -> list[bytes]:
    if values.dtype.kind in "fiu":
        return _numbers(values, missing)
    if values.dtype.kind == "M":
        values = np.where(np.isnat(values), "", np.datetime_as_string(values, unit="ms"))
    return [_quoted(str(cell), delimiter).encode() for cell in values]


def _numbers(values: np.ndarray, missing: str) -> list[bytes]:
    values = np.ascontiguousarray(values, values.dtype.newbyteorder("="))
    listed = orjson.dumps(values, option=orjson.OPT_SERIALIZE_NUMPY)
    cells = listed[1:-1].replace(b"null", missing.encode()).split(b",")
    if values.dtype.kind == "f":
        least, most = _PLAIN_NUMBERS
        size = np.abs(values)
        for index in np.flatnonzero(((size > 0) & (size <= least)) | (size >= most)):
            cells[index] = str(values[index]).encode()
    return cells


def _cells_once(texts: list[str], rows: range, total: int, delimiter: str) -> list[bytes]:
    """Each text in the first row of its equal share of the table."""
    cells = [b""] * len(rows)
    for index, text in enumerate(texts):
        row = index * (total // len(texts))
        if row in rows:
            cells[row - rows.start] = _quoted(text, delimiter).encode()
    return cells


def _quoted(text: str, delimiter: str) -> str:
    cell = as_text(text)
    return '"' + cell.replace('"', '""') + '"' if delimiter in cell or '"' in cell else cell


def stream_csv(dataset: xr.Dataset) -> Iterator[bytes]:
    """A plain table: the first line names the columns, each with its unit."""
    dataset = described(dataset)
    columns = {_with_unit(name, variable): variable for name, variable in columns_of(dataset).items()}
    if dataset.attrs.get("synthetic"):
        columns["synthetic"] = xr.Variable((), 1)
    return table_pieces(columns, once_of(dataset, ("crs", "kind", "surface")), delimiter=",", missing="")


def write_csv(dataset: xr.Dataset, path: Path) -> None:
    pieces = stream_csv(dataset)
    with path.open("wb") as file:
        file.writelines(pieces)


def _with_unit(name: str, variable: xr.Variable) -> str:
    unit = str(variable.attrs.get("units", ""))
    if unit in ("", "1") or unit.startswith("degrees_") or name.endswith("]"):
        return name
    usual = parse_unit(unit)
    # Within "km/s/km" a unit is recognised too, but it is not the whole.
    is_whole = re.fullmatch(r"[a-z%/³3]+", unit) and unit.count("/") == str(usual).count("/")
    if is_whole and (suffix := _SUFFIXES.get(usual or unit)):
        return name + suffix
    return f"{name} ({unit})"
