"""Vertical records as ground displacement, each with its earthquake's moment tensor.

The files come together: miniSEED or SAC, responses as StationXML or dataless SEED, and the sources.
"""

import re
import warnings
from collections import defaultdict
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from compute.earth.geodesy import distance_km
from compute.formats import limits
from compute.formats.files import xml_elements
from compute.formats.files.input_file import InputFile
from compute.formats.observations import miniseed, moment_tensors, sac
from compute.formats.options import Reading

if TYPE_CHECKING:
    from compute import surface

__all__: list[str] = []

KIND = "waveforms"
_DT = 1.0  # s
_PASSBAND = (0.002, 0.004, 0.15, 0.25)  # Hz: the corners within which the response is removed
# s, s and km/s: what is kept of a long record
_BEFORE = 600.0
_AFTER = 900.0
_SLOWEST = 2.2
_SAME_EVENT = 30.0  # s


def detect_dataless(source: InputFile) -> bool:
    return re.match(rb"\d{6}V 0(10|05|08)", source.head) is not None


def _parsed(read: Any, source: InputFile, format: str, reading: Reading) -> Any:
    limits.check_bytes(source.name, source.size, limits.MARKUP_BYTES)
    try:
        with source.path.open("rb") as file:
            return read(file, format=format)
    except Exception:  # ObsPy's complaints come as many kinds.
        raise reading.of(source.name).error(
            f"is damaged or truncated, and cannot be read as {format}; copy it again"
        ) from None


def _gather(sources: list[InputFile], reading: Reading) -> tuple[Any, Any, list["surface.Source"]]:
    import obspy

    stream = obspy.Stream()
    inventory = obspy.Inventory()
    events = []
    for source in sources:
        if detect_dataless(source) or xml_elements.detect_stations(source):
            inventory += _parsed(
                obspy.read_inventory, source, "SEED" if detect_dataless(source) else "STATIONXML", reading
            )
        elif miniseed.detect(source) or sac.detect(source):
            stream += _parsed(
                obspy.read, source, "MSEED" if miniseed.detect(source) else "SAC", reading
            ).select(component="Z")
        elif (
            xml_elements.detect_events(source)
            or moment_tensors.detect_ndk(source)
            or moment_tensors.detect_table(source)
        ):
            events += moment_tensors.sources_in(source, reading)
        else:
            reading.of(source.name).note("It is no record, response or source, and was left out.")
    lacking = {
        "vertical records as miniSEED or SAC": stream,
        "responses as StationXML or dataless SEED": inventory or any(map(_is_displacement, stream)),
        "moment tensors as QuakeML or NDK, or a table of strike, dip and rake": events,
    }
    for what, found in lacking.items():
        if not found:
            raise reading.error(f"and the files with it are no set of waveforms; add {what}")
    distinct: list[surface.Source] = []
    for event in sorted(events, key=lambda each: each.time):
        if (
            distinct
            and event.time - distinct[-1].time < _SAME_EVENT
            and distance_km(*event.place, *distinct[-1].place) < 100
        ):
            reading.of("").note("An event that is listed twice has the earlier of its solutions.")
        else:
            distinct.append(event)
    return stream.merge(-1), inventory, distinct


def _is_displacement(trace: Any) -> bool:
    header = trace.stats.get("sac", {})
    return bool(header.get("idep") == 6 and "stla" in header and "stlo" in header)


def _complete(response: Any, reading: Reading) -> None:
    """Some dataless files state no gain for the last decimation filter, nor for the whole."""
    from obspy.core.inventory import InstrumentSensitivity

    stages = response.response_stages
    for stage in stages:
        if not stage.stage_gain and f"{stage.input_units}{stage.output_units}".upper().count("COUNT") == 2:
            reading.of("").note("A digital filter without a gain was given a gain of 1.")
            stage.stage_gain = 1.0
            stage.stage_gain_frequency = stages[0].stage_gain_frequency
    if not (response.instrument_sensitivity and response.instrument_sensitivity.value):
        gain = np.prod([stage.stage_gain for stage in stages])
        units = (stages[0].input_units, stages[-1].output_units)
        response.instrument_sensitivity = InstrumentSensitivity(gain, stages[0].stage_gain_frequency, *units)


