"""Resolution tests: a known pattern, put through the same rays and the same inversion."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Literal, Self

import numpy as np
from scipy import ndimage

from compute.earth.gridded import GriddedField
from compute.inverse.least_squares import LinearProblem

__all__: list[str] = []

Pattern = Literal["checkerboard", "harmonic", "spike"]

# Zelt (1998, J. Geophys. Res. 103) takes a semblance above this to mean that a pattern came back.
_RESOLVED_SEMBLANCE = 0.7


def pattern(kind: Pattern, shape: Sequence[int], size: int | Sequence[int]) -> np.ndarray:
    """Values within ±1 on a grid, with anomalies ``size`` nodes across, along every axis or along each.

    A checkerboard has sharp blocks, a harmonic pattern has sines, and spikes are single nodes of
    alternating sign, twice that size apart.
    """
    profiles = []
    for count, nodes in zip(shape, np.broadcast_to(size, len(shape)), strict=True):
        index = np.arange(count)
        wave = np.sin(np.pi * (index + 0.5) / nodes)
        spikes = (index % (2 * nodes) == min(nodes, count // 2)) * (-1.0) ** (index // (2 * nodes))
        profiles.append(
            {"checkerboard": np.sign(wave), "harmonic": wave / np.abs(wave).max(), "spike": spikes}[kind]
        )
    return reduce(np.multiply.outer, profiles)


def recover(problem: LinearProblem, truth: np.ndarray, seed: int | None = 0) -> np.ndarray:
    """What the inversion makes of ``truth``, with noise of the data's errors unless ``seed`` is None.

    ``truth`` fills the first unknowns. Those after it, such as station terms, and the fixed ones are zero.
    """
    model = np.zeros(problem.matrix.shape[1])
    model[: truth.size] = truth.ravel()
    if problem.free is not None:
        model *= problem.free
    data = problem.matrix @ model
    if seed is not None:
        data = data + np.random.default_rng(seed).normal(0, problem.errors)
    return problem.solve(data)[: truth.size].reshape(truth.shape)


def correlation(truth: np.ndarray, recovered: np.ndarray, where: np.ndarray | None = None) -> float | None:
    """Pearson's, over the nodes ``where``; None if either is flat there."""
    first, second = (values.ravel() if where is None else values[where] for values in (truth, recovered))
    if len(first) <= 2 or not first.std() * second.std() > 0:
        return None
    return float(np.corrcoef(first, second)[0, 1])


@dataclass(frozen=True)
class RecoveryTest:
    """A pattern in per cent, and what an inversion gives back of it."""

    kind: Pattern
    truth: np.ndarray
    recovered: np.ndarray

    @classmethod
    def run(cls, problem: LinearProblem, kind: Pattern, truth: np.ndarray, seed: int) -> Self:
        return cls(kind, truth, recover(problem, truth, seed))

    def resampled(self, onto: Callable[[np.ndarray], np.ndarray]) -> Self:
        return replace(self, truth=onto(self.truth), recovered=onto(self.recovered))

    def correlation(self, where: np.ndarray) -> float | None:
        return correlation(self.truth, self.recovered, where)

    def fields(self, prefix: str = "") -> dict[str, GriddedField]:
        title = f"Synthetic {self.kind} test"
        return {
            f"{prefix}test_anomaly": GriddedField(self.truth, f"{title}: input", "%"),
            f"{prefix}recovered_anomaly": GriddedField(self.recovered, f"{title}: recovered", "%"),
        }

    def resolved(self, window: int | Sequence[int] = 3, crossed: np.ndarray | bool = True) -> GriddedField:
        """A Model's field ``resolved``, from 0 to 1: 0.5 where the local semblance of the two is 0.7.

        The pattern must fill the grid. What is not ``crossed`` by a ray is never resolved.
        """
        both = ndimage.uniform_filter((self.truth + self.recovered) ** 2, window)
        each = ndimage.uniform_filter(self.truth**2 + self.recovered**2, window)
        semblance = np.where(each > 1e-12, both / np.maximum(2 * each, 1e-12), 0)
        return GriddedField(
            np.interp(semblance, [0.5, _RESOLVED_SEMBLANCE, 1], [0, 0.5, 1]) * crossed, "Resolution"
        )
