"""The times in a table's rows."""

import re

import numpy as np
import pandas as pd

from compute.formats.tables.column_roles import Columns

__all__: list[str] = []

_YEAR_FIRST = re.compile(r"(\d{4})[-./](\d\d?)[-./](\d\d?)(?:[-T_ ]\s*(\d.*))?")
_CLOCK = ("year", "month", "day", "hour", "minute", "second")


def times_of(columns: Columns) -> np.ndarray | None:
    """Times in UTC, from dates that begin with the year or from a column for each part."""
    parts = {n.parsed.key: n.values for n in columns.numbers if n.parsed.key in _CLOCK}
    if {"year", "month", "day"} <= parts.keys():
        return pd.to_datetime(pd.DataFrame(parts), errors="coerce").to_numpy(dtype="datetime64[ms]")
    date = columns.text("date")
    time = columns.text("time")
    candidates = [text.values for text in columns.texts if text.quantity in (None, "time", "date")]
    if date is not None and time is not None:
        candidates.insert(0, date + " " + time)
    for texts in candidates:
        if _YEAR_FIRST.fullmatch(texts[0].strip()):
            spelled = [_YEAR_FIRST.sub(_iso, text.strip()) for text in texts]
            times = pd.to_datetime(spelled, format="ISO8601", utc=True, errors="coerce")
            return times.tz_localize(None).to_numpy(dtype="datetime64[ms]")
    return None


def _iso(date: re.Match[str]) -> str:
    year, month, day, clock = date.groups()
    clock = re.sub(r"\s*UTC$", "", clock or "00:00").replace(",", ".")
    return f"{year}-{month:0>2}-{day:0>2}T{clock}"
