"""The part that each column of a table plays: position, depth, value or text."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from compute.earth.geodesy import Region, describe_place
from compute.formats.normalise import names, projection
from compute.formats.normalise.axes import check_degrees
from compute.formats.normalise.variable import Variable
from compute.formats.options import Reading
from compute.formats.tables.raw_table import Table

__all__: list[str] = []

# Points that fall here only with the latitude first would otherwise lie in and off Somalia and Arabia.
CENTRAL_EUROPE = Region(-5.0, 25.0, 41.0, 56.0)
_LONGITUDE = r"\blon(g|gitudes?)?\b"
_LATITUDE = r"\blat(itudes?)?\b"
_POSITIONS = (("longitude", "latitude"), ("x", "y"))
_SAMPLE_ROWS = 100_000
# Beside a column "station", these hold something else.
_VAGUE_NAMES = {"code": 1, "label": 1, "stationname": 2, "name": 2, "site": 3}


@dataclass
class Columns:
    """A table's columns. `x` and `y` are degrees, unless there is a `crs`."""

    x: np.ndarray
    y: np.ndarray
    crs: str | None
    numbers: list[Variable]
    texts: list[Variable]
    named: bool
    remarks: np.ndarray | None = None
    segments: np.ndarray | None = None
    attrs: dict[str, Any] = field(default_factory=dict)

    def number(self, *quantities: str) -> Variable | None:
        return first(self.numbers, *quantities)

    def text(self, quantity: str) -> np.ndarray | None:
        ranked = sorted(self.texts, key=lambda text: _VAGUE_NAMES.get(text.parsed.key, 0))
        found = first(ranked, quantity)
        return None if found is None else found.values

    def without(self, *dropped: Variable | None) -> list[Variable]:
        return [number for number in self.numbers if not any(number is other for other in dropped)]


def first(variables: list[Variable], *quantities: str) -> Variable | None:
    plain = [variable for variable in variables if not variable.parsed.error]
    return next(
        (variable for wanted in quantities for variable in plain if variable.quantity == wanted), None
    )


def variables_of(table: Table) -> list[Variable]:
    variables = []
    for name, values in zip(table.names, table.columns, strict=True):
        # In "Heat flow (mW/m2)" the bracket is a unit, though not one that is converted.
        bracket = re.fullmatch(r"(.+?)\s*\(([^()]+)\)", name)
        if bracket and names.parse(name).quantity is None and not names.parse(name).unit:
            variables.append(Variable(bracket[1], values, {"units": bracket[2]}))
        else:
            variables.append(Variable(name, values))
    return variables


def has_position(variables: list[Variable]) -> bool:
    return any(first(variables, x) and first(variables, y) for x, y in _POSITIONS)


def assign(variables: list[Variable], table: Table, reading: Reading, crs: str | None = None) -> Columns:
    """Find the positions, and drop the rows that have none."""
    numbers = [variable for variable in variables if variable.values.dtype.kind == "f"]
    texts = [variable for variable in variables if variable.values.dtype.kind != "f"]
    if (stated := first(texts, "crs")) is not None:
        crs = stated.values[0] or crs
    pairs = [(first(numbers, x), first(numbers, y)) for x, y in _POSITIONS]
    found = [(x, y) for x, y in pairs if x and y]
    if found:
        x, y = found[-1] if crs or projection.local_crs(reading) else found[0]
        numbers = [n for n in numbers if not any(n is axis for pair in found for axis in pair)]
        numbers = [n for n in numbers if not (n.parsed.key in ("", "id", "index", "no", "n") and _counts(n))]
    elif has_position(variables):
        cell = next(text.values[0] for text in texts if text.quantity in (*_POSITIONS[0], *_POSITIONS[1]))
        raise reading.error(
            f"has {cell[:30]!r} as a position; write degrees as 46.5, as 46°30'N or as 46 30.0 N"
        )
    else:
        x, y, numbers = _by_order(numbers, table, reading)
    east, north, crs = projection.place(x, y, crs, reading)
    columns = Columns(east, north, crs, numbers, texts, bool(found), table.remarks, table.segments)
    if (flag := columns.number("synthetic")) is not None:
        columns.attrs["synthetic"] = int(np.nan_to_num(flag.values[0]) != 0)
        columns.numbers = columns.without(flag)
    placed = np.isfinite(east) & np.isfinite(north)
    if not placed.any():
        raise reading.error("has no row with a position; check that it is the right file")
    if not placed.all():
        reading.note(f"{np.count_nonzero(~placed):,} of the rows have no position and were left out.")
        columns = select(columns, placed)
    if crs is None:
        check_degrees(columns.x, columns.y, reading)
    return columns


