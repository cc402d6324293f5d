import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

from compute import InputError
from compute.surface import find_modes, phase_velocity

CHANNEL = np.array(
    [[12, 10, 15, 30, 0], [6, 5, 6.8, 7.4, 8.2], [3.5, 2.8, 3.9, 4.1, 4.7], [2.7, 2.6, 2.9, 3.2, 3.3]]
)
OCEAN = np.array([[4, 1, 6, 0], [1.5, 2.5, 6.5, 8.1], [0, 1, 3.7, 4.6], [1.03, 2, 2.9, 3.3]])


def sign_changes(function, low, high):
    grid = np.linspace(low, high, 20_001)[1:-1]
    return [brentq(function, *grid[i : i + 2]) for i in np.flatnonzero(np.diff(np.sign(function(grid))))]


def test_a_poisson_half_space_has_one_rayleigh_wave_and_no_love_wave():
    rock = [5, 0], [3**0.5] * 2, [1, 1], [2, 2]
    found = phase_velocity(*rock, [0.01, 1, 100], modes=2)
    assert found[0] == pytest.approx(np.sqrt(2 - 2 / 3**0.5), abs=1e-9)
    assert np.isnan(found[1]).all() and np.isnan(phase_velocity(*rock, [1], wave="love")).all()
    shape = find_modes(*rock, 1).displacement[0, 0, 0]
    assert shape[0] / shape[1] == pytest.approx(-0.68125, abs=1e-5)


def test_every_love_mode_of_one_layer_solves_loves_equation():
    def love(c):
        inside, below = np.sqrt(1 / 9 - c**-2.0), np.sqrt(c**-2.0 - 1 / 4.5**2)
        phase = 2 * np.pi / 0.6 * 30 * inside
        return 2.7 * 9 * inside * np.sin(phase) - 3.3 * 4.5**2 * below * np.cos(phase)

    expected = sign_changes(love, 3, 4.5)
    found = phase_velocity([30, 0], [6, 8], [3, 4.5], [2.7, 3.3], [0.6], modes=30, wave="love")[:, 0]
    assert len(expected) == 25 and np.isnan(found[25:]).all()
    assert found[:25] == pytest.approx(expected, abs=1e-8)


def test_modes_under_water_solve_stoneleys_equation():
    def stoneley(c):
        p, s, q = np.sqrt(1 - (c / 6) ** 2), np.sqrt(1 - (c / 3.5) ** 2), np.sqrt((c / 1.5) ** 2 - 1 + 0j)
        phase, rayleigh = 2 * np.pi / c * 4 * q, (2 - (c / 3.5) ** 2) ** 2 - 4 * p * s
        return np.real(rayleigh * np.cos(phase) + (c / 3.5) ** 4 * p / 2.7 * np.sin(phase) / q)

    expected = sign_changes(stoneley, 1.01, 3.5)
    found = phase_velocity([4, 0], [1.5, 6], [0, 3.5], [1, 2.7], [1], modes=8)[:, 0]
    assert len(expected) > 3 and found[np.isfinite(found)] == pytest.approx(expected, abs=1e-8)


def test_a_low_velocity_zone_has_the_modes_that_disba_finds():
    # disba 0.7 with a root step of 0.001, at 1 and 5 s.
    expected = [
        [2.82791, 3.11647],
        [2.91534, 3.49721],
        [3.0718, 3.98753],
        [3.21335, 4.22916],
        [3.29142, 4.5558],
        [3.48654, np.nan],
    ]
    assert phase_velocity(*CHANNEL, [1, 5], modes=6) == pytest.approx(
        np.array(expected), abs=2e-5, nan_ok=True
    )


def test_twin_channels_keep_both_of_each_pair_of_modes():
    def channels(count):
        vs = np.array([4, *[3, 4] * count])
        return phase_velocity([40, *[5, 40] * count], 1.75 * vs, vs, 0 * vs + 3, [1], modes=4, wave="love")[
            :, 0
        ]

    assert channels(2) == pytest.approx(np.repeat(channels(1)[:2], 2), abs=1e-7)


