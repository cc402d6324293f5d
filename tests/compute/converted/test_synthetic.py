import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from compute.converted import synthetic_rf
from compute.converted.synthetic import interpreted_rf, phase_delays
from compute.errors import InputError

CASES = json.loads((Path(__file__).parent / "reference-receiver-functions.json").read_text())
SAMPLING = {"gauss": 2.5, "dt": 0.1, "npts": 512, "shift": 5.0}
TIME = 0.1 * np.arange(512) - 5
CRUST = ([35.0, 0.0], [6.3, 8.1], [3.6, 4.5], [2.8, 3.3])
both = pytest.mark.parametrize("solver", [synthetic_rf, interpreted_rf])


@both
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_matches_an_independent_propagator(solver, case):
    arguments = {key: value for key, value in case.items() if key not in ("name", "radial")}
    assert np.abs(solver(**arguments) - case["radial"]).max() < 0.005 * np.abs(case["radial"]).max()


@both
@pytest.mark.parametrize(
    ("gauss", "dt", "npts", "shift"),
    [(2.5, 0.1, 512, 5), (2.5, 0.1, 301, 0), (10, 0.2, 100, 1), (0.5, 0.05, 7, 0.13), (1, 0.1, 64, -2)],
)
def test_a_half_space_gives_one_gaussian(solver, gauss, dt, npts, shift):
    trace = solver([0], [6.0], [3.5], [2.7], 0.06, gauss=gauss, dt=dt, npts=npts, shift=shift)
    pulse = np.exp(-((gauss * (dt * np.arange(npts) - shift)) ** 2))
    assert trace == pytest.approx(np.tan(2 * np.arcsin(3.5 * 0.06)) * pulse, abs=1e-4)


def test_conversions_arrive_at_their_analytic_times_with_their_signs():
    trace = synthetic_rf(*CRUST, 0.06, gauss=5, dt=0.01, npts=3000, shift=0)
    eta_p, eta_s = np.sqrt(6.3**-2 - 0.06**2), np.sqrt(3.6**-2 - 0.06**2)
    delays = 35 * np.array([eta_s - eta_p, eta_s + eta_p, 2 * eta_s])
    assert phase_delays([35], [6.3], [3.6], 0.06) == pytest.approx(delays)
    for delay, sign in zip(delays, (1, 1, -1), strict=True):
        first = round(delay / 0.01) - 100
        assert (first + np.argmax(sign * trace[first : first + 200])) * 0.01 == pytest.approx(delay, abs=0.01)


layer = st.tuples(st.floats(0.1, 20), st.floats(2.5, 4.2), st.floats(1.6, 2.0), st.floats(2.2, 3.1))


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(layer, min_size=1, max_size=6), st.floats(0.03, 0.08))
def test_splitting_layers_lengthening_the_window_and_changing_solver_change_nothing(layers, slowness):
    thickness, vs, ratio, density = np.array([*layers, (0, 4.5, 1.8, 3.3)]).T
    column = (thickness, vs * ratio, vs, density)
    trace = synthetic_rf(*column, slowness, **SAMPLING)
    halves = [np.repeat(values, 2) for values in (thickness / 2, *column[1:])]
    assert synthetic_rf(*halves, slowness, **SAMPLING) == pytest.approx(trace, abs=1e-8)
    assert interpreted_rf(*column, slowness, **SAMPLING) == pytest.approx(trace, abs=1e-8)
    assert synthetic_rf(*column, slowness, **SAMPLING | {"npts": 4096})[:512] == pytest.approx(
        trace, abs=2e-4
    )
    assert np.abs(trace[TIME < -2]).max() < 2e-4


@both
def test_batches_broadcast(solver):
    thickness = np.column_stack([np.linspace(20, 60, 70), np.zeros(70)])
    slowness = np.linspace(0.04, 0.08, 70)
    last = solver(thickness[-1], *CRUST[1:], 0.08, **SAMPLING)
    assert last.shape == (512,)
    for layers, p in ((thickness, slowness), (thickness, 0.08), (thickness[-1], slowness)):
        traces = solver(layers, *CRUST[1:], p, **SAMPLING)
        assert traces.shape == (70, 512)
        assert traces[-1] == pytest.approx(last)


def test_attenuation_weakens_ps_by_its_t_star_and_stays_causal():
    sampling = {"gauss": 6.0, "dt": 0.05, "npts": 400, "shift": 5.0}
    elastic, lossy = synthetic_rf(*CRUST, 0.06, **sampling), synthetic_rf(*CRUST, 0.06, **sampling, qs=100)
    ps = slice(150, 250)
    ratio = np.abs(np.fft.rfft(lossy[ps]) / np.fft.rfft(elastic[ps]))[5]  # at 1 Hz
    t_star = 35 / 3.6 / np.sqrt(1 - (3.6 * 0.06) ** 2) / 100
    assert ratio == pytest.approx(np.exp(-np.pi * t_star), rel=0.02)
    assert np.abs(lossy[:80]).max() < 1e-4
    assert synthetic_rf(*CRUST, 0.06, **sampling, qp=1e9, qs=[1e9, 1e9]) == pytest.approx(elastic, abs=1e-5)


@both
def test_a_layer_of_no_thickness_may_hold_anything(solver):
    wet = ([0, 35, np.inf], [1.5, 6.3, 8.1], [0, 3.6, 4.5], [np.nan, 2.8, 3.3])
    assert solver(*wet, 0.06, **SAMPLING) == pytest.approx(solver(*CRUST, 0.06, **SAMPLING), abs=1e-6)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"slowness": 6.4}, "slowness in s/km"),
        ({"slowness": [0.06, 0.13]}, "Layer 2 of column 2"),
        ({"slowness": np.nan}, "slowness is nan"),
        ({"vs": [0, 4.5]}, "fluid"),
        ({"vs": [7, 4.5]}, "check their order"),
        ({"vp": [np.nan, 8]}, "NaN"),
        ({"thickness": [-1, 0]}, "negative"),
        ({"thickness": [35]}, "shapes"),
        ({"thickness": [[35, 0]] * 3, "slowness": [0.05, 0.06]}, "shapes"),
        ({"density": [0, 3]}, "density"),
        ({"dt": 0}, "dt is 0"),
        ({"npts": 0}, "npts"),
        ({"gauss": 1e9}, "too large"),
        ({"qs": -5}, "quality"),
    ],
)
def test_bad_input_is_named(change, message):
    arguments = dict(zip(("thickness", "vp", "vs", "density"), CRUST, strict=True), slowness=0.06, **SAMPLING)
    with pytest.raises(InputError, match=message):
        synthetic_rf(**arguments | change)


def test_the_interpreted_solver_compiles_nothing_and_the_import_is_light():
    script = (
        "import sys; from compute.converted import synthetic, _propagator;"
        f"synthetic.interpreted_rf(*{CRUST}, 0.06, **{SAMPLING});"
        "assert not _propagator.spectral_ratio.signatures;"
        "assert not {'obspy', 'scipy.signal'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True, cwd=Path(__file__).parents[3])
