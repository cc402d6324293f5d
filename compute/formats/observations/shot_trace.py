"""One trace of a shot, as the readers of record sections hand it over."""

import warnings
from typing import Any, NamedTuple

from compute.formats import limits
from compute.formats.files.input_file import InputFile

__all__: list[str] = []


class ShotTrace(NamedTuple):
    """Heights and depths are in km, and `start` is in s after the shot."""

    trace: Any  # ObsPy's
    longitude: float
    latitude: float
    elevation: float
    shot_longitude: float
    shot_latitude: float
    shot_depth: float
    start: float


def read_stream(source: InputFile, format: str) -> Any:
    import obspy

    limits.check_bytes(source.name, source.size, limits.TEXT_BYTES)
    with warnings.catch_warnings(action="ignore"), source.path.open("rb") as file:
        return obspy.read(file, format=format)
