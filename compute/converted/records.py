"""From loose channels to filtered vertical, north and east records around the direct P."""

import math
from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import lru_cache

import numpy as np

from compute.converted.seismograms import Channel
from compute.converted.teleseisms import direct_p
from compute.converted.traces import resample
from compute.earth.geodesy import KM_PER_DEGREE, azimuth, distance_km

__all__: list[str] = []

SPAN = (-30.0, 150.0)  # s around the direct P, as in Colavitti (2020), section 2.3.1
LEAST_SPAN = (-10.0, 30.0)
_MARGIN = 30.0  # s on either side in which the filter settles
_SAME_EVENT = 2.0  # s: headers round an origin time, each in its own way


class UnusableRecordError(Exception):
    """One record cannot be used. The message is the heading under which it is counted."""


@dataclass(frozen=True)
class Arrival:
    onset: float
    slowness: float
    back_azimuth: float
    distance: float


@dataclass(frozen=True)
class Record:
    """Vertical (up), north and east as rows, at `time` seconds after the direct P."""

    header: Channel
    arrival: Arrival
    time: np.ndarray
    zne: np.ndarray

    def rotated(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Vertical, radial (away from the source) and transverse (clockwise from the radial)."""
        up, north, east = self.zne
        angle = math.radians(self.arrival.back_azimuth)
        cosine = math.cos(angle)
        sine = math.sin(angle)
        return up, -north * cosine - east * sine, north * sine - east * cosine


def event_time(channel: Channel) -> float:
    return next(time for time in (channel.origin, channel.onset, channel.start) if not math.isnan(time))


def event_name(seconds: float) -> str:
    return (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=round(seconds))).strftime(
        "%Y-%m-%dT%H:%M:%S"
    )


def group_by_event(channels: list[Channel]) -> list[list[list[Channel]]]:
    """For each event, the channels of each sensor."""
    events: list[dict[tuple[str, str], list[Channel]]] = []
    latest = -math.inf
    for channel in sorted(channels, key=event_time):
        if event_time(channel) - latest > _SAME_EVENT:
            events.append(defaultdict(list))
        latest = event_time(channel)
        events[-1][channel.station, channel.sensor].append(channel)
    return [[sensors[key] for key in sorted(sensors)] for sensors in events]


def predict_arrival(channel: Channel) -> Arrival:
    places = channel.longitude, channel.latitude, channel.event_longitude, channel.event_latitude
    distance = channel.distance
    back_azimuth = channel.back_azimuth
    if np.isfinite(places).all():
        distance = float(distance_km(*places)) / KM_PER_DEGREE
        back_azimuth = float(azimuth(*places))
    if math.isnan(distance + back_azimuth):
        raise UnusableRecordError("no position of station or event")
    travel_time, slowness = direct_p(np.nan_to_num(channel.event_depth, nan=33.0), distance)
    onset = channel.origin + travel_time
    # A mark far from the prediction on a record that the prediction misses shows a false origin time.
    if not channel.start < onset < channel.start + channel.dt * len(channel.samples):
        onset = onset if math.isnan(channel.onset) else channel.onset
    return Arrival(onset, slowness, back_azimuth, distance)


def prepare(channels: list[Channel], arrival: Arrival, band: tuple[float, float], dt: float) -> Record:
    """One sensor's channels, filtered, cut to the span that they share and turned to up, north and east."""
    if math.isnan(arrival.onset):
        raise UnusableRecordError("no origin time or P onset")
    if len({channel.component for channel in channels}) < 3:
        raise UnusableRecordError("fewer than three components")
    covering = {
        channel.component: channel
        for channel in channels
        if channel.start <= arrival.onset + LEAST_SPAN[0]
        and channel.start + channel.dt * (len(channel.samples) - 1) >= arrival.onset + LEAST_SPAN[1]
    }
    if len(covering) < 3:
        raise UnusableRecordError("gap, or too short around P")
    # Where both raw and rotated horizontals are given, the raw ones are taken.
    chosen = sorted(covering.values(), key=lambda c: (c.component not in "Z", c.component in "RT"))[:3]
    dip, heading = np.radians([[channel.dip, channel.azimuth] for channel in chosen]).T
    axes = np.column_stack([-np.sin(dip), np.cos(dip) * np.cos(heading), np.cos(dip) * np.sin(heading)])
    if not np.isfinite(axes).all() or abs(np.linalg.det(axes)) < 0.5:
        raise UnusableRecordError("orientation unknown")
    time = dt * np.arange(round(SPAN[0] / dt), round(SPAN[1] / dt) + 1)
    rows = np.array([_filtered(channel, arrival.onset, band, time) for channel in chosen])
    shared = np.isfinite(rows).all(axis=0)
    return Record(chosen[0], arrival, time[shared], np.linalg.solve(axes, rows[:, shared]))


def _filtered(channel: Channel, onset: float, band: tuple[float, float], time: np.ndarray) -> np.ndarray:
    from scipy import signal

    start = channel.start - onset
    first = max(0, int((time[0] - _MARGIN - start) / channel.dt))
    samples = channel.samples[first : int((time[-1] + _MARGIN - start) / channel.dt)].astype(float)
    if not np.isfinite(samples).all() or np.ptp(samples) == 0:
        raise UnusableRecordError("dead channel")
    if band[0] * channel.dt > 0.25:
        raise UnusableRecordError("sampled too coarsely for the band")
    tapered = signal.detrend(samples) * taper(len(samples), 3.0 / channel.dt)
    filtered = signal.sosfiltfilt(_band_pass(band, channel.dt), tapered)
    return resample(filtered, start + first * channel.dt, channel.dt, time)


@lru_cache(maxsize=32)
def _band_pass(band: tuple[float, float], dt: float) -> np.ndarray:
    from scipy import signal

    return signal.butter(2, (band[0], min(band[1], 0.45 / dt)), "bandpass", fs=1 / dt, output="sos")


def taper(length: int, ramp: float) -> np.ndarray:
    """Ones, with a half cosine over `ramp` samples at either end."""
    from_end = np.minimum(np.arange(length), np.arange(length)[::-1])
    return np.sin(np.pi / 2 * np.minimum(from_end / ramp, 1)) ** 2
