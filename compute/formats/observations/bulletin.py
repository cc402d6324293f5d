"""What the ISC's bulletins share: a line with its faults, an arrival, and their dataset."""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import xarray as xr

from compute.formats.normalise.axes import check_degrees
from compute.formats.normalise.point_dataset import dataset_of
from compute.formats.observations.kinds import BULLETIN, DEFAULT_EVENT_DEPTH
from compute.formats.options import Reading

__all__: list[str] = []

DAY = 86400.0  # s
CLOCK = re.compile(r"(\d\d?):(\d\d):(\d\d?(?:\.\d*)?)")


class Arrival(NamedTuple):
    label: str
    longitude: float
    latitude: float
    elevation: float
    phase: str
    travel_time: float
    printed_residual: float
    event: str
    event_longitude: float
    event_latitude: float
    event_depth: float
    magnitude: float


@dataclass
class Line:
    text: str
    number: int
    reading: Reading

    def value(self, cell: str, what: str) -> float:
        try:
            return float(cell.strip().replace(",", ".") or "nan")
        except ValueError:
            raise self.reading.error(
                f"has '{cell.strip()}' for {what} on line {self.number}; mend it, keeping the columns"
            ) from None

    def clock(self, cell: str) -> float:
        """Seconds since midnight."""
        text = cell.strip()
        if not text:
            return np.nan
        found = CLOCK.fullmatch(text.replace(",", "."))
        if not found:
            raise self.reading.error(f"has '{text}' for a time on line {self.number}; write hh:mm:ss.s")
        hours, minutes, seconds = found.groups()
        return int(hours) * 3600 + int(minutes) * 60 + float(seconds)


def without_tags(text: str) -> str:
    """A bulletin may be saved as the web page that showed it."""
    return re.sub(r"<[^>]*>", "", text)


def bulletin_of(arrivals: list[Arrival], reading: Reading) -> xr.Dataset:
    if not arrivals:
        raise reading.error("has no readings of a located event; request the bulletin with its phases")
    by_field = zip(*arrivals, strict=True)
    columns = {name: np.array(values) for name, values in zip(Arrival._fields, by_field, strict=True)}
    check_degrees(columns["event_longitude"], columns["event_latitude"], reading)
    lacks_depth = np.isnan(columns["event_depth"])
    if lacks_depth.any():
        count = len(set(columns["event"][lacks_depth]))
        reading.note(f"{count:,} events have no depth, and {DEFAULT_EVENT_DEPTH:g} km was taken.")
        columns["event_depth"][lacks_depth] = DEFAULT_EVENT_DEPTH
    return dataset_of(BULLETIN, **columns)
