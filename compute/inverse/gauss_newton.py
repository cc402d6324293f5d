"""The engine: the most probable crust for a list of terms, by Gauss-Newton steps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from compute.contracts.study import Context
from compute.earth import Model
from compute.errors import InputError
from compute.inverse.prior import Unknowns
from compute.inverse.term import Derivative, Term
from compute.inverse.weights import Weighing, weigh

__all__: list[str] = []

_SHARPNESS = (0.3, 0.55)  # in the first steps
_STEP_LENGTHS = (1, 0.5, 0.2)
_CONVERGED = 0.01  # of the objective, gained in a step
_ITERATIONS = 250  # of conjugate gradients, at most
_TOLERANCE = 2e-3

_Prior = TypeVar("_Prior", bound=Unknowns)


class Entry(NamedTuple):
    """A term, which of its data are `used`, and the user's `factor` on its weight."""

    term: Term
    used: np.ndarray
    factor: float = 1.0


@dataclass(frozen=True)
class Linearised(Generic[_Prior]):
    """The terms about one crust, as maps from the prior's draws to whitened residuals."""

    prior: _Prior
    slope: np.ndarray
    derivatives: Sequence[Derivative]
    weighings: Sequence[Weighing]

    def forward(self, draws: np.ndarray) -> list[np.ndarray]:
        change = self.slope * self.prior.coloured(draws)
        pairs = zip(self.derivatives, self.weighings, strict=True)
        return [weighing.whitened(derivative.forward(change)) for derivative, weighing in pairs]

    def pull(self, term: int, residuals: np.ndarray) -> np.ndarray:
        weighing = self.weighings[term]
        return self.slope * self.derivatives[term].adjoint(
            weighing.weights[:, None] * weighing.projected(residuals)
        )

    def adjoint(self, residuals: list[np.ndarray]) -> np.ndarray:
        return self.prior.pulled(np.sum([self.pull(*each) for each in enumerate(residuals)], axis=0))

    def solve(self, pull: np.ndarray) -> np.ndarray:
        """(1 + AᵀA)⁻¹ on each column, by conjugate gradients. SciPy's takes only one at a time."""

        def dot(one: np.ndarray, other: np.ndarray) -> np.ndarray:
            return np.einsum("qnk,qnk->k", one, other) + np.float32(1e-30)

        solution = np.zeros_like(pull)
        left = pull.copy()
        direction = pull.copy()
        size = dot(left, left)
        # The normal matrix is at least 1, so what is left bounds the error of the solution.
        enough = _TOLERANCE**2 * np.minimum(size, 1e3 * pull[..., 0].size)
        for _ in range(_ITERATIONS):
            if (size <= enough).all():
                break
            response = direction + self.adjoint(self.forward(direction))
            length = size / dot(direction, response)
            solution += length * direction
            left -= length * response
            size, before = dot(left, left), size
            direction = left + size / before * direction
        return solution


@dataclass(frozen=True)
class Solution(Generic[_Prior]):
    """`departure` is that of the `draws`, before the bounds. `predictions` are by step, from 0, and term."""

    crust: Any
    draws: np.ndarray
    departure: np.ndarray
    predictions: list[list[np.ndarray]]
    linearised: Linearised[_Prior]
    has_converged: bool


def _predict(model: Model, term: Term) -> np.ndarray:
    return term.predict(model)


def predictions_of(model: Model, terms: Sequence[Term], context: Context, stage: str) -> list[np.ndarray]:
    return context.map(partial(_predict, model), terms, stage)


def _linearise(crust: Any, task: tuple[Term, np.ndarray]) -> Derivative:
    term, rows = task
    return term.linearise(crust, rows)


def _weighing(term: Term, predicted: np.ndarray, entry: Entry, step: int) -> Weighing:
    if term.leads and step == 0:
        predicted = np.where(np.isfinite(predicted), term.observed, np.nan)
    return weigh(term, predicted, entry.used, entry.factor)


def _whitened(terms: list[Term], predicted: list[np.ndarray], weighings: list[Weighing]) -> list[np.ndarray]:
    """A datum that has lost its prediction counts as an outlier."""
    found = []
    for term, values, weighing in zip(terms, predicted, weighings, strict=True):
        residuals = (term.observed - values)[weighing.rows]
        residuals = np.where(np.isnan(residuals), 2 * weighing.scale, residuals)
        found.append(weighing.whitened(residuals[:, None].astype(np.float32)))
    return found


def _objective(residuals: list[np.ndarray], draws: np.ndarray) -> float:
    return float(sum(np.sum(values.astype(float) ** 2) for values in (*residuals, draws)))


def gauss_newton(prior: _Prior, entries: Sequence[Entry], steps: int, context: Context) -> Solution[_Prior]:
    """The weights are renewed at each step, so a set that is fitted badly at first counts for little."""
    draws: np.ndarray = np.zeros((*prior.shape, 1), np.float32)
    crust, slope = prior.bounded(prior.coloured(draws)[..., 0])
    history: list[list[np.ndarray]] = []
    terms: list[Term] = []
    has_converged = False
    for step in range(steps):
        part = context.within(step / steps, (step + 1) / steps)
        stage = f"Step {step + 1} of at most {steps}"
        sharpness = _SHARPNESS[step] if step < min(len(_SHARPNESS), steps - 1) else 1
        before, terms = terms, [entry.term.blurred(sharpness) for entry in entries]
        if not before or any(old is not new for old, new in zip(before, terms, strict=True)):
            predicted = predictions_of(crust.model, terms, part.within(0, 0.1), f"{stage}: predicting")
        history = history or [predicted]
        weighings = [
            _weighing(term, values, entry, step)
            for term, values, entry in zip(terms, predicted, entries, strict=True)
        ]
        if idle := [term.title for term, each in zip(terms, weighings, strict=True) if not len(each.rows)]:
            raise InputError(f"The crust predicts none of the data of the kind '{idle[0]}': leave them out.")
        tasks = [(term, weighing.rows) for term, weighing in zip(terms, weighings, strict=True)]
        derivatives = part.within(0.1, 0.5).map(partial(_linearise, crust), tasks, f"{stage}: derivatives")
        linearised = Linearised(prior, slope[..., None].astype(np.float32), derivatives, weighings)

        part.progress(0.5, f"{stage}: solving")
        residuals = _whitened(terms, predicted, weighings)
        objective = _objective(residuals, draws)
        change = linearised.solve(linearised.adjoint(residuals) - draws)
        gain = 0.0
        for length in _STEP_LENGTHS:
            trial = draws + np.float32(length) * change
            trial_crust, trial_slope = prior.bounded(prior.coloured(trial)[..., 0])
            found = predictions_of(trial_crust.model, terms, part.within(0.8, 1), f"{stage}: predicting")
            gain = (objective - _objective(_whitened(terms, found, weighings), trial)) / (objective + 1)
            if gain > 0:
                draws, crust, slope, predicted = trial, trial_crust, trial_slope, found
                break
        history.append(predicted)
        context.log(f"{stage}: the objective fell by {max(gain, 0):.1%}")
        is_sharp = all(term is entry.term for term, entry in zip(terms, entries, strict=True))
        if has_converged := is_sharp and gain < _CONVERGED:
            break
    linearised = replace(linearised, slope=slope[..., None].astype(np.float32))
    return Solution(crust, draws[..., 0], prior.coloured(draws)[..., 0], history, linearised, has_converged)
