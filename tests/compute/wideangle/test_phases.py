import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import compute
from compute.contracts import Observations
from compute.contracts.study import Context
from compute.earth.geodesy import destination
from compute.wideangle import LayerCake
from compute.wideangle.medium import along_profile, around_shot
from compute.wideangle.phases import Shot
from compute.wideangle.rays import Shooter
from compute.wideangle.reflector import demo
from compute.wideangle.reflector.inversion import invert
from compute.wideangle.reflector.settings import ReflectorSettings
from compute.wideangle.reflector.surface_update import SurfaceGrid

LINE = compute.Profile.parse("0,0 3,0")


def cake_model(moho=30.0, reflector=55.0, **more):
    variables = {
        "vp": ("depth", [6.35, 6.35, 8.1, 8.1 + 0.005 * (260 - moho)]),
        "moho": moho,
        "reflector": ((), reflector, {"interface": 1}),
    }
    return compute.Model(xr.Dataset(variables | more, {"depth": [-9, moho, moho, 260]}))


def test_tables_51_and_52():
    first, second = LayerCake(pn=8.0, gradient=0.015), LayerCake(pn=8.12, gradient=0.01)
    assert (first.rms_velocity, second.rms_velocity) == pytest.approx((7.40, 7.41), abs=0.005)
    assert (first.critical_angle, second.critical_angle) == pytest.approx((0.99269, 0.97042), abs=5e-6)


def test_exact_times_match_closed_forms():
    x, uniform = np.array([0, 90, 200, 400.0]), LayerCake(6.35, 6.35, 30, 8.1, 0, 55)
    flat, quick = uniform.exact_times(x, spherical=False), uniform.quick_times(x)
    for phase in ("Pg", "PmP", "Pn"):
        assert flat[phase] == pytest.approx(quick[phase], abs=1e-3, nan_ok=True)
    assert flat["Pn"][-1] == pytest.approx(400 / 8.1 + 60 * np.sqrt(6.35**-2 - 8.1**-2))
    assert LayerCake(6, 6.9).exact_times(200, spherical=False)["Pg"] == pytest.approx(
        2 / 0.03 * np.arcsinh(0.03 * 200 / 12)
    )
    chord = np.sqrt(6371**2 + 6341**2 - 2 * 6371 * 6341 * np.cos(x / 2 / 6371))
    assert uniform.exact_times(x)["PmP"] == pytest.approx(2 * chord / 6.35, abs=1e-3)


def test_the_quick_reflection_is_late_at_long_offsets():
    cake = LayerCake(reflector=55, gradient=0.005)
    assert cake.quick_times(400)["PIP"] > cake.exact_times(400)["PIP"] + 1


@pytest.mark.parametrize(("moho", "reflector"), [(30, 55), (30.7, 55.9), (31.3, 56.6)])
def test_every_phase_within_5_ms_out_to_500_km(moho, reflector):
    offset = np.arange(10, 501.0, 10)
    places = destination(10, 47, 60 + offset / 25, offset)
    medium = around_shot(cake_model(moho, reflector), (10, 47), *places)
    shot, receivers = Shot(medium, medium.box.points(10, 47, 0)[0]), medium.box.points(*places, 0)
    for phase, exact in LayerCake(6.35, 6.35, moho, 8.1, 0.005, reflector).exact_times(offset).items():
        times = np.array([arrival.time for arrival in shot.arrivals(phase, receivers)])
        assert np.sqrt(np.nanmean((times - exact) ** 2)) < 0.005, phase
        assert not (np.isfinite(times) & np.isnan(exact)).any()
        assert (np.isnan(times) & np.isfinite(exact)).sum() <= 1  # At the critical distance
        assert Shooter(medium, shot.source, phase).two_point(receivers[29])[0].time == pytest.approx(
            exact[29], abs=0.003
        )