def select(columns: Columns, rows: np.ndarray) -> Columns:
    return replace(
        columns,
        x=columns.x[rows],
        y=columns.y[rows],
        numbers=[replace(variable, values=variable.values[rows]) for variable in columns.numbers],
        texts=[replace(variable, values=variable.values[rows]) for variable in columns.texts],
        remarks=None if columns.remarks is None else columns.remarks[rows],
        segments=None if columns.segments is None else columns.segments[rows],
    )


def _counts(variable: Variable) -> bool:
    """Whether a column only numbers the rows."""
    values = variable.values[:1000]
    return bool((values == values.round()).all() and (np.diff(values) > 0).all())


def is_row_number(variable: Variable) -> bool:
    return len(variable.values) > 4 and variable.values[0] in (0, 1) and _counts(variable)


def _by_order(
    numbers: list[Variable], table: Table, reading: Reading
) -> tuple[Variable, Variable, list[Variable]]:
    if len(numbers) > 3 and is_row_number(numbers[0]):
        reading.note("The first column counts the rows and was skipped.")
        numbers = numbers[1:]
    if len(numbers) < 2 or any(
        n.quantity not in (None, "value", "longitude", "latitude") for n in numbers[:2]
    ):
        raise reading.question(
            "names no longitude and latitude", "columns", "to a name for each, such as lon,lat,moho"
        )
    one, two, *rest = numbers
    if not any(n.quantity for n in numbers):  # The line above the rows was a title, not names.
        rest = [Variable("", n.values) for n in rest]
    for index, number in enumerate(rest):
        if index and not number.name:  # The third column stays nameless, to be taken as the field.
            rest[index] = replace(number, name=f"column_{index + 3}")
    reach = [max(np.fmax.reduce(axis.values), -np.fmin.reduce(axis.values)) for axis in (one, two)]
    if projection.local_crs(reading) or max(reach) > 360 or min(reach) > 90:
        return Variable("x", one.values), Variable("y", two.values), rest
    if table.latitude_first is not None and not reading.options.order:
        reading = reading.with_options(order="lat-lon" if table.latitude_first else "lon-lat")
    if _latitude_first(one, two, reach, " ".join([*table.preamble[-20:], one.name, two.name]), reading):
        one, two = two, one
    return Variable("longitude", one.values), Variable("latitude", two.values), rest


def _latitude_first(one: Variable, two: Variable, reach: list[float], words: str, reading: Reading) -> bool:
    if reading.options.order:
        return reading.options.order == "lat-lon"
    words = words.replace("_", " ")
    says_longitude = re.search(_LONGITUDE, words, re.IGNORECASE)
    says_latitude = re.search(_LATITUDE, words, re.IGNORECASE)
    if max(reach) > 90:
        swapped = reach[1] > 90
        reason = "since only one column passes 90°"
    elif says_longitude and says_latitude:
        swapped = says_latitude.start() < says_longitude.start()
        reason = "as the text above them says"
    else:
        swapped = (
            np.mean(CENTRAL_EUROPE.contains(two.values[:_SAMPLE_ROWS], one.values[:_SAMPLE_ROWS])) > 0.95
        )
        axes = (two, one) if swapped else (one, two)
        middle = [np.nanmedian(axis.values[:_SAMPLE_ROWS]) for axis in axes]
        other = "lon-lat" if swapped else "lat-lon"
        place = f"which puts the points near {describe_place(*middle)}"
        if not reading.alone:  # One line then serves for all the files.
            place = "which puts the points in Europe" if swapped else "as is usual"
        reason = f"{place}; if that is wrong, set --order to {other}"
    order = "latitude, then longitude" if swapped else "longitude, then latitude"
    reading.note(f"The columns have no names and were assumed to be {order}, {reason}.")
    return bool(swapped)
