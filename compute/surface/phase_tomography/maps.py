"""A map of phase velocity for each period (Zielhuis 1992, chapter 4)."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from compute.contracts.study import Context
from compute.earth.gridded import GriddedField, gridded_model
from compute.surface.dispersion import map_name
from compute.surface.path_inversion import Constraints, PathInversion
from compute.surface.phase_tomography.report import Solved
from compute.surface.phase_tomography.settings import PhaseVelocitySettings
from compute.surface.vs_model import CITATION

__all__: list[str] = []

_LARGEST_ANOMALY = 60  # per cent of slowness, which keeps a velocity finite


def as_maps(
    whole: PathInversion,
    every: Constraints,
    rows: pd.DataFrame,
    settings: PhaseVelocitySettings,
    context: Context,
    **attrs: Any,
) -> Solved:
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
    return Solved(model, float(np.mean(scores)) if scores else None, left, fullest)
