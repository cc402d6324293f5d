"""GeoCSV, in EMC's older dialect (latitude_column) and its newer one (y_column).

The keywords are read by hand, since EMC's own reader is a script and no library.
"""

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

from compute.formats.containers import csv_writer, plain_table
from compute.formats.containers.attributes import credit, number, stated_crs
from compute.formats.containers.native import described
from compute.formats.files.input_file import InputFile
from compute.formats.normalise import names
from compute.formats.normalise.variable import Variable
from compute.formats.options import Reading
from compute.formats.tables.column_roles import variables_of
from compute.formats.tables.reader import read_table
from compute.formats.tables.spreadsheet_text import as_written, comment_line

__all__: list[str] = []

_KEYWORD = re.compile(r'"?#\s*([^:\n]+?)\s*:[ ]*(.*)')
_DELIMITERS = {"\\t": "\t", "tab": "\t", "\\s": " ", "space": " "}
_FIELD_LISTS = {"field_unit": "units", "field_long_name": "long_name", "field_missing": "missing_value"}


def detect(source: InputFile) -> bool:
    keys = _keywords(source.opening.split("\n"))
    return "geocsv" in keys.get("dataset", "").lower() or any(key.endswith("_column") for key in keys)


def _keywords(lines: list[str]) -> dict[str, str]:
    found = filter(None, map(_KEYWORD.match, lines))
    return {match[1].lower(): as_written(match[2].strip(" \r")) for match in found}


def read(source: InputFile, reading: Reading) -> xr.Dataset:
    stated = _keywords(source.opening.split("\n")).get("delimiter", "").strip("'\"")
    delimiter = _DELIMITERS.get(stated.lower(), stated)
    in_use = len(delimiter) == 1 and any(delimiter in line for line in source.first_lines[:3])
    table = read_table(source, reading, delimiter if in_use else None)
    keys = _keywords(table.preamble)
    overall = {key.removeprefix("global_"): value for key, value in keys.items()}
    variables = [_described(v, index, keys, delimiter or ",") for index, v in enumerate(variables_of(table))]
    projected = overall.get("grid_ref", "latitude_longitude") != "latitude_longitude" or "crs" in overall
    geographic = any(variable.quantity == "longitude" for variable in variables)
    crs = stated_crs(overall) if projected or not geographic else None
    dataset = plain_table.interpret(variables, table, reading, crs)
    found = credit(overall)
    if "name" in overall and "title" in overall:
        found["title"] = overall["title"]
    return dataset.assign_attrs(found)


def _described(variable: Variable, index: int, keys: dict[str, str], delimiter: str) -> Variable:
    """A column with the attributes that the header gives it."""
    name = variable.name
    owners = (
        key.removesuffix("_column")
        for key, value in keys.items()
        if key.endswith("_column") and value.lower() == name.lower()
    )
    owner = next(owners, name.lower())
    attrs = {
        key.removeprefix(f"{owner}_"): value for key, value in keys.items() if key.startswith(f"{owner}_")
    }
    for key, attribute in _FIELD_LISTS.items():
        listed = keys.get(key, "").split(delimiter)
        if index < len(listed) and listed[index].strip():
            attrs.setdefault(attribute, listed[index].strip())
    owner_tells_more = variable.quantity is None and names.parse(owner).quantity
    if owner in ("longitude", "latitude", "depth") or owner_tells_more:
        name = "depth" if owner == "z" else owner
    values = variable.values
    for key in ("missing_value", "_fillvalue", "fillvalue"):
        if attrs.get(key) and values.dtype.kind == "f":
            values = np.where(values == number(attrs[key]), np.nan, values)
    return replace(variable, name=name, values=values, attrs=variable.attrs | attrs)


def stream(dataset: xr.Dataset) -> Iterator[bytes]:
    dataset = described(dataset)
    lines = {"dataset": "GeoCSV 2.0", "delimiter": "|"}
    skipped = ("Conventions", "assumptions", "format")
    lines |= {f"global_{key}": value for key, value in dataset.attrs.items() if key not in skipped}
    columns = csv_writer.columns_of(dataset)
    for name, array in columns.items():
        # EMC's reader cuts a key at its first underscore.
        key = re.sub(r"[\W_]", "", name)
        lines[f"{key}_column"] = name
        for what in ("long_name", "units", "positive"):
            if what in array.attrs:
                lines[f"{key}_{what}"] = array.attrs[what]
    header = "".join(f"{comment_line(key, value)}\n" for key, value in lines.items())
    once = csv_writer.once_of(dataset, ("kind", "surface"))
    return itertools.chain([header.encode()], csv_writer.table_pieces(columns, once, "|", missing="NaN"))


def write(dataset: xr.Dataset, path: Path) -> None:
    pieces = stream(dataset)
    with path.open("wb") as file:
        file.writelines(pieces)
