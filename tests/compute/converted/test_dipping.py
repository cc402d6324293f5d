"""The reference traces are Raysum's (Frederiksen and Bostock 2000)."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from compute import InputError
from compute.converted import synthetic_rf, synthetic_rf_dipping
from compute.converted.local_dips import Dips, column_traces, dips_beneath
from compute.converted.synthetic import phase_delays
from compute.converted.tomography.forward import Forward
from compute.earth.column import complete_column
from tests.compute.converted.planes import CRUST, plane_model

CASES = json.loads(Path(__file__).with_name("reference-dipping-receiver-functions.json").read_text())["cases"]
SAMPLING = {"gauss": 2.5, "dt": 0.1, "npts": 400, "shift": 5}
TIME = 0.1 * np.arange(400) - 5
TWO_LAYERS = ([18, 20, 0], [5.9, 6.7, 8.1], [3.4, 3.8, 4.55], [2.7, 2.9, 3.33])
ANGLES = st.floats(0, 360)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_both_components_are_those_of_raysum(case):
    expected = np.array([case["radial"], case["transverse"]])
    given = (case[key] for key in ("thickness", "vp", "vs", "density", "slowness", "back_azimuth"))
    named = {key: case[key] for key in ("strike", "dip", "gauss", "dt", "shift")}
    found = synthetic_rf_dipping(*given, **named, npts=expected.shape[-1])
    assert np.array(found) == pytest.approx(expected, abs=0.002 * expected.max())


@pytest.mark.parametrize(("phases", "share"), [("main", 0.006), ("all", 1e-4)])
@pytest.mark.parametrize("slowness", [0.04, 0.075])
def test_one_flat_layer_gives_synthetic_rf_up_to_ppss(slowness, phases, share):
    thickness, vp, vs, _ = CRUST
    *_, ppss = phase_delays(thickness[:1], vp[0], vs[0], slowness)
    early = ppss + 1 > TIME
    flat = synthetic_rf(*CRUST, slowness, **SAMPLING)
    found = synthetic_rf_dipping(*CRUST, slowness, 77, strike=[0, 0], dip=[0, 0], phases=phases, **SAMPLING)
    assert found.radial[early] == pytest.approx(flat[early], abs=share * flat.max())
    assert found.transverse == pytest.approx(0, abs=1e-9)


@given(ANGLES, ANGLES, ANGLES, st.floats(0, 30))
def test_turning_the_whole_earth_changes_nothing(strike, back_azimuth, turn, dip):
    one, other = (
        synthetic_rf_dipping(
            *CRUST, 0.06, back_azimuth + by, strike=[0, strike + by], dip=[0, dip], **SAMPLING
        )
        for by in (0, turn)
    )
    assert np.array(one) == pytest.approx(np.array(other), abs=1e-4)


@given(ANGLES, st.floats(0, 30))
def test_a_mirror_along_the_dip_keeps_the_radial_and_flips_the_transverse(angle, dip):
    radial, transverse = synthetic_rf_dipping(
        *CRUST, 0.06, [angle, -angle], strike=[0, 90], dip=[0, dip], **SAMPLING
    )
    assert radial[0] == pytest.approx(radial[1], abs=1e-4)
    assert transverse[0] == pytest.approx(-transverse[1], abs=1e-4)


@given(st.tuples(ANGLES, ANGLES), st.tuples(st.floats(0, 80), st.floats(0, 80)), st.floats(0, 0.12))
@pytest.mark.parametrize("phases", ["main", "all"])
def test_a_phase_that_cannot_exist_is_left_out(phases, strikes, dips, slowness):
    found = synthetic_rf_dipping(
        *TWO_LAYERS,
        slowness,
        np.arange(0, 360, 30),
        strike=[0, *strikes],
        dip=[0, *dips],
        phases=phases,
        **SAMPLING,
    )
    assert np.isfinite(found).all()


def test_a_wave_that_turns_in_a_gradient_is_left_out():
    rng = np.random.default_rng(0)
    column = [0, 0, 34, 38, 3.7, 5.9, 6.1, 7.1, 6.7, 8.4, 1.9, 3.3, 3.3, 3.9, 3.6, 4.8]
    columns = np.column_stack([np.tile(column, (500, 1)), rng.uniform(-0.8, 0.8, (500, 4))])
    forward = Forward(1.5, (-2, 30))
    arrival = np.array([[[1, 0.073, -0.8, 0.6, 0, 0, 0, 0]]])
    assert np.isfinite(forward.fit(columns[:, None], arrival, np.ones((1, len(forward.time))))).all()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"dip": [10]}, "2 values each"),
        ({"dip": [0, 95]}, "dips up to 80"),
        ({"back_azimuth": [0, 10, 20]}, "pair up"),
        ({"back_azimuth": np.nan}, "without NaN"),
        ({"slowness": 6.4}, "s/km"),
        ({"phases": "some"}, "'main' or 'all'"),
    ],
)
def test_arguments_that_cannot_work_say_why(changes, message):
    usual = {"slowness": [0.05, 0.06], "back_azimuth": 0, "strike": [0, 0], "dip": [0, 10]}
    with pytest.raises(InputError, match=message):
        synthetic_rf_dipping(*CRUST, **usual | changes, **SAMPLING)


def test_a_model_s_column_takes_the_dip_that_the_model_has():
    model = plane_model(dip=15, towards=120)
    (dips,) = dips_beneath(model, [10], [47])
    assert dips.moho_dip == pytest.approx((15, 120), abs=0.3)
    rays = np.full(4, 0.06), np.array([0.0, 100, 200, 300])
    found = column_traces(complete_column(model, 10, 47), dips, *rays, **SAMPLING)
    expected = synthetic_rf_dipping(*CRUST, *rays, strike=[0, 30], dip=[0, 15], **SAMPLING)
    crustal = (TIME < 8.5) | ((TIME > 10) & (TIME < 23))  # The column's mantle converts at 9 s.
    assert np.array(found)[..., crustal] == pytest.approx(np.array(expected)[..., crustal], abs=0.005)


def test_a_slight_dip_keeps_the_reverberations_of_sediments():
    column = complete_column(plane_model(0, 0, sediments=2), 10, 47)
    flat = synthetic_rf(*column.layers(), 0.06, **SAMPLING)
    slight = Dips(np.full(2, np.nan), np.array([0.002, 0]))
    found = column_traces(column, slight, np.array([0.06]), np.array([90.0]), **SAMPLING)
    assert found.radial[0] == pytest.approx(flat, abs=0.02 * flat.max())
