"""The ISC's bulletins: ISF and IMS1.0, also within a web page, and its CSV of arrivals."""

import csv
import re
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np
import xarray as xr

from compute.earth.geodesy import KM_PER_DEGREE, destination, geocentric
from compute.formats.files.input_file import InputFile
from compute.formats.normalise.axes import check_degrees
from compute.formats.normalise.point_dataset import dataset_of
from compute.formats.options import Reading

__all__: list[str] = []

BULLETIN = "bulletin"
_DAY = 86400.0
_NO_DEPTH = 10.0  # km
_CLOCK = re.compile(r"(\d\d?):(\d\d):(\d\d?(?:\.\d*)?)")
_STATION = re.compile(r"([\w*-]+) *, *([\w*-]+)" + r" *, *([-+]?\d+\.?\d*)" * 3)
_HEADINGS = re.compile(r"(?im)^(?=.*\bEVENTID\b)(?=.*\bISCPHASE\b)(?=.*[,;\t])")
_TOLD_BY_ORDER = ("STA", "LAT", "LON", "ISCPHASE", "DATE", "TIME", "DATE", "TIME", "LAT", "LON", "DEPTH")
_COLUMNS = (
    "label",
    "longitude",
    "latitude",
    "elevation",
    "phase",
    "travel_time",
    "printed_residual",
    "event",
    "event_longitude",
    "event_latitude",
    "event_depth",
    "magnitude",
)


def detect(source: InputFile) -> bool:
    return bool(
        re.search(
            r"(?im)^(<pre>)?\s*DATA_TYPE\s+(BULLETIN|EVENT)|^\s+Date\s+Time\s+Err\s+RMS\s+Latitude",
            source.opening,
        )
    )


def detect_csv(source: InputFile) -> bool:
    return bool(_HEADINGS.search(source.opening))


@dataclass
class _Line:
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

    def at(self, first: int, last: int, what: str) -> float:
        """By the columns of the standard, which count from 1."""
        return self.value(self.text[first - 1 : last], what)

    def clock(self, cell: str) -> float:
        if not (found := _CLOCK.fullmatch(cell.strip().replace(",", "."))):
            if cell.strip():
                raise self.reading.error(
                    f"has '{cell.strip()}' for a time on line {self.number}; write hh:mm:ss.s"
                )
            return np.nan
        return int(found[1]) * 3600 + int(found[2]) * 60 + float(found[3])


@dataclass
class _Event:
    name: str
    origins: list[_Line] = field(default_factory=list)
    prime: _Line | None = None
    magnitudes: list[_Line] = field(default_factory=list)
    readings: list[_Line] = field(default_factory=list)

    def magnitude(self, origin: _Line) -> float:
        """The thesis selects by mb. The origin's own comes first, then any mb, then any other."""
        ranked = sorted(
            self.magnitudes,
            key=lambda line: (
                line.text[:5].strip().lower() != "mb",
                line.text[30:].split() != origin.text[127:].split(),
            ),
        )
        return ranked[0].at(7, 10, "a magnitude") if ranked else np.nan

    def rows(self) -> list[tuple[object, ...]]:
        """Each station is placed by its distance and azimuth, until a list of stations says better."""
        origin = self.prime or self.origins[-1]
        north = origin.at(37, 44, "a latitude")
        east = origin.at(46, 54, "a longitude")
        depth = origin.at(72, 76, "a depth")
        if np.isnan(east + north):
            return []
        start = origin.clock(origin.text[11:22])
        magnitude = self.magnitude(origin)
        codes = [line.text[:5].strip() for line in self.readings]
        ways = {
            code: (line.at(14, 18, "an azimuth"), line.at(7, 12, "a distance"))
            for code, line in zip(codes, self.readings, strict=True)
            if line.text[13:18].strip()
        }
        heading, arc = np.reshape([ways.get(code, (np.nan, np.nan)) for code in codes], (-1, 2)).T
        longitude, latitude = destination(east, geocentric(north), heading, arc * KM_PER_DEGREE)
        places = zip(codes, self.readings, longitude, geocentric(latitude, inverse=True), strict=True)
        return [
            (
                code,
                x,
                y,
                np.nan,
                line.text[19:27].strip(),
                (line.clock(line.text[28:40]) - start + 3600) % _DAY - 3600,
                line.at(42, 46, "a residual"),
                self.name,
                east,
                north,
                depth,
                magnitude,
            )
            for code, line, x, y in places
            if line.text[28:40].strip()  # An amplitude has no time.
        ]


def _events(source: InputFile, reading: Reading) -> list[_Event]:
    events: list[_Event] = []
    block: list[_Line] | None = None
    for number, text in enumerate(source.lines(reading), 1):
        words = text.split()
        line = _Line(text, number, reading)
        if not words or words[0].upper() == "STOP" or text.startswith("</"):
            block = block if not words and block is not None and not block else None
        elif words[0].upper() == "EVENT" and len(words) > 1:
            events.append(_Event(re.sub(r"<[^>]*>", "", text).split()[1]))
            block = None
        elif not events:
            continue
        elif words[0].startswith("("):
            named = [
                each
                for each in events[-1].origins
                if words[0] == "(#OrigID" and each.text[127:].split() == [words[-1].rstrip(")")]
            ]
            events[-1].prime = next(
                iter(events[-1].origins[-1:] if words[0] == "(#PRIME)" else named), events[-1].prime
            )
        elif re.match(r"\d{4}/\d\d/\d\d ", text):
            events[-1].origins.append(line)
        elif words[:2] in (["Magnitude", "Err"], ["Sta", "Dist"]):
            block = events[-1].magnitudes if words[0] == "Magnitude" else events[-1].readings
        elif block is not None:
            block.append(line)
        elif events[-1].readings and _CLOCK.match(text[28:]):  # Past a blank line among the readings
            events[-1].readings.append(line)
    return events


