import numpy as np
import pytest
from scipy.signal import lfilter

from compute.inverse.convergence import effective_size, r_hat


@pytest.mark.parametrize("memory", [0, 0.5, 0.9])
def test_the_effective_size_of_an_autoregression_is_the_analytic_one(memory):
    chains = lfilter([1], [1, -memory], np.random.default_rng(0).normal(size=(4, 20_000)))
    assert effective_size(chains) == pytest.approx(chains.size * (1 - memory) / (1 + memory), rel=0.2)
    assert r_hat(chains) < 1.005


@pytest.mark.parametrize("fault", ["place", "spread", "drift"])
def test_chains_that_differ_or_drift_are_found_out(fault):
    chains = np.random.default_rng(0).normal(size=(4, 1000))
    chains[0] = {
        "place": chains[0] + 1,
        "spread": 4 * chains[0],
        "drift": chains[0] + np.linspace(-2, 2, 1000),
    }[fault]
    assert r_hat(chains) > 1.05
