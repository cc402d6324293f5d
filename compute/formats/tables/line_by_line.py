"""The slow way to read a table's rows, which takes every form of number and names the line that is wrong."""

from itertools import compress

import numpy as np
from numpy.typing import NDArray

from compute.formats.normalise import names
from compute.formats.options import Reading
from compute.formats.tables import cell_text
from compute.formats.tables.layout import Layout, is_comment
from compute.formats.tables.raw_table import Table

__all__: list[str] = []

_SAMPLE_CELLS = 1000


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
        if is_comment(line) or line.strip() in header_lines:
            if line.lstrip().startswith(">"):
                segment += 1
            continue
        text, remark = cell_text.split_remark(line, layout.delimiter)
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
    for index in np.flatnonzero(np.logical_not(layout.numeric)):
        if found := cell_text.without_unit(columns[index]):
            columns[index], unit = found
            numeric_columns[index] = True
            if not names.parse(table.names[index]).unit:
                table.names[index] = f"{table.names[index] or 'value'} ({unit})"
    proven = {cell_text.decimal_mark(cells[:_SAMPLE_CELLS]) for cells in compress(columns, numeric_columns)}
    marks = {mark for mark in proven if mark}
    given = reading.options.columns.split(",") if reading.options.columns else []
    headings = [*given, *table.names[len(given) :]]
    for name, cells, numeric in zip(headings, columns, numeric_columns, strict=False):
        if numeric:
            cells = cell_text.without_seconds(cells, name.strip())
            mark = cell_text.column_mark(cells[:_SAMPLE_CELLS], marks, layout.delimiter, reading)
            table.columns.append(_numbers(cells, mark, line_numbers, reading))
        else:
            table.columns.append(np.array([cell_text.unguarded(cell) for cell in cells], dtype=object))


def _fit(row: list[str], layout: Layout, number: int, last: bool, reading: Reading) -> list[str]:
    """Bring a row to the table's width, where that cannot move a value to another column."""
    width = layout.width
    if len(row) > width:
        if not any(row[width:]):
            return row[:width]
        if layout.spaced and not layout.numeric[-1]:
            return [*row[: width - 1], " ".join(row[width - 1 :])]
    elif not any(layout.numeric[len(row) :]) or not (layout.spaced or (last and len(row) < 3)):
        return row + [""] * (width - len(row))
    cure = "it may be truncated, so copy it again" if last and len(row) < width else "mend that line"
    raise reading.error(
        f"has {counted(len(row), 'value')} on line {number} and {width} on the others; {cure}"
    )


def _numbers(cells: tuple[str, ...], mark: str, lines: list[int], reading: Reading) -> NDArray[np.float64]:
    if mark == "." and (plain := cell_text.plain_numbers(cells)) is not None:
        return plain
    known: dict[str, float] = {}
    for cell, line in zip(cells, lines, strict=True):
        if cell not in known:
            try:
                known[cell] = cell_text.to_number(cell, mark)
            except ValueError:
                raise reading.error(
                    f"has {cell[:40]!r} on line {line}, among numbers; mend it or leave the cell blank"
                ) from None
    return np.array([known[cell] for cell in cells])


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"
