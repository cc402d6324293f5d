"""Tables as people save or type them. Every reader of columns of text or of a workbook starts here."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compute.formats.files.archives import is_workbook
from compute.formats.files.input_file import InputFile
from compute.formats.normalise import names as vocabulary
from compute.formats.options import Reading
from compute.formats.tables import cell_text
from compute.formats.tables.bulk import read_bulk
from compute.formats.tables.layout import Layout, find_header, find_layout, first_row, is_comment
from compute.formats.tables.workbook import sheet_as_text

__all__: list[str] = []

_WINDOW_BYTES = 300_000
_QUOTED = re.compile(rb'(?<![^,;\t\n])"(?:[^"]|""){0,500}+"(?![^,;\t\r\n])')


@dataclass
class Table:
    """Columns of float64 (NaN where a cell is missing) or of str objects, and their names as written."""

    names: list[str]  # blank where the file gives none
    columns: list[NDArray[Any]]
    preamble: list[str] = field(default_factory=list)  # the lines above the first row
    remarks: NDArray[Any] | None = None  # each row's trailing "# remark"
    segments: NDArray[np.int64] | None = None  # how many lines starting with ">" precede each row
    open_ended: bool = False  # the last row has no line break, as after a truncation

    def __len__(self) -> int:
        return len(self.columns[0])

    def is_numeric(self, index: int) -> bool:
        return self.columns[index].dtype.kind == "f"

    def find(self, *keys: str) -> int | None:
        """The column with the first of these names, ignoring case, punctuation and unit ("backazimuth")."""
        found = [vocabulary.parse(name).key for name in self.names]
        return next((found.index(key) for key in keys if key in found), None)


def read_table(source: InputFile, reading: Reading, delimiter: str | None = None) -> Table:
    if is_workbook(source):
        return parse_table(sheet_as_text(source, reading), reading, "\t")
    return parse_table(source.utf8(reading), reading, delimiter)


def parse_table(data: bytes, reading: Reading, delimiter: str | None = None) -> Table:
    """The table in a UTF-8 text. A title, comments, blank rows and a footer are passed over."""
    if hint := re.match(rb'"?sep=(.)"?\r?\n', data):
        delimiter = hint[1].decode()
    if any(line.count(b'"') % 2 for line in data[:_WINDOW_BYTES].split(b"\n")[:-1]):
        data = _QUOTED.sub(lambda cell: b" ".join(cell[0].split()), data)  # A cell may hold line breaks.
    head = data[:_WINDOW_BYTES].split(b"\n")
    lines = [
        line.decode(errors="ignore").rstrip("\r")
        for line in head[: -1 if len(data) > _WINDOW_BYTES else None]
    ]
    layout = find_layout(lines, reading, delimiter)
    first = first_row(lines, layout, reading)
    header = find_header(lines[:first], layout)
    # A station called 0012 is a name, and a date is no number.
    textual = [vocabulary.parse(name).quantity in vocabulary.TEXTUAL for name in header]
    kinds = Layout(layout.delimiter, tuple(n and not t for n, t in zip(layout.numeric, textual, strict=True)))

    start = sum(len(line) + 1 for line in head[:first])
    end = _end_of_rows(data, start, layout, reading)
    if end == len(data):
        _check_last_row(data[max(start, end - 20_001) :], layout, reading)

    def check(offset: int) -> None:
        """A faulty row is refused at once, and not after millions of others were read line by line."""
        begin = data.rfind(b"\n", 0, offset) + 1
        stop = data.find(b"\n", offset) % (len(data) + 1)
        trial = [data[begin:stop].decode(), lines[first]]
        _read_lines(
            Table(list(header), [], lines[:first]),
            trial,
            data.count(b"\n", 0, begin) + 1,
            layout,
            kinds,
            reading,
        )

    columns = read_bulk(data, start, end, kinds, reading, check)
    table = Table(header, columns or [], lines[:first], open_ended=end == len(data))
    if columns is None:
        _read_lines(table, data[start:end].decode().split("\n"), first + 1, layout, kinds, reading)
    _rename(table, reading)
    return table


def _end_of_rows(data: bytes, start: int, layout: Layout, reading: Reading) -> int:
    end = len(data)
    footer = 0
    while (begin := data.rfind(b"\n", start, end) + 1) > start:
        line = data[begin:end].decode().rstrip("\r")
        cut = end == len(data) and cell_text.is_number(line.strip())
        if cut or not layout.is_prose(line):
            break
        footer += any(layout.cells(line)) and not is_comment(line)
        end = begin - 1
    if footer:
        reading.note(f"{_count(footer, 'line')} of text after the last row: ignored.")
    return end


def _check_last_row(body: bytes, layout: Layout, reading: Reading) -> None:
    """Refuse a last row that has fewer cells or decimals than all the rows before it."""
    lines = body[-20_000:].decode(errors="ignore").split("\n")[len(body) > 20_000 :]
    *rows, last = [layout.cells(line) for line in lines if line.strip() and not is_comment(line)]
    if (
        len(rows) < 5
        or any(len(row) != layout.width for row in rows)
        or not any(layout.numeric[len(last) - 1 :])
    ):
        return
    decimals = [len(re.split(r"[.,]", row[-1] + ".")[1]) if row[-1] else -1 for row in [*rows, last]]
    clipped = len(rows) >= 30 and len(set(decimals[:-1])) == 1 and decimals[-1] < decimals[0]
    if len(last) < layout.width or (clipped and last[-1].lower() != "nan"):
        raise reading.error(
            "breaks off within its last row, so it is truncated; copy it again, or complete that row"
        )


def _read_lines(
    table: Table, lines: list[str], first_number: int, layout: Layout, kinds: Layout, reading: Reading
) -> None:
    rows = []
    numbers = []
    remarks = []
    segments = []
    segment = 0
    header_lines = {line.strip() for line in table.preamble}
    for number, line in enumerate(lines, first_number):
        if is_comment(line) or line.strip() in header_lines:
            segment += line.lstrip().startswith(">")
            continue
        text, remark = cell_text.split_remark(line, layout.delimiter)
        row = cell_text.split(text, layout.delimiter)
        if not any(row):
            continue
        if len(row) != layout.width:
            row = _fit(row, layout, number, number == first_number + len(lines) - 1, reading)
        rows.append(row)
        numbers.append(number)
        remarks.append(remark)
        segments.append(segment)

    columns = list(zip(*rows, strict=True))
    numeric_columns = list(kinds.numeric)
    for index in np.flatnonzero(np.logical_not(layout.numeric)):
        if found := cell_text.without_unit(columns[index]):
            columns[index] = found[0]
            numeric_columns[index] = True
            if not vocabulary.parse(table.names[index]).unit:
                table.names[index] = f"{table.names[index] or 'value'} ({found[1]})"
    proven = (
        cell_text.decimal_mark(c[:1000])
        for c, numeric in zip(columns, numeric_columns, strict=True)
        if numeric
    )
    marks = {mark for mark in proven if mark}
    given = reading.options.columns.split(",") if reading.options.columns else []
    names = [*given, *table.names[len(given) :]]
    for name, cells, numeric in zip(names, columns, numeric_columns, strict=False):
        if numeric:
            cells = cell_text.without_seconds(cells, name.strip())
            mark = cell_text.column_mark(cells[:1000], marks, layout.delimiter, reading)
            table.columns.append(_numbers(cells, mark, numbers, reading))
        else:
            table.columns.append(np.array([cell_text.unguarded(cell) for cell in cells], dtype=object))
    if any(remarks):
        table.remarks = np.array(remarks, dtype=object)
    if segment or any(line.lstrip().startswith(">") for line in table.preamble):
        table.segments = np.array(segments)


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
    raise reading.error(f"has {_count(len(row), 'value')} on line {number} and {width} on the others; {cure}")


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


def _rename(table: Table, reading: Reading) -> None:
    """Apply the user's names, and drop the columns that are skipped, or blank and nameless."""
    if reading.options.columns:
        given = [name.strip() for name in reading.options.columns.split(",")]
        if len(given) > len(table.names):
            raise reading.question(f"has {len(table.names)} columns, not {len(given)}", "columns", "to match")
        table.names = given + ["-"] * (len(table.names) - len(given))
    kept = [
        i
        for i, name in enumerate(table.names)
        if name != "-" and (name or not table.is_numeric(i) or not np.isnan(table.columns[i]).all())
    ]
    if not kept:
        raise reading.question("has no column left", "columns", "to name some")
    table.names = [table.names[i] for i in kept]
    table.columns = [table.columns[i] for i in kept]


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"
