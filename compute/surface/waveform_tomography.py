"""The study `waveform`: partitioned waveform inversion (Zielhuis 1992, chapters 5 to 7)."""

from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np
import pydantic

from compute.contracts.observations import Observations
from compute.contracts.study import Chart, Context, Result, Settings, setting, source
from compute.earth import Model
from compute.earth.geodesy import Region
from compute.errors import InputError
from compute.inverse.resolution import Pattern
from compute.surface import basis, fit_report, records
from compute.surface.cells import Cells, region_of
from compute.surface.crust import corrected_for_crust
from compute.surface.dispersion import PAIRS
from compute.surface.fit_report import Outcome
from compute.surface.fitting import fit_path
from compute.surface.linear import Constraints, Inversion, vs_model
from compute.surface.phase_tomography import chosen_rows, vs_constraints
from compute.surface.synthetics import mode_sum
from compute.surface.windows import Bands, choose_windows, observed_spectrum

__all__: list[str] = []

# Resolution falls with depth, so the deeper functions are smoothed more (section 7.3).
_STIFFER = np.array([1, 1, 1, 1, 1.5, 1.5, 1.5, 2, 2, 2])
_NODES = [80.0, 140, 200, 300, *[basis.TRANSITION] * 2, *[basis.LOWER_MANTLE] * 2, 800]
_CORRECTED_ABOVE = 140.0  # km
_RECORDS_AT_ONCE = 8


class WaveformSettings(Settings):
    data: str = source(records.KIND, help="Vertical records, with their responses and moment tensors")
    start: str = source("model", "iasp91", help="The model that is changed, averaged along each path")
    phase_velocities: str | None = source(
        PAIRS.name, None, help="Phase velocities to invert with the waveforms"
    )
    crust: str | None = source("model", None, help="Also correct the mantle for this model's crust")
    region: tuple[float, float, float, float] | None = setting(
        None, unit="°", help="West, east, south and north; by default what the paths span"
    )
    cell: float = setting(1.0, unit="°", ge=0.1, le=20, help="Width of a cell")
    smoothing: float = setting(0.25, unit="1/%", ge=0, le=1000, help="Weight of the horizontal gradient")
    damping: float = setting(0.03, unit="1/%", ge=0, le=1000, help="Weight of the anomalies' size")
    largest_misfit: float = setting(
        0.5, gt=0, le=4, help="A fit fails above this; 0.5 is a correlation of 0.75"
    )
    margin: float | None = setting(
        None,
        gt=0,
        le=2,
        help="The acceptable rise in misfit, ε; by default a quarter of each fit's, at least 0.01",
    )
    longest_period: float = setting(100.0, unit="s", ge=30, le=250, rare=True, help="Of both windows")
    rayleigh_period: float = setting(
        40.0, unit="s", ge=16, rare=True, help="The shortest, for the fundamental mode"
    )
    s_period: float = setting(16.7, unit="s", ge=16, rare=True, help="The shortest, for the S waves")
    s_weight: float = setting(
        1.0, gt=0, le=100, rare=True, help="Of the S window, once both have equal energy"
    )
    modes: int = setting(20, ge=1, le=60, rare=True, help="How many are summed")
    source_model: str | None = source(
        "model", None, rare=True, help="The structure at the sources; by default the start"
    )
    receiver_model: str | None = source(
        "model", None, rare=True, help="The structure at the stations; by default the start"
    )
    vertical_smoothing: float = setting(
        0.05, unit="1/%", ge=0, le=1000, rare=True, help="Weight of the steps between depths"
    )
    phase_error: float = setting(
        0.05, unit="km/s", gt=0, rare=True, help="Of a phase velocity that states none"
    )
    test: Pattern = setting("harmonic", rare=True, help="The pattern of the resolution test")
    test_size: float = setting(10, unit="cells", ge=1, le=50, rare=True, help="The width of its anomalies")
    seed: int = setting(0, ge=0, rare=True, help="For the test's noise")

    @pydantic.model_validator(mode="after")
    def _check_bands(self) -> Self:
        if max(self.rayleigh_period, self.s_period) >= self.longest_period:
            raise ValueError("longest_period must be longer than rayleigh_period and s_period")
        return self


@dataclass(frozen=True)
class _Fitter:
    settings: WaveformSettings
    start: Model
    source_model: Model | None
    receiver_model: Model | None

    def __call__(self, record: records.Record) -> Outcome:
        settings = self.settings
        bands = Bands(
            1 / settings.longest_period,
            1 / settings.rayleigh_period,
            1 / settings.s_period,
            settings.s_weight,
        )
        ends: Any = {"source_model": self.source_model, "receiver_model": self.receiver_model}
        try:
            total = mode_sum(self.start, record.source, record.place, modes=settings.modes, **ends)
            windows = choose_windows(total, record, bands)
            observed = observed_spectrum(total, record)
        except InputError as error:
            return Outcome(record, str(error).partition(":")[0])
        fit = fit_path(total, observed, windows, settings.margin)
        if fit.misfit > settings.largest_misfit and len(windows) > 1:
            alone = fit_path(total, observed, windows[:1], settings.margin)
            fit = alone if alone.misfit <= settings.largest_misfit else fit
        fault = f"the misfit stays at {fit.misfit:.2f}" if fit.misfit > settings.largest_misfit else ""
        fault = fault or ("" if len(fit.values) else "no constraint has a useful error")
        return Outcome(record, fault, total, observed, windows, fit)


