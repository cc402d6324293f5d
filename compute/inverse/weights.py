"""How much each datum counts: from its error, its set's own misfit, and its correlation with others."""

from dataclasses import dataclass

import numpy as np

from compute.inverse.least_squares import robust_deviation
from compute.inverse.term import Term

__all__: list[str] = []

_OUTLIER = 2.5  # deviations, at which a datum's weight in the squares is halved


@dataclass(frozen=True)
class Weighing:
    """For the `rows` in use. `scale` is each one's error, and `inflation` the variance that correlation adds.

    `weights` multiply the residuals. `basis` is the weighted nuisance, made orthonormal.
    """

    rows: np.ndarray
    scale: np.ndarray
    inflation: np.ndarray
    weights: np.ndarray
    basis: np.ndarray

    def whitened(self, values: np.ndarray) -> np.ndarray:
        """(rows, k), weighted and less the nuisance."""
        return self.projected(self.weights[:, None] * values)

    def projected(self, values: np.ndarray) -> np.ndarray:
        return values - self.basis @ (self.basis.T @ values) if self.basis.size else values


def residuals_of(term: Term, predicted: np.ndarray, among: np.ndarray) -> np.ndarray:
    """Less the nuisance that fits best `among` a mask."""
    residuals = term.observed - predicted
    used = among & np.isfinite(residuals)
    if (design := term.nuisance) is not None and used.any():
        residuals = residuals - design @ np.linalg.lstsq(design[used], residuals[used], rcond=1e-4)[0]
    return residuals


def weigh(term: Term, predicted: np.ndarray, used: np.ndarray, factor: float) -> Weighing:
    """`factor` is the user's, on the squares."""
    residuals = residuals_of(term, predicted, used)
    rows = np.flatnonzero(used & term.inverted & np.isfinite(residuals))
    residuals = residuals[rows]
    scale = term.errors[rows].astype(float)
    sort = term.sort[rows]
    for each in np.unique(sort):
        own = sort == each
        if term.leads:
            residuals[own] -= np.median(residuals[own])
        scale[own] *= max(robust_deviation(residuals[own] / scale[own]), 1)
    trust = 1 / np.hypot(1, residuals / scale / _OUTLIER)
    inflation = _inflation(trust * residuals / scale, term.group[rows])
    weights = np.sqrt(factor / inflation) * trust / scale
    basis = np.empty((len(rows), 0))
    if (design := term.nuisance) is not None and len(rows):
        vectors, sizes, _ = np.linalg.svd(weights[:, None] * design[rows], full_matrices=False)
        basis = vectors[:, sizes > 1e-4 * sizes[0]]
    return Weighing(rows, scale, inflation, weights.astype(np.float32), basis.astype(np.float32))


def _inflation(residuals: np.ndarray, group: np.ndarray) -> np.ndarray:
    """n data with the mutual correlation ρ are worth n / (1 + (n - 1) ρ) independent ones."""
    count = np.bincount(group)
    if not (pairs := count @ (count - 1)):
        return np.ones(len(group))
    products = (np.bincount(group, residuals) ** 2).sum() - residuals @ residuals
    correlation = np.clip(products / pairs / max(np.mean(residuals**2), 1e-12), 0, 1)
    return 1 + (count[group] - 1) * correlation
