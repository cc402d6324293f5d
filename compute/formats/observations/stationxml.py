"""StationXML: where stations and channels were, and when.

The file is streamed and not given to ObsPy, which holds all of it in memory and refuses one that lacks
the namespace, a site or a date of creation. ObsPy decodes the responses, each when it is needed.
"""

import io
import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Any

import numpy as np
import xarray as xr

from compute.formats.files.input_file import InputFile
from compute.formats.files.xml_elements import elements, number_of
from compute.formats.normalise.axes import check_degrees
from compute.formats.normalise.point_dataset import dataset_of
from compute.formats.options import Reading

__all__: list[str] = []

_AROUND_RESPONSE = b"""<FDSNStationXML xmlns="http://www.fdsn.org/xml/station/1" schemaVersion="1.0">
<Source/><Created>2000-01-01</Created><Network code=""><Station code="">
<Latitude>0</Latitude><Longitude>0</Longitude><Elevation>0</Elevation><Site><Name/></Site>
<Channel code="" locationCode="">
<Latitude>0</Latitude><Longitude>0</Longitude><Elevation>0</Elevation><Depth>0</Depth>%s
</Channel></Station></Network></FDSNStationXML>"""


@dataclass(frozen=True)
class Epoch:
    """A station or a channel between two dates. An open end is blank, and an unknown number NaN."""

    start: str
    end: str
    longitude: float
    latitude: float
    elevation: float  # km
    azimuth: float = math.nan
    dip: float = math.nan
    sensitivity: float = math.nan
    response: Callable[[], Any] | None = None  # gives ObsPy's Response

    def covers(self, time: float) -> bool:
        start, end = self._seconds
        return start <= time <= end

    @cached_property
    def _seconds(self) -> tuple[float, float]:
        from obspy import UTCDateTime

        start = UTCDateTime(self.start).timestamp if self.start else -math.inf
        end = UTCDateTime(self.end).timestamp if self.end else math.inf
        return start, end


def detect(source: InputFile) -> bool:
    return "FDSNStationXML" in source.opening[:5000]


def read(source: InputFile, reading: Reading) -> xr.Dataset:
    """The stations, each at its latest place."""
    epochs: dict[str, list[Epoch]] = defaultdict(list)
    for label, station in _stations(source, reading):
        epochs[label].append(_epoch(station))
    if not epochs:
        raise reading.error("lists no stations; request it at station level or deeper")
    if any(len(own) > 1 for own in epochs.values()):
        reading.note("A station with several epochs is at the place of its latest.")
    latest = [max(own, key=_recency) for own in epochs.values()]
    longitude = np.array([epoch.longitude for epoch in latest])
    latitude = np.array([epoch.latitude for epoch in latest])
    elevation = np.array([epoch.elevation for epoch in latest])
    check_degrees(longitude, latitude, reading)
    return dataset_of(
        "stations", longitude=longitude, latitude=latitude, elevation=elevation, label=list(epochs)
    )


def channel_epochs(
    source: InputFile, reading: Reading, with_responses: bool = False
) -> Iterator[tuple[str, Epoch]]:
    """Each under its NET.STA.LOC.CHA, or under NET.STA where the file stops at stations."""
    for label, station in _stations(source, reading):
        channels = station.findall("{*}Channel")
        if not channels:
            yield label, _epoch(station)
        for channel in channels:
            location = channel.get("locationCode", "").strip(" -")
            response = _lazy_response(channel) if with_responses else None
            yield f"{label}.{location}.{channel.get('code')}", _epoch(channel, response)


def _stations(source: InputFile, reading: Reading) -> Iterator[tuple[str, Any]]:
    for station in elements(source, "Station", reading):
        network = station.getparent()
        yield f"{network.get('code', '')}.{station.get('code', '')}", station


def _epoch(element: Any, response: Callable[[], Any] | None = None) -> Epoch:
    return Epoch(
        start=element.get("startDate", ""),
        end=element.get("endDate", ""),
        longitude=number_of(element, "Longitude"),
        latitude=number_of(element, "Latitude"),
        elevation=number_of(element, "Elevation") / 1000,
        azimuth=number_of(element, "Azimuth"),
        dip=number_of(element, "Dip"),
        sensitivity=number_of(element, "Response/InstrumentSensitivity/Value"),
        response=response,
    )


def _recency(epoch: Epoch) -> tuple[str, float, float, float]:
    """The place breaks a tie, so that the order in the file does not matter."""
    return epoch.start, epoch.longitude, epoch.latitude, epoch.elevation


def _lazy_response(channel: Any) -> Callable[[], Any] | None:
    from lxml import etree

    response = channel.find("{*}Response")
    if response is None:
        return None
    return cache(partial(_decoded, etree.tostring(response)))


def _decoded(response: bytes) -> Any:
    import obspy

    inventory = obspy.read_inventory(io.BytesIO(_AROUND_RESPONSE % response), format="STATIONXML")
    (network,) = inventory
    (station,) = network
    (channel,) = station
    return channel.response
