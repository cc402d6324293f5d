"""Measured dispersion: tables of station pairs, and of single curves."""

import re
from dataclasses import replace

import numpy as np
import xarray as xr

from compute.earth.geodesy import azimuth, destination, distance_km
from compute.formats.files.fortran import numbers_of
from compute.formats.files.input_file import InputFile
from compute.formats.normalise.axes import check_degrees
from compute.formats.normalise.point_dataset import dataset_of
from compute.formats.options import Reading
from compute.formats.tables.reader import Table
from compute.formats.tables.reader import read_table as table_in

__all__: list[str] = []

PATHS = "dispersion-paths"
CURVES = "dispersion-curves"

_END = {"longitude": "(lon|long|longitude)", "latitude": "(lat|latitude)"}
_OWNERS = {"first": "(1|a|first|src|source|from)", "second": "(2|b|second|rec|rcv|receiver|to)"}
_FREQUENCY = r"(freq|frequency)(m?hz)?|fm?hz"
_VELOCITY = r"(rayleigh|love)?((phase|group)?(velocity|vel|speed)|c|u|v)(kms|ms|kmpers|mpers)?"
_TIME = r"(phase|group)?(traveltime|ttime|time|tt)(s|sec)?"
_ERROR = r".*(error|err|sigma|std|uncertainty)(kms|ms|s|sec)?|d[cuvt](kms|ms|s)?"
_SLOWEST = 0.02  # km/s
_FASTEST = 15.0  # km/s


def _keys(table: Table) -> list[str]:
    return [re.sub(r"[\W_]|degrees|deg", "", name.lower()) for name in table.names]


def _find(table: Table, pattern: str) -> int | None:
    return next((index for index, key in enumerate(_keys(table)) if re.fullmatch(pattern, key)), None)


def _listed_periods(preamble: list[str]) -> list[float] | None:
    """From a line above the rows, such as "# Periods: 5 10 20"."""
    lines = (re.match(r"\W*periods?(\W*s\b)?\W*?\s*([\d.].*)", line, re.IGNORECASE) for line in preamble)
    return next((numbers_of(re.sub(r'[;|"]', " ", line[2])) for line in lines if line), None)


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
    matches = (
        re.fullmatch(r"(?:[cuvt]|tt|vel|time)?[ _]?(\d+(\.\d+)?) ?s?", name.strip().lower())
        for name in table.names
    )
    ends = _end_columns(table).values()
    return {
        index: float(match[1])
        for index, match in enumerate(matches)
        if match and index not in ends and table.is_numeric(index)
    }


def _period_column(table: Table) -> int | None:
    # Between stations, T may as well be a time.
    is_curve = _find(table, _VELOCITY) is not None and not _end_columns(table)
    found = (
        _find(table, pattern) for pattern in ("per(iods?)?(s|sec)?", _FREQUENCY, *["t(s|sec)"] * is_curve)
    )
    return next((index for index in found if index is not None), None)


def is_dispersion(table: Table) -> bool:
    has_period = _period_column(table) is not None
    if _end_columns(table):
        return bool(has_period or _listed_periods(table.preamble) or _column_periods(table))
    return has_period and _find(table, _VELOCITY) is not None


def _numbers(table: Table, index: int, reading: Reading) -> np.ndarray:
    try:
        return (
            np.array([str(cell).replace(",", ".") or "nan" for cell in table.columns[index]], dtype=float)
            if not table.is_numeric(index)
            else table.columns[index]
        )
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
    for text, end in ((" ".join([*table.preamble[:20], *names]), ending), (reading.file, "")):
        if said := [word for word in (usual, other) if re.search(f"(?<![a-z]){word}{end}", text.lower())]:
            break
    if len(said) == 2:
        raise reading.error(f"speaks of both {usual} and {other}; add a column '{column}' that says which")
    reading.note(f"No column '{column}' says otherwise, so these are {(said or [usual])[0]} velocities.")
    return np.full(len(table), said == [other])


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


def _measured(table: Table, ends: dict[str, int], reading: Reading) -> tuple[np.ndarray, np.ndarray, bool]:
    """Periods and values as (rows, periods), and whether the values are times."""
    index = _find(table, _VELOCITY)
    if sum(bool(re.fullmatch(_VELOCITY, key)) for key in _keys(table)) > 1:
        raise reading.question(
            "has several columns of velocity", "columns", "to keep one, with - for the others"
        )
    if (period := _period_column(table)) is not None:
        is_time = index is None
        if (index := _find(table, _TIME) if is_time else index) is None:
            raise reading.error("has no column 'velocity' or 'travel time'; add one, or rename yours")
        periods = _numbers(table, period, reading)
        key = _keys(table)[period]
        if re.fullmatch(_FREQUENCY, key):
            periods = (1000 if key.endswith("mhz") else 1) / periods
        return periods[:, None], _numbers(table, index, reading)[:, None], is_time
    if listed := _listed_periods(table.preamble):
        others = [i for i in range(len(table.columns)) if i not in ends.values() and table.is_numeric(i)]
        if len(others) != len(listed):
            raise reading.error(
                f"lists {len(listed)} periods for {len(others)} columns of values; mend that list"
            )
        columns = dict(zip(others, listed, strict=True))
    else:
        columns = _column_periods(table)
    values = np.column_stack([table.columns[i] for i in columns])
    length = distance_km(*(_numbers(table, i, reading) for i in ends.values()))
    # Times grow in step with the distance, and velocities do not.
    first = values[:, np.isfinite(values).sum(axis=0).argmax()]
    known = (first > 0) & (length > 0)
    words = " ".join([*table.preamble, *table.names]).lower()
    said = bool(re.search(r"time|\btt?_?\d", words)), bool(re.search(r"vel|m/s|\b[cuv]_?\d", words))
    is_time = (
        said[0]
        if said[0] != said[1]
        else np.log(first[known] / length[known]).std() < np.log(first[known]).std()
    )
    reading.note(
        f"The values are {'travel times in s' if is_time else 'velocities'}, one column for each period."
    )
    return np.broadcast_to(list(columns.values()), values.shape), values, bool(is_time)


