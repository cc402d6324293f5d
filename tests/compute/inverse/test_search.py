import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from compute.inverse.search import anneal, global_search, pattern_search

LOWER, UPPER = np.full(3, -5.0), np.full(3, 5.0)


def rastrigin(points):
    return 1 + (points**2 + 10 - 10 * np.cos(2 * np.pi * points)).sum(axis=1)


@pytest.mark.parametrize("seed", range(10))
def test_finds_the_least_of_a_thousand_minima(seed):
    found = global_search(
        rastrigin, np.full(3, 4.0), LOWER, UPPER, steps=4000, rng=np.random.default_rng(seed)
    )
    assert found.best == pytest.approx(0, abs=0.01)


def test_pattern_search_follows_a_slanting_valley():
    def valley(points):
        x, y, z = points.T
        return 100 * (x - y) ** 2 + (x + y - 2) ** 2 + z**2

    assert pattern_search(valley, np.full(3, -4.0), LOWER, UPPER).best == pytest.approx([1, 1, 0], abs=0.03)


def test_a_poll_is_complete_and_moves_to_its_best_point():
    search = pattern_search(lambda x: 99 - x @ [1, 3, 2], np.zeros(3), LOWER, UPPER, mesh=0.1, polls=1)
    assert len(search.points) == 1 + 6
    assert search.best == pytest.approx([0, 1, 0])


def test_annealing_is_repeatable_and_blind_to_the_misfit_scale():
    first, second = (
        anneal(
            lambda x, s=scale: s * rastrigin(x), UPPER, LOWER, UPPER, steps=400, rng=np.random.default_rng(1)
        )
        for scale in (1.0, 2.0**-30)
    )
    assert len(first.points) == 400
    assert np.array_equal(first.points, second.points)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.floats(-9, 9), st.floats(0, 5)), min_size=1, max_size=4))
def test_stays_within_bounds_and_never_ends_worse_than_it_began(bounds):
    lower, width = np.array(bounds).T
    start = lower + width / 3
    search = global_search(rastrigin, start, lower, lower + width, steps=80, rng=np.random.default_rng(0))
    assert ((search.points >= lower) & (search.points <= lower + width)).all()
    assert search.misfit <= rastrigin(start[None])[0] + 1e-9


def test_walks_out_of_an_impossible_region():
    def half(points):
        return np.where(points[:, 0] > -4, np.inf, ((points + 4.5) ** 2).sum(axis=1))

    found = global_search(half, UPPER, LOWER, UPPER, steps=800, rng=np.random.default_rng(0))
    assert found.best == pytest.approx(-4.5, abs=0.01)
