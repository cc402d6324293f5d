"""The times in a table's rows."""

import re

import numpy as np
import pandas as pd

from compute.formats.normalise.variable import Variable
from compute.formats.tables.column_roles import Columns

__all__: list[str] = []

_YEAR_FIRST = re.compile(r"(\d{4})[-./](\d\d?)[-./](\d\d?)(?:[-T_ ]\s*(\d.*))?")
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d?([.,]\d*)?)?Z?")
_SPELLINGS = {
    "year": "year years yr yyyy yy",
    "month": "month months mon mo",
    "day": "day days dy dd",
    "day_of_year": "doy jday julday julianday dayofyear",
    "hour": "hour hours hr hh ho",
    "minute": "minute minutes min mins mi mn",
    "second": "second seconds sec secs ss se sc",
}
_PARTS = {word: part for part, words in _SPELLINGS.items() for word in words.split()}
_SECONDS_IN = {"hour": 3600, "minute": 60, "second": 1}


def is_date(cell: str) -> bool:
    return _YEAR_FIRST.fullmatch(cell.strip()) is not None


def is_time_of_day(cell: str) -> bool:
    return _TIME_OF_DAY.fullmatch(cell.strip()) is not None


def time_columns(columns: Columns) -> dict[str, Variable]:
    """The columns that give the rows' times, by their part: "year" and so on, or "date" and "clock"."""
    parts: dict[str, Variable] = {}
    for number in columns.numbers:
        key = number.parsed.key
        if key == "mm":  # The month comes before the minute.
            parts.setdefault("minute" if "month" in parts else "month", number)
        elif key in _PARTS and not number.parsed.error:
            parts.setdefault(_PARTS[key], number)
    if not ({"year", "month", "day"} <= parts.keys() or {"year", "day_of_year"} <= parts.keys()):
        parts = {part: number for part, number in parts.items() if part in _SECONDS_IN}
    named_first = sorted(columns.texts, key=lambda text: text.quantity is None)
    for text in (text for text in named_first if text.quantity in (None, "time", "date")):
        cell = next(filter(None, text.values), "")
        if is_date(cell) and "year" not in parts:
            parts.setdefault("date", text)
        elif is_time_of_day(cell):
            parts.setdefault("clock", text)
    return parts if {"year", "date"} & parts.keys() else {}


def times_of(columns: Columns) -> np.ndarray | None:
    """Times in UTC, from dates that begin with the year or from a column for each part."""
    parts = {part: column.values for part, column in time_columns(columns).items()}
    if not parts:
        return None
    times = _dates(parts)
    if (times.dropna() != times.dropna().normalize()).any():  # The dates hold the time of day too.
        return times.to_numpy(dtype="datetime64[ms]")
    if "clock" in parts:
        clocks = pd.Series(parts["clock"], dtype=str).str.replace(",", ".").str.rstrip("Z ")
        split = clocks.str.split(":", expand=True).apply(pd.to_numeric, errors="coerce")
        parts |= dict(zip(_SECONDS_IN, split.to_numpy(dtype=float).T, strict=False))
    seconds = np.zeros(len(times))
    for part in _SECONDS_IN.keys() & parts.keys():
        seconds += np.nan_to_num(parts[part]) * _SECONDS_IN[part]
    return times.to_numpy(dtype="datetime64[ms]") + np.round(seconds * 1000).astype("timedelta64[ms]")


def _dates(parts: dict[str, np.ndarray]) -> pd.DatetimeIndex:
    if "date" in parts:
        spelled = [_YEAR_FIRST.sub(_iso, text.strip()) for text in parts["date"]]
        return pd.to_datetime(spelled, format="ISO8601", utc=True, errors="coerce").tz_localize(None)
    by_month = "month" in parts and "day" in parts
    month, day = (parts["month"], parts["day"]) if by_month else (1, 1)
    calendar = pd.DataFrame({"year": np.floor(parts["year"]), "month": month, "day": day})
    dates = pd.DatetimeIndex(pd.to_datetime(calendar, errors="coerce"))
    return dates if by_month else dates + pd.to_timedelta(parts["day_of_year"] - 1, unit="D")


def _iso(date: re.Match[str]) -> str:
    year, month, day, clock = date.groups()
    clock = re.sub(r"\s*UTC$", "", clock or "00:00").replace(",", ".")
    return f"{year}-{month:0>2}-{day:0>2}T{clock}"
