"""From phase velocities between stations to the study's result."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from compute.contracts import Observations
from compute.contracts.study import Chart, Context, Result
from compute.earth import Model
from compute.earth.geodesy import Region, distance_km
from compute.earth.gridded import GriddedField, gridded_model
from compute.errors import InputError
from compute.inverse import holdout
from compute.surface.crustal_correction import corrected_for_crust
from compute.surface.dispersion import along_paths, area_of, from_maps, map_name, unique_paths
from compute.surface.equal_area import EqualAreaCells, region_of
from compute.surface.path_inversion import Constraints, PathInversion
from compute.surface.phase_constraints import FEWEST_PATHS, chosen_rows, slowness_constraints, vs_constraints
from compute.surface.phase_tomography.report import Misfits
from compute.surface.phase_tomography.settings import PhaseVelocitySettings
from compute.surface.phase_tomography.vs_steps import fit_vs
from compute.surface.vs_model import CITATION, vs_model

__all__: list[str] = []

_CORRECTED_ABOVE = 90.0  # km
_MANTLE_BASES = (55, 90, 200)  # km
_DEEPEST_BASE = 2000  # km
_LARGEST_ANOMALY = 60  # per cent of slowness, which keeps a velocity finite
_DEEPEST_CRUST = 45.0  # km: a layer that ends below this is taken for mantle
_MANY_CELLS = 0.02
_FEWEST_CELLS = 400
_MOST_CELLS = {"maps": 6000, "vs": 2000}


@dataclass(frozen=True)
class _Solved:
    """``left`` is each constraint's residual, and ``typical`` the inversion whose damping curve is shown."""

    model: Model
    test_correlation: float | None
    left: np.ndarray
    typical: PathInversion
    extras: dict[str, Model] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()


def invert(data: Observations, settings: PhaseVelocitySettings, context: Context) -> Result:
    rows = _rows_to_invert(data, settings)
    context.progress(0, "Tracing the paths")
    ends, path = unique_paths(rows)
    kept_out = holdout.kept_out(path, settings.holdout, settings.seed)
    is_maps = settings.solve_for == "maps"
    if is_maps:
        usual = _mean_velocities(rows, ~kept_out)
        every = slowness_constraints(rows, usual, np.ones((len(rows), 1)))
    else:
        every, usual = vs_constraints(rows, context.model(settings.start), partial(_boxcars, settings.layers))
    known = np.isfinite(usual)
    used = known & ~kept_out
    cells = _cells(settings, ends)
    whole = PathInversion(
        cells=cells,
        shares=cells.shares(ends),
        data=every.only(used),
        damping=settings.damping,
        smoothing=settings.smoothing,
        vertical_smoothing=settings.vertical_smoothing,
    )
    attrs = {
        "title": f"{'Phase velocities' if is_maps else 'Vs'} from {data.title}",
        "synthetic": int(data.synthetic),
        "format": "phase-velocity",
    }
    if is_maps:
        solved = _as_maps(whole, every, rows.assign(usual=usual, used=used), settings, context, **attrs)
    else:
        solved = _as_vs(whole, rows.assign(usual=usual, used=used), settings, context, **attrs)

    velocity = rows["velocity"].to_numpy()
    predicted = usual / (1 - (every.values - solved.left) / 100)
    if is_maps:  # The maps are resampled from the cells, so their own predictions are the ones to report.
        predicted = from_maps(solved.model, rows, rows["wave"].iloc[0])
    known &= np.isfinite(predicted)
    used &= known
    misfits = Misfits(rows, velocity - usual, velocity - predicted, used, known & kept_out)
    functions, _ = whole.shape
    last_part = context.within(0.8, 1)
    damping_curve = solved.typical.damping_curve(
        min(1, functions - 1), settings.seed, lambda done: last_part.progress(done, "The damping curve")
    )
    tables = {
        "periods": misfits.by_period(),
        "damping curve": damping_curve,
        "azimuths": misfits.by_azimuth(),
    }
    summary = {
        "paths": len(ends),
        "measurements": int(known.sum()),
        "periods": rows["period"].nunique(),
        "median_length_km": float(np.median(distance_km(*ends.T))),
        "cells": len(cells) * functions,
        "cell_degrees": cells.size,
        **{name: value for name, value in misfits.figures().items() if value is not None},
        "chi2": float(np.mean((solved.left / every.errors)[used] ** 2)),
        "test_correlation": solved.test_correlation,
    }
    charts = (
        Chart("Damping curve", "damping curve", "χ² of noise", "Spike recovered (%)", "Cell"),
        Chart("Residuals by azimuth", "azimuths", "Azimuth (°)", "Residual (km/s)", "Period (s)"),
    )
    warnings = list(solved.warnings)
    if not known.all():
        warnings.append(f"{(~known).sum():,} measurements are left out: the start does not predict them.")
    return Result(solved.model, summary, tables, charts, tuple(warnings), solved.extras)


def _rows_to_invert(data: Observations, settings: PhaseVelocitySettings) -> pd.DataFrame:
    rows = chosen_rows(data, settings.wave, settings.mode, settings.periods, settings.error)
    if np.any(np.diff((0, *settings.layers)) <= 0) or max(settings.layers, default=0) > _DEEPEST_BASE:
        raise InputError(
            "The setting layers cannot be used: give depths in km that increase, as in [29, 55, 90, 200]."
        )
    if settings.crust and settings.solve_for == "maps":
        raise InputError(
            'A map of phase velocity takes no crustal correction: set solve_for = "vs", or leave out crust.'
        )
    if settings.region:
        box = Region.checked(settings.region)
        for end in ("first", "second"):
            rows = rows[box.contains(rows[f"{end}_longitude"], rows[f"{end}_latitude"])]
        if len(rows) < FEWEST_PATHS:
            raise InputError(f"Too few paths of {data.title} have both ends in the region: widen it.")
    return rows


