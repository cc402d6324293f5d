import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from compute.inverse import resolution
from compute.inverse.least_squares import LinearProblem, differences


@given(st.integers(0, 10**6), st.floats(0.1, 5), st.floats(0, 5))
def test_lsqr_matches_the_dense_solution_with_origin_times_as_unknowns(seed, damping, smoothing):
    random = np.random.default_rng(seed)
    matrix, data, errors = random.normal(size=(30, 12)), random.normal(size=30), random.uniform(0.5, 2, 30)
    groups, free, rough = np.arange(30) % 3, np.arange(12) != 4, differences((3, 4))
    found = LinearProblem(sparse.csr_array(matrix), errors, damping, smoothing, rough, groups, free).solve(
        data
    )
    prior = np.vstack([damping * np.eye(12), smoothing * rough.toarray()])[:, free]
    rows = np.vstack(
        [np.hstack([matrix[:, free], np.eye(3)[groups]]) / errors[:, None], np.pad(prior, ((0, 0), (0, 3)))]
    )
    dense = np.linalg.lstsq(rows, np.pad(data / errors, (0, len(prior))))[0]
    assert found[4] == 0
    assert found[free] == pytest.approx(dense[:-3], abs=2e-3)


def test_second_differences_ignore_a_plane():
    z, y, x = np.indices((3, 4, 5))
    assert not (differences((3, 4, 5)) @ (z + 2 * y - x).ravel()).any()
    assert set(differences((3, 4, 5), (0, 0, 2), order=1) @ x.ravel()) == {0, 2}


@pytest.mark.parametrize("kind", ["checkerboard", "harmonic", "spike"])
def test_a_pattern_comes_back_only_where_there_are_data(kind):
    truth = resolution.pattern(kind, (12, 12), 2)
    seen = np.indices(truth.shape)[1] < 6
    problem = LinearProblem(sparse.eye_array(144, format="csr")[seen.ravel()], np.full(72, 0.01), 1.0)
    recovered = resolution.recover(problem, truth)
    assert (truth.min(), truth.max()) == pytest.approx((-1, 1))
    assert resolution.correlation(truth, recovered, seen) > 0.99
    assert not recovered[~seen].any()
    assert (
        resolution.RecoveryTest(kind, truth, recovered).resolved(5).values[2, 2]
        > 0.9
        > 0.1
        > resolution.RecoveryTest(kind, truth, recovered).resolved(5).values[2, 10]
    )