def given_origin(count: int, reading: Reading) -> dict[str, np.ndarray]:
    if not reading.options.origin:
        reading.note("The curve has no place, so only a 1-D model predicts it; set --origin LON,LAT.")
    longitude, latitude = reading.options.origin or (np.nan, np.nan)
    return {"longitude": np.full(count, longitude), "latitude": np.full(count, latitude)}


def finished(kind: str, columns: dict[str, np.ndarray], reading: Reading) -> xr.Dataset:
    velocity = columns["velocity"]
    if not len(velocity):
        raise reading.error("holds no measurement; check that it is the right file")
    if not (np.isfinite(columns["period"]) & (columns["period"] > 0)).all():
        raise reading.error("has a period that is missing or not positive; mend it")
    if np.median(velocity) > 50:
        reading.note("The velocities are in m/s, by their size.")
        columns |= {name: columns[name] / 1000 for name in ("velocity", "error")}
    wrong = (columns["velocity"] < _SLOWEST) | (columns["velocity"] > _FASTEST)
    if wrong.mean() > 0.05:
        raise reading.error(
            f"gives an impossible velocity, {velocity[wrong][0]:.4g} km/s; check the columns and their units"
        )
    if wrong.any():
        reading.note(f"{wrong.sum():,} velocities outside {_SLOWEST:g} to {_FASTEST:g} km/s were left out.")
    columns["error"] = np.where(columns["error"] > 0, columns["error"], np.nan)
    return dataset_of(kind, **{name: values[~wrong] for name, values in columns.items()})


def read_table(table: Table, reading: Reading) -> xr.Dataset:
    ends = _end_columns(table)
    periods, values, is_time = _measured(table, ends, reading)
    columns = _sorts(table, reading) | {name: _numbers(table, index, reading) for name, index in ends.items()}
    columns["error"] = _optional(table, _ERROR, np.nan, reading)
    given = (values > 0) & (values != reading.options.fill)
    if ends:
        places = [columns[name] for name in ends]
        if not np.isfinite(places).all():
            raise reading.error(
                f"lacks a position in data row {np.isnan(places).any(axis=0).argmax() + 1}; fill it in"
            )
        check_degrees(np.r_[places[0], places[2]], np.r_[places[1], places[3]], reading)
        length = distance_km(*places)
        columns["longitude"], columns["latitude"] = destination(
            places[0], places[1], azimuth(*places), length / 2
        )
        if (length == 0).any():
            reading.note(f"{(length == 0).sum():,} rows with both ends at one place were left out.")
            given &= length[:, None] > 0
    elif None in (_find(table, word) for word in _END.values()):
        columns |= given_origin(len(table), reading)
    else:
        columns |= {axis: _optional(table, word, np.nan, reading) for axis, word in _END.items()}
        check_degrees(columns["longitude"], columns["latitude"], reading)
    if (values <= 0).any():
        reading.note(f"{(values <= 0).sum():,} values of zero or less were taken as missing.")
    row = np.nonzero(given)[0]
    columns = {name: column[row] for name, column in columns.items()} | {
        "period": periods[given],
        "velocity": values[given],
    }
    error = _find(table, _ERROR)
    if is_time:
        columns["velocity"] = length[row] / values[given]
    if ends and error is not None and _is_of_time(table.names[error], is_time):
        columns["error"] = columns["error"] * columns["velocity"] ** 2 / length[row]
    synthetic = int(np.nansum(_optional(table, "synthetic", 0, reading)) > 0)
    return finished(PATHS if ends else CURVES, columns, reading).assign_attrs(synthetic=synthetic)


def _is_of_time(heading: str, beside_times: bool) -> bool:
    """An error is of what it stands beside, unless its heading says otherwise."""
    if re.search(r"vel|m\W?s|\bd?[cuv]\b", heading.lower().replace("_", " ")):
        return False
    return beside_times or bool(re.search(r"time|\(s\)|\bdt\b", heading.lower()))


def detect_listed(source: InputFile) -> bool:
    lines = source.opening.split("\n", 30)[:30]
    return bool(_listed_periods(lines) and _end_columns(Table([], [np.empty(0)] * 8, lines[:20])))


def read_listed(source: InputFile, reading: Reading) -> xr.Dataset:
    """A period without any value still has its column, which a table keeps only if it is named."""
    table = table_in(source, reading)
    count = 4 + len(_listed_periods(table.preamble) or ())
    if len(table.columns) < count and not any(table.names):
        named = reading.options.model_copy(update={"columns": ",".join(["value"] * count)})
        table = table_in(source, replace(reading, options=named))
    return read_table(table, reading)
