"""One SAC file as ObsPy reads it, and the marks that Mohoscope puts in its own."""

import math
from dataclasses import dataclass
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


@dataclass(frozen=True)
class SacFile:
    """A header, in which an unset number is NaN and an unset text empty, and its samples."""

    source: InputFile
    header: Any
    samples: np.ndarray

    def number(self, name: str) -> float:
        value = getattr(self.header, name)
        return math.nan if value is None or value == UNSET else float(f"{value:.8g}")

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


def load(source: InputFile) -> SacFile:
    from obspy.io.sac import SACTrace
    from obspy.io.sac.util import SacError

    try:
        with source.path.open("rb") as stream:
            header = SACTrace.read(stream, encoding="latin-1")
    except (SacError, ValueError):
        raise UnreadableError("it is truncated or damaged") from None
    file = SacFile(source, header, np.asarray(header.data, np.float32))
    is_timed = file.dt > 0 and np.isfinite(file.number("b"))
    if header.leven is False or not is_timed or len(file.samples) < _FEWEST_SAMPLES:
        raise UnreadableError("it is no evenly sampled trace")
    return file