def _dataset(rows: list[tuple[object, ...]], reading: Reading) -> xr.Dataset:
    if not rows:
        raise reading.error("has no readings of a located event; request the bulletin with its phases")
    columns = {name: np.array(values) for name, values in zip(_COLUMNS, zip(*rows, strict=True), strict=True)}
    check_degrees(columns["event_longitude"], columns["event_latitude"], reading)
    if (shallow := np.isnan(columns["event_depth"])).any():
        reading.note(
            f"{len(set(columns['event'][shallow])):,} events have no depth, and {_NO_DEPTH:g} km was taken."
        )
        columns["event_depth"][shallow] = _NO_DEPTH
    return dataset_of(BULLETIN, **columns)


def read(source: InputFile, reading: Reading) -> xr.Dataset:
    events = _events(source, reading)
    found = [event.rows() if event.origins else [] for event in events]
    if empty := sum(not rows for rows in found):
        reading.note(
            f"{empty:,} of {len(events):,} events have no location or no readings, and were left out."
        )
    reading.note(
        "Each event is at its prime origin, or its last. A station that no list places is put at "
        "its printed distance and azimuth."
    )
    return _dataset([row for rows in found for row in rows], reading)


def _cells(text: str, mark: str) -> list[str]:
    (cells,) = csv.reader([re.sub(r"<[^>]*>", "", text)], delimiter=mark, skipinitialspace=True)
    return [cell.strip() for cell in cells]


def read_csv(source: InputFile, reading: Reading) -> xr.Dataset:
    """Several headings stand twice: for the arrival or the station, and then for the origin."""
    rows: list[tuple[object, ...]] = []
    names: list[str] = []
    for number, text in enumerate(source.lines(reading), 1):
        line = _Line(text, number, reading)
        if _HEADINGS.match(text):
            mark = max(",;\t", key=text.count)
            names = _cells(text.upper(), mark)
            if missing := [
                name for name in ("STA", "LAT", "LON", "DATE", "TIME", "DEPTH", "MAG") if name not in names
            ]:
                raise reading.error(f"has no column {missing[0]}; request the ISC's arrivals as CSV")
            if [name for name in names if name in _TOLD_BY_ORDER] != list(_TOLD_BY_ORDER):
                raise reading.error(
                    f"has its columns in another order on line {number}, and only that tells the station's "
                    "from the event's; keep them as the ISC wrote them"
                )
        cells = _cells(text, mark) if names else []
        if len(cells) < 2 or not any(cell.isdigit() for cell in cells):  # A heading, or the page's prose
            continue
        if "NET" in names and len(cells) == len(names) - 1:  # The network runs into the latitude.
            cells[names.index("NET") : names.index("NET") + 1] = [
                "",
                cells[names.index("NET")].rpartition(" ")[2],
            ]
        if len(cells) != len(names):
            raise reading.error(
                f"has {len(cells)} cells on line {number}, under {len(names)} headings; copy it again"
            )
        own = dict(zip(names[::-1], cells[::-1], strict=True))
        origin = dict(zip(names, cells, strict=True))
        try:
            days = (
                datetime.fromisoformat(own["DATE"] or origin["DATE"]) - datetime.fromisoformat(origin["DATE"])
            ).days
        except ValueError:
            raise reading.error(
                f"has a date that is not YYYY-MM-DD on line {number}; save it unchanged"
            ) from None
        station = [line.value(own.get(name, ""), name) for name in ("LON", "LAT", "ELEV")]
        event = [line.value(origin[name], name) for name in ("LON", "LAT", "DEPTH", "MAG")]
        time = days * _DAY + line.clock(own["TIME"]) - line.clock(origin["TIME"])
        phase = own["ISCPHASE"] or own.get("REPPHASE", "")
        rows.append(
            (
                own["STA"],
                *station[:2],
                station[2] / 1000,
                phase,
                time,
                line.value(own.get("RES", ""), "RES"),
                own["EVENTID"],
                *event,
            )
        )
    return _dataset(rows, reading)


def detect_stations(source: InputFile) -> bool:
    """The ISC locator's list: a code, the code that it stands for, latitude, longitude and metres."""
    found = [_STATION.fullmatch(line) for line in source.first_lines[:20]]
    return bool(found) and all(found) and 2 * sum(each[1] == each[2] for each in found if each) > len(found)


def read_stations(source: InputFile, reading: Reading) -> xr.Dataset:
    lines = [
        (number, _STATION.fullmatch(text.strip()))
        for number, text in enumerate(source.lines(reading), 1)
        if text.strip()
    ]
    if damaged := [str(number) for number, found in lines if not found]:
        reading.note(
            f"Lines that are not two codes and three numbers were left out: {', '.join(damaged[:10])}."
        )
    label, _, *numbers = zip(*(found.groups() for _, found in lines if found), strict=True)
    latitude, longitude, metres = np.array(numbers, dtype=float)
    check_degrees(longitude, latitude, reading)
    return dataset_of(
        "stations", longitude=longitude, latitude=latitude, elevation=metres / 1000, label=label
    )
