"""From records to the study's result: each path's fit, then one linear inversion of their constraints."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from compute.contracts.observations import Observations, rms
from compute.contracts.study import Chart, Context, Result
from compute.earth import Model
from compute.earth.geodesy import Region
from compute.errors import InputError
from compute.surface import basis, records
from compute.surface.crustal_correction import corrected_for_crust
from compute.surface.equal_area import EqualAreaCells, region_of
from compute.surface.path_inversion import Constraints, PathInversion
from compute.surface.phase_constraints import chosen_rows, vs_constraints
from compute.surface.synthetics import ModeSum, mode_sum
from compute.surface.vs_model import vs_model
from compute.surface.waveform_arrivals import arrival_times
from compute.surface.waveform_tomography import fit_report
from compute.surface.waveform_tomography.fit_report import Outcome
from compute.surface.waveform_tomography.fitting import fit_path
from compute.surface.waveform_tomography.settings import WaveformSettings
from compute.surface.windows import Bands, choose_windows, observed_spectrum

__all__: list[str] = []

# Resolution falls with depth, so the deeper functions are smoothed more (section 7.3).
_STIFFER = np.array([1, 1, 1, 1, 1.5, 1.5, 1.5, 2, 2, 2])
_NODES = [80.0, 140, 200, 300, *[basis.TRANSITION] * 2, *[basis.LOWER_MANTLE] * 2, 800]
_CORRECTED_ABOVE = 140.0  # km
_RECORDS_AT_ONCE = 8
_FAULTS_NAMED = 10


@dataclass(frozen=True)
class _Fitter:
    settings: WaveformSettings
    start: Model
    source_model: Model | None
    receiver_model: Model | None

    def modes(self, model: Model, record: records.Record) -> ModeSum:
        ends: Any = {"source_model": self.source_model, "receiver_model": self.receiver_model}
        return mode_sum(model, record.source, record.place, modes=self.settings.modes, **ends)

    def final(self, model: Model, outcome: Outcome) -> Outcome:
        """With what the result predicts from its own modes, as on the Misfit page."""
        if outcome.fit is None:
            return outcome
        total = self.modes(model, outcome.record)
        delays = outcome.delays
        with suppress(InputError):  # The page's windows may need more of the record than the fit's.
            delays = tuple(np.subtract(*arrival_times(total, outcome.record).T))
        return replace(outcome, final=total.spectrum(), delays=delays)

    def __call__(self, record: records.Record) -> Outcome:
        settings = self.settings
        bands = Bands(
            lowest=1 / settings.longest_period,
            rayleigh=1 / settings.rayleigh_period,
            body=1 / settings.s_period,
            body_weight=settings.s_weight,
        )
        try:
            total = self.modes(self.start, record)
            windows = choose_windows(total, record, bands)
            observed = observed_spectrum(total, record)
        except InputError as error:
            return Outcome(record, str(error).partition(":")[0])
        fit = fit_path(total, observed, windows, settings.margin)
        if fit.misfit > settings.largest_misfit and len(windows) > 1:
            alone = fit_path(total, observed, windows[:1], settings.margin)
            fit = alone if alone.misfit <= settings.largest_misfit else fit
        fault = ""
        if fit.misfit > settings.largest_misfit:
            fault = f"the misfit stays at {fit.misfit:.2f}"
        elif not len(fit.values):
            fault = "no constraint has a useful error"
        return Outcome(record, fault, total, observed, windows, fit)


def _each(fitter: _Fitter, batch: list[records.Record]) -> list[Outcome]:
    return [fitter(record) for record in batch]


def _finals(fitter: _Fitter, model: Model, batch: list[Outcome]) -> list[Outcome]:
    return [fitter.final(model, outcome) for outcome in batch]


def _batches(items: list[Any]) -> list[list[Any]]:
    return [items[first : first + _RECORDS_AT_ONCE] for first in range(0, len(items), _RECORDS_AT_ONCE)]


def _constraints(outcomes: list[Outcome], ends: np.ndarray) -> Constraints:
    fits = {index: each.fit for index, each in enumerate(outcomes) if each.fit and not each.fault}
    path = np.repeat(list(fits), [len(fit.values) for fit in fits.values()])
    columns = (
        np.concatenate([getattr(fit, name) for fit in fits.values()])
        for name in ("directions", "values", "errors")
    )
    return Constraints(ends, path, *columns)


def _fitter(settings: WaveformSettings, context: Context) -> _Fitter:
    source_model, receiver_model = (
        context.model(name) if name else None for name in (settings.source_model, settings.receiver_model)
    )
    return _Fitter(settings, context.model(settings.start), source_model, receiver_model)


def _fitted(data: Observations, fitter: _Fitter, context: Context) -> list[Outcome]:
    found = records.unpack(data)
    outcomes = list(chain(*context.map(partial(_each, fitter), _batches(found), "Fitting waveforms")))
    if all(each.fault for each in outcomes):
        first = outcomes[0]
        raise InputError(
            f"No record of {data.title} could be fitted (for {first.record.label}, {first.fault}): "
            "check the sources, try another start, or raise largest_misfit."
        )
    return outcomes


def _phase_constraints(data: Observations, start: Model, error: float) -> Constraints:
    rows = chosen_rows(data, wave=None, mode=0, periods=(), error=error)
    constraints, usual = vs_constraints(rows, start, basis.depth_functions, anelastic=True)
    return constraints.only(np.isfinite(usual))


def invert(data: Observations, settings: WaveformSettings, context: Context) -> Result:
    region = Region.checked(settings.region) if settings.region else None
    paths = np.array([(*record.source.place, *record.place) for record in records.unpack(data)])
    widest = EqualAreaCells(region or region_of(paths), settings.cell)
    context.sized(widest.megabytes_of(len(paths)), "choose larger cells")
    fitter = _fitter(settings, context)
    outcomes = _fitted(data, fitter, context.within(0, 0.6))
    start = fitter.start

    context.progress(0.6, "Inverting the constraints")
    ends = np.array([(*each.record.source.place, *each.record.place) for each in outcomes])
    own = _constraints(outcomes, ends)
    constraints = own
    if settings.phase_velocities:
        velocities = context.observations(settings.phase_velocities)
        constraints = own.joined(_phase_constraints(velocities, start, settings.phase_error))
    cells = EqualAreaCells(region or region_of(constraints.ends[np.unique(constraints.path)]), settings.cell)
    inversion = PathInversion(
        cells=cells,
        shares=cells.shares(constraints.ends),
        data=constraints,
        damping=settings.damping,
        smoothing=settings.smoothing * _STIFFER,
        vertical_smoothing=settings.vertical_smoothing,
    )
    averages = inversion.shares[: len(ends)] @ inversion.anomaly.T

    context.progress(0.66, "Testing the resolution")
    tests, score = inversion.tested(settings.test, settings.test_size * cells.size, settings.seed)
    synthetic = int(data.synthetic or start.synthetic)
    attrs = {"title": f"Vs from {data.title}", "synthetic": synthetic, "format": "waveform"}
    model = vs_model(cells, start, basis.depth_functions, inversion.anomaly, tests, _NODES, **attrs)

    finals = context.map(partial(_finals, fitter, model), _batches(outcomes), "Final fits", (0.72, 1))
    fits = fit_report.collect(list(chain(*finals)), averages).with_attrs(
        title=f"Fits to {data.title}", synthetic=synthetic
    )
    extras: dict[str, Model | Observations] = {"fits": fits}
    if settings.crust:
        extras["crust-corrected"] = corrected_for_crust(
            model, context.model(settings.crust), _CORRECTED_ABOVE
        )
    paths = fit_report.path_table(fits)
    used = paths[paths["Constraints"] > 0]
    mean_misfits = {
        f"{stage}_misfit": float(used[f"{stage.capitalize()} misfit"].mean()) for stage in fit_report.STAGES
    }
    summary = {
        "records": len(outcomes),
        "fitted": len(used),
        "rayleigh_only": sum(each.is_rayleigh_only for each in outcomes),
        "constraints": len(own),
        "cells": int(np.prod(inversion.shape)),
        **mean_misfits,
        "rayleigh_delay_rms_s": rms(paths["Rayleigh delay (s)"].dropna().to_numpy()),
        "s_delay_rms_s": rms(paths["S delay (s)"].dropna().to_numpy()),
        "chi2": float(np.mean((inversion.residuals(own) / own.errors) ** 2)),
        "test_correlation": score,
    }
    if settings.phase_velocities:
        summary["phase_velocities"] = len(constraints) - len(own)
        summary["joint_chi2"] = inversion.chi2
    tables = {"time misfits": fit_report.time_table(used["Time misfit (%)"]), "paths": paths}
    charts = (Chart("Each path's misfit", "paths", "Initial misfit", "Final misfit", lines=False),)
    return Result(model, summary, tables, charts, tuple(_warnings(outcomes)), extras)


def _warnings(outcomes: list[Outcome]) -> Iterator[str]:
    failed = [each for each in outcomes if each.fault]
    for each in failed[:_FAULTS_NAMED]:
        yield f"{each.record.label} is left out: {each.fault}."
    if unnamed := failed[_FAULTS_NAMED:]:
        yield f"{len(unnamed)} more are left out: see the table of paths."
