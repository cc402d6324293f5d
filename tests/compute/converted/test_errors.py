"""Errors must hold the truth when an assumption fails, and stay small when none does."""

import numpy as np
import pytest

import compute
from compute.contracts import Observations
from compute.converted import fit_station, hk_stack, invert, synthetic_rf_dipping
from compute.converted.tomography.settings import TomographySettings
from compute.converted.tomography.significance import Verdict
from compute.converted.tomography.solution import Status, is_vague
from compute.converted.tomography.unknowns import Unknowns
from tests.compute.converted.planes import MESH, moho_at, plane_model, stations_over

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

QUICK = {"steps": 600, "later_steps": 200, "rounds": 2, "min_rays": 4}
ARRAY = [(x, y) for x in (-20, 0, 20) for y in (-20, 0, 20)]
FASTER_CRUST = ([38, 0], [6.5, 8.1], [6.5 / 1.78, 4.55], [2.83, 3.33])


def flat_start():
    return plane_model(0, 0, deeper=-3, vpvs=1.73)


def with_random_signs(observations):
    dataset = observations.dataset.copy(deep=True)
    signs = np.random.default_rng(0).choice([-1, 1], (dataset.sizes["trace"], 1))
    dataset.radial.values[:, dataset.time.values > 3] *= signs
    return Observations(dataset)


def test_hk_s_part_from_vp_is_the_shift_that_another_vp_makes(station_over):
    data = station_over(*FASTER_CRUST)
    slow, right = (hk_stack(data, vp=vp, vp_error=0.2)[0] for vp in (6.3, 6.5))
    assert slow.thickness_vp_error == pytest.approx(right.thickness - slow.thickness, abs=0.15)
    assert slow.thickness_error == pytest.approx(slow.thickness_vp_error, abs=0.05)


def test_no_hk_error_is_below_the_grid_s_step_and_a_peak_at_the_edge_has_none(station_over):
    data = station_over(*FASTER_CRUST)
    (exact,) = hk_stack(data, vp=6.5, vp_error=0)
    assert (exact.thickness_error, exact.vpvs_error) == pytest.approx((0.1, 0.005))
    (cut,) = hk_stack(data, vp=6.5, thickness=(20, 37))
    assert (cut.summary()["thickness_error"], cut.summary()["vpvs_error"]) == (None, None)


@pytest.mark.parametrize(("dip", "towards"), [(6, 40), (12, 250), (25, 160)])
def test_hk_over_a_dip_warns_and_holds_the_truth(dip, towards):
    (stack,) = hk_stack(stations_over(dip, towards))
    assert "back-azimuth" in " ".join(stack.warnings)
    assert abs(stack.thickness - 38) < 1.645 * stack.thickness_error


@pytest.mark.parametrize("noise", [0, 0.03])
def test_hk_does_not_take_the_slowness_of_each_direction_for_a_dip(noise):
    source = np.arange(60) % 6
    scatter = np.random.default_rng(1).normal(size=(2, 60))
    rays = {
        "back_azimuth": 60.0 * source + 5 * scatter[0],
        "slowness": np.array([0.045, 0.075, 0.05, 0.068, 0.044, 0.06])[source] + 0.002 * scatter[1],
    }
    (stack,) = hk_stack(stations_over(0, 0, noise=noise, **rays))
    assert stack.warnings == ()


def test_the_bundled_station_has_a_clear_moho():
    (stack,) = hk_stack(compute.open_observations("snu-rf"))
    assert (stack.count, stack.warnings) == (39, ())
    assert (stack.thickness, stack.vpvs) == pytest.approx((29.6, 1.73), rel=0.01)


def test_a_fit_s_error_holds_a_wrong_vp_and_says_so(station_over):
    data = station_over(*FASTER_CRUST, noise=0.02, count=40, longitude=10.0, latitude=47.0)
    fit = fit_station(data, "ONE", flat_start(), vp_error=0.2)
    assert fit.vp_errors[0] == pytest.approx(38 - fit.values[0], rel=0.25)
    assert fit.vp_errors[0] < fit.errors[0] < 1.2 * fit.vp_errors[0]


def test_a_fit_uses_the_start_s_dip_and_warns_without_it():
    data = stations_over(18, 230)
    tilted = plane_model(18, 230, deeper=-3, vpvs=1.73)
    fit = fit_station(data, "S0", tilted)
    assert (fit.values[0], fit.values[2]) == pytest.approx((38, 1.78), rel=0.015)
    assert fit.errors[0] < 1.5
    assert "back-azimuth" not in " ".join(fit.warnings)
    with pytest.warns(UserWarning, match="change with back-azimuth"):
        flat = fit_station(data, "S0", tilted, multiples="flat")
    assert abs(flat.values[0] - 38) < 1.645 * flat.errors[0]


