"""Separates the branches of a delay curve: two Gaussians on a uniform floor, bin by bin (section 2.3)."""

from operator import itemgetter
from typing import NamedTuple

import numpy as np

__all__: list[str] = []

_NARROWEST = 0.5  # s: a branch cannot shrink onto a few equal readings


class Mixture(NamedTuple):
    """The Gaussians, the largest first. What their ``share`` leaves is the floor."""

    mean: np.ndarray
    deviation: np.ndarray
    share: np.ndarray


def _maximised(
    delays: np.ndarray, counts: np.ndarray, width: float, start: np.ndarray
) -> tuple[float, Mixture]:
    """Expectation-maximisation from these means. The score is the Bayesian information criterion."""
    total = counts.sum()
    mean = start
    deviation = np.full(len(mean), 2.5)
    share = np.full(len(mean), 0.9 / len(mean))
    before = -np.inf
    for _ in range(200):
        peaks = (
            share
            * np.exp(-0.5 * ((delays[:, None] - mean) / deviation) ** 2)
            / (deviation * np.sqrt(2 * np.pi))
        )
        density = peaks.sum(axis=1) + max(1 - share.sum(), 1e-4) / width
        likelihood = counts @ np.log(density)
        if likelihood - before < 1e-6 * total:
            break
        owned = peaks * (counts / density)[:, None] + 1e-12
        before = likelihood
        share = owned.sum(axis=0) / total
        mean = delays @ owned / owned.sum(axis=0)
        variance = np.sum(owned * (delays[:, None] - mean) ** 2, axis=0) / owned.sum(axis=0)
        deviation = np.sqrt(variance).clip(_NARROWEST)
    order = np.argsort(-share)
    score = 3 * len(mean) * np.log(total) - 2 * likelihood
    return score, Mixture(mean[order], deviation[order], share[order])


def fit_mixture(delays: np.ndarray, limit: float) -> Mixture:
    """For delays within ±``limit`` s. The second Gaussian is kept only if the readings call for it."""
    values, counts = np.unique(delays.round(1), return_counts=True)
    starts = ([50], [20, 80], [8, 55], [45, 92])
    fits = [_maximised(values, counts, 2 * limit, np.percentile(delays, start)) for start in starts]
    _, best = min(fits, key=itemgetter(0))
    return best
