"""How far a solution of the engine may be off, from experiments on crusts that are drawn from the prior."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from compute.contracts.study import Context
from compute.inverse import crust as at
from compute.inverse.gauss_newton import Linearised, Solution
from compute.inverse.prior import Prior

__all__: list[str] = []

_DRAWS_AT_ONCE = 20
_DRAWS_FOR_CREDIT = 10
_FAMILIES: dict[str, list[int] | slice] = {
    "moho": [at.MOHO],
    "sediments": [at.SEDIMENT, at.SEDIMENT_VS],
    "crust_vs": at.CRUST_VS,
    "mantle_vs": at.MANTLE_VS,
    "vpvs": [at.VPVS],
    "density": [at.CRUST_DENSITY, at.MANTLE_DENSITY],
}
_PRIOR_WORTH = 5.0  # resolved unknowns: where the data resolve fewer, the stated spread has the last word
_LEAST_FACTOR = 0.5


@dataclass(frozen=True)
class Posterior:
    """`samples` are departures from the solution that the data allow, as (FREE, plates × nodes, count).

    They hold if the Earth varies by the prior's `spread`. `factors` are how much more it was found to vary.
    """

    samples: np.ndarray
    spread: np.ndarray
    factors: dict[str, float]

    @property
    def scaled_samples(self) -> np.ndarray:
        """Errors shrink only as far as the data see the place: what they miss may vary as much as ever."""
        scaled = self.samples.copy()
        seen = np.clip(1 - np.mean(self.samples**2, axis=-1) / (self.spread**2 + 1e-12), 0, 1)[..., None]
        for name, rows in _FAMILIES.items():
            factor = self.factors[name]
            scaled[rows] *= factor if factor > 1 else 1 - (1 - factor) * seen[rows]
        return scaled


def posterior_of(solution: Solution[Prior], count: int, seed: int, context: Context) -> Posterior:
    prior = solution.linearised.prior
    seeds = [(seed, batch) for batch in range(-(-count // _DRAWS_AT_ONCE))]
    batches = context.map(partial(_recovered, solution.linearised), seeds, "Drawing crusts that fit as well")
    draws, found = np.concatenate(batches, axis=-1)
    # A few draws miss the prior's spread by chance, and the posterior's by much the same share.
    chance = np.sqrt(np.mean(prior.coloured(draws) ** 2, axis=-1, keepdims=True)) + 1e-12
    samples = prior.coloured(draws - found) * prior.spread[..., None] / chance
    factors = {name: _variance_factor(solution.draws[rows], found[rows]) for name, rows in _FAMILIES.items()}
    return Posterior(samples, prior.spread, factors)


def credits_of(solution: Solution[Prior], context: Context) -> np.ndarray:
    """The variance that each term takes from the prior's, beside all others. That of an only term is 1."""
    count = len(solution.linearised.weighings)
    if count == 1:
        return np.ones((1, *solution.departure.shape))
    work = partial(_credit, solution.linearised)
    return np.array(context.map(work, range(count), "Finding what constrains each place"))


def _variance_factor(real: np.ndarray, expected: np.ndarray) -> float:
    """The size of what the real data found, over that of what data of the prior's own crusts find.

    The latter is the number of resolved unknowns, so this is one step of MacKay's (1992) evidence rule.
    """
    resolved = np.sum(expected**2) / expected.shape[-1]
    ratio = (np.sum(real**2) + _PRIOR_WORTH) / (resolved + _PRIOR_WORTH)
    return max(float(np.sqrt(ratio)), _LEAST_FACTOR)


def _experiments(
    linearised: Linearised[Prior], seed: tuple[int, ...], count: int
) -> tuple[np.ndarray, list[np.ndarray]]:
    """Draws of the prior, and each term's noisy data of them."""
    random = np.random.default_rng(seed)
    draws = random.standard_normal((*linearised.prior.shape, count), np.float32)
    signals = linearised.forward(draws)
    return draws, [signal + random.standard_normal(signal.shape, np.float32) for signal in signals]


def _recovered(linearised: Linearised[Prior], seed: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
    """Draws of the prior, and what their data would find of them."""
    draws, data = _experiments(linearised, seed, _DRAWS_AT_ONCE)
    return draws, linearised.solve(linearised.adjoint(data))


def _credit(linearised: Linearised[Prior], term: int) -> np.ndarray:
    prior = linearised.prior
    draws, data = _experiments(linearised, (0,), _DRAWS_FOR_CREDIT)
    found = linearised.solve(prior.pulled(linearised.pull(term, data[term])))
    return np.mean(prior.coloured(draws) * prior.coloured(found), axis=-1)
