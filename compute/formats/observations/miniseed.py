"""miniSEED records, placed and oriented by StationXML and tied to the events of QuakeML."""

import math
import re
import warnings
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from compute.formats.files import xml_elements
from compute.formats.files.input_file import InputFile
from compute.formats.options import Reading

__all__: list[str] = []

_AROUND_ORIGIN = (-60.0, 3600.0)  # s of a long record that are kept for an event
_LATEST_P = 900.0  # s: a record that starts later is not of this event
_EVENT_FIELDS = ("event_longitude", "event_latitude", "event_depth", "magnitude")
_USUAL_AXES = {"Z": (0.0, -90.0), "N": (0.0, 0.0), "E": (90.0, 0.0)}


class _Epoch(NamedTuple):
    start: float
    end: float
    longitude: float
    latitude: float
    elevation: float
    azimuth: float = math.nan
    dip: float = math.nan
    sensitivity: float = math.nan


def detect(source: InputFile) -> bool:
    return (
        re.match(rb"[\d \x00]{6}[DRQM][ \x00][\w \x00-]{12}[\x00\x07\x08].", source.head, re.DOTALL)
        is not None
        and b"\x00" in source.head[:64]
    )


def read(sources: list[InputFile], reading: Reading) -> list[xr.Dataset]:
    from compute.converted.seismograms import Channel, pack

    inventories, catalogues = (
        [s for s in sources if test(s)] for test in (xml_elements.detect_stations, xml_elements.detect_events)
    )
    if not (inventories and catalogues):
        raise reading.error(
            "is miniSEED, which holds no positions; give it together with its stations as StationXML "
            "and its events as QuakeML"
        )
    epochs = _epochs(inventories, reading)
    events = xr.concat(
        [xml_elements.read_events(source, reading.of(source.name)) for source in catalogues], "point"
    )
    origins, first = np.unique(
        (events.time.values - np.datetime64(0, "s")) / np.timedelta64(1, "s"), return_index=True
    )
    details = np.column_stack(
        [events[name].values[first] for name in ("longitude", "latitude", "depth", "magnitude")]
    )

    channels = []
    unplaced = set()
    for trace in _traces(
        [source for source in sources if source not in (*inventories, *catalogues)], reading
    ):
        stats = trace.stats
        start = stats.starttime.timestamp
        station = f"{stats.network}.{stats.station}"
        component = stats.channel[-1:]
        for event in range(*np.searchsorted(origins, [start - _LATEST_P, stats.endtime.timestamp])):
            origin = origins[event]
            known = (
                e for key in (trace.id, station) for e in epochs.get(key, ()) if e.start <= origin <= e.end
            )
            if (epoch := next(known, None)) is None:
                unplaced.add(station)
                continue
            begin, end = (max(0, math.ceil((origin + span - start) / stats.delta)) for span in _AROUND_ORIGIN)
            axis = np.where(
                np.isnan([epoch.azimuth, epoch.dip]),
                _USUAL_AXES.get(component, math.nan),
                [epoch.azimuth, epoch.dip],
            )
            if gain := np.nan_to_num(epoch.sensitivity):
                reading.of("").note("Counts were divided by each channel's sensitivity.")
            channels.append(
                Channel(
                    station,
                    f"{stats.location}.{stats.channel[:-1]}",
                    component,
                    (trace.data[begin:end] / (gain or 1)).astype(np.float32),
                    start + begin * stats.delta,
                    stats.delta,
                    axis[0],
                    axis[1],
                    epoch.longitude,
                    epoch.latitude,
                    epoch.elevation,
                    origin,
                    **dict(zip(_EVENT_FIELDS, details[event], strict=True)),
                )
            )
    if unplaced:
        reading.note(f"Records of {', '.join(sorted(unplaced)[:8])} were left out: no StationXML epoch fits.")
    if not channels:
        lacking = "station of the StationXML" if unplaced else "event of the QuakeML"
        raise reading.error(f"has no record that belongs to any {lacking}; check that the files go together")
    return [pack(channels).dataset]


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


def _epochs(sources: list[InputFile], reading: Reading) -> dict[str, list[_Epoch]]:
    """By NET.STA.LOC.CHA, and by NET.STA for an inventory that stops at stations."""
    from obspy import UTCDateTime

    def number(element: Any, tag: str) -> float:
        return float(element.findtext("/".join(f"{{*}}{step}" for step in tag.split("/"))) or "nan")

    def epoch(element: Any) -> _Epoch:
        start = element.get("startDate")
        end = element.get("endDate")
        return _Epoch(
            UTCDateTime(start).timestamp if start else -math.inf,
            UTCDateTime(end).timestamp if end else math.inf,
            number(element, "Longitude"),
            number(element, "Latitude"),
            number(element, "Elevation") / 1000,
            *(number(element, tag) for tag in ("Azimuth", "Dip", "Response/InstrumentSensitivity/Value")),
        )

    epochs = defaultdict(list)
    for source in sources:
        for station in xml_elements.elements(source, "Station", reading.of(source.name)):
            code = f"{station.getparent().get('code', '')}.{station.get('code', '')}"
            channels = station.findall("{*}Channel")
            for channel in channels:
                epochs[f"{code}.{channel.get('locationCode', '').strip(' -')}.{channel.get('code')}"].append(
                    epoch(channel)
                )
            if not channels:
                epochs[code].append(epoch(station))
    return epochs
