"""miniSEED records, placed and oriented by StationXML and tied to the events of QuakeML."""

import math
import re
import warnings
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from compute.formats.files.input_file import InputFile
from compute.formats.observations import quakeml, stationxml
from compute.formats.observations.orientation import UNKNOWN_AXIS, USUAL_AXES
from compute.formats.observations.stationxml import Epoch
from compute.formats.options import Reading

__all__: list[str] = []

_AROUND_ORIGIN = (-60.0, 3600.0)  # s of a long record that are kept for an event
_LATEST_P = 900.0  # s: a record that starts later is not of this event
_RECORD_HEADER = re.compile(rb"[\d \x00]{6}[DRQM][ \x00][\w \x00-]{12}[\x00\x07\x08].", re.DOTALL)


class _Event(NamedTuple):
    origin: float  # s since 1970
    longitude: float
    latitude: float
    depth: float
    magnitude: float


def detect(source: InputFile) -> bool:
    return _RECORD_HEADER.match(source.head) is not None and b"\x00" in source.head[:64]


def read(sources: list[InputFile], reading: Reading) -> list[xr.Dataset]:
    from compute.converted.seismograms import pack

    inventories = [source for source in sources if stationxml.detect(source)]
    catalogues = [source for source in sources if quakeml.detect(source)]
    records = [source for source in sources if source not in (*inventories, *catalogues)]
    if not (inventories and catalogues):
        raise reading.error(
            "is miniSEED, which holds no positions; give it together with its stations as StationXML "
            "and its events as QuakeML"
        )
    epochs = defaultdict(list)
    for source in inventories:
        for code, epoch in stationxml.channel_epochs(source, reading.of(source.name)):
            epochs[code].append(epoch)
    events = _events(catalogues, reading)
    origins = np.array([event.origin for event in events])

    channels = []
    unplaced = set()
    for trace in _traces(records, reading):
        stats = trace.stats
        station = station_of(trace)
        candidates = epochs[trace.id] + epochs[station]
        first, last = np.searchsorted(
            origins, [stats.starttime.timestamp - _LATEST_P, stats.endtime.timestamp]
        )
        for event in events[first:last]:
            if current := next((epoch for epoch in candidates if epoch.covers(event.origin)), None):
                channels.append(_channel(trace, current, event, reading))
            else:
                unplaced.add(station)
    if unplaced:
        reading.note(f"Records of {', '.join(sorted(unplaced)[:8])} were left out: no StationXML epoch fits.")
    if not channels:
        lacking = "station of the StationXML" if unplaced else "event of the QuakeML"
        raise reading.error(f"has no record that belongs to any {lacking}; check that the files go together")
    return [pack(channels).dataset]


def station_of(trace: Any) -> str:
    return f"{trace.stats.network}.{trace.stats.station}"


def _events(catalogues: list[InputFile], reading: Reading) -> list[_Event]:
    """In order of time, and each once."""
    events = xr.concat(quakeml.catalogues_in(catalogues, reading), "point")
    seconds = (events.time.values - np.datetime64(0, "s")) / np.timedelta64(1, "s")
    origins, first = np.unique(seconds, return_index=True)
    columns = [events[name].values[first] for name in ("longitude", "latitude", "depth", "magnitude")]
    return [_Event(*row) for row in zip(origins, *columns, strict=True)]


def _channel(trace: Any, epoch: Epoch, event: _Event, reading: Reading) -> Any:
    """The part of a trace that belongs to an event."""
    from compute.converted.seismograms import Channel

    stats = trace.stats
    start = stats.starttime.timestamp
    begin, end = (max(0, math.ceil((event.origin + span - start) / stats.delta)) for span in _AROUND_ORIGIN)
    component = stats.channel[-1:]
    usual = USUAL_AXES.get(component, UNKNOWN_AXIS)
    gain = np.nan_to_num(epoch.sensitivity)
    if gain:
        reading.of("").note("Counts were divided by each channel's sensitivity.")
    return Channel(
        station=station_of(trace),
        sensor=f"{stats.location}.{stats.channel[:-1]}",
        component=component,
        samples=(trace.data[begin:end] / (gain or 1)).astype(np.float32),
        start=start + begin * stats.delta,
        dt=stats.delta,
        azimuth=usual.azimuth if math.isnan(epoch.azimuth) else epoch.azimuth,
        dip=usual.dip if math.isnan(epoch.dip) else epoch.dip,
        longitude=epoch.longitude,
        latitude=epoch.latitude,
        elevation=epoch.elevation,
        origin=event.origin,
        event_longitude=event.longitude,
        event_latitude=event.latitude,
        event_depth=event.depth,
        magnitude=event.magnitude,
    )


def _traces(sources: list[InputFile], reading: Reading) -> Any:
    import obspy

    stream = obspy.Stream()
    for source in sources:
        try:
            with source.path.open("rb") as file, warnings.catch_warnings(action="ignore"):
                stream += obspy.read(file, format="MSEED")
        except Exception:  # The C library's complaints come as many kinds.
            if len(sources) == 1:
                raise
            reading.of("").note(f"{source.name} is damaged and was left out.")
    stream.traces = [
        trace for trace in stream if trace.stats.sampling_rate > 0 and trace.data.dtype.kind in "if"
    ]
    with warnings.catch_warnings(action="ignore"):
        return stream.merge(-1)  # joins only what follows on exactly; a gap stays a gap
