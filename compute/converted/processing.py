"""The study `receiver-functions`: from three-component records to receiver functions."""

import math
from collections import Counter
from dataclasses import replace
from functools import partial
from typing import Literal, Self

import numpy as np
import pandas as pd
import pydantic

from compute.contracts import Observations
from compute.contracts.study import Chart, Context, Result, Settings, Study, setting, source
from compute.converted import quality, records, seismograms, traces
from compute.converted.deconvolution import Deconvolution, deconvolve_iterative, deconvolve_water_level
from compute.converted.records import Record, UnusableRecordError
from compute.converted.seismograms import Channel
from compute.errors import InputError

__all__: list[str] = []

_LEAD = 10.0  # s kept before the direct P
_OUT_OF_RANGE = "distance out of range"
_TOO_SMALL = "magnitude too small"
_DUPLICATE = "second sensor of a station"
_CURES = {
    **dict.fromkeys(quality.TESTS, "try a weaker quality or another band"),
    quality.MISTIMED: "lower gauss, or raise peak_time if the stations stand on sediments",
    quality.ODD_AMPLITUDE: "check the sensors' orientation, or widen peak_amplitude",
    quality.POOR_FIT: "lower min_fit",
    _OUT_OF_RANGE: "widen distance",
    _TOO_SMALL: "lower min_magnitude",
}


class ProcessingSettings(Settings):
    data: str = source(seismograms.KIND, help="Three-component SAC, or miniSEED with StationXML and QuakeML")
    band: tuple[float, float] = setting((0.05, 1.0), unit="Hz", help="Corners of the zero-phase band-pass")
    gauss: float = setting(2.5, gt=0.1, le=20, help="Gaussian a of the filter exp(-ω²/4a²)")
    method: Literal["iterative", "water-level"] = setting("iterative", help="The deconvolution")
    quality: Literal["none", "weak", "thesis", "medium", "strong"] = setting(
        "thesis", help="Quality control: a preset of Colavitti's Table 2.1, or none at either stage"
    )
    distance: tuple[float, float] = setting((25.0, 95.0), unit="°", help="Epicentral distances to use")
    min_magnitude: float = setting(0.0, help="Smallest magnitude to use", rare=True)
    iterations: int = setting(200, ge=1, le=5000, help="Most spikes of the iterative method", rare=True)
    water_level: float = setting(0.01, gt=0, le=1, help="Fraction of the vertical's peak power", rare=True)
    window: tuple[float, float] = setting(
        (-10.0, 60.0), unit="s", help="Part of the record to deconvolve, around the direct P", rare=True
    )
    thresholds: tuple[float, float, float, float] | None = setting(
        None, help="C1, C2, C3 and C4, in place of the preset's", rare=True
    )
    peak_time: float = setting(
        2.0, gt=0, unit="s", help="Furthest the largest peak may lie from P", rare=True
    )
    peak_amplitude: tuple[float, float] = setting((0.05, 0.9), help="Range of that peak's size", rare=True)
    min_fit: float = setting(0.0, ge=0, le=100, unit="%", help="Least fit of the deconvolution", rare=True)
    reject: tuple[str, ...] = setting(
        (), help='Traces or stations to reject by hand, such as "CX.PB01 2011-02-25*"', rare=True
    )

    @pydantic.model_validator(mode="after")
    def _check_ranges(self) -> Self:
        for name in ("band", "distance", "peak_amplitude"):
            if not 0 <= getattr(self, name)[0] < getattr(self, name)[1]:
                raise ValueError(f"{name} needs two positive numbers, the smaller first")
        if not 0 < self.band[0] < self.band[1] <= 20:
            raise ValueError("band must lie above 0 and up to 20 Hz")
        if not (self.window[0] <= records.LEAST_SPAN[0] and self.window[1] >= records.LEAST_SPAN[1]):
            raise ValueError("window must reach from -10 s or earlier to 30 s or later")
        if self.thresholds and min(self.thresholds) <= 0:
            raise ValueError("thresholds must be positive")
        return self

    @property
    def dt(self) -> float:
        """The coarsest round sampling interval that holds both the band and the Gaussian."""
        needed = min(0.25 / self.band[1], 0.3 / self.gauss)
        return next(dt for dt in (0.1, 0.05, 0.025, 0.0125) if dt <= needed)


def run(settings: ProcessingSettings, context: Context) -> Result:
    data = context.observations(settings.data)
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
    return _report(traces.with_rejected(item, settings.reject), removed, total)


