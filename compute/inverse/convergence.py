"""Whether Markov chains agree: the rank-normalised split R̂ and effective size of Vehtari et al. (2021).

ArviZ has both, but would add a dozen packages for forty lines. Values are given as (chains, draws).
"""

import numpy as np
from scipy import fft
from scipy.special import ndtri
from scipy.stats import rankdata

__all__: list[str] = []


def r_hat(values: np.ndarray) -> float:
    """1 where the chains' halves are alike in both place and spread."""
    folded = np.abs(values - np.median(values))
    return max(_plain_r_hat(_normalised_halves(each)) for each in (values, folded))


def effective_size(values: np.ndarray) -> float:
    """How many independent draws would give the median as well."""
    halves = _normalised_halves(values)
    within, overall = _variances(halves)
    if not overall:
        return float(values.size)
    draws = halves.shape[1]
    power = np.abs(fft.rfft(halves - halves.mean(axis=1, keepdims=True), 2 * draws)) ** 2
    covariance = fft.irfft(power)[:, :draws].mean(axis=0) / (draws - 1)
    correlation = 1 - (within - covariance) / overall
    # Geyer's rule: sums of neighbouring lags are positive and fall, so noise begins where they do not.
    pairs = np.minimum.accumulate(correlation[: draws // 2 * 2].reshape(-1, 2).sum(axis=1))
    return float(halves.size / max(2 * pairs[pairs > 0].sum() - 1, 1))


def _normalised_halves(values: np.ndarray) -> np.ndarray:
    half = values.shape[1] // 2
    halves = np.vstack([values[:, :half], values[:, -half:]])
    return ndtri((rankdata(halves).reshape(halves.shape) - 3 / 8) / (halves.size + 1 / 4))


def _variances(chains: np.ndarray) -> tuple[float, float]:
    """Within a chain, and of all together."""
    draws = chains.shape[1]
    within = chains.var(axis=1, ddof=1).mean()
    return within, (draws - 1) / draws * within + chains.mean(axis=1).var(ddof=1)


def _plain_r_hat(chains: np.ndarray) -> float:
    within, overall = _variances(chains)
    return float(np.sqrt((overall + 1e-12) / (within + 1e-12)))
