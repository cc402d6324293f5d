"""The fast ways to read the rows of a long table. Each declines if a row is irregular."""

import io
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from compute.formats.options import Reading
from compute.formats.tables import cell_text
from compute.formats.tables.layout import Layout

__all__: list[str] = []

PANDAS_FROM_BYTES = 300_000
SCANNER_FROM_BYTES = 20_000_000  # Below this, loading the compiled scanner takes longer than it saves.
_BLANKS = ["", "NaN", "nan", "NAN", "NA"]


def read_bulk(
    data: bytes, start: int, end: int, layout: Layout, reading: Reading, check: Callable[[int], None]
) -> list[NDArray[Any]] | None:
    """The columns of `data[start:end]`. `check` may refuse the first irregular row, by its offset."""
    if end - start < PANDAS_FROM_BYTES or layout.delimiter == cell_text.COMMA_OR_SPACE:
        return None
    lines = data[start : min(end, start + 10_000)].decode(errors="ignore").splitlines()
    marks = {cell_text.decimal_mark(layout.cells(line)) for line in lines[:-1]} - {None}
    if reading.options.decimal:
        marks = {"," if reading.options.decimal == "comma" else "."}
    mark = "," if marks == {","} else "."
    if len(marks) > 1 or (mark == "," and (layout.delimiter == "," or data.find(b".", start, end) >= 0)):
        return None
    scannable = end - start >= SCANNER_FROM_BYTES and all(layout.numeric)
    scanned = _scanned(data, start, end, layout, mark, check) if scannable else None
    return scanned or _by_pandas(data[start:end], layout, mark)


def _scanned(
    data: bytes, start: int, end: int, layout: Layout, mark: str, check: Callable[[int], None]
) -> list[NDArray[Any]] | None:
    from compute.formats.tables import _scanner

    text = np.frombuffer(data if end < len(data) else data + b"\n", np.uint8)[start : end + 1]
    columns = np.empty((layout.width, _scanner.count_lines(text)))
    rows = _scanner.scan(text, ord(layout.delimiter), ord(mark), columns)
    if rows < 0:
        check(start + ~rows)
    return list(columns[:, :rows]) if rows > 0 else None


def _by_pandas(body: bytes, layout: Layout, mark: str) -> list[NDArray[Any]] | None:
    if b"#" in body or b">" in body:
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
                skipinitialspace=not layout.spaced,
                decimal=mark,
            )
    except (ValueError, pd.errors.ParserWarning):
        return None
    texts = [index for index, numeric in enumerate(layout.numeric) if not numeric]
    if any(cell_text.without_unit(frame[index][:50].dropna().tolist()) for index in texts):
        return None
    last = frame[layout.width - 1]
    padded = last.isna().any() if layout.numeric[-1] else last.isin(["", np.nan]).any()
    if padded and not _is_complete(body, layout, len(frame)):
        return None
    return [_text(column) if index in texts else column.to_numpy() for index, column in frame.items()]


def _text(column: pd.Series) -> NDArray[Any]:
    codes, distinct = pd.factorize(column.fillna(""))
    return np.array([cell_text.unguarded(cell.strip()) for cell in distinct], dtype=object)[codes]


def _is_complete(body: bytes, layout: Layout, rows: int) -> bool:
    """Whether every row has all its cells: pandas pads a short one without a word."""
    if not layout.spaced:
        return body.count(layout.delimiter.encode()) == rows * (layout.width - 1)
    codes = np.frombuffer(body, np.uint8)
    words = int(body[0] > 32)
    step = 1 << 18
    for begin in range(0, len(codes), step):
        ink = codes[begin : begin + step + 1] > 32
        words += int(np.count_nonzero(ink[1:] > ink[:-1]))
    return words == rows * layout.width
