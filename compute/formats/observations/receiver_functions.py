"""Ready-made receiver functions, from any file, brought to one convention and checked."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from compute.contracts import Observations
from compute.converted.teleseisms import direct_p
from compute.converted.traces import Trace, assemble, resample
from compute.earth.geodesy import EARTH_RADIUS, KM_PER_DEGREE, azimuth, distance_km
from compute.formats.observations import moveout
from compute.formats.observations import trace_quality as quality
from compute.formats.observations.station_heights import metres_per_unit
from compute.formats.options import Reading
from compute.wording import counted

__all__: list[str] = []

_POSSIBLE_SLOWNESS = (0.01, 0.125)  # s/km
_SLOWNESS_UNITS = {"s/km": 1.0, "s/deg": KM_PER_DEGREE, "s/rad": EARTH_RADIUS}
_SLOWNESS_TOLERANCE = 0.1
_RF_DEFAULT_GAUSS = 0.5 * math.sqrt(2) * math.pi
_POSSIBLE_GAUSS = (0.1, 50)
_NEAREST_TELESEISM = 28  # degrees; closer, P has several branches
_USUAL_DEPTH = 33  # km
_DEPTH_STEP = 20  # km
_SURFACE_VP = 5.8  # km/s
_MOST_MEASURED = 200  # pulses
_RISE = (0.2, 0.8)  # of the direct pulse's peak


@dataclass(frozen=True)
class StoredTrace:
    """One component as a file gives it: the samples are in `trace.radial`, and the slowness in any unit."""

    file: str
    dialect: str
    component: str
    trace: Trace
    unit_area: bool = False
    incidence: float = math.nan
    moveout: str = ""  # the phase for which it was corrected
    slowness_before: float = math.nan  # s/km, before that correction


def collect(found: list[StoredTrace], reading: Reading) -> Observations:
    distinct = {
        (each.trace.station, each.trace.event, each.component, each.trace.radial.tobytes()): each
        for each in found
    }
    if len(distinct) < len(found):
        reading.note(f"{len(found) - len(distinct)} traces are copies of others and were left out.")
        found = list(distinct.values())
    if (onset := reading.options.onset) is not None:
        found = [replace(each, trace=replace(each.trace, start=-onset)) for each in found]
    dialects = defaultdict(list)
    for each in found:
        dialects[each.dialect].append(each)
    traces = []
    for group in dialects.values():
        traces += _convert(group, reading, alone=len(dialects) == 1)
    if not traces:
        raise reading.of(found[0].file).error(
            "is not a radial receiver function, nor is any given with it; add the radials"
        )
    factor = metres_per_unit(traces, reading)
    for trace in traces:
        trace.elevation *= factor
    quality.reject_odd_amplitudes(traces, reading.of(""))
    quality.note_rejected(traces, reading.of(""))
    return assemble(traces)


def _convert(group: list[StoredTrace], reading: Reading, alone: bool) -> list[Trace]:
    """The files of one dialect, which are taken to come from one run of one program."""
    radials = [each for each in group if each.component in "RQ"]
    if not radials:
        return []
    first = reading.of(radials[0].file)
    reading = reading.of("" if alone else f"{first.file} and its like")
    reading.note(f"Read as {group[0].dialect}; --dialect says otherwise.")
    with_p = [each for each in radials if each.component == "R"]
    if reading.options.onset is None and (onset := quality.other_onset([e.trace for e in with_p], first)):
        reading.note(f"The direct P is in the middle of the traces, after {onset:g} s, as RfPy writes them.")
        for each in group:
            each.trace.start = -onset
    gauss = reading.options.gauss or math.nan
    if math.isnan(gauss) and not all(_has_gauss(each.trace) for each in radials):
        verticals = [each for each in group if each.component in "LZ"]
        gauss = _estimate_gauss([each.trace for each in verticals or with_p], reading)
    transverses = defaultdict(list)
    for each in group:
        if each.component == "T":
            transverses[_pairing(each.trace)].append(each.trace)

    traces = []
    for each in radials:
        trace = _located(each, reading)
        if trace is None:
            continue
        if reading.options.gauss or not _has_gauss(trace):
            trace.gauss = gauss
        if partners := transverses[_pairing(each.trace)]:
            other = partners.pop(0)
            trace.transverse = np.nan_to_num(resample(other.radial, other.start, other.dt, trace.time))
        if each.moveout:
            _undo_moveout(trace, each, reading)
        if reading.options.pulse == "unit-area" or (each.unit_area and not reading.options.pulse):
            reading.note("Pulses of unit area were scaled to a peak of 1; --pulse says otherwise.")
            scale = math.sqrt(math.pi) / trace.gauss
            trace.radial = trace.radial * scale
            if trace.transverse is not None:
                trace.transverse = trace.transverse * scale
        if each.component == "Q":
            _restore_direct_p(trace, each.incidence, reading)
        elif not quality.has_direct_p(trace):
            trace.rejected = quality.NO_DIRECT_P
        traces.append(trace)
    if not traces:
        raise first.question(
            "has no slowness, nor an event and a station to compute it from",
            "dialect",
            "if another header holds it",
        )
    if lacking := len(radials) - len(traces):
        reading.note(f"Left out, {counted(lacking, 'trace')} with neither a slowness nor a distant event.")
    return traces


def _has_gauss(trace: Trace) -> bool:
    least, most = _POSSIBLE_GAUSS
    return least < trace.gauss < most


def _pairing(trace: Trace) -> tuple[str, str, str]:
    return trace.station, trace.event, str(trace.gauss)


def _estimate_gauss(traces: list[Trace], reading: Reading) -> float:
    """From the rise of the direct pulse, which no conversion overlaps."""
    pulses = [trace for trace in traces if quality.has_direct_p(trace)]
    stride = 1 + len(traces) // _MOST_MEASURED
    measured = [gauss for trace in pulses[::stride] if (gauss := _gauss_of_pulse(trace))]
    if not measured:
        reading.note(
            f"No Gaussian is stored or can be measured, so it is {_RF_DEFAULT_GAUSS:.2f}; set --gauss."
        )
        return _RF_DEFAULT_GAUSS
    gauss = round(float(np.median(measured)), 2)
    reading.note(f"No Gaussian is stored: the direct pulse's width gives {gauss:g}; --gauss says otherwise.")
    return gauss


def _gauss_of_pulse(trace: Trace) -> float | None:
    time = np.arange(-6, quality.NEAR_ONSET, 0.01)
    pulse = np.nan_to_num(resample(trace.radial, trace.start, trace.dt, time))
    peak = np.where(time > -quality.NEAR_ONSET, pulse, 0).argmax()
    below_foot, below_shoulder = (np.flatnonzero(pulse[:peak] < level * pulse[peak]) for level in _RISE)
    if not below_foot.size or below_shoulder[-1] <= below_foot[-1]:
        return None
    # exp(-(a t)²) passes a level at a t = √(-ln level).
    foot, shoulder = (math.sqrt(-math.log(level)) for level in _RISE)
    return (foot - shoulder) / (time[below_shoulder[-1]] - time[below_foot[-1]])


def _slowness_of_event(trace: Trace) -> float:
    # Depth hardly changes the slowness, so a coarse one lets many events share TauP's answers.
    depth = _DEPTH_STEP * round(np.nan_to_num(trace.event_depth, nan=_USUAL_DEPTH) / _DEPTH_STEP)
    _, slowness = direct_p(depth, trace.distance)
    return slowness


def _undo_moveout(trace: Trace, found: StoredTrace, reading: Reading) -> None:
    """rf overwrites the slowness with the reference's, but keeps the angle of incidence in iasp91."""
    by_incidence = math.sin(math.radians(found.incidence)) / _SURFACE_VP
    least, most = _POSSIBLE_SLOWNESS
    candidates = (found.slowness_before, _slowness_of_event(trace), by_incidence)
    own = next((slowness for slowness in candidates if least < slowness < most), None)
    if own is None:
        reading.note(
            "Traces are corrected for moveout and do not say from what slowness, so their multiples are "
            "misplaced: H-κ and inversions will be wrong."
        )
    else:
        reading.note("rf's moveout correction misplaces the multiples, and was undone with iasp91.")
        moveout.undo(trace, found.moveout, own)


