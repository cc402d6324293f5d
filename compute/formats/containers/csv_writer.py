"""Writing a dataset as a table with one row per node or point."""

import re
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd
import xarray as xr

from compute.earth.grid import Grid
from compute.errors import InputError
from compute.formats.containers.native import described
from compute.formats.models import layer_columns
from compute.formats.normalise.axes import PROJECTED, horizontal
from compute.formats.normalise.names import VOLUMES, parse_unit

__all__: list[str] = []

_ROW_DIMS = ("plate", "point", "depth", "distance", "latitude", "longitude", "y", "x")
_LEADING = ("longitude", "latitude", "x", "y", "depth")
_SUFFIXES = {"km": "_km", "km/s": "_km_s", "g/cm3": "_g_cm3", "%": "_percent", "s": " (s)"}
_ROWS_AT_ONCE = 500_000


def as_text(cell: str) -> str:
    """A cell that a spreadsheet shows and does not run."""
    cell = " ".join(cell.split())
    return f"'{cell}" if cell.startswith(("=", "+", "-", "@")) else cell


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


def write_rows(
    file: IO[str], columns: dict[str, xr.Variable], once: dict[str, list[str]], delimiter: str, missing: str
) -> None:
    sizes = {dim: v.sizes[dim] for dim in _ROW_DIMS for v in columns.values() if dim in v.dims}
    shape = tuple(sizes.values()) or (1,)
    total = int(np.prod(shape))
    spread = {
        name: np.atleast_1d(_printable(variable).set_dims(sizes).values) for name, variable in columns.items()
    }
    for start in range(0, max(total, 1), _ROWS_AT_ONCE):
        row = np.arange(start, min(start + _ROWS_AT_ONCE, total))
        index = np.unravel_index(row, shape)
        frame = pd.DataFrame({as_text(name): values[index] for name, values in spread.items()})
        for name, texts in once.items():
            block = total // len(texts)
            cells = np.array([as_text(text) for text in texts], dtype=object)
            frame[name] = np.where(row % block == 0, cells[row // block], "")
        frame.to_csv(file, sep=delimiter, index=False, header=not start, na_rep=missing, lineterminator="\n")


def _printable(variable: xr.Variable) -> xr.Variable:
    values: Any = variable.values
    if values.dtype.kind == "M":
        values = np.where(np.isnat(values), "", np.datetime_as_string(values, unit="ms"))
    elif values.dtype.kind in "OUT":
        values = np.array([as_text(str(cell)) for cell in values.ravel()], dtype=object).reshape(values.shape)
    return xr.Variable(variable.dims, values)


def write_csv(dataset: xr.Dataset, path: Path) -> None:
    """A plain table: the first line names the columns, each with its unit."""
    dataset = described(dataset)
    columns = {_with_unit(name, variable): variable for name, variable in columns_of(dataset).items()}
    if dataset.attrs.get("synthetic"):
        columns["synthetic"] = xr.Variable((), 1)
    with path.open("w", encoding="utf-8", newline="") as file:
        write_rows(file, columns, once_of(dataset, ("crs", "kind", "surface")), delimiter=",", missing="")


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