def test_a_fit_to_noise_is_not_resolved_and_has_the_prior_s_error():
    with pytest.warns(UserWarning, match="no Moho above their noise"):
        fit = fit_station(with_random_signs(stations_over(0, 0)), "S0", flat_start())
    assert not fit.resolved
    assert fit.errors[0] >= (65 - 15) / np.sqrt(12)


def test_a_fit_to_few_events_says_that_they_cannot_be_tested():
    with pytest.warns(UserWarning, match="takes 8 events"):
        fit = fit_station(stations_over(0, 0, count=4), "S0", flat_start())
    assert (fit.resolved, fit.values[0]) == (False, pytest.approx(38, abs=1))


def test_the_misfit_prefers_the_model_with_the_right_dip():
    data = stations_over(15, 120, back_azimuth=np.linspace(90, 150, 60), noise=0)
    right, level, opposite = (
        compute.misfit(plane_model(*tilt), data)[0].statistics()["rms"]
        for tilt in ((15, 120), (0, 0), (15, 300))
    )
    assert 4 * right < min(level, opposite)


def test_the_tomography_finds_a_dip_from_a_flat_start_and_its_halves_agree():
    result = invert(stations_over(17, 305, ARRAY, count=120), flat_start(), halves=True, **QUICK)
    nodes = result.item.dataset.isel(node=result.item.dataset.node_status.values == Status.RESOLVED)
    truth = moho_at(*MESH.project(nodes.node_longitude.values, nodes.node_latitude.values), 17, 305)
    moho = nodes.sel(unknown="moho")
    assert len(truth) >= 8
    assert np.sqrt(np.mean((moho.node_value.values - truth) ** 2)) < 1
    assert np.median(moho.node_error) < 1.5
    assert nodes.node_value.sel(unknown="vpvs").values == pytest.approx(1.78, abs=0.03)
    assert result.summary["halves"]["nodes"] >= 5
    assert 0 < np.nanmedian(np.abs(result.item.dataset.moho_halves_difference)) < 1


def test_the_tomography_resolves_no_node_in_noise():
    result = invert(with_random_signs(stations_over(0, 0, ARRAY, count=120)), flat_start(), **QUICK)
    assert not (result.item.dataset.status == Status.RESOLVED).any()
    assert result.item.dataset.moho_error.min() == pytest.approx((65 - 15) / np.sqrt(12))
    assert "no Moho above their noise" in " ".join(result.warnings)


@pytest.mark.parametrize("strays", [0, 3])
def test_events_from_one_side_do_not_pass_a_dip_off_as_flat(strays):
    back_azimuth = np.append(np.linspace(30, 60, 30), np.linspace(170, 180, strays))
    data = stations_over(14, 290, count=len(back_azimuth), noise=0.06, back_azimuth=back_azimuth)
    (stack,) = hk_stack(data)
    assert "back-azimuth" in " ".join(stack.warnings)
    assert 2 < 38 - stack.thickness < 1.645 * stack.thickness_error
    fit = fit_station(data, "S0", flat_start(), steps=600)
    assert "back-azimuth" in " ".join(fit.warnings)
    assert abs(fit.values[0] - 38) < 1.645 * fit.errors[0]


def test_hk_that_finds_a_level_conrad_names_the_dipping_moho_below():
    back_azimuth = np.arange(0.0, 360, 12)
    layers = [22, 24, 0], [5.9, 6.7, 8.1], [3.4, 3.87, 4.55], [2.7, 2.9, 3.33]
    sampling = {"gauss": 2.5, "dt": 0.1, "npts": 450, "shift": 5}
    radial, _ = synthetic_rf_dipping(
        *layers, 0.06, back_azimuth, strike=[0, 0, 35], dip=[0, 0, 25], **sampling
    )
    dataset = stations_over(0, 0, count=30, back_azimuth=back_azimuth, slowness=np.full(30, 0.06)).dataset
    dataset = dataset.isel(time=slice(radial.shape[1]))
    dataset.radial.values[:] = radial[:, : dataset.sizes["time"]]
    (stack,) = hk_stack(Observations(dataset))
    assert stack.thickness < 25
    assert "another interface near 4" in stack.warnings[-1]
    assert 46 - stack.thickness < 1.645 * stack.thickness_error


def test_a_moho_that_rivals_leave_less_certain_than_the_prior_is_vague():
    unknowns = Unknowns(TomographySettings.checked(data="any"))
    verdict = Verdict(chance=0.001, explained=0.1, noise=0.02, rivalry=0.9, moho_variance=20.0**2)
    assert is_vague(verdict, unknowns)
    assert not is_vague(verdict._replace(moho_variance=8.0**2), unknowns)
