"""The Global CMT project's NDK, through ObsPy, which would skip a faulty event where this names its line.

Only ObsPy's parser of one event is called: building its objects takes forty times as long.
"""

import math
from typing import TYPE_CHECKING, Any, NamedTuple

from compute.formats.files.fortran import Lines
from compute.formats.files.input_file import InputFile
from compute.formats.options import Reading

if TYPE_CHECKING:
    from compute import surface

__all__: list[str] = []

COMPONENTS = ("m_rr", "m_tt", "m_pp", "m_rt", "m_rp", "m_tp")  # as ObsPy calls them


class _Line(NamedTuple):
    subject: str
    content: str
    example: str
    used_columns: int | None = None  # None for all

    def tidied(self, text: str) -> str:
        """With the example's ending for what is not used, since ObsPy is strict about that too."""
        if self.used_columns is None:
            return text
        return text[: self.used_columns] + self.example[self.used_columns :]


_LINES = (
    _Line(
        "an event",
        "a date and a time",
        "PDE  2000/01/01 00:00:00.0  46.00   10.00  10.0 5.0 5.0 ALPS",
        used_columns=26,
    ),
    _Line(
        "a half duration",
        "the event's name and its half duration",
        "C200001010000A   B: 10   20  40 S: 10   20  50 M:  0    0   0 CMT: 1 TRIHD:  1.0",
    ),
    _Line(
        "the centroid",
        "the centroid's time, latitude, longitude and depth, each with its error",
        "CENTROID:      1.0 0.1  46.00 0.01   10.00 0.01  12.0  0.0 FIX  S-20000101000000",
        used_columns=58,
    ),
    _Line(
        "the tensor",
        "an exponent and six moments, each with its error",
        "24  1.000 0.010 -1.000 0.010  0.000 0.010  0.000 0.010  0.000 0.010  0.000 0.010",
    ),
    _Line(
        "the principal axes",
        "the principal axes, the moment and both nodal planes",
        "V10   1.000 90   0   0.000  0  90  -1.000  0   0   1.000  90 45   90 270 45   90",
        used_columns=0,
    ),
)


def detect(source: InputFile) -> bool:
    return any(line.startswith("CENTROID:") for line in source.first_lines[2:3])


def sources_in(source: InputFile, reading: Reading) -> list["surface.Source"]:
    lines = Lines(source, reading)
    found = []
    while texts := lines.ahead(len(_LINES)):
        record = _record(texts)
        if record is None:
            raise _first_fault(lines)
        found.append(_centroid(record))
        lines.skip(len(texts))
    return found


def _record(texts: list[str]) -> dict[str, Any] | None:
    """None if ObsPy cannot read these lines as one event."""
    from obspy.io.ndk.core import _parse_date_time, _read_lines

    try:
        record = _read_lines(*(line.tidied(text) for line, text in zip(_LINES, texts, strict=True)))
        record["origin"] = _parse_date_time(record["date"], record["time"])
    except Exception:  # ObsPy's complaints come as many kinds.
        return None
    return record


def _first_fault(lines: Lines) -> Exception:
    """A line is faulty if it spoils an event whose other lines are sound."""
    examples = [line.example for line in _LINES]
    for index, line in enumerate(_LINES):
        text = lines.text(line.subject)
        # ObsPy takes a number that was cut short.
        is_cut = not lines and len(line.tidied(text)) < len(line.example)
        if is_cut or not _record([*examples[:index], text, *examples[index + 1 :]]):
            return lines.fault(line.content)
    return lines.reading.error("has an event that cannot be read as NDK; copy it again")


def _centroid(record: dict[str, Any]) -> "surface.Source":
    from compute import surface

    half_duration = record["moment_rate_duration"] / 2
    if record["moment_rate_type"] == "box car":
        half_duration *= math.sqrt(2)  # It spreads as much as a triangle that is this much longer.
    return surface.Source(
        longitude=record["centroid_longitude"],
        latitude=record["centroid_latitude"],
        depth=record["centroid_depth_in_km"],
        tensor=tuple(record[name] for name in COMPONENTS),
        half_duration=half_duration,
        time=(record["origin"] + record["centroid_time"]).timestamp,
        name=record["cmt_event_name"],
    )
