"""Derivative-free minimisation within bounds: simulated annealing, then pattern search.

An objective takes points as rows and returns one misfit each, none negative, so that a compiled
forward model pays Python's overhead once for several points. Infinity marks an impossible point.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

__all__: list[str] = []

Objective = Callable[[np.ndarray], np.ndarray]

_WALKERS = 8
_REGROUPINGS = (0.4, 0.6, 0.8)  # fractions of the walk at which the worse walkers join the better


@dataclass(frozen=True)
class Search:
    """Every point that was tried, in order, with its misfit."""

    points: np.ndarray
    misfits: np.ndarray

    @property
    def best(self) -> np.ndarray:
        return self.points[np.argmin(self.misfits)]

    @property
    def misfit(self) -> float:
        return float(self.misfits.min())


def anneal(
    objective: Objective,
    start: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    *,
    steps: int,
    rng: np.random.Generator,
) -> Search:
    """Simulated annealing with a temperature that falls as 1 / k, its steps shared among eight walkers.

    Jumps follow Ingber's (1989) distribution: mostly short when cold, but never only short.
    A rise in misfit is judged by its ratio, so the objective's scale does not matter.
    """
    moves = max(1, -(-steps // _WALKERS))
    span = upper - lower
    temperature = (1.0 / np.arange(1, moves + 1))[:, None, None]
    draw = rng.uniform(-1, 1, (moves, _WALKERS, start.size))
    reach = temperature**1.3
    jumps = np.sign(draw) * reach * ((1 + 1 / reach) ** np.abs(draw) - 1)
    # Half of the jumps change one parameter alone, which keeps what the others have already found.
    alone = np.arange(start.size) == rng.integers(start.size, size=(moves, _WALKERS, 1))
    jumps *= alone | (rng.random((moves, _WALKERS, 1)) < 0.5)
    allowance = 1 + 3 * temperature[..., 0] * rng.exponential(size=(moves, _WALKERS))
    regroupings = {int(fraction * moves) for fraction in _REGROUPINGS}

    # Walkers move in the unit cube. The first sets out from the start, the others from anywhere.
    walkers = rng.random((_WALKERS, start.size))
    walkers[0] = np.clip((start - lower) / np.where(span > 0, span, 1), 0, 1)
    points = np.empty_like(jumps)
    misfits = np.empty((moves, _WALKERS))
    points[0] = lower + walkers * span
    misfits[0] = objective(points[0])
    current = misfits[0].copy()
    for move in range(1, moves):
        if move in regroupings:
            better, worse = np.split(np.argsort(current, kind="stable"), 2)
            walkers[worse] = walkers[better]
            current[worse] = current[better]
        trials = 1 - np.abs(1 - np.abs(walkers + jumps[move]))  # reflected at the bounds
        points[move] = lower + trials * span
        misfits[move] = objective(points[move])
        accepted = misfits[move] <= current * allowance[move]
        walkers[accepted] = trials[accepted]
        current[accepted] = misfits[move, accepted]
    return Search(points.reshape(-1, start.size), misfits.ravel())


def pattern_search(
    objective: Objective,
    start: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    *,
    mesh: float = 0.02,
    tolerance: float = 1e-4,
    polls: int = 200,
) -> Search:
    """Pattern search with a complete poll: both ways along every axis before any move.

    The mesh, a fraction of the bounds, doubles after a success and halves after a failure. Each poll
    also extrapolates the last few moves (Hooke and Jeeves 1961), which follows a slanting valley.
    """
    axes = np.vstack([np.diag(upper - lower), -np.diag(upper - lower)])
    path = [np.clip(start, lower, upper)]
    points = [path[0][None]]
    misfits = [objective(path[0][None])]
    least = misfits[0][0]
    for _ in range(polls):
        if mesh < tolerance:
            break
        strides = [path[-1] - path[-1 - back] for back in (2, 2 * start.size) if len(path) > back]
        trials = np.clip(path[-1] + np.vstack([mesh * axes, *strides]), lower, upper)
        points.append(trials)
        misfits.append(objective(trials))
        winner = np.argmin(misfits[-1])
        if misfits[-1][winner] < least:
            path.append(trials[winner])
            least = misfits[-1][winner]
            mesh = min(2 * mesh, 0.25)
        else:
            mesh /= 2
    return Search(np.concatenate(points), np.concatenate(misfits))


def global_search(
    objective: Objective,
    start: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    *,
    steps: int,
    rng: np.random.Generator,
) -> Search:
    """Anneal, then polish the best point by pattern search."""
    rough = anneal(objective, start, lower, upper, steps=steps, rng=rng)
    fine = pattern_search(objective, rough.best, lower, upper)
    return Search(np.concatenate([rough.points, fine.points]), np.concatenate([rough.misfits, fine.misfits]))