def _located(found: StoredTrace, reading: Reading) -> Trace | None:
    """The trace with its geometry completed and its slowness in s/km; None if that cannot be known."""
    trace = replace(found.trace)
    places = trace.longitude, trace.latitude, trace.event_longitude, trace.event_latitude
    if np.isfinite(places).all():
        if math.isnan(trace.distance):
            trace.distance = float(distance_km(*places)) / KM_PER_DEGREE
        if math.isnan(trace.back_azimuth):
            trace.back_azimuth = float(azimuth(*places))
    expected = _slowness_of_event(trace)
    least, most = _POSSIBLE_SLOWNESS
    for unit, divisor in _SLOWNESS_UNITS.items():
        if least < trace.slowness / divisor < most:
            reading.note(f"The slowness is in {unit}.")
            trace.slowness /= divisor
            is_checkable = not found.moveout and trace.distance > _NEAREST_TELESEISM
            if is_checkable and abs(trace.slowness / expected - 1) > _SLOWNESS_TOLERANCE:
                trace.rejected = quality.ODD_SLOWNESS
            return trace
    if not expected < most:
        return None
    reading.note("No slowness is stored, so it is that of P in iasp91.")
    trace.slowness = expected
    return trace


def _restore_direct_p(trace: Trace, incidence: float, reading: Reading) -> None:
    """R / Z = (tan i + Q / L) / (1 - tan i Q / L), to first order in the small Q / L."""
    reading.note("Q components were turned into radials, to first order, with their angle of incidence.")
    angle = math.radians(incidence) if 0 < incidence < 60 else math.asin(_SURFACE_VP * trace.slowness)
    slope = math.tan(angle)
    trace.radial = (1 + slope**2) * trace.radial + slope * np.exp(-((trace.gauss * trace.time) ** 2))
