"""The ISC's bulletins as ISF or IMS1.0, also within a web page.

Read by hand, since only a few columns of a long bulletin are needed, ObsPy builds objects for all of them,
and a fault is to be named by its line.
"""

import re
from dataclasses import dataclass, field

import numpy as np
import xarray as xr

from compute.earth.geodesy import KM_PER_DEGREE, destination, geocentric
from compute.formats.files.input_file import InputFile
from compute.formats.observations.bulletin import CLOCK, DAY, Arrival, Line, bulletin_of, without_tags
from compute.formats.options import Reading

__all__: list[str] = []

# The standard's columns, counted from 0.
_ORIGIN_TIME = slice(11, 22)
_LATITUDE = slice(36, 44)
_LONGITUDE = slice(45, 54)
_DEPTH = slice(71, 76)
_ORIGIN_ID = slice(127, None)

_MAGNITUDE_TYPE = slice(0, 5)
_MAGNITUDE = slice(6, 10)
_MAGNITUDE_ORIGIN_ID = slice(30, None)

_STATION = slice(0, 5)
_DISTANCE = slice(6, 12)
_AZIMUTH = slice(13, 18)
_PHASE = slice(19, 27)
_ARRIVAL_TIME = slice(28, 40)
_RESIDUAL = slice(41, 46)

_EARLIEST = 3600  # s before its origin; a reading that is earlier still is of the next day
_SIGNATURE = re.compile(
    r"(?im)^(<pre>)?\s*DATA_TYPE\s+(BULLETIN|EVENT)|^\s+Date\s+Time\s+Err\s+RMS\s+Latitude"
)


@dataclass
class _Event:
    name: str
    origins: list[Line] = field(default_factory=list)
    prime: Line | None = None
    magnitudes: list[Line] = field(default_factory=list)
    readings: list[Line] = field(default_factory=list)


def detect(source: InputFile) -> bool:
    return bool(_SIGNATURE.search(source.opening))


def read(source: InputFile, reading: Reading) -> xr.Dataset:
    events = _events(source, reading)
    by_event = [_arrivals(event) for event in events]
    if empty := sum(not arrivals for arrivals in by_event):
        reading.note(
            f"{empty:,} of {len(events):,} events have no location or no readings, and were left out."
        )
    reading.note(
        "Each event is at its prime origin, or its last. A station that no list places is put at "
        "its printed distance and azimuth."
    )
    return bulletin_of([arrival for arrivals in by_event for arrival in arrivals], reading)


def _events(source: InputFile, reading: Reading) -> list[_Event]:
    events: list[_Event] = []
    block: list[Line] | None = None  # the magnitudes or readings that are being listed
    for number, text in enumerate(source.lines(reading), 1):
        words = text.split()
        if not words:
            if block:  # A blank line straight after the headings ends nothing.
                block = None
            continue
        if words[0].upper() == "STOP" or text.startswith("</"):
            block = None
            continue
        if words[0].upper() == "EVENT" and len(words) > 1:
            events.append(_Event(without_tags(text).split()[1]))
            block = None
            continue
        if not events:
            continue
        event = events[-1]
        line = Line(text, number, reading)
        if words[0].startswith("("):
            event.prime = _origin_named_by(words, event.origins) or event.prime
        elif re.match(r"\d{4}/\d\d/\d\d ", text):
            event.origins.append(line)
        elif words[:2] == ["Magnitude", "Err"]:
            block = event.magnitudes
        elif words[:2] == ["Sta", "Dist"]:
            block = event.readings
        elif block is not None:
            block.append(line)
        elif event.readings and CLOCK.match(text[_ARRIVAL_TIME]):  # Past a blank line among the readings
            event.readings.append(line)
    return events


def _origin_named_by(comment: list[str], origins: list[Line]) -> Line | None:
    if comment[0] == "(#PRIME)" and origins:
        return origins[-1]
    if comment[0] == "(#OrigID":
        wanted = [comment[-1].rstrip(")")]
        return next((origin for origin in origins if origin.text[_ORIGIN_ID].split() == wanted), None)
    return None


def _number(line: Line, columns: slice, what: str) -> float:
    return line.value(line.text[columns], what)


def _magnitude(event: _Event, origin: Line) -> float:
    """The thesis selects by mb. The origin's own comes first, then any mb, then any other."""

    def rank(line: Line) -> tuple[bool, bool]:
        is_mb = line.text[_MAGNITUDE_TYPE].strip().lower() == "mb"
        is_own = line.text[_MAGNITUDE_ORIGIN_ID].split() == origin.text[_ORIGIN_ID].split()
        return not is_mb, not is_own

    if not event.magnitudes:
        return np.nan
    return _number(min(event.magnitudes, key=rank), _MAGNITUDE, "a magnitude")


def _arrivals(event: _Event) -> list[Arrival]:
    if not event.origins:
        return []
    origin = event.prime or event.origins[-1]
    north = _number(origin, _LATITUDE, "a latitude")
    east = _number(origin, _LONGITUDE, "a longitude")
    depth = _number(origin, _DEPTH, "a depth")
    if np.isnan(east + north):
        return []
    start = origin.clock(origin.text[_ORIGIN_TIME])
    magnitude = _magnitude(event, origin)
    longitudes, latitudes = _station_places(event.readings, east, north)
    arrivals = []
    for line, longitude, latitude in zip(event.readings, longitudes, latitudes, strict=True):
        clock = line.text[_ARRIVAL_TIME]
        if not clock.strip():  # An amplitude has no time.
            continue
        arrival = Arrival(
            label=line.text[_STATION].strip(),
            longitude=longitude,
            latitude=latitude,
            elevation=np.nan,
            phase=line.text[_PHASE].strip(),
            travel_time=(line.clock(clock) - start + _EARLIEST) % DAY - _EARLIEST,
            printed_residual=_number(line, _RESIDUAL, "a residual"),
            event=event.name,
            event_longitude=east,
            event_latitude=north,
            event_depth=depth,
            magnitude=magnitude,
        )
        arrivals.append(arrival)
    return arrivals


def _station_places(readings: list[Line], east: float, north: float) -> tuple[np.ndarray, np.ndarray]:
    """By the distance and azimuth from the event, which only some of a station's readings repeat."""
    codes = [line.text[_STATION].strip() for line in readings]
    ways = {}
    for code, line in zip(codes, readings, strict=True):
        if line.text[_AZIMUTH].strip():
            ways[code] = _number(line, _AZIMUTH, "an azimuth"), _number(line, _DISTANCE, "a distance")
    heading, arc = np.reshape([ways.get(code, (np.nan, np.nan)) for code in codes], (-1, 2)).T
    longitude, latitude = destination(east, geocentric(north), heading, arc * KM_PER_DEGREE)
    return longitude, geocentric(latitude, inverse=True)
