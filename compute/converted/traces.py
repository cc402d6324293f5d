"""Receiver functions as observations: one dataset over `trace` and `time`."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from fnmatch import fnmatchcase

import numpy as np
import xarray as xr

from compute.contracts import Observations
from compute.errors import InputError

__all__: list[str] = []

KIND = "receiver-functions"
BY_HAND = "rejected by hand"
REFERENCE_SLOWNESS = 0.06  # s/km
VP_ERROR = 0.15  # km/s: how well a crust's average Vp is usually known
_KEPT_SPAN = (-30.0, 120.0)  # s
_FINEST_DT = 0.005  # s
_TRACES_AT_ONCE = 2000
_UNITS = {"elevation": "km", "slowness": "s/km", "event_depth": "km", "fit": "%", "gauss": "1/s"}


@dataclass
class Trace:
    """One receiver function, whose first sample comes `start` seconds after the direct P. NaN is unknown."""

    station: str
    event: str
    radial: np.ndarray
    start: float
    dt: float
    slowness: float
    gauss: float
    transverse: np.ndarray | None = None
    longitude: float = math.nan
    latitude: float = math.nan
    elevation: float = math.nan
    back_azimuth: float = math.nan
    distance: float = math.nan
    event_longitude: float = math.nan
    event_latitude: float = math.nan
    event_depth: float = math.nan
    magnitude: float = math.nan
    fit: float = math.nan
    rejected: str = ""  # the reason; empty for a trace that is used

    @property
    def time(self) -> np.ndarray:
        return self.start + self.dt * np.arange(len(self.radial))


_WAVEFORMS = ("radial", "transverse")
_COLUMNS = [field.name for field in fields(Trace) if field.name not in (*_WAVEFORMS, "start", "dt")]


def assemble(traces: Sequence[Trace], **attrs: object) -> Observations:
    """Traces on one time axis, with the finest of their samplings. Each is NaN beyond its own ends."""
    dt = max(_FINEST_DT, min(trace.dt for trace in traces))
    first = max(_KEPT_SPAN[0], min(trace.start for trace in traces))
    last = min(_KEPT_SPAN[1], max(trace.time[-1] for trace in traces))
    time = dt * np.arange(math.ceil(first / dt - 1e-3), math.floor(last / dt + 1e-3) + 1)
    waveforms = {name: np.full((len(traces), len(time)), np.nan, np.float32) for name in _WAVEFORMS}
    for row, trace in enumerate(traces):
        for name in _WAVEFORMS:
            if (samples := getattr(trace, name)) is not None:
                waveforms[name][row] = resample(samples, trace.start, trace.dt, time)
    columns = {name: np.array([getattr(trace, name) for trace in traces]) for name in _COLUMNS}
    return from_arrays(time, **waveforms, **columns).with_attrs(**attrs)


def from_arrays(time: np.ndarray, radial: np.ndarray, **columns: np.ndarray) -> Observations:
    """The same from arrays that already share a time axis. `columns` are the fields of a Trace."""
    variables: dict[str, tuple] = {"radial": (("trace", "time"), radial)}
    transverse = columns.pop("transverse", None)
    if transverse is not None and np.isfinite(transverse).any():
        variables["transverse"] = (("trace", "time"), transverse)
    for name in _COLUMNS:
        values = np.broadcast_to(columns.get(name, "" if name == "rejected" else np.nan), len(radial))
        values = values.astype(object if values.dtype.kind in "OU" else float)
        variables[name] = ("trace", values, {"units": _UNITS[name]} if name in _UNITS else {})
    station = _separate_namesakes(*(variables[name][1] for name in ("station", "longitude", "latitude")))
    variables["station"] = ("trace", station)
    seen: Counter[str] = Counter()
    labels = []
    for label in map("{} {}".format, station, variables["event"][1]):
        seen[label] += 1
        labels.append(label.strip() + (f" #{seen[label]}" if seen[label] > 1 else ""))
    variables["label"] = ("trace", np.array(labels, object))
    coords = {"time": ("time", time, {"units": "s", "long_name": "Time after the direct P"})}
    return Observations(xr.Dataset(variables, coords, {"kind": KIND}))


def _separate_namesakes(station: np.ndarray, longitude: np.ndarray, latitude: np.ndarray) -> np.ndarray:
    """One code at places kilometres apart is several stations."""
    places: dict[str, list[complex]] = {}
    names = []
    for code, place in zip(station, longitude + 1j * latitude, strict=True):
        known = places.setdefault(code, [place])
        site = next((i for i, other in enumerate(known) if not abs(other - place) > 0.03), len(known))
        if site == len(known):
            known.append(place)
        names.append(f"{code}-{site + 1}" if site else code)
    return np.array(names, object)


def resample(samples: np.ndarray, start: float, dt: float, time: np.ndarray) -> np.ndarray:
    """Evenly sampled values at other times, by cubic spline; NaN beyond the ends."""
    from scipy.ndimage import map_coordinates

    place = (time - start) / dt
    inside = (place > -1e-2) & (place < len(samples) - 1 + 1e-2)
    return np.where(inside, map_coordinates(samples, [place], float, order=3, mode="nearest"), np.nan)


def check_kind(observations: Observations) -> Observations:
    if observations.kind != KIND:
        cure = "run the receiver-functions study on them first"
        raise InputError(
            f"{observations.title} holds {observations.kind}, not receiver functions: "
            f"{cure if observations.kind == 'seismograms' else 'choose other data'}."
        )
    if not _is_sound(observations.dataset):
        raise InputError(
            f"{observations.title} lacks an even time axis, or a slowness in s/km and a Gaussian for each "
            "trace: make or import the receiver functions again."
        )
    return observations


def _is_sound(dataset: xr.Dataset) -> bool:
    """The compiled loops trust these."""
    if not {"radial", "time", "label", *_COLUMNS} <= set(dataset.variables) or not dataset.radial.size:
        return False
    steps = np.diff(dataset.time.values)
    slowness = dataset.slowness.values
    even = len(steps) > 3 and steps.min() > 0.99 * _FINEST_DT and np.ptp(steps) < 1e-3 * steps[0]
    return bool(even and (slowness > 0).all() and (slowness < 0.3).all() and (dataset.gauss.values > 0).all())


def pooled(sets: Sequence[Observations]) -> Observations:
    """Several sets as one."""
    if len(sets) == 1:
        return sets[0]
    traces = []
    for each in sets:
        dataset = check_kind(each).dataset
        time = dataset.time.values
        transverse = dataset.get("transverse")
        table = dataset[_COLUMNS].to_dataframe().to_dict("records")
        for index, (row, radial) in enumerate(zip(table, dataset.radial.values, strict=True)):
            known = np.isfinite(radial)
            trace = Trace(radial=radial[known], start=time[known][0], dt=time[1] - time[0], **row)
            if transverse is not None and np.isfinite(other := transverse.values[index, known]).all():
                trace.transverse = other
            traces.append(trace)
    title = ", ".join(each.title for each in sets)
    return assemble(traces, title=title, synthetic=int(any(each.synthetic for each in sets)))


def usable(observations: Observations) -> xr.Dataset:
    """The traces that are not rejected."""
    dataset = check_kind(observations).dataset
    kept = dataset.rejected.values == ""
    if not kept.any():
        reason = Counter(dataset.rejected.values).most_common(1)[0][0]
        raise InputError(
            f"Every trace of {observations.title} is rejected (mostly: {reason}): "
            "restore some, or relax the quality control."
        )
    return dataset if kept.all() else dataset.isel(trace=kept)


def by_station(traces: xr.Dataset) -> dict[str, np.ndarray]:
    """The rows of each station, in order of name."""
    names, index = np.unique(traces.station.values.astype(str), return_inverse=True)
    rows = np.split(np.argsort(index, kind="stable"), np.cumsum(np.bincount(index))[:-1])
    return dict(zip(names.tolist(), rows, strict=True))


def of_station(traces: xr.Dataset, station: str) -> xr.Dataset:
    """One station's traces. The network may be left out of its name."""
    stations = by_station(traces)
    found = [station] if station in stations else [n for n in stations if n.rpartition(".")[2] == station]
    if len(found) != 1:
        some = ", ".join((found or list(stations))[:8]) + (", ..." if len(found or stations) > 8 else "")
        raise InputError(f"No one station with usable traces is called '{station}': choose among {some}.")
    return traces.isel(trace=stations[found[0]])