def _mean_velocities(rows: pd.DataFrame, used: np.ndarray) -> np.ndarray:
    """For each row, the velocity of its period's mean slowness."""
    period = rows["period"].to_numpy()
    slowness = (1 / rows["velocity"][used]).groupby(period[used]).mean()
    return 1 / slowness.reindex(period).to_numpy()


def _boxcars(bases: tuple[float, ...], depth: np.ndarray, moho: np.ndarray) -> np.ndarray:
    edges = bases or (np.minimum(moho, _MANTLE_BASES[0] - 1), *_MANTLE_BASES)
    shape = np.broadcast_shapes(depth.shape, moho.shape)
    above = np.stack([np.broadcast_to(depth < edge, shape) for edge in edges], axis=-1)
    return np.diff(above.astype(float), prepend=0)


def _cells(settings: PhaseVelocitySettings, ends: np.ndarray) -> EqualAreaCells:
    region = Region.checked(settings.region) if settings.region else region_of(ends)
    count = np.clip(len(ends) / 2, _FEWEST_CELLS, _MOST_CELLS[settings.solve_for])
    rounded_size = float(f"{np.sqrt(area_of(region) / count):.1g}")
    return EqualAreaCells(region, settings.cell or rounded_size)


def _as_maps(
    whole: PathInversion,
    every: Constraints,
    rows: pd.DataFrame,
    settings: PhaseVelocitySettings,
    context: Context,
    **attrs: Any,
) -> _Solved:
    """Each period on its own. The ``rows`` say what is ``usual``, and whether they are ``used``."""
    cells = whole.cells
    wave = rows["wave"].iloc[0]
    used = rows["used"].to_numpy()
    periods = np.unique(rows["period"][used])
    left = np.full(len(rows), np.nan)
    maps = {}
    tests = {}
    scores = []
    inversions = []
    for index, period in enumerate(periods):
        context.progress(0.1 + 0.7 * index / len(periods), f"The map at {period:g} s")
        own = rows["period"].to_numpy() == period
        inversion = replace(whole, data=every.only(used & own))
        inversions.append(inversion)
        left[own] = inversion.residuals(every.only(own))
        (anomaly,) = cells.on_lattice(inversion.anomaly).clip(max=_LARGEST_ANOMALY)
        velocity = rows["usual"][own].iloc[0] / (1 - anomaly / 100)
        title = f"{wave.capitalize()} phase velocity at {period:g} s"
        maps[map_name(wave, period)] = GriddedField(velocity, title, "km/s")
        tested, score = inversion.tested(settings.test, settings.test_size * cells.size, settings.seed)
        for name, ((values,), title, unit) in tested.items():
            tests[map_name(wave, period, name)] = GriddedField(values, f"{title}, {period:g} s", unit)
        if score is not None:
            scores.append(score)
    masks = [tests[map_name(wave, period, "resolved")].values for period in periods]
    tests["resolved"] = GriddedField(np.median(masks, axis=0), "Resolution, median of the periods")
    model = gridded_model(cells.axes, maps | tests, citation=CITATION, mode=settings.mode, **attrs)
    fullest = max(inversions, key=lambda inversion: len(inversion.data))
    return _Solved(model, float(np.mean(scores)) if scores else None, left, fullest)


def _as_vs(
    whole: PathInversion,
    rows: pd.DataFrame,
    settings: PhaseVelocitySettings,
    context: Context,
    **attrs: Any,
) -> _Solved:
    start = context.model(settings.start)
    *steps, bottom = settings.layers or _MANTLE_BASES
    nodes = [*steps, *steps, bottom - 0.01, bottom]
    deliver = partial(vs_model, whole.cells, start, partial(_boxcars, settings.layers), nodes=nodes, **attrs)
    velocity, usual, used = (rows[name].to_numpy() for name in ("velocity", "usual", "used"))
    bases = np.array(settings.layers or (0, *_MANTLE_BASES))
    fit = fit_vs(
        whole,
        lambda anomaly: deliver(anomaly=anomaly, tests={}),
        lambda model: along_paths(model, rows, rows["wave"].iloc[0], settings.mode)[0],
        lambda predicted: (100 * usual * (1 / predicted - 1 / velocity))[used],
        bases <= _DEEPEST_CRUST,
        context.within(0.1, 0.45),
    )
    left = 100 * usual * (1 / fit.predicted - 1 / velocity)
    warnings = []
    if fit.at_bound > _MANY_CELLS:
        warnings.append(
            f"Vs wants to change more than rock allows under {fit.at_bound:.0%} of the crossed cells, and "
            "is held there, so the start is far off or these layers cannot fit: use the study joint, which "
            "also moves the sediments and the Moho."
        )
    context.progress(0.45, "Testing the resolution")
    tests, score = whole.tested(settings.test, settings.test_size * whole.cells.size, settings.seed)
    model = deliver(anomaly=fit.anomaly, tests=tests)
    extras = {}
    if settings.crust:
        context.progress(0.6, "Correcting for the crust")
        periods = np.unique(rows["period"]).tolist()
        extras["crust-corrected"] = corrected_for_crust(
            model, context.model(settings.crust), _CORRECTED_ABOVE, periods, rows["wave"].iloc[0]
        )
    return _Solved(model, score, left, whole, extras, tuple(warnings))
