"""Resolution tests: a known pattern, put through the same rays and the same inversion."""

from collections.abc import Sequence
from functools import reduce
from typing import Literal

import numpy as np
from scipy import ndimage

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
    """What the inversion makes of ``truth``, with noise of the data's errors unless ``seed`` is None."""
    data = problem.matrix @ truth.ravel()
    if seed is not None:
        data = data + np.random.default_rng(seed).normal(0, problem.errors)
    return problem.solve(data).reshape(truth.shape)


def correlation(truth: np.ndarray, recovered: np.ndarray, where: np.ndarray | None = None) -> float | None:
    """Pearson's, over the nodes ``where``; None if either is flat there."""
    first, second = (values.ravel() if where is None else values[where] for values in (truth, recovered))
    return (
        float(np.corrcoef(first, second)[0, 1]) if len(first) > 2 and first.std() * second.std() > 0 else None
    )


def resolved(truth: np.ndarray, recovered: np.ndarray, window: int | Sequence[int] = 3) -> np.ndarray:
    """From 0 to 1, for a Model's field ``resolved``: 0.5 where the local semblance of the two is 0.7."""
    both, each = (
        ndimage.uniform_filter(power, window) for power in ((truth + recovered) ** 2, truth**2 + recovered**2)
    )
    semblance = np.where(each > 1e-12, both / np.maximum(2 * each, 1e-12), 0)
    return np.interp(semblance, [0.5, _RESOLVED_SEMBLANCE, 1], [0, 0.5, 1])
