"""One vertical trace as ground displacement, cut to the waves of one earthquake."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from compute.earth.geodesy import distance_km
from compute.formats.observations import miniseed
from compute.formats.observations.stationxml import Epoch
from compute.formats.options import Reading

if TYPE_CHECKING:
    from compute import surface

__all__: list[str] = []

_DT = 1.0  # s
_PASSBAND = (0.002, 0.004, 0.15, 0.25)  # Hz: the corners within which the response is removed
_LOW_PASS = _PASSBAND[2]  # Hz
_FASTEST = 4.5  # km/s
_SLOWEST = 2.2  # km/s
_LEAST_COVERED = 60.0  # s after the fastest waves
_BEFORE = 600.0  # s that are kept before the origin
_AFTER = 900.0  # s that are kept after the slowest waves
_SAC_MOTIONS = {6: "displacement", 7: "velocity", 8: "acceleration"}  # by the header idep
_SAC_DISPLACEMENT = 6
_LEAST_NANOMETRES = 0.05  # at its peak; the ground is never so still
_NANOMETRE = 1e-9


class UnusableError(Exception):
    """The message completes "left out, since ..."."""


def is_ground_motion(trace: Any) -> bool:
    """Whether SAC's header says that the response is removed already."""
    return trace.stats.get("sac", {}).get("idep") in _SAC_MOTIONS


def record_of(trace: Any, epochs: list[Epoch], event: "surface.Source", reading: Reading) -> Any:
    """None if the trace misses the event's waves. `epochs` are those of its channel."""
    from obspy import UTCDateTime

    from compute.surface.records import Record

    origin = UTCDateTime(event.time)
    sensor = _sensor(trace, epochs, event.time)
    length = float(distance_km(sensor.longitude, sensor.latitude, *event.place))
    first_waves = origin + length / _FASTEST
    if trace.stats.starttime > first_waves or trace.stats.endtime < first_waves + _LEAST_COVERED:
        return None
    cut = trace.slice(origin - _BEFORE, origin + length / _SLOWEST + _AFTER).copy()
    cut.data = cut.data.astype(float)
    if sensor.dip > 0:
        reading.of("").note(f"{trace.id} points down by its metadata, and was reversed.")
        cut.data = -cut.data
    if not np.isfinite(cut.data).all() or np.ptp(cut.data) == 0:
        raise UnusableError("the record is flat or has gaps")
    cut.detrend("linear").taper(0.05, max_length=60)
    _decimate(cut)
    step = max(int(_DT / cut.stats.delta), 1)
    if sensor.response is None:
        cut.data = _displacement_in_metres(cut, reading)
        if step > 1:
            cut.filter("lowpass", freq=_LOW_PASS, zerophase=True)
    else:
        try:
            cut.stats.response = _completed(sensor.response(), reading)
            cut.remove_response(output="DISP", pre_filt=_PASSBAND, water_level=None, taper=False)
        except Exception:  # ObsPy's complaints come as many kinds.
            raise UnusableError("its response is incomplete") from None
    return Record(
        source=event,
        station=miniseed.station_of(trace).strip("."),
        longitude=sensor.longitude,
        latitude=sensor.latitude,
        start=cut.stats.starttime - origin,
        dt=step * cut.stats.delta,
        samples=cut.data[::step],
    )


def _displacement_in_metres(trace: Any, reading: Reading) -> np.ndarray:
    from obspy.signal.invsim import cosine_sac_taper

    code = trace.stats.sac.idep
    is_in_metres = np.abs(trace.data).max() < _LEAST_NANOMETRES
    unit = "m, by their size" if is_in_metres else "nm, as that format has it"
    reading.of("").note(
        f"SAC files of {_SAC_MOTIONS[code]} are in {unit}, and keep their own filter: no response is removed."
    )
    samples = trace.data * (1 if is_in_metres else _NANOMETRE)
    if code == _SAC_DISPLACEMENT:
        return samples
    length = 2 * len(samples)
    frequency = np.fft.rfftfreq(length, trace.stats.delta)
    spectrum = np.fft.rfft(samples, length) * cosine_sac_taper(frequency, _PASSBAND)
    spectrum[1:] /= (2j * np.pi * frequency[1:]) ** (code - _SAC_DISPLACEMENT)
    return np.fft.irfft(spectrum, length)[: len(samples)]


def _sensor(trace: Any, epochs: list[Epoch], time: float) -> Epoch:
    """It has no response if the trace is ground motion already."""
    placed = [each for each in epochs if math.isfinite(each.longitude + each.latitude) and each.covers(time)]
    if not is_ground_motion(trace):
        if sensor := next((epoch for epoch in placed if epoch.response), None):
            return sensor
        raise UnusableError("no response is given for that time")
    header = trace.stats.sac
    if "stla" in header and "stlo" in header:
        return Epoch(
            start="",
            end="",
            longitude=float(header.stlo),
            latitude=float(header.stla),
            elevation=math.nan,
            dip=header.get("cmpinc", 0) - 90,
        )
    if not placed:
        raise UnusableError("neither its header nor a StationXML file places it")
    return replace(placed[0], response=None)


def _decimate(trace: Any) -> None:
    """Four running means stop aliasing without a delay, and take 0.6% off at 60 mHz."""
    from scipy.ndimage import uniform_filter1d

    width = 2 * int(0.25 * _DT / trace.stats.delta) + 1
    for _ in range(4):
        trace.data = uniform_filter1d(trace.data, width)
    trace.decimate(max(width // 2, 1), no_filter=True)


def _completed(response: Any, reading: Reading) -> Any:
    """Some dataless files state no gain for the last decimation filter, nor for the whole."""
    from obspy.core.inventory import InstrumentSensitivity

    stages = response.response_stages
    for stage in stages:
        is_digital = f"{stage.input_units}{stage.output_units}".upper().count("COUNT") == 2
        if is_digital and not stage.stage_gain:
            reading.of("").note("A digital filter without a gain was given a gain of 1.")
            stage.stage_gain = 1.0
            stage.stage_gain_frequency = stages[0].stage_gain_frequency
    if not (response.instrument_sensitivity and response.instrument_sensitivity.value):
        response.instrument_sensitivity = InstrumentSensitivity(
            value=np.prod([stage.stage_gain for stage in stages]),
            frequency=stages[0].stage_gain_frequency,
            input_units=stages[0].input_units,
            output_units=stages[-1].output_units,
        )
    return response
