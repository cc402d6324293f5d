"""Measured dispersion: tables of station pairs, and of single curves."""

import re
from typing import NamedTuple

import numpy as np
import xarray as xr

from compute.earth.geodesy import azimuth, destination, distance_km
from compute.formats.files.fortran import numbers_of
from compute.formats.files.input_file import InputFile
from compute.formats.normalise.axes import check_degrees
from compute.formats.observations.dispersion_data import dispersion_of, given_origin
from compute.formats.observations.kinds import (
    CURVES,
    PATHS,
)
from compute.formats.options import Reading
from compute.formats.tables.raw_table import Table
from compute.formats.tables.reader import read_table

__all__: list[str] = []


_END = {"longitude": "(lon|long|longitude)", "latitude": "(lat|latitude)"}
_OWNERS = {"first": "(1|a|first|src|source|from)", "second": "(2|b|second|rec|rcv|receiver|to)"}
_FREQUENCY = r"(freq|frequency)(m?hz)?|fm?hz"
_VELOCITY = r"(rayleigh|love)?((phase|group)?(velocity|vel|speed)|c|u|v)(kms|ms|kmpers|mpers)?"
_TIME = r"(phase|group)?(traveltime|ttime|time|tt)(s|sec)?"
_ERROR = r".*(error|err|sigma|std|uncertainty)(kms|ms|s|sec)?|d[cuvt](kms|ms|s)?"
_PERIOD = r"per(iods?)?(s|sec)?"
_PERIOD_HEADING = re.compile(r"(?:[cuvt]|tt|vel|time)?[ _]?(\d+(\.\d+)?) ?s?")
_PERIOD_LIST = re.compile(r"\W*periods?(\W*s\b)?\W*?\s*(?P<periods>[\d.].*)", re.IGNORECASE)
_END_COLUMNS = 4


class _Measured(NamedTuple):
    """Both arrays are (rows, periods)."""

    periods: np.ndarray
    values: np.ndarray
    are_times: bool


def _keys(table: Table) -> list[str]:
    return [re.sub(r"[\W_]|degrees|deg", "", name.lower()) for name in table.names]


def _find(table: Table, pattern: str) -> int | None:
    index = next((index for index, key in enumerate(_keys(table)) if re.fullmatch(pattern, key)), None)
    if index is not None:
        table.used.add(index)
    return index


def _listed_periods(preamble: list[str]) -> list[float] | None:
    """From a line above the rows, such as "# Periods: 5 10 20"."""
    for line in preamble:
        if found := _PERIOD_LIST.match(line):
            return numbers_of(re.sub(r'[;|"]', " ", found["periods"]))
    return None


def _end_columns(table: Table) -> dict[str, int]:
    """By the header, or by a comment that names only the leading columns."""
    comments = (re.findall(r"\w+", line) for line in reversed(table.preamble[-20:]))
    for names in (table.names, *comments):
        named = Table(names[: len(table.columns)], table.columns)
        found = {
            f"{end}_{axis}": _find(named, f"(sta|station)?{owner}{word}|{word}(sta|station)?{owner}")
            for end, owner in _OWNERS.items()
            for axis, word in _END.items()
        }
        if None not in found.values():
            return found  # type: ignore[return-value]
    return {}


def _column_periods(table: Table) -> dict[int, float]:
    """Of headings such as "c_20s" or "20"."""
    ends = _end_columns(table).values()
    periods = {}
    for index, name in enumerate(table.names):
        heading = _PERIOD_HEADING.fullmatch(name.strip().lower())
        if heading and index not in ends and table.is_numeric(index):
            periods[index] = float(heading[1])
    return periods


def _period_column(table: Table) -> int | None:
    patterns = [_PERIOD, _FREQUENCY]
    is_curve = _find(table, _VELOCITY) is not None and not _end_columns(table)
    if is_curve:  # Between stations, T may as well be a time.
        patterns.append("t(s|sec)")
    found = (_find(table, pattern) for pattern in patterns)
    return next((index for index in found if index is not None), None)


def is_dispersion(table: Table) -> bool:
    has_period = _period_column(table) is not None
    if _end_columns(table):
        return bool(has_period or _listed_periods(table.preamble) or _column_periods(table))
    return has_period and _find(table, _VELOCITY) is not None