def _each(fitter: _Fitter, batch: list[records.Record]) -> list[Outcome]:
    return [fitter(record) for record in batch]


def _constraints(outcomes: list[Outcome], ends: np.ndarray) -> Constraints:
    fits = {index: each.fit for index, each in enumerate(outcomes) if each.fit and not each.fault}
    path = np.repeat(list(fits), [len(fit.values) for fit in fits.values()])
    columns = (
        np.concatenate([getattr(fit, name) for fit in fits.values()])
        for name in ("directions", "values", "errors")
    )
    return Constraints(ends, path, *columns)


def invert(data: Observations, settings: WaveformSettings, context: Context) -> Result:
    found = records.unpack(data)
    start = context.model(settings.start)
    source_model, receiver_model = (
        context.model(name) if name else None for name in (settings.source_model, settings.receiver_model)
    )
    ends = np.array([(*record.source.place, *record.place) for record in found])
    region = Region.checked(settings.region) if settings.region else None
    batches = [found[first : first + _RECORDS_AT_ONCE] for first in range(0, len(found), _RECORDS_AT_ONCE)]
    work = partial(_each, _Fitter(settings, start, source_model, receiver_model))
    outcomes = [each for batch in context.map(work, batches, "Fitting waveforms", (0, 0.8)) for each in batch]
    failed = [each for each in outcomes if each.fault]
    if len(failed) == len(outcomes):
        raise InputError(
            f"No record of {data.title} could be fitted (for {failed[0].record.label}, {failed[0].fault}): "
            "check the sources, try another start, or raise largest_misfit."
        )

    context.progress(0.8, "Inverting the constraints")
    own = constraints = _constraints(outcomes, ends)
    if settings.phase_velocities:
        rows = chosen_rows(context.observations(settings.phase_velocities), None, 0, (), settings.phase_error)
        more, usual = vs_constraints(rows, start, basis.depth_functions, anelastic=True)
        more = more.only(np.isfinite(usual))
        constraints = own.joined(more)
    cells = Cells(region or region_of(constraints.ends[np.unique(constraints.path)]), settings.cell)
    weights = settings.damping, settings.smoothing * _STIFFER, settings.vertical_smoothing
    inversion = Inversion(cells, cells.shares(constraints.ends), constraints, *weights)
    averages = inversion.shares[: len(ends)] @ inversion.anomaly.T
    context.progress(0.88, "Testing the resolution")
    tests, score = inversion.tested(settings.test, settings.test_size * cells.size, settings.seed)
    attrs = {
        "title": f"Vs from {data.title}",
        "synthetic": int(data.synthetic or start.synthetic),
        "format": "waveform",
    }
    model = vs_model(cells, start, basis.depth_functions, inversion.anomaly, tests, _NODES, **attrs)

    context.progress(0.95, "Final fits")
    fits = fit_report.collect(outcomes, averages).with_attrs(
        title=f"Fits to {data.title}", synthetic=attrs["synthetic"]
    )
    extras: dict[str, Any] = {"fits": fits}
    if settings.crust:
        extras["crust-corrected"] = corrected_for_crust(
            model, context.model(settings.crust), _CORRECTED_ABOVE
        )
    paths = fit_report.path_table(fits)
    used = paths[paths["Constraints"] > 0]
    summary = {
        "records": len(found),
        "fitted": len(used),
        "rayleigh_only": sum(
            bool(each.fit and not each.fault and each.fit.windows != each.windows) for each in outcomes
        ),
        "constraints": len(own),
        "cells": int(np.prod(inversion.shape)),
        **{
            f"{stage}_misfit": float(used[f"{stage.capitalize()} misfit"].mean())
            for stage in fit_report.STAGES
        },
        "chi2": float(np.mean((inversion.residuals(own) / own.errors) ** 2)),
        "test_correlation": score,
    }
    if settings.phase_velocities:
        summary |= {"phase_velocities": len(more), "joint_chi2": inversion.chi2}
    tables = {"time misfits": fit_report.time_table(used["Time misfit (%)"]), "paths": paths}
    warnings = [f"{each.record.label} is left out: {each.fault}." for each in failed[:10]]
    warnings += [f"{len(failed) - 10} more are left out: see the table of paths."] if len(failed) > 10 else []
    charts = (Chart("Each path's misfit", "paths", "Initial misfit", "Final misfit", lines=False),)
    return Result(model, summary, tables, charts, tuple(warnings), extras)


def run(settings: WaveformSettings, context: Context) -> Result:
    return invert(context.observations(settings.data), settings, context)