@settings(max_examples=5)
@given(st.floats(0, 360), st.floats(220, 330))
def test_rays_and_the_eikonal_solver_agree_in_3d_and_ends_can_be_swapped(heading, offset):
    model, ends = (
        demo.true_model(),
        [tuple(map(float, destination(17, 47.4, heading, side * offset / 2))) for side in (1, -1)],
    )
    times = []
    for start, end in (ends, ends[::-1]):
        medium = around_shot(model, start, *np.transpose([end]))
        shot, receiver = Shot(medium, medium.box.points(*start, 0)[0]), medium.box.points(*end, 0)
        times.append([shot.arrivals(phase, receiver)[0].time for phase in ("PmP", "Pn", "PIP", "multiple")])
    assert times[0] == pytest.approx(times[1], abs=0.04, nan_ok=True)
    assert Shooter(medium, shot.source, "PIP").two_point(receiver[0])[0].time == pytest.approx(
        times[1][2], abs=0.03
    )


def section_arrival(model, phase, distance):
    medium = along_profile(model, LINE)
    ground = medium.surface("ground")[0, 0]
    return Shot(medium, np.array([ground, 0, 10.0])).arrivals(phase, np.array([[ground, 0, 10 + distance]]))[
        0
    ]


def test_topography_lengthens_a_reflection():
    assert section_arrival(cake_model(topography=2.0), "PmP", 0).time == pytest.approx(64 / 6.35, abs=0.005)


@pytest.mark.parametrize(
    ("phase", "deeper"), [("PmP", {"moho": 31}), ("Pn", {"moho": 31}), ("PIP", {"reflector": 56})]
)
def test_e44_and_e46_match_finite_differences(phase, deeper):
    before, after = (section_arrival(cake_model(**change), phase, 180) for change in ({}, deeper))
    derivative = sum(contact.derivative for contact in before.contacts if contact.surface in deeper)
    assert derivative == pytest.approx(after.time - before.time, rel=0.08)


def picks(offset, phase, time, shot=(9.0, 46.0), heading=90, name="A"):
    longitude, latitude = destination(*shot, heading, np.asarray(offset, float))
    same = {
        "shot": name,
        "shot_longitude": shot[0],
        "shot_latitude": shot[1],
        "phase": phase,
        "travel_time": time,
        "error": 0.1,
    }
    columns = {"longitude": longitude, "latitude": latitude} | {
        key: np.broadcast_to(value, len(longitude)) for key, value in same.items()
    }
    return xr.Dataset(
        {key: ("point", values) for key, values in columns.items()}, attrs={"kind": "wide-angle-picks"}
    )


def test_a_pick_that_no_ray_reaches_is_counted_and_has_no_time():
    gradient = compute.Model(
        xr.Dataset({"vp": ("depth", [5.5, 7, 8.1, 8.2]), "moho": 30.0}, {"depth": [0, 30, 30, 200]})
    )
    data = picks([60, 30, 260, 260, 100, 100], ["PmP", "Pn", "Pg", "PmP", "PIP", "7"], 10.0)
    (found,) = compute.misfit(gradient, Observations(data))
    assert np.isfinite(found.predicted).tolist() == [True] + [False] * 5
    assert found.longitude[0] == pytest.approx(9.388, abs=0.002)
    notes = " ".join(found.assumptions)
    assert all(
        cause in notes
        for cause in ("critical distance", "dive through", "grazes the moho", "no reflector", "phase '7'")
    )


def test_laplace_gridding_runs_straight_between_two_lines():
    grid = SurfaceGrid(None, np.arange(4.0), np.arange(11.0))
    cells = np.array([(0, row, column) for column in (0, 10) for row in range(4)], float)
    assert grid.gridder(cells, np.ones(8))(cells[:, 2], 1) == pytest.approx(
        np.tile(np.arange(11.0), (4, 1)), abs=1e-5
    )