def _numbers(table: Table, index: int, reading: Reading) -> np.ndarray:
    column = table.columns[index]
    if table.is_numeric(index):
        return column
    try:
        return np.array([str(cell).replace(",", ".") or "nan" for cell in column], dtype=float)
    except ValueError:
        raise reading.error(f"has text in the column '{table.names[index]}'; give numbers there") from None


def _optional(table: Table, pattern: str, default: float, reading: Reading) -> np.ndarray:
    index = _find(table, pattern)
    return np.full(len(table), default) if index is None else _numbers(table, index, reading)


def _is_other(table: Table, column: str, usual: str, other: str, ending: str, reading: Reading) -> np.ndarray:
    """Which rows are of the ``other`` sort: by a column, else by the file's words, else by its name."""
    if (index := _find(table, f"{column}|{column}type")) is not None:
        spellings = {usual: usual, other: other, usual[0]: usual, other[0]: other, "c": "phase", "u": "group"}
        given = [spellings.get(str(cell).strip().lower()) for cell in table.columns[index]]
        if wrong := [row for row, each in enumerate(given, 1) if each not in (usual, other)]:
            raise reading.error(
                f"has neither {usual} nor {other} as '{column}' in data row {wrong[0]}; mend it"
            )
        return np.array(given) == other
    names = (re.sub(r"^u(?![a-z])", "group velocity", name.lower()) for name in table.names)
    heading = " ".join([*table.preamble[:20], *names])

    def mentioned(text: str, followed_by: str) -> list[str]:
        return [word for word in (usual, other) if re.search(f"(?<![a-z]){word}{followed_by}", text.lower())]

    said = mentioned(heading, ending) or mentioned(reading.file, "")
    if len(said) == 2:
        raise reading.error(f"speaks of both {usual} and {other}; add a column '{column}' that says which")
    sort = said[0] if said else usual
    reading.note(f"No column '{column}' says otherwise, so these are {sort} velocities.")
    return np.full(len(table), sort == other)


def _sorts(table: Table, reading: Reading) -> dict[str, np.ndarray]:
    mode = _optional(table, "mode|overtone", 0, reading)
    if not np.isin(mode, range(100)).all():
        raise reading.error("has a mode that is no whole number from 0 to 99; mend that column")
    is_love = _is_other(table, "wave", "rayleigh", "love", "", reading)
    if _find(table, "group") is not None:
        group = _optional(table, "group", 0, reading)
        if not np.isin(group, (0, 1)).all():
            raise reading.error("has neither 0 nor 1 in the column 'group'; rename it")
    else:
        group = _is_other(table, "type", "phase", "group", r"[\W_]*(vel|speed|time|travel|disp)", reading)
    return {
        "wave": np.where(is_love, "love", "rayleigh"),
        "mode": mode.astype(int),
        "group": group.astype(int),
    }


def _measured(table: Table, ends: dict[str, int], reading: Reading) -> _Measured:
    velocities = [key for key in _keys(table) if re.fullmatch(_VELOCITY, key)]
    if len(velocities) > 1:
        raise reading.question(
            "has several columns of velocity", "columns", "to keep one, with - for the others"
        )
    period = _period_column(table)
    if period is None:
        return _column_per_period(table, ends, reading)
    return _row_per_period(table, period, reading)


def _row_per_period(table: Table, period: int, reading: Reading) -> _Measured:
    velocity = _find(table, _VELOCITY)
    value = _find(table, _TIME) if velocity is None else velocity
    if value is None:
        raise reading.error("has no column 'velocity' or 'travel time'; add one, or rename yours")
    periods = _numbers(table, period, reading)
    key = _keys(table)[period]
    if re.fullmatch(_FREQUENCY, key):
        periods = (1000 if key.endswith("mhz") else 1) / periods
    values = _numbers(table, value, reading)
    return _Measured(periods[:, None], values[:, None], are_times=velocity is None)


def _column_per_period(table: Table, ends: dict[str, int], reading: Reading) -> _Measured:
    if listed := _listed_periods(table.preamble):
        others = [i for i in range(len(table.columns)) if i not in ends.values() and table.is_numeric(i)]
        if len(others) != len(listed):
            raise reading.error(
                f"lists {len(listed)} periods for {len(others)} columns of values; mend that list"
            )
        periods = dict(zip(others, listed, strict=True))
    else:
        periods = _column_periods(table)
    values = np.column_stack([table.columns[index] for index in periods])
    table.used.update(periods)
    length = distance_km(*(_numbers(table, index, reading) for index in ends.values()))
    are_times = _are_times(table, values, length)
    quantity = "travel times in s" if are_times else "velocities"
    reading.note(f"The values are {quantity}, one column for each period.")
    return _Measured(np.broadcast_to(list(periods.values()), values.shape), values, are_times)


