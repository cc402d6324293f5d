"""The inversion at a single node, whose column lies beneath one station."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from compute.contracts import Observations
from compute.converted.flatness import (
    UNSEEN_CHANGE,
    change_with_back_azimuth,
    errors_from_dip,
    one_sided_arc,
    one_sided_warning,
)
from compute.converted.incidence import alike_groups, away_from
from compute.converted.local_dips import Dips, dips_beneath
from compute.converted.tomography.bundles import Bundles, Sampler, stack_groups, typical_arrivals
from compute.converted.tomography.crust import CONRAD, GROUND, MOHO, QUANTITIES, as_column, columns_of
from compute.converted.tomography.joint import JointProblem
from compute.converted.tomography.node_fit import NodeFit
from compute.converted.tomography.node_searches import NodeProblem
from compute.converted.tomography.report import FAR_FROM_START, RIVALRY, explained_percent, fit_warnings
from compute.converted.tomography.rounds import SelectedTraces, select_data
from compute.converted.tomography.settings import TomographySettings
from compute.converted.tomography.significance import FEWEST_EVENTS, Verdict, node_scans
from compute.converted.tomography.solution import total_errors
from compute.converted.tomography.unknowns import UNKNOWNS, Unknowns, crustal_vpvs
from compute.converted.traces import of_station, usable
from compute.earth import Model
from compute.earth.completion import Completion
from compute.errors import InputError

__all__: list[str] = []

_SLOWNESS_GROUPS = 4
_DIRECTION_GROUPS = 8
_FEWEST_IN_GROUP = 3
_MOST_CHANGE_LEFT = 0.7  # in RMS, so half of the power of the change with back-azimuth
_UNEXPLAINED_CHANGE = (
    "The traces change with back-azimuth in a way that the start's dips do not explain, so the multiples "
    "may mislead: the errors are widened for it. The study converted-wave finds the dips."
)


def fit_station(observations: Observations, station: str, start: Model, **settings: Any) -> NodeFit:
    """`compute.converted.fit_station`, with the warnings left in the result."""
    traces = of_station(usable(observations), station)
    lon, lat, elevation = (traces[name].values[:1] for name in ("longitude", "latitude", "elevation"))
    completion = Completion(start, lon, lat, ground=elevation)
    column = columns_of(completion, bool(settings.get("sediments")))[0]
    if not np.isfinite(column).all():
        raise InputError(f"{start.title} has no data beneath {station}: choose a start that covers it.")
    if np.isfinite(elevation[0]):
        column[:, GROUND] = -elevation
    # The Alpine cap on the Moho would be an odd default under Tibet or the Andes.
    roomy = {"moho": (min(15.0, max(3.0, column[0, MOHO] - 5)), max(65.0, column[0, MOHO] + 12))}
    (dips,) = dips_beneath(start, lon, lat)
    return fit_column(traces, column[0], TomographySettings.checked(data=station, **roomy | settings), dips)


def fit_column(
    traces: xr.Dataset, column: np.ndarray, settings: TomographySettings, dips: Dips | None = None
) -> NodeFit:
    data = select_data(traces, settings, needs_position=False)
    unknowns = Unknowns(settings)
    is_aimed = bool(np.isfinite(data.traces.back_azimuth.values).all())
    if dips and not dips.are_level and is_aimed and settings.multiples == "dipping":
        bundles, labels = _stacked_by_direction(data, column, dips)
    else:
        bundles, labels = _stacked_by_slowness(data, column)

    prior = np.clip(unknowns.read(column), unknowns.lower, unknowns.upper)
    no_pairs = np.empty((0, 2), int)
    no_triples = np.empty((0, 3), int)
    joint = JointProblem(
        unknowns, data.forward, bundles, column[None], prior[None], np.zeros(1, int), no_pairs, no_triples
    )
    search = NodeProblem(
        unknowns=unknowns,
        forward=data.forward,
        start=column,
        point=prior,
        columns=joint.columns(prior[None]),
        share=bundles.sampler.weights[..., 0],
        stack=bundles.stack,
        rays=bundles.rays,
        count=bundles.count,
        steps=settings.steps,
        seed=(settings.seed,),
    ).solve()
    bounds = unknowns.bounds(prior[None])
    best = joint.refine(search.best[None], *bounds) if settings.joint else search.best[None]

    (verdict,) = (scan.judge() for scan in node_scans(joint, best, data, settings))
    (errors,), (vp_errors,) = total_errors(
        joint, best, {0: verdict} if verdict.is_significant else {}, settings.vp_error
    )
    fit = NodeFit(
        title=str(traces.station.values[0]),
        names=unknowns.names,
        values=best[0],
        errors=errors,
        start=prior,
        at_bound=unknowns.at_bound(best, *bounds)[0],
        search=search,
        time=data.forward.time,
        labels=labels,
        rays=bundles.count,
        observed=bundles.stack,
        initial=joint.synthetics(prior[None]),
        fitted=joint.synthetics(best),
        column=as_column(unknowns.apply(best[0], column)),
        vp_errors=vp_errors,
        resolved=verdict.is_significant,
    )
    fit = replace(fit, warnings=tuple(_warnings(fit, verdict, data)))
    change = _unexplained_change(fit, bundles, data)
    arc = one_sided_arc(data.traces.back_azimuth.values)
    if not (change or arc):
        return fit
    warning = _UNEXPLAINED_CHANGE if change else one_sided_warning(arc)
    return _widened(fit, unknowns.apply(best[0], column), max(change, UNSEEN_CHANGE if arc else 0), warning)


def _stacked(data: SelectedTraces, groups: list[np.ndarray], fixed: np.ndarray) -> Bundles:
    """Every group sees the one node's column, to which `fixed` adds the ground and any slopes."""
    weights = np.zeros((len(groups), len(fixed), 1))
    weights[:, :QUANTITIES] = 1
    weights[:, GROUND] = 0
    sampler = Sampler(np.zeros(weights.shape, int), weights, np.tile(fixed, (len(groups), 1)))
    group = np.repeat(np.arange(len(groups)), [len(rows) for rows in groups])
    return stack_groups(
        data.traces, data.waveforms, np.concatenate(groups), group, np.zeros(len(groups), int), sampler
    )


