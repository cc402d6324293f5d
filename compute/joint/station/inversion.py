"""From receiver functions and dispersion to each station's posterior."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from compute.contracts import Observations
from compute.contracts.study import Context, Result
from compute.converted import traces as rf
from compute.earth import Model
from compute.errors import InputError
from compute.joint.station import curves, stored
from compute.joint.station.predictions import bands_of
from compute.joint.station.report import StationPosterior
from compute.joint.station.sampling import Problem, bounds_of, sample
from compute.joint.station.settings import StationSettings
from compute.joint.station.stacks import Stacks, no_traces, stacks_of

__all__: list[str] = []

_LEAST_SECONDS_AN_ITERATION = 1e-5

_MOST_NAMED = 6
_HEADINGS = {
    "station": "Station",
    "moho": "Moho (km)",
    "moho_low": "5 % (km)",
    "moho_high": "95 % (km)",
    "vpvs": "Vp/Vs",
    "layers": "Layers",
    "r_hat": "R̂",
    "effective_size": "Effective samples",
    "stopped": "Stopped by",
    "rf_explained_percent": "Stacks explained (%)",
    "dispersion_rms_km_s": "Dispersion RMS (km/s)",
}


class _Task(NamedTuple):
    name: str
    stacks: Stacks
    curves: pd.DataFrame
    notes: list[str]


class _Outcome(NamedTuple):
    figures: dict[str, Any]
    dataset: xr.Dataset
    warnings: list[str]


def invert(
    data: Observations, dispersion: Model | Observations | None, settings: StationSettings, context: Context
) -> Result:
    context.progress(0, "Stacking the traces")
    traces = rf.usable(data)
    if settings.station:
        traces = rf.of_station(traces, settings.station)
    tasks, refusals = _tasks(traces, dispersion, settings)
    least_seconds = len(tasks) * (settings.iterations or 0) * _LEAST_SECONDS_AN_ITERATION
    context.sized(traces.nbytes / 1e6, "set fewer iterations, or one station", least_seconds)
    work = partial(_invert_station, settings, len(tasks))
    if len(tasks) == 1:  # Its chains are shared out instead.
        outcomes = [work(tasks[0], context)]
    else:
        outcomes = context.map(work, tasks, "Sampling station by station")

    attrs = {
        "citation": "Inverted with Mohoscope from "
        + "; ".join(item.citation or item.title for item in (data, dispersion) if item),
        "synthetic": int(any(item.synthetic for item in (data, dispersion) if item)),
    }
    figures = [outcome.figures for outcome in outcomes]
    place = figures[0]["station"] if len(figures) == 1 else f"{len(figures)} stations"
    used = "the prior alone" if settings.prior_only else "receiver functions"
    if dispersion and not settings.prior_only:
        used += " and dispersion"
    points = stored.as_points(figures, title=f"Moho at {place} from {used}", **attrs)
    posterior = stored.joined(
        [each.dataset for each in outcomes], points, title=f"Crust at {place} from {used}", **attrs
    )
    summary = {
        "iterations": sum(each["iterations"] for each in figures),
        "station_count": len(figures),
        "r_hat": max(each["r_hat"] for each in figures),
        "stations": figures,
    }
    if len(figures) == 1 and figures[0]["moho_peaks"]:
        summary["moho_km"] = [figures[0][name] for name in ("moho_low", "moho", "moho_high")]
        summary["stopped"] = figures[0]["stopped"]
        summary["vpvs"] = [figures[0][name] for name in ("vpvs_low", "vpvs", "vpvs_high")]
    elif len(mohos := points.dataset["moho"].dropna("point")):
        summary["moho_range_km"] = [float(mohos.min()), float(mohos.max())]
        summary["agreed"] = sum(each["stopped"] == "agreed" for each in figures)
    warnings = (*refusals, *_gathered(outcomes))
    return Result(points, summary, _tables(figures), (), warnings, {"posterior": posterior})


def _tasks(
    traces: xr.Dataset, dispersion: Model | Observations | None, settings: StationSettings
) -> tuple[list[_Task], list[str]]:
    """With a sentence for each station that cannot be inverted."""
    stations = rf.by_station(traces)
    tasks = []
    refusals = []
    for name, rows in stations.items():
        try:
            stacks = stacks_of(traces.isel(trace=rows), settings)
        except InputError as error:
            refusals.append(str(error))
            continue
        place = [float(traces[axis].values[rows[0]]) for axis in ("longitude", "latitude")]
        table = curves.no_curves()
        if dispersion:
            table = curves.curves_at(dispersion, place[0], place[1], settings.periods)
        tasks.append(_Task(name, stacks, table, list(_notes(stacks, table, dispersion, len(stations)))))
    if not tasks:
        raise InputError(refusals[0])
    if dispersion and not any(len(task.curves) for task in tasks):
        raise InputError(
            f"{dispersion.title} has no fundamental mode from {settings.periods[0]:g} to "
            f"{settings.periods[1]:g} s within {curves.REACH:g} km of a station: check the places and "
            "periods, or leave out dispersion."
        )
    return tasks, refusals


def _notes(
    stacks: Stacks, table: pd.DataFrame, dispersion: Model | Observations | None, stations: int
) -> Iterator[str]:
    if np.isnan(stacks.traces.elevation.values[0]):
        yield "No elevation is given, so the station is taken to stand at sea level."
    if stacks.left_out:
        yield f"Events whose traces are shorter or smoother than most are left out ({stacks.left_out})."
    if dispersion and not len(table):
        yield "No dispersion reaches here, so the receiver functions are inverted alone."
    elif dispersion and stations > 1 and curves.is_placeless(dispersion):
        yield "The dispersion curve has no place, and is taken to hold at every station."


def _invert_station(
    settings: StationSettings, stations: int, task: _Task, context: Context | None = None
) -> _Outcome:
    bounds = bounds_of(settings)
    problem = Problem(task.name, bounds, task.stacks.for_chains(), curves.for_chains(task.curves))
    if settings.prior_only:
        problem = problem._replace(traces=no_traces(), curves=curves.for_chains(curves.no_curves()))
    run = sample(problem, settings, context or Context.idle())
    bands = bands_of(run.samples, bounds, task.stacks, task.curves)
    posterior = StationPosterior(task.name, bounds, task.stacks, task.curves, run, bands)
    warnings = [*posterior.warnings(settings.prior_only), *task.notes]
    return _Outcome(posterior.figures, stored.of_station(posterior, stations, warnings), warnings)


def _gathered(outcomes: Sequence[_Outcome]) -> Iterator[str]:
    """Each sentence once, after the stations that it concerns."""
    concerned = defaultdict(list)
    for outcome in outcomes:
        for sentence in outcome.warnings:
            concerned[sentence].append(outcome.figures["station"])
    for sentence, names in concerned.items():
        more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
        yield f"{', '.join(names[:_MOST_NAMED])}{more}: {sentence}"


def _tables(figures: Sequence[dict[str, Any]]) -> dict[str, pd.DataFrame]:
    agreement = [
        (each["station"], name.replace("_", " "), values["r_hat"], round(values["effective_size"]))
        for each in figures
        for name, values in each["agreement"].items()
    ]
    return {
        "stations": pd.DataFrame(figures)[list(_HEADINGS)].rename(columns=_HEADINGS),
        "agreement": pd.DataFrame(agreement, columns=["Station", "Of", "R̂", "Effective samples"]),
    }
