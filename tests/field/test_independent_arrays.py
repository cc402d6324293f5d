"""Synthetic arrays from Raysum and Telewavesim, over a crust of 38 km at 47°N with a Vp/Vs of 1.78."""

import numpy as np
import pytest

from benchmarks.independent_arrays import DIPS, score_hk, score_tomography
from compute import open_model, open_observations

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(scope="module")
def folder(field_data):
    return field_data / "observations" / "independent-arrays"


def test_a_dip_of_20_degrees_is_found_within_errors_that_hold_it(folder):
    """`benchmarks.independent_arrays` runs all five."""
    name = "dip20"
    traces = open_observations(folder / f"{name}.zip")
    found = score_tomography(name, traces, open_model(folder / "start.csv"))
    assert found["resolved"] >= 0.9
    assert found["moho_rms"] <= 1.5
    assert found["vpvs_rms"] <= 0.03
    assert found["moho_within"] >= 0.8
    assert found["moho_error"] <= 2
    assert score_hk(name, traces)["holds_or_warns"] >= 0.8


@pytest.mark.parametrize("name", ["flat", "dip10"])
def test_hk_warns_over_a_dip_and_not_without(folder, name):
    found = score_hk(name, open_observations(folder / f"{name}.zip"))
    assert found["warns"] >= 0.8 if DIPS[name] else np.round(16 * found["warns"]) <= 2