def _record(trace: Any, inventory: Any, event: "surface.Source", reading: Reading) -> Any:
    """Raises LookupError with the reason why not."""
    from obspy import UTCDateTime
    from scipy.ndimage import uniform_filter1d

    from compute.surface.records import Record

    origin = UTCDateTime(event.time)
    response = None
    if _is_displacement(trace):
        reading.of("").note(
            "SAC files of displacement are in nm, as that format has it, and keep their own filter."
        )
        header = trace.stats.sac
        longitude = float(header.stlo)
        latitude = float(header.stla)
        dip = header.get("cmpinc", 0) - 90
    else:
        try:
            place = inventory.get_channel_metadata(trace.id, origin)
            response = inventory.get_response(trace.id, origin)
        except Exception:  # ObsPy raises the bare class.
            raise LookupError("no response is given for that time") from None
        longitude = place["longitude"]
        latitude = place["latitude"]
        dip = place["dip"] or -90
    length = float(distance_km(longitude, latitude, *event.place))
    if trace.stats.starttime > origin + length / 4.5 or trace.stats.endtime < origin + length / 4.5 + 60:
        return None
    cut = trace.slice(origin - _BEFORE, origin + length / _SLOWEST + _AFTER).copy()
    cut.data = cut.data.astype(float) * (-1 if dip > 0 else 1)
    if dip > 0:
        reading.of("").note(f"{trace.id} points down by its metadata, and was reversed.")
    if not np.isfinite(cut.data).all() or np.ptp(cut.data) == 0:
        raise LookupError("the record is flat or has gaps")
    cut.detrend("linear").taper(0.05, max_length=60)
    # Four running means stop aliasing without a delay, and take 0.6% off at 60 mHz.
    width = 2 * int(0.25 * _DT / cut.stats.delta) + 1
    for _ in range(4):
        cut.data = uniform_filter1d(cut.data, width)
    cut.decimate(max(width // 2, 1), no_filter=True)
    if response is None:
        cut.data *= 1e-9
    else:
        cut.stats.response = response
        try:
            _complete(response, reading)
            cut.remove_response(output="DISP", pre_filt=_PASSBAND, water_level=None, taper=False)
        except Exception:
            raise LookupError("its response is incomplete") from None
    step = max(int(_DT / cut.stats.delta), 1)
    if response is None and step > 1:
        cut.filter("lowpass", freq=_PASSBAND[2], zerophase=True)
    station = f"{trace.stats.network}.{trace.stats.station}".strip(".")
    return Record(
        event,
        station,
        longitude,
        latitude,
        cut.stats.starttime - origin,
        step * cut.stats.delta,
        cut.data[::step],
    )


def read(sources: list[InputFile], reading: Reading) -> list[xr.Dataset]:
    from compute.surface.records import pack

    records: dict[tuple[float, str], Any] = {}
    faults = defaultdict(list)
    with warnings.catch_warnings(action="ignore"):
        stream, inventory, events = _gather(sources, reading)
        # At one station, a seismometer comes before an accelerometer, and a long run before a short one.
        for trace in sorted(
            stream, key=lambda t: (t.stats.channel[1:2] != "H", t.stats.starttime - t.stats.endtime, t.id)
        ):
            for event in events:
                key = event.time, f"{trace.stats.network}.{trace.stats.station}"
                if (
                    key in records
                    or not trace.stats.starttime.timestamp - 3000 < event.time < trace.stats.endtime.timestamp
                ):
                    continue
                try:
                    if record := _record(trace, inventory, event, reading):
                        records[key] = record
                except LookupError as fault:
                    faults[str(fault)].append(trace.id)
    for fault_text, channels in faults.items():
        reading.of("").note(
            f"{', '.join(channels[:8])}{' and more' * (len(channels) > 8)}: left out, since {fault_text}."
        )
    if not records:
        cause = next(iter(faults), "none covers the waves of a listed event")
        raise reading.error(
            f"and the files with it give no usable record, since {cause}; check that they go together"
        )
    if inventory:
        reading.of("").note("Responses were removed, to displacement between 7 and 250 s.")
    return [pack([records[key] for key in sorted(records)]).dataset]