def _ground_of(column: np.ndarray) -> np.ndarray:
    return column * (np.arange(QUANTITIES) == GROUND)


def _stacked_by_slowness(data: SelectedTraces, column: np.ndarray) -> tuple[Bundles, tuple[str, ...]]:
    order = np.argsort(data.traces.slowness.values, kind="stable")
    count = int(np.clip(len(order) // _FEWEST_IN_GROUP, 1, _SLOWNESS_GROUPS))
    bundles = _stacked(data, np.array_split(order, count), _ground_of(column))
    return bundles, tuple(f"{slowness:.3f} s/km" for slowness in bundles.slowness.mean(axis=1))


def _stacked_by_direction(
    data: SelectedTraces, column: np.ndarray, dips: Dips
) -> tuple[Bundles, tuple[str, ...]]:
    slowness = data.traces.slowness.values
    away = away_from(data.traces.back_azimuth.values)
    groups = alike_groups(slowness[:, None] * away, _DIRECTION_GROUPS, _FEWEST_IN_GROUP)
    groups.sort(key=lambda rows: np.arctan2(*-away[rows].sum(axis=0)) % (2 * np.pi))
    conrad = np.where(np.isnan(dips.conrad), dips.moho * column[CONRAD] / column[MOHO], dips.conrad)
    bundles = _stacked(data, groups, np.concatenate([_ground_of(column), conrad, dips.moho]))
    rays = bundles.members
    arrivals = typical_arrivals(slowness[rays], away[rays], np.zeros((len(rays), 2, 2)), bundles.group)
    sources = zip(bundles.back_azimuth, bundles.slowness.mean(axis=1), strict=True)
    return replace(bundles, arrivals=arrivals), tuple(f"{angle:.0f}°, {p:.3f} s/km" for angle, p in sources)


def _warnings(fit: NodeFit, verdict: Verdict, data: SelectedTraces) -> Iterator[str]:
    if not fit.resolved and (events := data.events.max() + 1) < FEWEST_EVENTS:
        yield (
            f"It takes {FEWEST_EVENTS} events to tell a Moho from noise, and {fit.title} has {events}, "
            "so the errors are the prior's: add events."
        )
    elif not fit.resolved:
        yield (
            f"The {fit.rays.sum()} traces of {fit.title} show no Moho above their noise, so the errors "
            "are the prior's: add events, or try less gauss."
        )
    for reason, count in data.dropped.items():
        yield f"{count} traces are left out: {reason}."
    explained = explained_percent(fit.observed, fit.fitted, fit.rays, data.forward)
    yield from fit_warnings(explained)
    if fit.resolved and verdict.rivalry > RIVALRY:
        yield "Another Moho fits almost as well, and the errors include it."
    for name, side, value, start in zip(fit.names, fit.at_bound, fit.values, fit.start, strict=True):
        if name == "moho" and abs(value - start) > FAR_FROM_START:
            yield f"The Moho moved over {FAR_FROM_START:g} km: raise moho_change, or choose a closer start."
        if side:
            yield f"{UNKNOWNS[name].title} sits at a bound: widen the bounds, or distrust it."


def _unexplained_change(fit: NodeFit, bundles: Bundles, data: SelectedTraces) -> float:
    """With back-azimuth; 0 if the start's dips explain most of it."""
    traces = data.traces.isel(trace=bundles.members)
    rays = traces.slowness.values, traces.back_azimuth.values
    waveforms = data.waveforms[bundles.members]

    def change(rows: np.ndarray) -> float:
        return change_with_back_azimuth(rows, fit.time, *rays, fit.observed.mean(axis=0))

    observed = change(waveforms)
    left = observed if bundles.arrivals is None else change(waveforms - fit.fitted[bundles.group])
    return left if left > _MOST_CHANGE_LEFT * observed else 0.0


def _widened(fit: NodeFit, column: np.ndarray, change: float, warning: str) -> NodeFit:
    thickness_error, vpvs_error = errors_from_dip(
        column[MOHO] - column[GROUND], float(crustal_vpvs(column)), change
    )
    more = [
        thickness_error if name == "moho" else vpvs_error if name.endswith("vpvs") else 0
        for name in fit.names
    ]
    return replace(fit, errors=np.hypot(fit.errors, more), warnings=(*fit.warnings, warning))
