"""DSurfTomo's data: a line `# lat lon period wave type` for each source, then `lat lon velocity` rows.

Read by hand, since no library reads it. The period is a number into a list that the file does not hold.
"""

import re

import numpy as np
import xarray as xr

from compute.formats.files.fortran import NUMBER, numbers_of
from compute.formats.files.input_file import InputFile
from compute.formats.observations.dispersion import middles_and_lengths
from compute.formats.observations.dispersion_data import dispersion_of
from compute.formats.observations.kinds import PATHS
from compute.formats.options import Reading
from compute.wording import counted

__all__: list[str] = []

_SOURCE = re.compile(rf"#\s*({NUMBER})\s+({NUMBER})\s+(\d+)\s+([12])\s+([01])")
_RAYLEIGH = 2
_ENDS = ("first_longitude", "first_latitude", "second_longitude", "second_latitude")


def detect(source: InputFile) -> bool:
    lines = [line.strip() for line in source.opening.split("\n", 20)[:20] if line.strip()]
    has_rows = bool(source.first_lines) and len(numbers_of(source.first_lines[0]) or ()) == 3
    return has_rows and any(map(_SOURCE.fullmatch, lines))


def read(source: InputFile, reading: Reading) -> xr.Dataset:
    first_lat, first_lon, number, wave, group, second_lat, second_lon, velocity = _rows(source, reading).T
    places = [first_lon, first_lat, second_lon, second_lat]
    longitude, latitude, length = middles_and_lengths(places, reading)
    columns = {
        "wave": np.where(wave == _RAYLEIGH, "rayleigh", "love"),
        "mode": np.zeros(len(wave), dtype=int),
        "group": group.astype(int),
        **dict(zip(_ENDS, places, strict=True)),
        "error": np.full(len(wave), np.nan),
        "longitude": longitude,
        "latitude": latitude,
        "period": _periods(number.astype(int), 2 * (wave != _RAYLEIGH) + group, reading),
        "velocity": velocity,
    }
    kept = (length > 0) & (velocity > 0)
    if not kept.all():
        reading.note(f"Left out, {counted(int((~kept).sum()), 'row')} without a length or a velocity.")
    return dispersion_of(PATHS, {name: values[kept] for name, values in columns.items()}, reading)


def _rows(source: InputFile, reading: Reading) -> np.ndarray:
    rows = []
    shot: list[float] = []
    for number, line in enumerate(map(str.strip, source.lines(reading)), 1):
        if found := _SOURCE.fullmatch(line):
            shot = [float(part) for part in found.groups()]
        elif line and not re.match(r"#\s*[^\d\s+.-]", line):
            receiver = numbers_of(line) or []
            if len(receiver) != 3 or not shot:
                raise reading.error(
                    f"should have a source, or a place and a velocity, on line {number}; mend it"
                )
            rows.append(shot + receiver)
    return np.reshape(rows, (-1, 8))


def _periods(number: np.ndarray, sort: np.ndarray, reading: Reading) -> np.ndarray:
    """Rayleigh phase and group velocities, and Love's, each have a list, in that order."""
    sorts = np.unique(sort)
    lists = [numbers_of(text) or [] for text in (reading.options.periods or "").split(";")]
    lists *= len(sorts) if len(lists) == 1 else 1
    needed = [number[sort == each].max() for each in sorts]
    if len(lists) != len(sorts) or number.min() < 1 or any(map(np.less, map(len, lists), needed)):
        several = ", with ; between those of Rayleigh phase, Rayleigh group, Love phase and Love group"
        raise reading.question(
            f"holds DSurfTomo's data, which only number their periods, up to {number.max()}",
            "periods",
            f"to them in s, as in the run's DSurfTomo.in, such as 5,10,20{several if len(sorts) > 1 else ''}",
        )
    periods = np.empty(len(number))
    for each, own in zip(sorts, lists, strict=True):
        periods[sort == each] = np.array(own)[number[sort == each] - 1]
    return periods
