"""The ISC's CSV of arrivals.

Read line by line and not as a table: headings stand twice, for the arrival and then for the origin, the
rows lie among a web page's prose, and some lack a delimiter.
"""

import csv
import re
from datetime import datetime

import xarray as xr

from compute.formats.files.input_file import InputFile
from compute.formats.observations.bulletin import DAY, Arrival, Line, bulletin_of, without_tags
from compute.formats.options import Reading

__all__: list[str] = []

_HEADINGS = re.compile(r"(?im)^(?=.*\bEVENTID\b)(?=.*\bISCPHASE\b)(?=.*[,;\t])")
_TOLD_BY_ORDER = ("STA", "LAT", "LON", "ISCPHASE", "DATE", "TIME", "DATE", "TIME", "LAT", "LON", "DEPTH")
_NEEDED = ("STA", "LAT", "LON", "DATE", "TIME", "DEPTH", "MAG")


def detect(source: InputFile) -> bool:
    return bool(_HEADINGS.search(source.opening))


def read(source: InputFile, reading: Reading) -> xr.Dataset:
    arrivals = []
    names: list[str] = []
    for number, text in enumerate(source.lines(reading), 1):
        line = Line(text, number, reading)
        if _HEADINGS.match(text):
            delimiter = max(",;\t", key=text.count)
            names = _cells(text.upper(), delimiter)
            _check_headings(names, line)
        cells = _cells(text, delimiter) if names else []
        is_row = len(cells) > 1 and any(cell.isdigit() for cell in cells)
        if is_row:
            arrivals.append(_arrival(names, _completed(cells, names, line), line))
    return bulletin_of(arrivals, reading)


def _cells(text: str, delimiter: str) -> list[str]:
    (cells,) = csv.reader([without_tags(text)], delimiter=delimiter, skipinitialspace=True)
    return [cell.strip() for cell in cells]


def _check_headings(names: list[str], line: Line) -> None:
    for name in _NEEDED:
        if name not in names:
            raise line.reading.error(f"has no column {name}; request the ISC's arrivals as CSV")
    if tuple(name for name in names if name in _TOLD_BY_ORDER) != _TOLD_BY_ORDER:
        raise line.reading.error(
            f"has its columns in another order on line {line.number}, and only that tells the station's "
            "from the event's; keep them as the ISC wrote them"
        )


def _completed(cells: list[str], names: list[str], line: Line) -> list[str]:
    if "NET" in names and len(cells) == len(names) - 1:  # The network runs into the latitude.
        at = names.index("NET")
        _, _, latitude = cells[at].rpartition(" ")
        cells = [*cells[:at], "", latitude, *cells[at + 1 :]]
    if len(cells) != len(names):
        raise line.reading.error(
            f"has {len(cells)} cells on line {line.number}, under {len(names)} headings; copy it again"
        )
    return cells


def _arrival(names: list[str], cells: list[str], line: Line) -> Arrival:
    pairs = list(zip(names, cells, strict=True))
    own = dict(reversed(pairs))  # the first cell under each heading
    origin = dict(pairs)  # the last
    try:
        arrival_date = datetime.fromisoformat(own["DATE"] or origin["DATE"])
        days = (arrival_date - datetime.fromisoformat(origin["DATE"])).days
    except ValueError:
        raise line.reading.error(
            f"has a date that is not YYYY-MM-DD on line {line.number}; save it unchanged"
        ) from None

    def number(row: dict[str, str], name: str) -> float:
        return line.value(row.get(name, ""), name)

    return Arrival(
        label=own["STA"],
        longitude=number(own, "LON"),
        latitude=number(own, "LAT"),
        elevation=number(own, "ELEV") / 1000,
        event=own["EVENTID"],
        event_longitude=number(origin, "LON"),
        event_latitude=number(origin, "LAT"),
        event_depth=number(origin, "DEPTH"),
        magnitude=number(origin, "MAG"),
        phase=own["ISCPHASE"] or own.get("REPPHASE", ""),
        travel_time=days * DAY + line.clock(own["TIME"]) - line.clock(origin["TIME"]),
        printed_residual=number(own, "RES"),
    )
