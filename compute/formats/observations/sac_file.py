"""One SAC file as ObsPy reads it, and the marks that Mohoscope puts in its own."""

import io
import math
import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from compute.formats.files.input_file import InputFile
from compute.formats.observations.kinds import DEEPEST_EVENT
from compute.formats.options import Reading

__all__: list[str] = []

OWN_MARK = "Mohoscop"
OWN_VERSION = "v1"
SYNTHETIC_MARK = "synth"
UNSET = -12345
_KM_PER_DEGREE = 111.195
_FEWEST_SAMPLES = 9
HEADER_BYTES = 632
# Version 7 repeats these after the samples, in double precision.
_FOOTER = ("delta", "b", "e", "o", "a", *(f"t{n}" for n in range(10)), "f", "evlo", "evla", "stlo", "stla")
_HEADER_LINES = 30
_NUMBER_LINES = 22


@dataclass(frozen=True)
class SacFile:
    """A header, in which an unset number is NaN and an unset text empty, and its samples."""

    source: InputFile
    header: Any
    samples: np.ndarray
    precise: dict[str, float] = field(default_factory=dict)

    def number(self, name: str) -> float:
        value = getattr(self.header, name)
        if value is None or value == UNSET:
            return math.nan
        # A program that knows only version 6 changes the header and leaves the footer.
        precise = self.precise.get(name, math.nan)
        return precise if math.isclose(precise, value, rel_tol=1e-6) else float(f"{value:.8g}")

    def text(self, name: str) -> str:
        value = (getattr(self.header, name) or "").replace("\x00", " ").strip()
        return "" if value.startswith(str(UNSET)) else value

    def moment(self, name: str) -> float:
        """A time header in seconds since 1970, which is also where a missing reference time is put."""
        return (self.header.reftime.timestamp if self.dated else 0.0) + self.number(name)

    @property
    def dated(self) -> bool:
        names = ("nzyear", "nzjday", "nzhour", "nzmin", "nzsec", "nzmsec")
        return all(getattr(self.header, name) is not None for name in names) and self.header.nzjday > 0

    @property
    def dt(self) -> float:
        """Single precision cannot hold 0.05, and the difference would add up over a long record."""
        return float(f"{self.number('delta'):.6g}")

    @property
    def station(self) -> str:
        code = self.text("kstnm") or self.source.stem.split(".")[0]
        return ".".join(filter(None, [self.text("knetwk"), code]))

    def as_trace(self) -> Any:
        """ObsPy's Trace."""
        trace = self.header.to_obspy_trace()
        trace.stats.starttime = type(trace.stats.starttime)(self.moment("b"))
        return trace

    def geometry(self, reading: Reading) -> dict[str, float]:
        """What records and receiver functions share: where the station and the event are."""
        depth = self.number("evdp")
        if depth > DEEPEST_EVENT:
            reading.note("evdp is in m, by its size.")
            depth /= 1000
        distance = self.number("gcarc")
        if math.isnan(distance):
            distance = self.number("dist")
            if distance > 180:  # No teleseism is within 180 km, so a smaller number is in degrees.
                distance /= _KM_PER_DEGREE
        longitude = self.number("stlo")
        latitude = self.number("stla")
        if abs(latitude) > 90 or abs(longitude) > 360:
            raise UnreadableError("its stla and stlo are not a place on the Earth")
        return {
            "longitude": longitude - 360 if longitude > 180 else longitude,
            "latitude": latitude,
            "elevation": (self.number("stel") - np.nan_to_num(self.number("stdp"))) / 1000,
            "event_longitude": self.number("evlo"),
            "event_latitude": self.number("evla"),
            "event_depth": depth,
            "magnitude": self.number("mag"),
            "back_azimuth": self.number("baz") % 360,
            "distance": distance,
        }


class UnreadableError(Exception):
    """One file among many cannot be used. The message completes "... because"."""


def is_text(source: InputFile) -> bool:
    """Alphanumeric SAC has 14 lines of five real numbers, and then whole ones, the seventh its version."""
    lines = source.opening.split("\n", _HEADER_LINES)
    if len(lines) <= _HEADER_LINES or str(UNSET) not in source.opening[:HEADER_BYTES]:
        return False
    return all(len(line.split()) == 5 for line in lines[:16]) and lines[15].split()[1] in ("6", "7")


def _from_text(source: InputFile) -> Any:
    """ObsPy needs the samples in full rows, so it is given the header alone."""
    from obspy.io.sac import SACTrace

    *heading, body = re.split(
        r"\r*\n|\r", source.utf8(Reading(file=source.name)).decode(), maxsplit=_HEADER_LINES
    )
    heading[_NUMBER_LINES:] = [line.ljust(24) for line in heading[_NUMBER_LINES:]]
    text = io.BytesIO("\n".join([*heading, ""]).encode("latin-1", "replace"))
    header = SACTrace.read(text, ascii=True, headonly=True)
    count = int(heading[15].split()[4])
    samples = np.array(body.split()[:count], dtype=np.float32)
    if len(samples) < count:
        raise ValueError
    header.data = samples
    return header


def _footer(source: InputFile, header: Any) -> dict[str, float]:
    if header.nvhdr != 7:
        return {}
    order = "<" if source.head[304] else ">"
    values = np.fromfile(source.path, f"{order}f8", len(_FOOTER), offset=HEADER_BYTES + 4 * header.npts)
    return dict(zip(_FOOTER, values.tolist(), strict=False))


def load(source: InputFile) -> SacFile:
    from obspy.io.sac import SACTrace
    from obspy.io.sac.util import SacError

    try:
        if is_text(source):
            header = _from_text(source)
            footer = {}
        else:
            with source.path.open("rb") as stream:
                header = SACTrace.read(stream, encoding="latin-1")
            footer = _footer(source, header)
    except (SacError, ValueError):
        raise UnreadableError("it is truncated or damaged") from None
    file = SacFile(source, header, np.asarray(header.data, np.float32), footer)
    if header.iftype in ("irlim", "iamph", "ixyz"):
        raise UnreadableError("it is a spectrum or a grid, not a trace")
    is_timed = file.dt > 0 and np.isfinite(file.number("b"))
    if header.leven is False or not is_timed or len(file.samples) < _FEWEST_SAMPLES:
        raise UnreadableError("it is no evenly sampled trace")
    return file


def load_trace(source: InputFile, reading: Reading) -> Any:
    """ObsPy's Trace, also of the versions of SAC that `obspy.read` refuses."""
    try:
        return load(source).as_trace()
    except UnreadableError as fault:
        raise reading.of(source.name).error(f"cannot be used, because {fault}; check the file") from None
