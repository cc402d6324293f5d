import numpy as np
import pytest
import xarray as xr

import compute
from compute.contracts import Observations, Residuals
from compute.points import picked_horizon
from compute.scoreboard import rank, scoreboard

EPCRUST, IASP91 = compute.open_model("epcrust"), compute.open_model("iasp91")


def points(**columns):
    count = len(next(iter(columns.values())))
    columns = {"longitude": [9.5] * count, "latitude": [46.5] * count, **columns}
    return Observations(
        xr.Dataset(
            {name: ("point", values) for name, values in columns.items()}, attrs={"kind": "moho-points"}
        )
    )


def by_kind(model, data):
    return {residuals.kind: residuals for residuals in compute.misfit(model, data)}


@pytest.mark.parametrize(
    ("name", "mean", "rms"), [("alps-hk-2020", -0.61, 4.42), ("alps-hk-2008", 0.65, 3.79)]
)
def test_epcrust_against_the_stations(name, mean, rms):
    found = by_kind(EPCRUST, compute.open_observations(name))
    assert list(found) == ["moho", "vpvs", "ps-delay"]
    statistics = found["moho"].statistics()
    assert (statistics["count"], statistics["mean"], statistics["rms"]) == pytest.approx(
        (35, mean, rms), abs=0.005
    )


def test_chi_squared_takes_the_error_on_the_models_side():
    data = points(moho=[31, 41], moho_minus=[1, 3], moho_plus=[2, 1])
    assert by_kind(IASP91, data)["moho"].statistics()["chi2"] == pytest.approx(4)


def test_the_crust_that_the_stack_assumed_fits_exactly():
    crust = xr.Dataset(
        {"vp": ("depth", [6.1] * 2), "vs": ("depth", [6.1 / 1.75] * 2), "moho": 38.0}, {"depth": [-5.0, 38]}
    )
    found = by_kind(compute.Model(crust), points(thickness=[40], elevation=[2], vpvs=[1.75]))
    assert [residuals.values[0] for residuals in found.values()] == pytest.approx([0, 0, 0], abs=1e-5)
    assert found["ps-delay"].observed == pytest.approx(5.119, abs=1e-3)


def test_points_off_the_model_are_counted():
    found = by_kind(EPCRUST, points(moho=[45, 45], longitude=[9.5, 120]))["moho"].statistics()
    assert (found["count"], found["skipped"], found["chi2"]) == (1, 1, None)


def test_a_thickness_without_an_elevation_is_not_taken_for_a_depth():
    found = by_kind(EPCRUST, points(thickness=[47.557]))
    assert list(found) == ["thickness"]
    assert found["thickness"].values == pytest.approx([0])


def test_a_picked_horizon_is_an_observation():
    horizon = picked_horizon(
        compute.Profile.parse("0,0 1,0"), [(111.19, 40), (0, 30)], "moho", "A picker", IASP91
    )
    assert horizon.dataset.longitude.values == pytest.approx([0, 1], abs=1e-3)
    assert by_kind(IASP91, horizon)["moho"].values == pytest.approx([-5, 5])


def residuals(values):
    zeros = np.zeros(len(values))
    return Residuals("moho", "Moho", "km", zeros, -np.asarray(values, float), zeros, zeros)


def test_models_are_ranked_on_the_points_that_all_cover():
    scores = rank(
        {"wide": residuals([1, 1, 50]), "narrow": residuals([2, 2, np.nan]), "none": residuals([np.nan] * 3)}
    )
    assert [(name, score.count, score.rms, score.wins) for name, score in scores.items()] == [
        ("wide", 2, 1, 1),
        ("narrow", 2, 2, 0),
    ]
    (contest,) = scoreboard({"west": [residuals([1, np.nan])], "east": [residuals([np.nan, 1])]})
    assert contest.disjoint


@pytest.mark.parametrize("count", [1000, 20000])
def test_the_interval_matches_theory_and_equal_models_do_not_win(count):
    noise = np.random.default_rng(1).normal(size=count)
    scores = rank({"one": residuals(noise), "other": residuals(noise[::-1])})
    assert np.ptp(scores["one"].interval) == pytest.approx(2 * 1.96 / np.sqrt(2 * count), rel=0.15)
    assert 0.4 < scores["one"].wins < 0.6
