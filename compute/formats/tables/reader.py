"""Tables as people save or type them. Every reader of columns of text or of a workbook starts here.

pandas reads the rows of a long, regular table. Finding the table, and reading irregular rows, is done by
hand: pandas pads a short row without a word, and knows no titles, footers or units in cells.
"""

import re
from dataclasses import replace
from itertools import islice

import numpy as np

from compute.formats.files.archives import is_workbook
from compute.formats.files.input_file import InputFile
from compute.formats.normalise import names
from compute.formats.options import Reading
from compute.formats.tables import angles, cell_text
from compute.formats.tables.bulk import read_bulk
from compute.formats.tables.layout import Layout, find_header, find_layout, first_row, is_comment
from compute.formats.tables.line_by_line import is_text, read_lines
from compute.formats.tables.raw_table import Table
from compute.formats.tables.workbook import sheet_as_text
from compute.wording import counted

__all__: list[str] = []

_WINDOW_BYTES = 300_000
_QUOTED = re.compile(rb'(?<![^,;\t\n])"(?:[^"]|""){0,500}+"(?![^,;\t\r\n])')
_BRACKETED = re.compile(rb"(?<=\d) ?\((?:\xc2\xb1 ?|(?=\d+[.,]\d))(\d+(?:[.,]\d+)?)\)")
_TAIL_BYTES = 20_000
_FEWEST_TO_COMPARE = 5  # rows, for their width
_FEWEST_FOR_DECIMALS = 30
_ROWS_SHOWN = 5


def read_table(source: InputFile, reading: Reading, delimiter: str | None = None) -> Table:
    if is_workbook(source):
        return parse_table(sheet_as_text(source, reading), reading, "\t")
    return parse_table(source.utf8(reading), reading, delimiter)


def parse_table(data: bytes, reading: Reading, delimiter: str | None = None) -> Table:
    """The table in a UTF-8 text. A title, comments, blank rows and a footer are passed over."""
    if hint := re.match(rb'"?sep=(.)"?\r?\n', data):
        delimiter = hint[1].decode()
    data = angles.with_decimal_degrees(data, reading)
    if b"+/-" in data[:_WINDOW_BYTES]:
        data = data.replace(b"+/-", "±".encode())
    data = _with_bracketed_errors(data, reading)
    if any(line.count(b'"') % 2 for line in data[:_WINDOW_BYTES].split(b"\n")[:-1]):
        data = _QUOTED.sub(lambda cell: b" ".join(cell[0].split()), data)  # A cell may hold line breaks.
    head = data[:_WINDOW_BYTES].split(b"\n")
    whole_lines = head[:-1] if len(data) > _WINDOW_BYTES else head
    lines = [line.decode(errors="ignore").rstrip("\r") for line in whole_lines]
    layout = find_layout(lines, reading, delimiter)
    if reading.unquestioning:
        layout = replace(layout, has_numbered_names=False)
    first = first_row(lines, layout, reading)
    own_header = find_header(lines[:first], layout)
    if not any(own_header) and _are_numbered(lines[first:], layout):
        own_header = _header_without_first(lines[:first], layout)
    header = _given_names(own_header, reading)
    textual = map(is_text, header)
    kinds = replace(layout, numeric=tuple(n and not t for n, t in zip(layout.numeric, textual, strict=True)))

    start = sum(len(line) + 1 for line in head[:first])
    end = _end_of_rows(data, start, layout, reading)
    if end == len(data):
        _check_last_row(data[max(start, end - _TAIL_BYTES - 1) :], layout, reading)

    def check(offset: int) -> None:
        """A faulty row is refused at once, and not after millions of others were read line by line."""
        begin = data.rfind(b"\n", 0, offset) + 1
        stop = data.find(b"\n", offset)
        row = data[begin:stop] if stop >= 0 else data[begin:]
        number = data.count(b"\n", 0, begin) + 1
        trial = Table(list(header), [], lines[:first], places=list(range(layout.width)))
        read_lines(trial, [row.decode(), lines[first]], number, layout, kinds, reading)

    columns = read_bulk(data, start, end, kinds, reading, check)
    table = Table(header, columns or [], lines[:first], open_ended=end == len(data))
    table.places = list(range(layout.width))
    rows = (layout.cells(line) for line in lines[first:] if line == lines[first] or not layout.is_prose(line))
    table.first_rows = [(row + [""] * layout.width)[: layout.width] for row in islice(rows, _ROWS_SHOWN)]
    table.latitude_first = angles.order_by_hemispheres(table.first_rows[0])
    if any(own_header):
        table.first_rows.insert(0, own_header)
    if columns is None:
        read_lines(table, data[start:end].decode().split("\n"), first + 1, layout, kinds, reading)
    _drop_skipped(table, reading)
    angles.join_parts(table, reading)
    angles.turn_colatitudes(table, reading)
    _note_rows_in_comments(data, layout, reading)
    return table