@pytest.mark.parametrize(
    ("phase", "surface", "depth"), [("PmP", "moho", 33), ("Pn", "moho", 33), ("PIP", "reflector", 58)]
)
def test_exact_times_bring_a_wrong_start_to_the_right_depth(phase, surface, depth):
    offset, true = (
        np.linspace(110, 190, 12),
        LayerCake(6.35, 6.35, 33 if surface == "moho" else 30, 8.1, 0.005, 58),
    )
    times = true.exact_times(offset)[phase]
    shots = [
        picks(
            offset,
            phase,
            times + 3 * (np.arange(12) == 5) * (index == 0),
            (9, 46 + 0.2 * index),
            name=str(index),
        )
        for index in range(3)
    ]
    chosen = ReflectorSettings(
        data="picks", gradients=(0.005,), refractions=True, windows=(31, 21, 11, 11), resamples=4
    )
    data = Observations(xr.concat(shots, "point"))
    result = invert(data, cake_model(), chosen, Context(None, None))
    assert result.summary["mean_depth_km"] == pytest.approx(depth, abs=0.3)
    assert result.summary["outliers"] == 1
    assert np.isnan(result.item.dataset[surface]).any()
    assert result.extras["points"].dataset.depth.values == pytest.approx(depth, abs=0.6)
    assert np.nanmedian(np.abs(compute.misfit(result.item, data)[0].values)) < 0.04


def test_the_demo_has_the_thesis_size_and_a_small_one_finds_the_depth():
    assert (len(demo.SHOTS), sum(count for *_, count in demo.SHOTS.values())) == (23, 1078)
    result = demo.demo(Context(None, None), (0.002, 0.005), {"28090": 25, "27060": 25})
    summary = result.summary
    assert summary["depth_error_rms_km"] < 2 < summary["start_error_rms_km"] / 3
    assert summary["wrong_crust_depth_error_rms_km"] < 1.645 * summary["wrong_crust_median_error_km"]
    scored = compute.misfit(result.item, result.extras["picks"])[0].statistics()
    assert scored["rms"] == pytest.approx(summary["rms_after_s"])
    assert result.tables["gradients"]["Mean depth (km)"].is_monotonic_increasing
    assert all(item.synthetic for item in (result.item, *result.extras.values()))


def test_pn_goes_around_a_crustal_root():
    """Under a V-shaped root it runs down one flank and up the other; rays through the root would be early."""
    longitude, moho = np.array([-1, 1.0, 2, 3, 5]), np.array([30, 30, 45, 30, 30.0])
    variables = {"topography": 0.0, "moho": ("longitude", moho), "base": 150.0}
    variables |= {"vp_top": ("layer", [6.0, 8.0]), "vp_bottom": ("layer", [6.0, 8.0])}
    coords = {
        "longitude": longitude,
        "latitude": [-2.0, 2.0],
        "layer": ["crust", "mantle"],
        "boundary": ["topography", "moho", "base"],
    }
    medium = around_shot(
        compute.Model(xr.Dataset(variables, coords)), (0, 0), np.array([4.0]), np.array([0.0])
    )
    (arrival,) = Shot(medium, medium.box.points(0, 0, 0)[0]).arrivals("Pn", medium.box.points(4, 0, 0))
    # Half of the path: straight to the Moho at an angle from the shot, then straight to the root's tip.
    angle = np.radians(np.linspace(0.1, 0.9, 2000))
    down = np.sqrt(6371**2 + 6341**2 - 2 * 6371 * 6341 * np.cos(angle))
    across = np.sqrt(6341**2 + 6326**2 - 2 * 6341 * 6326 * np.cos(np.radians(2) - angle))
    assert arrival.time == pytest.approx(2 * np.min(down / 6 + across / 8), abs=0.01)


def test_a_start_that_does_not_suit_the_picks_is_named():
    picks = demo.synthetic_picks(Context(None, None), dict.fromkeys(list(demo.SHOTS)[:4], 40))
    quick = {"gradients": [0.005], "windows": [21], "resamples": 0, "stiffness": 1, "spacing": 6}
    with pytest.warns(UserWarning) as said:
        compute.studies.run("reflector", data=picks, start="iasp91", **quick)
    assert any("iasp91 probably do not suit" in str(each.message) for each in said)
