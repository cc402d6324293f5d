"""Vs from phase velocities: linear steps, each judged by what the model that it delivers predicts."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from compute.contracts.study import Context
from compute.earth import Model
from compute.surface.path_inversion import PathInversion

__all__: list[str] = []

_LARGEST_IN_CRUST = 25.0  # per cent of Vs
_LARGEST_IN_MANTLE = 12.0
_MOST_STEPS = 4
_STEP_LENGTHS = (1, 0.4)
_CONVERGED = 0.03  # of χ², gained in a step


class VsFit(NamedTuple):
    """`at_bound` is the share of the crossed cells in which a bound holds some layer."""

    anomaly: np.ndarray
    predicted: np.ndarray
    at_bound: float


def fit_vs(
    inversion: PathInversion,
    deliver: Callable[[np.ndarray], Model],
    predict: Callable[[Model], np.ndarray],
    unexplained: Callable[[np.ndarray], np.ndarray],
    is_crust: np.ndarray,
    context: Context,
) -> VsFit:
    """`unexplained` turns predictions into the residuals of the inversion's constraints."""
    problem = inversion.problem
    limit = np.where(is_crust, _LARGEST_IN_CRUST, _LARGEST_IN_MANTLE)[:, None]

    def judged(anomaly: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
        predicted = predict(deliver(anomaly))
        left = np.nan_to_num(unexplained(predicted))
        return predicted, left, float(np.mean((left / problem.errors) ** 2))

    anomaly = np.zeros(inversion.shape)
    predicted, _, chi2 = judged(anomaly)
    left = inversion.data.values  # Against the start itself, so that its resampling is not fitted first.
    for step in range(_MOST_STEPS):
        context.progress(step / _MOST_STEPS, f"Step {step + 1} of at most {_MOST_STEPS}")
        aim = (
            problem.solve(left + problem.matrix @ anomaly.ravel()).reshape(anomaly.shape).clip(-limit, limit)
        )
        before = chi2
        for length in _STEP_LENGTHS:
            trial = anomaly + length * (aim - anomaly)
            if (found := judged(trial))[-1] < chi2:
                anomaly = trial
                predicted, left, chi2 = found
                break
        if not 1 < chi2 < (1 - _CONVERGED) * before:
            break
    is_held = (np.abs(aim) >= limit).any(axis=0)
    return VsFit(anomaly, predicted, float(is_held[inversion.hits > 0].mean()))
