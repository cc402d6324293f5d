"""The slow way to read a table's rows, which takes every form of number and names the line that is wrong."""

from contextlib import suppress
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from compute.formats.normalise import names
from compute.formats.normalise.units import SCALES
from compute.formats.options import Reading
from compute.formats.tables import cell_text
from compute.formats.tables.layout import TOUCHING_NUMBERS, Layout
from compute.formats.tables.raw_table import Table
from compute.formats.tables.spreadsheet_text import as_written
from compute.wording import counted

__all__: list[str] = []

_SAMPLE_CELLS = 1000
_NAMELESS_NEEDED = 4  # columns of numbers: a position, a depth and a value
_DISPENSABLE = (None, "magnitude", "synthetic")


def read_lines(
    table: Table, lines: list[str], first_number: int, layout: Layout, kinds: Layout, reading: Reading
) -> None:
    """Fill the table's columns. `layout` says which look like numbers, and `kinds` which are read as such."""
    rows = []
    line_numbers = []
    remarks = []
    segments = []
    segment = 0
    header_lines = {line.strip() for line in table.preamble}
    last_number = first_number + len(lines) - 1
    for number, line in enumerate(lines, first_number):
        if layout.is_comment(line) or line.strip() in header_lines:
            if line.lstrip().startswith(">"):
                segment += 1
            continue
        text, remark = layout.without_remark(line)
        row = cell_text.split(text, layout.delimiter)
        if not any(row):
            continue
        if len(row) != layout.width:
            row = _fit(row, layout, number, number == last_number, reading)
        rows.append(row)
        line_numbers.append(number)
        remarks.append(remark)
        segments.append(segment)

    _add_columns(table, list(zip(*rows, strict=True)), line_numbers, layout, kinds, reading)
    if any(remarks):
        table.remarks = np.array(remarks, dtype=object)
    if segment or any(line.lstrip().startswith(">") for line in table.preamble):
        table.segments = np.array(segments)


def _add_columns(
    table: Table,
    columns: list[tuple[str, ...]],
    line_numbers: list[int],
    layout: Layout,
    kinds: Layout,
    reading: Reading,
) -> None:
    numeric_columns = list(kinds.numeric)
    _split_errors(table, columns, numeric_columns)
    units: dict[int, list[str]] = {}
    for index, cells in enumerate(columns):
        may_be_numbers = numeric_columns[index] or not (layout.numeric[index] or is_text(table.names[index]))
        if not may_be_numbers or cell_text.plain_numbers(cells) is not None:
            continue
        if found := cell_text.split_units(cells):
            columns[index], units[index] = found
            numeric_columns[index] = True
        elif _is_sparse_text(cells):
            numeric_columns[index] = False
    proven = {cell_text.decimal_mark(cells[:_SAMPLE_CELLS]) for cells in compress(columns, numeric_columns)}
    marks = {mark for mark in proven if mark}
    for index, (name, cells) in enumerate(zip(table.names, columns, strict=True)):
        if not numeric_columns[index]:
            table.columns.append(np.array([as_written(cell) for cell in cells], dtype=object))
            continue
        cells = cell_text.without_seconds(cells, name)
        mark = cell_text.column_mark(cells[:_SAMPLE_CELLS], marks, layout.delimiter, reading)
        values, odd = _numbers(cells, mark)
        if odd:
            place = f"{cells[odd[0]][:40]!r} on line {line_numbers[odd[0]]}"
            if _is_needed(name, sum(numeric_columns[:index]), table):
                raise reading.error(f"has {place}, among numbers; mend it or leave the cell blank")
            reading.note(
                f"Left out, {counted(len(odd), 'cell')} of text in the column {table.heading(index)}, "
                f"such as {place}."
            )
        if index in units:
            values = _in_one_unit(table, index, values, units[index], reading)
        table.columns.append(values)


def is_text(name: str) -> bool:
    """A station called 0012 is a name, a date is no number, and what is skipped is not looked at."""
    return name == "-" or names.parse(name).quantity in names.TEXTUAL


def _is_sparse_text(cells: tuple[str, ...]) -> bool:
    """Whether a column that was blank in the first rows turns out to hold text."""
    filled = [cell for cell in cells if not cell_text.is_missing(cell)]
    return 0 < len(filled) < len(cells) and not any(map(cell_text.is_number, filled))