def _are_times(table: Table, values: np.ndarray, length: np.ndarray) -> bool:
    words = " ".join([*table.preamble, *table.names]).lower()
    says_time = bool(re.search(r"time|\btt?_?\d", words))
    says_velocity = bool(re.search(r"vel|m/s|\b[cuv]_?\d", words))
    if says_time != says_velocity:
        return says_time
    # Times grow in step with the distance, and velocities do not.
    fullest = values[:, np.isfinite(values).sum(axis=0).argmax()]
    known = (fullest > 0) & (length > 0)
    return bool(np.log(fullest[known] / length[known]).std() < np.log(fullest[known]).std())


def from_table(table: Table, reading: Reading) -> xr.Dataset:
    ends = _end_columns(table)
    table.used.update(ends.values())
    periods, values, are_times = _measured(table, ends, reading)
    columns = _sorts(table, reading)
    columns |= {name: _numbers(table, index, reading) for name, index in ends.items()}
    columns["error"] = _optional(table, _ERROR, np.nan, reading)
    given = (values > 0) & (values != reading.options.fill)
    if ends:
        places = [columns[name] for name in ends]
        columns["longitude"], columns["latitude"], length = middles_and_lengths(places, reading)
        if (length == 0).any():
            reading.note(f"{(length == 0).sum():,} rows with both ends at one place were left out.")
            given &= length[:, None] > 0
    else:
        columns |= _curve_places(table, reading)
    if (values <= 0).any():
        reading.note(f"{(values <= 0).sum():,} values of zero or less were taken as missing.")
    rows, _ = np.nonzero(given)
    columns = {name: column[rows] for name, column in columns.items()}
    columns["period"] = periods[given]
    columns["velocity"] = length[rows] / values[given] if are_times else values[given]
    error = _find(table, _ERROR)
    if ends and error is not None and _is_of_time(table.names[error], are_times):
        columns["error"] = columns["error"] * columns["velocity"] ** 2 / length[rows]
    synthetic = int(np.nansum(_optional(table, "synthetic", 0, reading)) > 0)
    return dispersion_of(PATHS if ends else CURVES, columns, reading).assign_attrs(synthetic=synthetic)


def middles_and_lengths(
    places: list[np.ndarray], reading: Reading
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """From the longitudes and latitudes of the paths' first ends, and of their second."""
    if not np.isfinite(places).all():
        row = np.isnan(places).any(axis=0).argmax() + 1
        raise reading.error(f"lacks a position in data row {row}; fill it in")
    first_lon, first_lat, second_lon, second_lat = places
    check_degrees(np.append(first_lon, second_lon), np.append(first_lat, second_lat), reading)
    length = distance_km(*places)
    longitude, latitude = destination(first_lon, first_lat, azimuth(*places), length / 2)
    return longitude, latitude, length


def _curve_places(table: Table, reading: Reading) -> dict[str, np.ndarray]:
    if any(_find(table, pattern) is None for pattern in _END.values()):
        return given_origin(len(table), reading)
    places = {axis: _optional(table, pattern, np.nan, reading) for axis, pattern in _END.items()}
    check_degrees(places["longitude"], places["latitude"], reading)
    return places


def _is_of_time(heading: str, beside_times: bool) -> bool:
    """An error is of what it stands beside, unless its heading says otherwise."""
    if re.search(r"vel|m\W?s|\bd?[cuv]\b", heading.lower().replace("_", " ")):
        return False
    return beside_times or bool(re.search(r"time|\(s\)|\bdt\b", heading.lower()))


def detect_listed(source: InputFile) -> bool:
    lines = source.opening.split("\n", 30)[:30]
    heading_only = Table(names=[], columns=[np.empty(0)] * 8, preamble=lines[:20])
    return bool(_listed_periods(lines) and _end_columns(heading_only))


def read_listed(source: InputFile, reading: Reading) -> xr.Dataset:
    """A period without any value still has its column, which a table keeps only if it is named."""
    table = read_table(source, reading)
    count = _END_COLUMNS + len(_listed_periods(table.preamble) or ())
    if len(table.columns) < count and not any(table.names):
        table = read_table(source, reading.with_options(columns=",".join(["value"] * count)))
    return from_table(table, reading)
