"""Vertical records as ground displacement, each with its earthquake's moment tensor.

The files come together: miniSEED or SAC, responses as StationXML or dataless SEED, and the sources.
"""

import math
import re
import warnings
from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import xarray as xr

from compute.earth.geodesy import distance_km
from compute.formats import limits
from compute.formats.files.input_file import InputFile
from compute.formats.observations import miniseed, moment_tensors, sac, stationxml
from compute.formats.observations.displacement import UnusableError, is_ground_motion, record_of
from compute.formats.observations.sac_file import load_trace
from compute.formats.observations.stationxml import Epoch
from compute.formats.options import Reading

if TYPE_CHECKING:
    from compute import surface

__all__: list[str] = []

KIND = "waveforms"
_SAME_TIME = 30.0  # s
_SAME_PLACE = 100.0  # km
_LATEST_START = 3000.0  # s: a trace that starts later is not of this event
_MOST_NAMED = 8  # channels in a note


class _Contents(NamedTuple):
    stream: Any
    epochs: dict[str, list[Epoch]]  # by channel
    events: list["surface.Source"]


def detect_dataless(source: InputFile) -> bool:
    return re.match(rb"\d{6}V 0(10|05|08)", source.head) is not None


def read(sources: list[InputFile], reading: Reading) -> list[xr.Dataset]:
    from compute.surface.records import pack

    records: dict[tuple[float, str], Any] = {}
    faults = defaultdict(list)
    with warnings.catch_warnings(action="ignore"):
        stream, epochs, events = _gather(sources, reading)
        for trace in sorted(stream, key=_preference):
            earliest = trace.stats.starttime.timestamp - _LATEST_START
            for event in events:
                key = event.time, miniseed.station_of(trace)
                if key in records or not earliest < event.time < trace.stats.endtime.timestamp:
                    continue
                try:
                    if record := record_of(trace, epochs.get(trace.id, []), event, reading):
                        records[key] = record
                except UnusableError as fault:
                    faults[str(fault)].append(trace.id)
    for reason, channels in faults.items():
        named = ", ".join(channels[:_MOST_NAMED])
        if len(channels) > _MOST_NAMED:
            named += " and more"
        reading.of("").note(f"{named}: left out, since {reason}.")
    if not records:
        cause = next(iter(faults), "none covers the waves of a listed event")
        raise reading.error(
            f"and the files with it give no usable record, since {cause}; check that they go together"
        )
    if epochs and not all(map(is_ground_motion, stream)):
        reading.of("").note("Responses were removed, to displacement between 7 and 250 s.")
    return [pack([records[key] for key in sorted(records)]).dataset]


def _preference(trace: Any) -> tuple[bool, float, str]:
    """At one station, a seismometer comes before an accelerometer, and a long run before a short one."""
    is_seismometer = trace.stats.channel[1:2] == "H"
    duration = trace.stats.endtime - trace.stats.starttime
    return not is_seismometer, -duration, trace.id


def _gather(sources: list[InputFile], reading: Reading) -> _Contents:
    import obspy

    stream = obspy.Stream()
    epochs = defaultdict(list)
    events = []
    for source in sources:
        if detect_dataless(source) or stationxml.detect(source):
            for code, epoch in _channel_epochs(source, reading.of(source.name)):
                epochs[code].append(epoch)
        elif miniseed.detect(source):
            stream += _parsed(obspy.read, source, "MSEED", reading).select(component="Z")
        elif sac.detect(source):
            stream += obspy.Stream([load_trace(source, reading)]).select(component="Z")
        elif moment_tensors.holds_sources(source):
            events += moment_tensors.sources_in(source, reading)
        else:
            reading.of(source.name).note("It is no record, response or source, and was left out.")
    needs = {
        "vertical records as miniSEED or SAC": stream,
        "responses as StationXML or dataless SEED": epochs or any(map(is_ground_motion, stream)),
        "moment tensors as QuakeML, NDK or CMTSOLUTION, or a table of strike, dip and rake": events,
    }
    for what, found in needs.items():
        if not found:
            raise reading.error(f"and the files with it are no set of waveforms; add {what}")
    return _Contents(stream.merge(-1), epochs, _distinct(events, reading))


def _channel_epochs(source: InputFile, reading: Reading) -> Iterator[tuple[str, Epoch]]:
    import obspy

    if not detect_dataless(source):
        yield from stationxml.channel_epochs(source, reading, with_responses=True)
        return
    for network in _parsed(obspy.read_inventory, source, "SEED", reading):
        for station in network:
            for channel in station:
                code = f"{network.code}.{station.code}.{channel.location_code}.{channel.code}"
                yield code, _dataless_epoch(channel)


def _dataless_epoch(channel: Any) -> Epoch:
    return Epoch(
        start=str(channel.start_date or ""),
        end=str(channel.end_date or ""),
        longitude=float(channel.longitude),
        latitude=float(channel.latitude),
        elevation=channel.elevation / 1000,
        dip=math.nan if channel.dip is None else float(channel.dip),
        response=None if channel.response is None else lambda: channel.response,
    )


def _distinct(events: list["surface.Source"], reading: Reading) -> list["surface.Source"]:
    distinct: list[surface.Source] = []
    for event in sorted(events, key=lambda each: each.time):
        if distinct and _is_same_event(distinct[-1], event):
            reading.of("").note("An event that is listed twice has the earlier of its solutions.")
        else:
            distinct.append(event)
    return distinct


def _is_same_event(earlier: "surface.Source", later: "surface.Source") -> bool:
    is_close = distance_km(*later.place, *earlier.place) < _SAME_PLACE
    return bool(is_close and later.time - earlier.time < _SAME_TIME)


def _parsed(read: Any, source: InputFile, format: str, reading: Reading) -> Any:
    limits.check_bytes(source.name, source.size, limits.MARKUP_BYTES)
    try:
        with source.path.open("rb") as file:
            return read(file, format=format)
    except Exception:  # ObsPy's complaints come as many kinds.
        raise reading.of(source.name).error(
            f"is damaged or truncated, and cannot be read as {format}; copy it again"
        ) from None
