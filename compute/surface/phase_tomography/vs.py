"""Vs in three dimensions from phase velocities, by the engine."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from compute.contracts.study import Context
from compute.inverse.gauss_newton import Entry, Solution, gauss_newton
from compute.inverse.least_squares import robust_deviation
from compute.surface.crustal_correction import corrected_for_crust
from compute.surface.path_inversion import PathInversion
from compute.surface.phase_tomography.layered_vs import LayeredTerm, LayeredVs
from compute.surface.phase_tomography.report import Solved
from compute.surface.phase_tomography.settings import PhaseVelocitySettings
from compute.surface.vs_model import vs_model

__all__: list[str] = []

_CORRECTED_ABOVE = 90.0  # km
_MANTLE_BASES = (55, 90, 200)  # km
_DEEPEST_CRUST = 45.0  # km: a layer that ends below this is taken for mantle
_MOST_STEPS = 8
_AT_A_BOUND = 0.3  # of the free derivative
_MANY_CELLS = 0.02
_POOR_FIT = 2.5  # errors
_USE_JOINT = "use the study joint, which also moves the sediments and the Moho."


def boxcars(bases: tuple[float, ...], depth: np.ndarray, moho: np.ndarray) -> np.ndarray:
    edges = bases or (np.minimum(moho, _MANTLE_BASES[0] - 1), *_MANTLE_BASES)
    shape = np.broadcast_shapes(depth.shape, moho.shape)
    above = np.stack([np.broadcast_to(depth < edge, shape) for edge in edges], axis=-1)
    return np.diff(above.astype(float), prepend=0)


def as_vs(
    whole: PathInversion,
    rows: pd.DataFrame,
    settings: PhaseVelocitySettings,
    context: Context,
    **attrs: Any,
) -> Solved:
    """The ``rows`` say what is ``usual`` in the start, whether they are ``used``, and their ``path``."""
    rows = rows.reset_index(drop=True)
    start = context.model(settings.start)
    *steps, bottom = settings.layers or _MANTLE_BASES
    nodes = [*steps, *steps, bottom - 0.01, bottom]
    deliver = partial(vs_model, whole.cells, start, partial(boxcars, settings.layers), nodes=nodes, **attrs)
    is_crust = np.array(settings.layers or (0, *_MANTLE_BASES)) <= _DEEPEST_CRUST
    unknowns = LayeredVs(whole, is_crust, partial(deliver, tests={}))

    velocity, usual, used = (rows[name].to_numpy() for name in ("velocity", "usual", "used"))
    period = np.unique_inverse(rows["period"]).inverse_indices
    term = LayeredTerm(velocity, rows["error"].to_numpy(), period, rows["path"].to_numpy(), rows)
    # What resampling the start onto the cells changes is no anomaly of the Earth's.
    resampling = term.predict(unknowns.deliver(np.zeros(whole.shape))) - usual
    term = replace(term, observed=velocity + resampling)
    # The factors of the prior cannot be sent to another process, and one term has nothing to share out.
    alone = replace(context.within(0.1, 0.5), executor=None)
    solution = gauss_newton(unknowns, [Entry(term, used)], _MOST_STEPS, alone)
    (predicted,) = solution.predictions[-1]

    context.progress(0.5, "Testing the resolution")
    weighted = _as_weighted(whole, solution, rows)
    tests, score = weighted.tested(settings.test, settings.test_size * whole.cells.size, settings.seed)
    periods = np.unique(rows["period"]).tolist()
    model = deliver(anomaly=solution.crust.anomaly, tests=tests)
    if not settings.mode:  # The study station reads these at each station.
        model = model.with_attrs(periods=periods, wave=rows["wave"].iloc[0])
    extras = {}
    if settings.crust:
        context.progress(0.6, "Correcting for the crust")
        extras["crust-corrected"] = corrected_for_crust(
            model, context.model(settings.crust), _CORRECTED_ABOVE, periods, rows["wave"].iloc[0]
        )
    left = 100 * usual * (1 / predicted - 1 / velocity)
    return Solved(model, score, left, weighted, extras, tuple(_warnings(solution, rows)))


def _as_weighted(whole: PathInversion, solution: Solution[LayeredVs], rows: pd.DataFrame) -> PathInversion:
    """With the engine's last weights, so that the tests of resolution are of the inversion that was made."""
    (weighing,) = solution.linearised.weighings
    larger = np.ones(len(rows))
    larger[weighing.rows] = 1 / (weighing.weights * rows["error"].to_numpy()[weighing.rows])
    errors = whole.data.errors * larger[rows["used"].to_numpy()]
    return replace(whole, data=replace(whole.data, errors=errors))


def _warnings(solution: Solution[LayeredVs], rows: pd.DataFrame) -> Iterator[str]:
    linearised = solution.linearised
    is_held = linearised.slope[..., 0].min(axis=0) < _AT_A_BOUND
    if (share := is_held[linearised.prior.geometry.hits > 0].mean()) > _MANY_CELLS:
        yield (
            f"Vs wants to change more than rock allows under {share:.0%} of the crossed cells, and is held "
            f"there, so the start is far off or these layers cannot fit: {_USE_JOINT}"
        )
    (predicted,) = solution.predictions[-1]
    in_errors = ((rows["velocity"] - predicted) / rows["error"])[rows["used"]].dropna()
    by_period = in_errors.groupby(rows["period"]).agg(robust_deviation)
    if len(poor := by_period.index[by_period > _POOR_FIT]):
        yield (
            f"{len(poor)} of the periods, between {poor.min():g} and {poor.max():g} s, are "
            f"misfitted by over {_POOR_FIT:g} errors, and count for little: leave them out, or " + _USE_JOINT
        )
    if not solution.has_converged:
        yield f"The last of {_MOST_STEPS} steps still improved the fit: give a start nearer to the data."
