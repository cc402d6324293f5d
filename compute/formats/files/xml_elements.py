"""Positions from StationXML and QuakeML, streamed so that responses and picks cost no memory."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from compute.formats import limits
from compute.formats.files.input_file import InputFile
from compute.formats.normalise.axes import check_degrees
from compute.formats.normalise.point_dataset import dataset_of
from compute.formats.options import Reading

__all__: list[str] = []


def detect_stations(source: InputFile) -> bool:
    return "FDSNStationXML" in source.opening[:5000]


def detect_events(source: InputFile) -> bool:
    return source.opening.lstrip().startswith("<") and "quakeml" in source.opening[:5000].lower()


def elements(source: InputFile, tag: str, reading: Reading) -> Iterator[Any]:
    """Each element with this tag, in any namespace. Entities are never resolved."""
    from lxml import etree

    limits.check_bytes(source.name, source.size, limits.MARKUP_BYTES)
    try:
        with source.path.open("rb") as file:
            for _, element in etree.iterparse(
                file, tag=f"{{*}}{tag}", resolve_entities=False, no_network=True
            ):
                yield element
                element.clear()
    except etree.XMLSyntaxError as error:
        raise reading.error(f"is damaged or truncated XML at line {error.lineno}; copy it again") from None


def text_of(element: Any, path: str) -> str:
    if element is None:
        return ""
    return (element.findtext("/".join(f"{{*}}{step}" for step in path.split("/"))) or "").strip()


def number_of(element: Any, path: str) -> float:
    return float(text_of(element, path) or "nan")


def read_stations(source: InputFile, reading: Reading) -> xr.Dataset:
    latest: dict[str, tuple[str, float, float, float]] = {}
    for station in elements(source, "Station", reading):
        label = f"{station.getparent().get('code', '')}.{station.get('code', '')}"
        place = (number_of(station, tag) for tag in ("Longitude", "Latitude", "Elevation"))
        epoch: Any = (station.get("startDate", ""), *place)
        if label in latest:
            reading.note("A station with several epochs is at the place of its latest.")
        latest[label] = max(latest.get(label, epoch), epoch)
    if not latest:
        raise reading.error("lists no stations; request it at station level or deeper")
    longitude, latitude, metres = np.array([epoch[1:] for epoch in latest.values()]).T
    check_degrees(longitude, latitude, reading)
    return dataset_of(
        "stations", longitude=longitude, latitude=latitude, elevation=metres / 1000, label=list(latest)
    )


def preferred(event: Any, tag: str) -> Any:
    wanted = text_of(event, f"preferred{tag.capitalize()}ID")
    found = event.findall(f"{{*}}{tag}")
    return next(
        (element for element in found if element.get("publicID") == wanted), found[0] if found else None
    )


def read_events(source: InputFile, reading: Reading) -> xr.Dataset:
    rows = []
    times = []
    for event in elements(source, "event", reading):
        origin = preferred(event, "origin")
        place = [number_of(origin, f"{tag}/value") for tag in ("longitude", "latitude", "depth")]
        if np.isnan(place[:2]).any():
            reading.note("Events without an origin were left out.")
            continue
        rows.append([*place, number_of(preferred(event, "magnitude"), "mag/value")])
        times.append(text_of(origin, "time/value"))
    if not rows:
        raise reading.error("lists no located events; check that it is the right file")
    longitude, latitude, metres, magnitude = np.array(rows).T
    check_degrees(longitude, latitude, reading)
    time = pd.to_datetime(times, format="ISO8601", utc=True, errors="coerce").tz_localize(None)
    return dataset_of(
        "earthquakes",
        longitude=longitude,
        latitude=latitude,
        depth=metres / 1000,
        magnitude=magnitude,
        time=time.to_numpy(dtype="datetime64[ms]"),
    )