@pytest.mark.parametrize("spherical", [False, True])
@pytest.mark.parametrize("wave", ["rayleigh", "love"])
@pytest.mark.parametrize("layers", [CHANNEL, OCEAN], ids=["channel", "ocean"])
def test_kernels_and_group_velocities_match_finite_differences(layers, wave, spherical):
    periods, options = np.array([0.7, 3, 40]), {"modes": 4, "wave": wave, "spherical": spherical}
    found = find_modes(*layers, periods, **options)
    exists = np.isfinite(found.phase_velocity)
    for row, kernel in enumerate((found.vp_kernel, found.vs_kernel, found.density_kernel), 1):
        for index in range(layers.shape[1]):
            step = np.zeros_like(layers)
            step[row, index] = 1e-5
            up, down = (
                find_modes(*layers * (1 + s), periods, **options).phase_velocity for s in (step, -step)
            )
            assert kernel[exists, index] == pytest.approx(np.log(up / down)[exists] / 2e-5, abs=2e-4)
    high, low = (f / find_modes(*layers, periods / f, **options).phase_velocity for f in (1.00001, 0.99999))
    assert found.group_velocity == pytest.approx(2e-5 / (high - low), rel=2e-4, nan_ok=True)


def test_eigenfunctions_have_the_stated_energy():
    thickness = np.r_[np.full(3000, 0.1), 0]
    _, vp, vs, density = CHANNEL[:, np.searchsorted([12, 22, 37, 67], np.arange(3001) * 0.1 + 0.05)]
    found = find_modes(thickness, vp, vs, density, [5], modes=3)
    power = (found.displacement[:, 0] ** 2).sum(axis=-1)
    energy = (power[:, 1:] + power[:, :-1]) / 4 @ (density * thickness)[:-1]
    assert 8 * (found.phase_velocity * found.group_velocity)[:, 0] * energy == pytest.approx(1, abs=1e-3)
    assert found.traction[:, 0, 0] == pytest.approx(0, abs=1e-7)


def test_a_uniform_q_is_the_q_of_every_wave_in_a_half_space():
    rock = [0], [6], [3.5], [2.7], [100]
    lossy = find_modes(*rock, qp=80, qs=80)
    assert lossy.attenuation == pytest.approx(np.pi / (100 * phase_velocity(*rock) * 80), rel=1e-5)
    assert lossy.phase_velocity == pytest.approx(
        phase_velocity(*rock) * (1 - np.log(100) / (80 * np.pi)), rel=1e-3
    )


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(st.floats(0.5, 30), st.floats(2, 4.5)), min_size=1, max_size=8),
    st.sampled_from(["rayleigh", "love"]),
)
def test_modes_depend_on_neither_the_layering_nor_the_other_periods(rows, wave):
    thickness, vs = np.array([*rows, (0, 4.8)]).T
    layers, periods = np.array([thickness, 1.75 * vs, vs, 1.5 + 0.4 * vs]), [30, 1, 7, 2]
    found = phase_velocity(*layers, periods, modes=20, wave=wave)
    halved = np.repeat(layers * [[0.5], [1], [1], [1]], 2, axis=1)
    alone = np.hstack([phase_velocity(*halved, period, modes=20, wave=wave) for period in periods])
    assert found == pytest.approx(alone, abs=1e-7, nan_ok=True)
    assert not (np.diff(found, axis=0) < -1e-8).any()


@pytest.mark.parametrize(
    ("arguments", "options", "words"),
    [
        (([1, 0], [6, 8], [3], [3, 3], 1), {}, "for each layer"),
        (([1, 0], [3, 4], [6, 8], [3, 3], 1), {}, "order of the arguments"),
        (([1, 1, 0], [6, 2, 8], [3, 0, 4], [3, 3, 3], 1), {}, "Layer 2 has no Vs"),
        (([np.nan, 0], [6, 8], [3, 4], [3, 3], 1), {}, "not a number"),
        ((*CHANNEL, [0]), {}, "positive"),
        ((*CHANNEL, 1), {"modes": 0}, "how many"),
        ((*CHANNEL, 1), {"wave": "p"}, "rayleigh or love"),
    ],
)
def test_bad_input_is_named(arguments, options, words):
    with pytest.raises(InputError, match=words):
        phase_velocity(*arguments, **options)
