"""CMTSOLUTION, as the Global CMT project and SPECFEM write it, through ObsPy."""

import io
import re
import warnings
from typing import TYPE_CHECKING, Any

from compute.formats.files.fortran import Lines, numbers_of
from compute.formats.files.input_file import InputFile
from compute.formats.observations.ndk import COMPONENTS
from compute.formats.options import Reading

if TYPE_CHECKING:
    from compute import surface

__all__: list[str] = []

_HYPOCENTRE = re.compile(r"\D*(\d{4})\s+(\d+)\s+(\d+)\s+(\d+)\s+(\d+)\s+(\d+\.?\d*)\b.*")
_KEYS = {
    "event name": "event name",
    "time shift": "time shift",
    "half duration": "half duration|hdur",
    "latitude": "lat",
    "longitude": "lon",
    "depth": "depth",
    **{name: name for name in ("Mrr", "Mtt", "Mpp", "Mrt", "Mrp", "Mtp")},
}


def detect(source: InputFile) -> bool:
    keys = {line.partition(":")[0].strip().lower() for line in source.first_lines[:15]}
    return {"event name", "time shift"} <= keys


def sources_in(source: InputFile, reading: Reading) -> list["surface.Source"]:
    lines = Lines(source, reading)
    found = []
    while lines:
        found.append(_next_source(lines))
    return found


def _next_source(lines: Lines) -> "surface.Source":
    from obspy import UTCDateTime

    from compute import surface

    hypocentre = _HYPOCENTRE.fullmatch(lines.text("an event"))
    if hypocentre is None:
        raise lines.fault("an agency, a date and a time")
    *minute, second = hypocentre.groups()
    event = _decoded(lines)
    centroid = next(origin for origin in event.origins if origin.origin_type == "centroid")
    solution = event.focal_mechanisms[0].moment_tensor
    return surface.Source(
        longitude=float(centroid.longitude),
        latitude=float(centroid.latitude),
        depth=round(centroid.depth / 1000, 6),
        tensor=tuple(float(solution.tensor[name]) for name in COMPONENTS),
        half_duration=solution.source_time_function.duration / 2,
        time=UTCDateTime(*map(int, minute)).timestamp + float(second) + centroid.time.timestamp,
        name=event.event_descriptions[0].text,
    )


def _decoded(lines: Lines) -> Any:
    """The event, timed from 1970: ObsPy needs the first line in columns, and goes by order, not by key."""
    import obspy

    texts = [" PDE 1970  1  1  0  0  0.00   0.0000    0.0000   0.0 0.0 0.0"]
    for key, pattern in _KEYS.items():
        text = lines.text(key)
        _, _, value = text.partition(":")
        is_given = key == "event name" or numbers_of(value)
        if not re.match(rf"\s*({pattern})", text, re.IGNORECASE) or not is_given:
            raise lines.fault(f"'{key}:' and its value")
        texts.append(f"{key}: {value if key == 'event name' else value.lower().replace('d', 'e')}")
    with warnings.catch_warnings(action="ignore"):
        (event,) = obspy.read_events(io.BytesIO("\n".join(texts).encode()), format="CMTSOLUTION")
    return event
