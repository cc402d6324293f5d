"""The fast way to read the rows of a long table, through pandas. It declines if a row is irregular."""

import io
import re
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from compute.formats.options import Reading
from compute.formats.tables import cell_text
from compute.formats.tables.layout import Layout
from compute.formats.tables.spreadsheet_text import as_written

__all__: list[str] = []

PANDAS_FROM_BYTES = 300_000
HUGE_FROM_BYTES = 20_000_000  # From here on, a comment or a fault is not worth reading line by line.
_BLANKS = ["", "NaN", "nan", "NAN", "NA"]
_COMMENT_LINE = re.compile(rb"(?m)^[ \t]*(?!%s)#.*" % cell_text.SPREADSHEET_ERROR.pattern.encode())
_SAMPLE_BYTES = 10_000
_BYTES_AT_ONCE = 1 << 18


def read_bulk(
    data: bytes, start: int, end: int, layout: Layout, reading: Reading, check: Callable[[int], None]
) -> list[NDArray[Any]] | None:
    """The columns of `data[start:end]`. `check` may refuse the first irregular row, by its offset."""
    if end - start < PANDAS_FROM_BYTES or layout.delimiter == cell_text.COMMA_OR_SPACE:
        return None
    mark = _decimal_mark(data, start, end, layout, reading)
    if mark is None:
        return None
    body = data[start:end]
    if len(body) < HUGE_FROM_BYTES or not all(layout.numeric):
        return _by_pandas(body, layout, mark)
    columns = _by_pandas(_without_comments(body), layout, mark)
    if columns is None:
        check(start + _first_irregular_row(body, layout, mark))
    return columns


def _decimal_mark(data: bytes, start: int, end: int, layout: Layout, reading: Reading) -> str | None:
    """None if one mark may not serve every column."""
    if reading.options.decimal:
        marks = {"," if reading.options.decimal == "comma" else "."}
    else:
        lines = data[start : min(end, start + _SAMPLE_BYTES)].decode(errors="ignore").splitlines()
        marks = {mark for line in lines[:-1] if (mark := cell_text.decimal_mark(layout.cells(line)))}
    if "," not in marks:
        return "."
    if "." in marks or layout.delimiter == "," or data.find(b".", start, end) >= 0:
        return None
    return ","


def _without_comments(body: bytes) -> bytes:
    return _COMMENT_LINE.sub(b"", body) if b"#" in body else body


def _first_irregular_row(body: bytes, layout: Layout, mark: str) -> int:
    """Its offset, found by halving."""
    start = 0
    end = len(body)
    while True:
        middle = (start + end) // 2
        line_break = body.rfind(b"\n", start, middle)
        if line_break < 0:
            line_break = body.find(b"\n", middle, end - 1)
        if line_break < 0:
            return start
        cut = line_break + 1
        half = _without_comments(body[start:cut])
        if half.strip() and _by_pandas(half, layout, mark) is None:
            end = cut
        else:
            start = cut


def _by_pandas(body: bytes, layout: Layout, mark: str) -> list[NDArray[Any]] | None:
    if b"#" in body or b">" in body or b"\xc2\xb1" in body:  # The last is ±.
        return None
    try:
        with warnings.catch_warnings(action="error", category=pd.errors.ParserWarning):
            frame = pd.read_csv(
                io.BytesIO(body),
                sep=r"\s+" if layout.spaced else layout.delimiter,
                names=range(layout.width),
                index_col=False,
                dtype={i: np.float64 if numeric else object for i, numeric in enumerate(layout.numeric)},
                na_values={i: _BLANKS for i, numeric in enumerate(layout.numeric) if numeric},
                keep_default_na=False,
                skipinitialspace=not layout.spaced and b" " in body,  # It slows pandas by half.
                decimal=mark,
            )
    except (ValueError, pd.errors.ParserWarning):
        return None
    texts = [index for index, numeric in enumerate(layout.numeric) if not numeric]
    if any(cell_text.split_units(frame[index][:50].dropna().tolist()) for index in texts):
        return None
    last = frame[layout.width - 1]
    padded = last.isna().any() if layout.numeric[-1] else last.isin(["", np.nan]).any()
    if padded and not _is_complete(body, layout, len(frame)):
        return None
    return [_text(column) if index in texts else column.to_numpy() for index, column in frame.items()]


def _text(column: pd.Series) -> NDArray[Any]:
    codes, distinct = pd.factorize(column.fillna(""))
    return np.array([as_written(cell.strip()) for cell in distinct], dtype=object)[codes]


def _is_complete(body: bytes, layout: Layout, rows: int) -> bool:
    """Whether every row has all its cells: pandas pads a short one without a word."""
    if not layout.spaced:
        return body.count(layout.delimiter.encode()) == rows * (layout.width - 1)
    codes = np.frombuffer(body, np.uint8)
    words = int(body[0] > ord(" "))
    for begin in range(0, len(codes), _BYTES_AT_ONCE):
        ink = codes[begin : begin + _BYTES_AT_ONCE + 1] > ord(" ")
        words += int(np.count_nonzero(ink[1:] > ink[:-1]))
    return words == rows * layout.width
