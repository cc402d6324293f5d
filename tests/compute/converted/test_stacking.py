"""H-κ, migration, smoothing and the misfit to a model."""

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import compute
from compute import InputError, Profile, misfit, open_model
from compute.converted import hk_stack, migrate
from compute.converted import traces as rf
from compute.converted.hk import as_points
from compute.converted.synthetic import phase_delays

IASP91 = ([20, 15, 0], [5.8, 6.5, 8.04], [3.36, 3.75, 4.47], [2.72, 2.92, 3.32])
EAST_WEST = Profile(((8.5, 46.0), (9.5, 46.0)))


def one_layer(thickness, vpvs):
    return [thickness, 0], [6.3, 8.1], [6.3 / vpvs, 4.5], [2.8, 3.3]


@settings(max_examples=10, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.floats(25, 60), st.floats(1.62, 1.92))
def test_hk_finds_a_single_layer(station_over, thickness, vpvs):
    (found,) = hk_stack(station_over(*one_layer(thickness, vpvs)), bootstrap=0)
    assert (found.thickness, 30 * found.vpvs) == pytest.approx((thickness, 30 * vpvs), abs=0.3)
    assert found.thickness_range[0] < thickness < found.thickness_range[1]


def test_the_surface_is_the_sum_of_equation_2_4_1(station_over):
    data = station_over(*one_layer(35, 1.75), noise=0.02)
    surface, traces = hk_stack(data, weights=(0.5, 0.3, 0.2))[0].surface, data.dataset

    def summed(thickness, vpvs):
        delays = np.transpose(phase_delays([thickness], 6.3, 6.3 / vpvs, traces.slowness.values))
        return sum(
            np.interp(at, traces.time, row) @ [0.5, 0.3, -0.2]
            for at, row in zip(delays, traces.radial.values, strict=True)
        )

    ratio = surface.sel(thickness=28, vpvs=1.9) / surface.sel(thickness=35, vpvs=1.75)
    assert float(ratio) == pytest.approx(summed(28, 1.9) / summed(35, 1.75), abs=1e-5)


def test_bootstrap_errors_shrink_with_more_traces(station_over):
    stations = (station_over(*one_layer(35, 1.75), count=n, noise=0.05) for n in (20, 320))
    few, many = (hk_stack(station, vp_error=0)[0] for station in stations)
    assert 0 < many.thickness_error < few.thickness_error / 2
    assert abs(few.thickness - 35) < 3 * few.thickness_error


def test_hk_knows_the_direct_p_from_a_thin_crust():
    (found,) = hk_stack(compute.open_observations("snu-rf"), thickness=(1, 80))
    assert "raise the least thickness" in found.warnings[0] and np.isnan(found.thickness_error)


def test_hk_warns_of_sediments_and_widens_its_errors(station_over):
    basin = [2, 33, 0], [2.4, 6.3, 8.1], [1.0, 3.6, 4.5], [2.0, 2.8, 3.3]
    (found,) = hk_stack(station_over(*basin))
    assert any("as under sediments" in each for each in found.warnings)
    assert not found.thickness_error < 3  # At an edge it has none.


def test_hk_warns_of_an_edge_and_skips_rejected_traces(station_over):
    data = rf.with_rejected(station_over(*one_layer(35, 1.75)), ["SY.ONE 1*"])
    (found,) = hk_stack(data, "ONE", thickness=(20, 33), vpvs=(1.7, 1.8))
    assert found.count == 9
    assert found.warnings[0].startswith("The peak is at an edge.")
    with pytest.raises(InputError, match="Every trace"):
        hk_stack(rf.with_rejected(data, ["SY.ONE"]))


def test_hk_results_test_a_model_as_moho_points(station_over):
    data = station_over(*one_layer(37, 1.75), elevation=2.0)
    moho = misfit(open_model("iasp91"), as_points(hk_stack(data), data))[0]
    assert moho.values == pytest.approx([0], abs=0.2)


@pytest.mark.parametrize(
    "bad", [{"vp": 6300}, {"weights": (0, 0, 0)}, {"thickness": (50, 20)}, {"station": "TWO"}]
)
def test_hk_refuses_bad_settings(station_over, bad):
    with pytest.raises(InputError):
        hk_stack(station_over(*one_layer(35, 1.75)), **bad)


def test_migration_puts_the_moho_at_its_depth_and_its_offset(station_over):
    thickness = [22, 15, 0]  # from a station 2 km high
    data = station_over(thickness, *IASP91[1:], elevation=2.0, back_azimuth=90.0)
    section = migrate(data, open_model("iasp91"), EAST_WEST)
    rays = section.rays.sel(depth=35)
    centre = float((rays * rays.distance).sum() / rays.sum())
    offset = sum(h * np.tan(np.arcsin(0.06 * vs)) for h, vs in zip(thickness, IASP91[2], strict=True))
    assert centre - EAST_WEST.length / 2 == pytest.approx(offset, abs=0.4)
    assert section.amplitude.sel(distance=centre, method="nearest").sel(depth=slice(28, 50)).idxmax() == 35
    assert section.amplitude.sel(depth=-3).isnull().all()


def test_a_profile_that_no_ray_reaches_is_a_sentence(station_over):
    with pytest.raises(InputError, match="widen the swath"):
        migrate(station_over(*IASP91), open_model("iasp91"), Profile(((0, 0), (1, 0))))


def test_smoothing_gives_the_trace_of_the_broader_gaussian(station_over):
    sharp, broad = (station_over(*IASP91, gauss=gauss).dataset for gauss in (4.0, 1.5))
    window = broad.radial.sel(time=slice(-2, 30))
    assert rf.smoothed(sharp, 1.5, window.time.values) == pytest.approx(window.values, abs=1e-4)


def test_the_true_model_fits_best_with_each_trace_s_own_gaussian(station_over):
    data = rf.pooled([station_over(*IASP91, gauss=gauss) for gauss in (1.0, 2.5)])
    (true,), (other,) = (misfit(open_model(name), data) for name in ("iasp91", "epcrust"))
    assert true.statistics()["rms"] < 0.001 < 0.01 < other.statistics()["rms"]
    outside = station_over(*IASP91, longitude=140.0)
    assert misfit(open_model("epcrust"), outside)[0].statistics()["skipped"] == 1


@pytest.mark.parametrize("slowness", [np.nan, 6.4])
def test_a_stored_set_with_an_impossible_slowness_is_refused(station_over, slowness):
    with pytest.raises(InputError, match="slowness in s/km"):
        hk_stack(station_over(*IASP91, slowness=np.array([slowness] + [0.06] * 11)))


def test_one_code_at_two_places_is_two_stations(station_over):
    data = station_over(*IASP91, count=4, longitude=np.array([9, 9.001, 11, 11]))
    assert list(data.dataset.station.values) == ["SY.ONE", "SY.ONE", "SY.ONE-2", "SY.ONE-2"]


def test_a_stack_in_bands_is_the_whole_stack(monkeypatch):
    traces = compute.open_observations("snu-rf")
    (whole,) = hk_stack(traces)
    monkeypatch.setattr("compute.converted.hk._NODES_AT_ONCE", 3500)
    (banded,) = hk_stack(traces)
    assert banded.summary() == whole.summary()
    np.testing.assert_allclose(banded.surface, whole.surface, atol=1e-5)
