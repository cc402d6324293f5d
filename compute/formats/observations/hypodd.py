"""hypoDD's events: event.dat and event.sel, its .loc and .reloc, and the event lines of its phase files.

Read by hand, since ObsPy reads only the phase files, and builds an object for every pick.
"""

import re

import numpy as np
import xarray as xr

from compute.formats.files.fortran import numbers_of
from compute.formats.files.input_file import InputFile
from compute.formats.observations.catalogue_columns import earthquakes, fit_calendar, opening_columns
from compute.formats.options import Reading
from compute.formats.tables.reader import read_table
from compute.wording import counted

__all__: list[str] = []

_CLOCK = ("year", "month", "day", "hour", "minute", "second")
_PLACE = ("lat", "lon", "depth_km")
_EVENT_WIDTHS = (10, 11)  # tomoDD adds a flag.
_LOCATED_WIDTHS = (18, 24)
_LOCATED_CLOCK = slice(10, 16)
_LOCATED_MAGNITUDE = 16
_PHASE_EVENT = re.compile(r"#\s*\d{4}(\s+\d\d?){4}(\s+[-+.\d]+){9}\s*")


def _calendar(date: np.ndarray) -> list[np.ndarray]:
    """From yyyymmdd."""
    return [date // 10_000, date // 100 % 100, date % 100]


def _is_phases(source: InputFile) -> bool:
    return _PHASE_EVENT.fullmatch(source.opening.lstrip().partition("\n")[0]) is not None


def detect(source: InputFile) -> bool:
    if _is_phases(source):
        return True
    columns = opening_columns(source, lambda width: width in (*_EVENT_WIDTHS, *_LOCATED_WIDTHS))
    if columns is None:
        return False
    if len(columns) in _LOCATED_WIDTHS:
        return fit_calendar(*columns[_LOCATED_CLOCK][:3]) and bool((np.abs(columns[1]) <= 90).all())
    date, clock, latitude, *_ = columns
    is_clock = (clock % 1 == 0) & (clock >= 0) & (clock < 24_00_00_00)
    return fit_calendar(*_calendar(date)) and bool((is_clock & (np.abs(latitude) <= 90)).all())


def read(source: InputFile, reading: Reading) -> xr.Dataset:
    if _is_phases(source):
        return earthquakes(_of_phases(source, reading), reading)
    columns = read_table(source, reading).columns
    if len(columns) in _LOCATED_WIDTHS:
        values = [*columns[_LOCATED_CLOCK], *columns[1:4], columns[_LOCATED_MAGNITUDE]]
    elif len(columns) in _EVENT_WIDTHS:
        date, clock = columns[:2]  # The clock is hhmmss and hundredths.
        time = [clock // 10**6, clock // 10**4 % 100, clock % 10**4 / 100]
        values = [*_calendar(date), *time, *columns[2:6]]
    else:
        raise reading.question(f"has {len(columns)} columns, as no file of hypoDD has", "format", "to table")
    reading.note("The events' numbers, errors and residuals were left out.")
    return earthquakes(dict(zip((*_CLOCK, *_PLACE, "magnitude"), values, strict=True)), reading)


def _of_phases(source: InputFile, reading: Reading) -> dict[str, np.ndarray]:
    rows = []
    picks = 0
    for number, line in enumerate(map(str.strip, source.lines(reading)), 1):
        if not line.startswith("#"):
            picks += bool(line)
            continue
        found = numbers_of(line[1:]) or []
        if len(found) < 10:
            raise reading.error(f"should have an event's time, place and magnitude on line {number}; mend it")
        rows.append(found[:10])
    reading.note(f"The events were read, and {counted(picks, 'pick')} left out.")
    return dict(zip((*_CLOCK, *_PLACE, "magnitude"), np.array(rows).T, strict=True))