def _with_bracketed_errors(data: bytes, reading: Reading) -> bytes:
    """41.3 (1.2) is 41.3 ± 1.2. A whole number in brackets may be a count or the last digits, and stays."""
    opening = data[:_WINDOW_BYTES].split(b"\n")
    if sum(_BRACKETED.search(line) is not None for line in opening) < max(len(opening) / 4, 1):
        return data
    reading.note("A number in brackets after a value was taken as its error.")
    return _BRACKETED.sub(r"±\1".encode(), data)


def _are_numbered(lines: list[str], layout: Layout) -> bool:
    """Whether the first cells count the rows from 1."""
    rows = [cells for line in lines[:_ROWS_SHOWN] if (cells := layout.cells(line))]
    return len(rows) > 1 and all(row[0] == str(number) for number, row in enumerate(rows, 1))


def _header_without_first(above: list[str], layout: Layout) -> list[str]:
    """R writes no name over its row numbers."""
    header = find_header(above, replace(layout, numeric=layout.numeric[1:]))
    return ["", *header] if names.known(header) >= 2 else [""] * layout.width


def _note_rows_in_comments(data: bytes, layout: Layout, reading: Reading) -> None:
    if b"#" not in data:
        return
    numbers = []
    number = 1
    counted_to = 0
    for comment in re.finditer(rb"#[^\n]*", data):
        begin = data.rfind(b"\n", 0, comment.start()) + 1
        line = data[begin : comment.end()].decode().strip()
        if not line.startswith(("#", '"#')) or cell_text.SPREADSHEET_ERROR.match(line):
            continue
        if layout.is_numbered_name(line):
            reading.note("A row that begins with # and a number was read, with that as its name.")
        elif layout.fits(layout.cells(line.replace("#", "", 1))):
            number += data.count(b"\n", counted_to, begin)
            counted_to = begin
            numbers.append(f"line {number}")
    reading.note_left_out("commented row", numbers)


def _end_of_rows(data: bytes, start: int, layout: Layout, reading: Reading) -> int:
    end = len(data)
    footer = 0
    while (begin := data.rfind(b"\n", start, end) + 1) > start:
        line = data[begin:end].decode().rstrip("\r")
        cut = end == len(data) and cell_text.is_number(line.strip())
        if cut or not layout.is_prose(line):
            break
        if any(layout.cells(line)) and not layout.is_comment(line):
            footer += 1
        end = begin - 1
    if footer:
        reading.note(f"{counted(footer, 'line')} of text after the last row: ignored.")
    return end


def _check_last_row(body: bytes, layout: Layout, reading: Reading) -> None:
    """Refuse a last row that has fewer cells or decimals than all the rows before it."""
    lines = body[-_TAIL_BYTES:].decode(errors="ignore").split("\n")
    if len(body) > _TAIL_BYTES:
        lines = lines[1:]  # The first is cut.
    *rows, last = [layout.cells(line) for line in lines if line.strip() and not is_comment(line)]
    is_regular = len(rows) >= _FEWEST_TO_COMPARE and all(len(row) == layout.width for row in rows)
    if not is_regular or not any(layout.numeric[len(last) - 1 :]):
        return
    usual = {_decimals(row[-1]) for row in rows}
    clipped = len(rows) >= _FEWEST_FOR_DECIMALS and len(usual) == 1 and _decimals(last[-1]) < min(usual)
    if len(last) < layout.width or (clipped and last[-1].lower() != "nan"):
        raise reading.error(
            "breaks off within its last row, so it is truncated; copy it again, or complete that row"
        )


def _decimals(cell: str) -> int:
    """How many characters follow the decimal mark; -1 for a blank."""
    if not cell:
        return -1
    _, fraction, *_ = re.split(r"[.,]", cell + ".")
    return len(fraction)


def _given_names(header: list[str], reading: Reading) -> list[str]:
    """The user's names in place of the file's. "-" skips a column."""
    if not reading.options.columns:
        return list(header)
    given = [name.strip() for name in reading.options.columns.split(",")]
    if len(given) > len(header):
        raise reading.question(f"has {len(header)} columns, not {len(given)}", "columns", "to match")
    unnamed = range(len(given), len(header))
    reading.note_left_out("column", [header[index] or f"no. {index + 1}" for index in unnamed])
    return given + ["-"] * len(unnamed)


def _drop_skipped(table: Table, reading: Reading) -> None:
    """Drop the columns that are skipped, or blank and nameless."""
    kept = []
    for index, name in enumerate(table.names):
        is_blank = not name and table.is_numeric(index) and np.isnan(table.columns[index]).all()
        if name != "-" and not is_blank:
            kept.append(index)
    if not kept:
        raise reading.question("has no column left", "columns", "to name some")
    table.keep(kept)