def with_rejected(observations: Observations, patterns: Iterable[str]) -> Observations:
    """Reject the traces whose label or station matches a pattern, in which * is a wildcard."""
    dataset = observations.dataset
    labels = dataset.label.values
    stations = dataset.station.values
    rejected = dataset.rejected.values.astype(object)
    for pattern in patterns:
        matches = (labels == pattern) | (stations == pattern)
        if "*" in pattern:
            matches |= np.array([fnmatchcase(label, pattern) for label in labels])
        if not matches.any():
            raise InputError(
                f"No trace matches '{pattern}': give a station, or a label such as '{labels[0]}'."
            )
        rejected[matches] = BY_HAND
    return Observations(dataset.assign(rejected=("trace", rejected)))


def with_flipped(observations: Observations, rows: Iterable[int]) -> Observations:
    """Reject these traces by hand, or restore those of them that are rejected."""
    rejected = observations.dataset.rejected.values.astype(object)
    chosen = [row for row in set(rows) if 0 <= row < len(rejected)]
    rejected[chosen] = np.where(rejected[chosen] == "", BY_HAND, "")
    return Observations(observations.dataset.assign(rejected=("trace", rejected)))


def smoothed(traces: xr.Dataset, gauss: float, time: np.ndarray) -> np.ndarray:
    """The radials at `time`, as if made with `gauss`; a trace that is already smoother stays as it is."""
    from scipy.interpolate import make_interp_spline

    traces = traces.sel(time=slice(time[0] - 5 / gauss - 1, time[-1] + 5 / gauss + 1))
    own_time = traces.time.values
    radial = traces.radial.values
    own = np.maximum(traces.gauss.values, gauss)[:, None]
    length = 2 * len(own_time)
    omega = 2 * np.pi * np.fft.rfftfreq(length, own_time[1] - own_time[0])
    result = np.empty((len(radial), len(time)), np.float32)
    for first in range(0, len(radial), _TRACES_AT_ONCE):
        rows = slice(first, first + _TRACES_AT_ONCE)
        # Two Gaussians in a row are one: the variances of their pulses add up.
        response = own[rows] / gauss * np.exp(-(omega**2) / 4 * (gauss**-2 - own[rows] ** -2))
        filtered = np.fft.irfft(np.fft.rfft(np.nan_to_num(radial[rows]), length) * response)
        result[rows] = make_interp_spline(own_time, filtered[:, : len(own_time)], axis=1)(time)
    return result


def moved_out(waveforms: np.ndarray, time: np.ndarray, slowness: np.ndarray) -> np.ndarray:
    """Each row stretched so that Ps from an average crust comes when it would at the reference slowness."""

    def delay(p: np.ndarray | float) -> np.ndarray:
        return np.sqrt(3.6**-2 - np.square(p)) - np.sqrt(6.3**-2 - np.square(p))

    stretch = delay(slowness) / delay(REFERENCE_SLOWNESS)
    rows = [
        np.interp(np.where(time > 0, time * factor, time), time, row, right=np.nan)
        for row, factor in zip(waveforms, stretch, strict=True)
    ]
    return np.array(rows).reshape(waveforms.shape)


def mean_trace(waveforms: np.ndarray) -> np.ndarray:
    """The mean of the rows that reach each time."""
    count = np.isfinite(waveforms).sum(axis=0)
    return np.nansum(waveforms, axis=0) / np.where(count > 0, count, np.nan)
