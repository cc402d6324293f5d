"""From phase velocities between stations to the study's result."""

from functools import partial

import numpy as np
import pandas as pd

from compute.contracts import Observations
from compute.contracts.study import Chart, Context, Result
from compute.earth.geodesy import Region, distance_km
from compute.errors import InputError
from compute.inverse import holdout
from compute.surface.dispersion import area_of, from_maps, unique_paths
from compute.surface.equal_area import EqualAreaCells, region_of
from compute.surface.path_inversion import PathInversion
from compute.surface.phase_constraints import FEWEST_PATHS, chosen_rows, slowness_constraints, vs_constraints
from compute.surface.phase_tomography.maps import as_maps
from compute.surface.phase_tomography.report import Misfits
from compute.surface.phase_tomography.settings import PhaseVelocitySettings
from compute.surface.phase_tomography.vs import as_vs, boxcars

__all__: list[str] = []

_DEEPEST_BASE = 2000  # km
_FEWEST_CELLS = 400
_MOST_CELLS = {"maps": 6000, "vs": 2000}


def invert(data: Observations, settings: PhaseVelocitySettings, context: Context) -> Result:
    rows = _rows_to_invert(data, settings)
    context.progress(0, "Tracing the paths")
    ends, path = unique_paths(rows)
    cells = _cells(settings, ends)
    context.sized(cells.megabytes_of(len(ends)), "choose larger cells")
    kept_out = holdout.kept_out(path, settings.holdout, settings.seed)
    is_maps = settings.solve_for == "maps"
    if is_maps:
        usual = _mean_velocities(rows, ~kept_out)
        every = slowness_constraints(rows, usual, np.ones((len(rows), 1)))
    else:
        every, usual = vs_constraints(rows, context.model(settings.start), partial(boxcars, settings.layers))
    known = np.isfinite(usual)
    used = known & ~kept_out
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
        solved = as_maps(whole, every, rows.assign(usual=usual, used=used), settings, context, **attrs)
    else:
        solved = as_vs(whole, rows.assign(usual=usual, used=used, path=path), settings, context, **attrs)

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


def _cells(settings: PhaseVelocitySettings, ends: np.ndarray) -> EqualAreaCells:
    region = Region.checked(settings.region) if settings.region else region_of(ends)
    count = np.clip(len(ends) / 2, _FEWEST_CELLS, _MOST_CELLS[settings.solve_for])
    rounded_size = float(f"{np.sqrt(area_of(region) / count):.1g}")
    return EqualAreaCells(region, settings.cell or rounded_size)