def _is_needed(name: str, numbers_before: int, table: Table) -> bool:
    """Whether an odd cell in this column is a reason to refuse the table."""
    parsed = names.parse(name)
    if not names.known(table.names):
        return numbers_before < _NAMELESS_NEEDED
    is_beside_a_field = any(names.parse(other).quantity in ("moho", "thickness") for other in table.names)
    if parsed.error or (parsed.quantity == "topography" and is_beside_a_field):
        return False
    return parsed.quantity not in _DISPENSABLE or names.hint(name) is not None


def _split_errors(table: Table, columns: list[tuple[str, ...]], numeric_columns: list[bool]) -> None:
    """Cells such as "44.8 ± 1.5" give a further column."""
    for index in np.flatnonzero(numeric_columns):
        if "±" not in "".join(columns[index]):
            continue
        values, errors = zip(*map(cell_text.value_and_error, columns[index]), strict=True)
        if any(value and error for value, error in zip(values, errors, strict=True)):
            columns[index] = values
            columns.append(errors)
            numeric_columns.append(True)
            table.names.append(f"{table.names[index]} error".strip())
            table.places.append(table.places[index])


def _in_one_unit(
    table: Table, index: int, values: NDArray[np.float64], units: list[str], reading: Reading
) -> NDArray[np.float64]:
    """The unit goes into the column's name. A cell without one has the name's, or that of all the others."""
    stated = {unit: names.parse_unit(unit) or unit for unit in units if unit}
    named = names.parse(table.names[index]).unit
    target = named or next(iter(stated.values()))
    if not named:
        table.names[index] = f"{table.names[index] or 'value'} ({next(iter(stated))})"
    if set(stated.values()) == {target}:
        return values
    scales = next((scales for scales in SCALES.values() if {target, *stated.values()} <= scales.keys()), None)
    has_bare_cells = any(not unit and np.isfinite(value) for unit, value in zip(units, values, strict=True))
    if scales is None or (has_bare_cells and not named):
        raise reading.error(
            f"mixes {' and '.join(sorted({target, *stated.values()}))} in the column "
            f"{table.heading(index)}; give every cell a unit of the same quantity"
        )
    return values * [scales[stated.get(unit, target)] / scales[target] for unit in units]


def _fit(row: list[str], layout: Layout, number: int, last: bool, reading: Reading) -> list[str]:
    """Bring a row to the table's width, where that cannot move a value to another column."""
    width = layout.width
    if len(row) > width:
        if not any(row[width:]):
            return row[:width]
        if layout.spaced and not layout.numeric[-1]:
            return [*row[: width - 1], " ".join(row[width - 1 :])]
        filled = [cell for cell in row if cell]
        if layout.delimiter == "\t" and layout.fits(filled):  # Tabs are doubled to line the columns up.
            return filled
    elif not any(layout.numeric[len(row) :]) or not (layout.spaced or (last and len(row) < 3)):
        return row + [""] * (width - len(row))
    if any(map(TOUCHING_NUMBERS.fullmatch, row)):
        cure = "some of its numbers touch, so put a space between them"
    elif len(row) > width or number == 1:  # An odd first line may open another format.
        cure = "if it is a table, give every row the same columns, and else see which formats are read"
    elif last:
        cure = "write NaN for each missing value, or copy it again if it is truncated"
    else:
        cure = "spaces do not show which is missing, so write NaN in its place"
    raise reading.error(
        f"has {counted(len(row), 'value')} on line {number} and {width} on the others; {cure}"
    )


def _numbers(cells: tuple[str, ...], mark: str) -> tuple[NDArray[np.float64], list[int]]:
    """The values, and the rows whose cells are no numbers."""
    if mark == "." and (plain := cell_text.plain_numbers(cells)) is not None:
        return plain, []
    known: dict[str, float] = {}
    for cell in set(cells):
        with suppress(ValueError):
            known[cell] = cell_text.to_number(cell, mark)
    odd = [row for row, cell in enumerate(cells) if cell not in known]
    return np.array([known.get(cell, np.nan) for cell in cells]), odd
