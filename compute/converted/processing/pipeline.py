"""Each event's records, prepared, judged and deconvolved."""

import math
from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np

from compute.contracts import Observations
from compute.contracts.study import Context, Result
from compute.converted import records, seismograms, traces
from compute.converted.deconvolution import Deconvolution, deconvolve_iterative, deconvolve_water_level
from compute.converted.processing import quality
from compute.converted.processing.report import DUPLICATE, OUT_OF_RANGE, TOO_SMALL, build_result
from compute.converted.processing.settings import ProcessingSettings
from compute.converted.records import Record, UnusableRecordError
from compute.converted.seismograms import Channel
from compute.errors import InputError

__all__: list[str] = []

_LEAD = 10.0  # s kept before the direct P
_TAPER = 5.0  # s


def process(data: Observations, settings: ProcessingSettings, context: Context) -> Result:
    events = records.group_by_event(seismograms.unpack(data))
    outcomes = context.map(partial(_process_event, settings=settings), events, "Deconvolving")
    made = [trace for found, _ in outcomes for trace in found]
    removed = Counter(reason for _, reasons in outcomes for reason in reasons)
    total = sum(map(len, events))
    if not made:
        causes = "; ".join(f"{count}: {reason}" for reason, count in removed.most_common(3))
        raise InputError(
            f"None of the {total} records of {data.title} gives a receiver function ({causes}): "
            "check the data, or relax the settings."
        )
    method = f"{settings.method} deconvolution, {settings.band[0]:g}-{settings.band[1]:g} Hz"
    item = traces.assemble(
        made,
        title=f"Receiver functions of {data.title}",
        citation=data.citation,
        synthetic=int(data.synthetic),
        assumptions="\n".join(
            [*data.assumptions, f"Made by {method}, with onsets and slowness from iasp91."]
        ),
    )
    return build_result(traces.with_rejected(item, settings.reject), removed, total)


def _process_event(
    sensors: list[list[Channel]], settings: ProcessingSettings
) -> tuple[list[traces.Trace], list[str]]:
    """The traces of one event, and why each of its other records gave none."""
    nearest, farthest = settings.distance
    prepared = []
    reasons = []
    for channels in sensors:
        try:
            arrival = records.predict_arrival(channels[0])
            if math.isnan(arrival.slowness) or not nearest <= arrival.distance <= farthest:
                raise UnusableRecordError(OUT_OF_RANGE)
            if channels[0].magnitude < settings.min_magnitude:
                raise UnusableRecordError(TOO_SMALL)
            prepared.append(records.prepare(channels, arrival, settings.band, settings.dt))
        except UnusableRecordError as fault:
            reasons.append(str(fault))
    limits = quality.PRESETS.get(settings.quality)
    if settings.thresholds:
        limits = quality.Thresholds(*settings.thresholds)
    verdicts = quality.judge_records(prepared, limits) if limits and prepared else [""] * len(prepared)
    made: dict[str, traces.Trace] = {}
    for record, verdict in zip(prepared, verdicts, strict=True):
        if verdict or record.header.station in made:
            reasons.append(verdict or DUPLICATE)
        else:
            made[record.header.station] = _receiver_function(record, settings)
    return list(made.values()), reasons


def _receiver_function(record: Record, settings: ProcessingSettings) -> traces.Trace:
    dt = settings.dt
    header = record.header
    arrival = record.arrival
    within = (record.time >= settings.window[0]) & (record.time <= settings.window[1])
    vertical, *horizontals = np.array(record.rotated())[:, within] * records.taper(within.sum(), _TAPER / dt)

    def deconvolve(horizontal: np.ndarray) -> Deconvolution:
        method = (
            partial(deconvolve_iterative, iterations=settings.iterations)
            if settings.method == "iterative"
            else partial(deconvolve_water_level, water_level=settings.water_level)
        )
        return method(horizontal, vertical, dt=dt, gauss=settings.gauss, shift=_LEAD)

    radial, transverse = map(deconvolve, horizontals)
    length = round((_LEAD + record.time[within][-1]) / dt)  # later lags have no data behind them
    trace = traces.Trace(
        station=header.station,
        event=records.event_name(records.event_time(header)),
        radial=radial.rf[:length].astype(np.float32),
        transverse=transverse.rf[:length].astype(np.float32),
        start=-_LEAD,
        dt=dt,
        slowness=arrival.slowness,
        gauss=settings.gauss,
        longitude=header.longitude,
        latitude=header.latitude,
        elevation=header.elevation,
        back_azimuth=arrival.back_azimuth,
        distance=arrival.distance,
        event_longitude=header.event_longitude,
        event_latitude=header.event_latitude,
        event_depth=header.event_depth,
        magnitude=header.magnitude,
        fit=radial.fit,
    )
    verdict = quality.POOR_FIT if settings.min_fit and radial.fit < settings.min_fit else ""
    if settings.quality != "none":
        verdict = (
            quality.judge_trace(trace.radial, trace.time, settings.peak_time, settings.peak_amplitude)
            or verdict
        )
    return replace(trace, rejected=verdict)