def _process_event(
    sensors: list[list[Channel]], settings: ProcessingSettings
) -> tuple[list[traces.Trace], list[str]]:
    """The traces of one event, and why each of its other records gave none."""
    prepared = []
    reasons = []
    for channels in sensors:
        try:
            arrival = records.predict_arrival(channels[0])
            if (
                math.isnan(arrival.slowness)
                or not settings.distance[0] <= arrival.distance <= settings.distance[1]
            ):
                raise UnusableRecordError(_OUT_OF_RANGE)
            if channels[0].magnitude < settings.min_magnitude:
                raise UnusableRecordError(_TOO_SMALL)
            prepared.append(records.prepare(channels, arrival, settings.band, settings.dt))
        except UnusableRecordError as fault:
            reasons.append(str(fault))
    limits = (
        quality.Thresholds(*settings.thresholds)
        if settings.thresholds
        else quality.PRESETS.get(settings.quality)
    )
    verdicts = quality.judge_records(prepared, limits) if limits and prepared else [""] * len(prepared)
    made: dict[str, traces.Trace] = {}
    for record, verdict in zip(prepared, verdicts, strict=True):
        if verdict or record.header.station in made:
            reasons.append(verdict or _DUPLICATE)
        else:
            made[record.header.station] = _receiver_function(record, settings)
    return list(made.values()), reasons


def _receiver_function(record: Record, settings: ProcessingSettings) -> traces.Trace:
    dt = settings.dt
    header = record.header
    arrival = record.arrival
    within = (record.time >= settings.window[0]) & (record.time <= settings.window[1])
    vertical, *horizontals = np.array(record.rotated())[:, within] * records.taper(within.sum(), 5.0 / dt)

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
        header.station,
        records.event_name(records.event_time(header)),
        radial.rf[:length].astype(np.float32),
        -_LEAD,
        dt,
        arrival.slowness,
        settings.gauss,
        transverse.rf[:length].astype(np.float32),
        header.longitude,
        header.latitude,
        header.elevation,
        arrival.back_azimuth,
        arrival.distance,
        header.event_longitude,
        header.event_latitude,
        header.event_depth,
        header.magnitude,
        radial.fit,
    )
    verdict = quality.POOR_FIT if settings.min_fit and radial.fit < settings.min_fit else ""
    if settings.quality != "none":
        verdict = (
            quality.judge_trace(trace.radial, trace.time, settings.peak_time, settings.peak_amplitude)
            or verdict
        )
    return replace(trace, rejected=verdict)


def _report(item: Observations, unmade: Counter[str], total: int) -> Result:
    table = item.dataset.drop_dims("time").to_dataframe()
    removed = unmade + Counter(table.rejected[table.rejected != ""])
    order = [reason for reason in unmade if reason not in quality.TESTS] + [*quality.TESTS, traces.BY_HAND]
    counts = np.array([removed[reason] for reason in order])
    kept = table[table.rejected == ""]
    warnings = []
    if len(kept) < total / 2:
        reason, count = removed.most_common(1)[0]
        cure = _CURES.get(reason, "check the data")
        warnings.append(
            f"Only {len(kept)} of {total} records are kept; {count} went for: {reason}. To keep more, {cure}."
        )
    stations = table.assign(kept=table.rejected == "").groupby("station", as_index=False)
    tables = {
        "quality control": pd.DataFrame({"Test": order, "Removed": counts, "Left": total - counts.cumsum()}),
        "stations": stations.agg(Traces=("kept", "size"), Kept=("kept", "sum")).rename(
            columns={"station": "Station"}
        ),
        "traces": pd.DataFrame(
            {
                "Trace": kept.label,
                "Back-azimuth (°)": kept.back_azimuth,
                "Distance (°)": kept.distance,
                "Fit (%)": kept.fit,
            }
        ),
    }
    summary = {
        "records": total,
        "kept": len(kept),
        "stations": int(kept.station.nunique()),
        "events": int(kept.event.nunique()),
        "removed": {reason: removed[reason] for reason in order},
    }
    chart = Chart(
        "Where the kept traces come from", "traces", "Back-azimuth (°)", "Distance (°)", lines=False
    )
    return Result(item, summary, tables, (chart,), tuple(warnings))


EXAMPLE = ProcessingSettings.checked(data="pb01", quality="weak")


def demo(context: Context) -> Result:
    """The bundled, real records of CX.PB01."""
    from compute.earth import catalogue

    bundled = replace(context, observations=lambda name: Observations(catalogue.dataset(name)))
    return run(EXAMPLE, bundled)


STUDY = Study(
    "receiver-functions",
    "Receiver functions",
    "Orient, filter, check and deconvolve three-component records of distant earthquakes.",
    ProcessingSettings,
    run,
    demo,
)
