"""Splitting a line of text into cells, and reading numbers as people write them.

Done by hand, since no library takes decimal commas, grouped thousands, hemispheres and units together.
"""

import csv
import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from compute.formats.options import Reading

__all__: list[str] = []

WHITESPACE = " "
COMMA_OR_SPACE = ", "
MISSING = frozenset(
    [
        "",
        "nan",
        "-nan",
        "na",
        "n/a",
        "#n/a",
        "n.a.",
        "n.d.",
        "nd",
        "null",
        "none",
        "-",
        "--",
        "—",
        "?",
        "*",
        ".",
    ]
)
_NUMBER = re.compile(
    r"[+-]?(\d{1,3}([ ',.’]\d{3})+([.,]\d+)?|\d+(\.\d*|,\d+)?|[.,]\d+)"
    r"([ed][+-]?\d+)?( ?°)?( ?[nsew])?|[+-]?inf",
    re.IGNORECASE,
)
_TIME = re.compile(r"time|zeit|per|res|delay|err|sigma|uncert|std|^tt?\b|[(\[]s(ec)?[)\]]", re.IGNORECASE)
_SECONDS = re.compile(r"(?<=[\d.]) ?s$", re.IGNORECASE)
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
SPREADSHEET_ERROR = re.compile(r"#(N/A|(DIV/0|VALUE|REF|NUM|NULL)!|NAME\?)")
_REMARK = re.compile(rf"(?:^|\s)(?!{SPREADSHEET_ERROR.pattern})#")
_WITH_UNIT = re.compile(r"(?P<number>.*\d) ?(?P<unit>k?m|k?m/s|ft|ms|%|g/cm[3³]|kg/m[3³])")


@lru_cache(maxsize=8192)
def is_number(cell: str) -> bool:
    if "±" in cell:
        value, error = value_and_error(cell)
        return "±" not in error and is_number(error) and (not value or is_number(value))
    return _NUMBER.fullmatch(cell) is not None


def value_and_error(cell: str) -> tuple[str, str]:
    """The two sides of a ±. Either may be blank."""
    value, _, error = cell.partition("±")
    return value.strip(), error.strip()


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING or SPREADSHEET_ERROR.fullmatch(cell) is not None


def split(line: str, delimiter: str) -> list[str]:
    if "±" in line and delimiter in (WHITESPACE, COMMA_OR_SPACE):
        line = re.sub(r"± *(?=[\d.])", " ±", line)
    if delimiter == COMMA_OR_SPACE:
        return line.replace(",", " ").split()
    if delimiter == WHITESPACE:
        return [quoted or bare for quoted, bare in _WORD.findall(line)] if '"' in line else line.split()
    if '"' in line:
        line = line.lstrip(" ")
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    return [cell.strip() for cell in line.split(delimiter)]


def split_remark(line: str, delimiter: str) -> tuple[str, str]:
    """A line without its trailing `# remark`, and the remark."""
    found = _REMARK.search(line) if "#" in line else None
    if not found or line.count('"', 0, found.start()) % 2:
        return line, ""
    if delimiter not in (WHITESPACE, COMMA_OR_SPACE) and delimiter in line[found.end() :]:
        return line, ""
    return line[: found.start()], line[found.end() :].strip()


def plain_numbers(cells: Sequence[str]) -> NDArray[np.float64] | None:
    """The cells as numbers, if Python reads every one as it stands."""
    try:
        return np.array(cells, dtype=np.float64) if "_" not in "".join(cells) else None
    except ValueError:
        return None


def split_units(cells: Sequence[str]) -> tuple[tuple[str, ...], list[str]] | None:
    """The numbers and their units, in a column of numbers of which some are written as "35 km"."""
    numbers = []
    units = []
    for cell in cells:
        found = _WITH_UNIT.fullmatch(cell)
        has_unit = found is not None and is_number(found["number"])
        numbers.append(found["number"] if found and has_unit else cell)
        units.append(found["unit"] if found and has_unit else "")
    filled = [number for number in numbers if not is_missing(number)]
    are_numbers = sum(map(is_number, filled)) > len(filled) / 2
    return (tuple(numbers), units) if any(units) and are_numbers else None


def without_seconds(cells: tuple[str, ...], name: str) -> tuple[str, ...]:
    """In a column of times a last "s" does not mean south, so "0.25 s" stays positive."""
    return tuple(_SECONDS.sub("", cell) for cell in cells) if _TIME.search(name) else cells


def decimal_mark(cells: Sequence[str]) -> str | None:
    """The decimal mark that these cells prove: 1,5 and 1.234,5 do, but 1,234 may be a thousand."""
    for cell in cells:
        if not is_number(cell):
            continue
        if "," in cell and "." in cell:
            return max(",.", key=cell.rfind)
        for mark in ",.":
            if mark in cell and not _GROUPED[mark].fullmatch(cell):
                return mark
    return None


def column_mark(cells: Sequence[str], others: set[str], delimiter: str, reading: Reading) -> str:
    """The decimal mark of one column, given the marks that the table's other columns prove."""
    if reading.options.decimal:
        return "," if reading.options.decimal == "comma" else "."
    if proven := decimal_mark(cells):
        return proven
    doubtful = next((cell for cell in cells if is_number(cell) and ("," in cell or "." in cell)), None)
    if doubtful is None:
        return "."
    used = "," if "," in doubtful else "."
    if used in others or (not others and (used == "." or delimiter == ";")):
        return used
    if used == "," and others == {"."}:
        reading.note("A comma within a number was taken to group thousands.")
        return "."
    raise reading.question(
        f"has {doubtful!r}, which may be thousands or decimals", "decimal", "point or comma"
    )


def to_number(cell: str, mark: str) -> float:
    """Raises ValueError if the cell is neither a number nor a sign that one is missing."""
    if is_missing(cell):
        return np.nan
    if not is_number(cell):
        raise ValueError(cell)
    text = cell.lower().removeprefix("±").strip()
    sign = -1.0 if text[-1] in "sw" else 1.0
    text = re.sub(r"[ '’°]|[nsew]$", "", text).replace("d", "e")
    grouping = "." if mark == "," else ","
    if grouping in text and _GROUPED[grouping].fullmatch(text.partition(mark)[0]):
        text = text.replace(grouping, "")
    return sign * float(text.replace(",", "."))


def numbers_of(line: str, number: int, reading: Reading, least: int = 1) -> list[float]:
    """The numbers on a line of a fixed format, of which there must be `least`."""
    cells = split_remark(line, WHITESPACE)[0].split()
    mark = decimal_mark(cells) or "."
    try:
        values = [to_number(cell.rstrip(","), mark) for cell in cells]
    except ValueError as error:
        raise reading.error(f"has {str(error)!r} on line {number}, where a number belongs; mend it") from None
    if len(values) < least:
        raise reading.error(f"has only {len(values)} of {least} numbers on line {number}; complete it")
    return values
