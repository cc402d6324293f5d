import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from compute import open_model
from compute.converted import trace_rays
from compute.converted.tomography import crust as at
from compute.converted.tomography import orogen
from compute.converted.tomography.bundles import Sampler, make_bundles
from compute.converted.tomography.crust import Crust, crust_of
from compute.converted.tomography.mesh import NodeMesh
from compute.converted.tomography.rays import Fate, shoot_rays
from compute.earth.geodesy import azimuth

MESH = NodeMesh((9.0, 46.0), 25.0, (9, 9))
X, Y = (axis.ravel() for axis in np.meshgrid(*MESH.axes))
VP, VS, MANTLE = 6.3, 3.6, 8.1


def uniform(moho, conrad=10.0):
    values = np.zeros((MESH.size, at.QUANTITIES))
    values[:, at.CONRAD], values[:, at.MOHO] = conrad, moho
    values[:, at.VP :] = [VP] * 5 + [MANTLE] + [VS] * 5 + [4.5]
    return values


def arriving(back_azimuth, slowness=0.06, x=0.0, y=0.0, elevation=0.0):
    back_azimuth, slowness, x, y, elevation = np.broadcast_arrays(
        np.atleast_1d(back_azimuth), slowness, x, y, elevation
    )
    longitude, latitude = MESH.locate(x, y)
    columns = {"longitude": longitude, "latitude": latitude, "elevation": elevation, "slowness": slowness}
    columns |= {"back_azimuth": back_azimuth * 1.0, "station": np.full(len(x), "A")}
    return xr.Dataset({name: ("trace", np.array(values)) for name, values in columns.items()})


def incident(back_azimuth, slowness):
    angle = np.radians(back_azimuth)
    return -np.array([slowness * np.sin(angle), slowness * np.cos(angle), np.sqrt(MANTLE**-2 - slowness**2)])


def refracted(slowness, normal, speed):
    along = slowness - (slowness @ normal) * normal
    return along - normal * np.sqrt(speed**-2 - along @ along)


def normal_of(east, north):
    return np.array([-east, -north, 1]) / np.sqrt(1 + east**2 + north**2)


@given(st.floats(-0.3, 0.3), st.floats(-0.3, 0.3), st.floats(0, 360), st.floats(0.04, 0.08), st.floats(-1, 3))
def test_the_ps_delay_under_a_dipping_plane_is_the_analytic_one(
    east, north, back_azimuth, slowness, elevation
):
    crust = Crust(MESH, uniform(40 + east * X + north * Y))
    traces = arriving(back_azimuth, slowness, elevation=elevation)
    converted, direct = shoot_rays(crust, traces), shoot_rays(crust, traces, wave=at.VP)
    normal, wave = normal_of(east, north), incident(back_azimuth, slowness)
    along = wave @ wave - (wave @ normal) ** 2
    delay = (40 + elevation) * normal[2] * (np.sqrt(VS**-2 - along) - np.sqrt(VP**-2 - along))
    assert converted.time - direct.time == pytest.approx([delay], abs=1e-4)
    assert converted.miss < 0.001


def test_snell_s_law_holds_at_a_conrad_and_a_moho_that_dip_differently():
    values = uniform(40 + 0.2 * X, 20 - 0.15 * Y)
    values[:, at.VS + at.BELOW_CONRAD : at.VS + at.IN_MANTLE] = 4.0
    ground, conrad, moho = shoot_rays(Crust(MESH, values), arriving(60)).path[0]
    lower = refracted(incident(60, 0.06), normal_of(0.2, 0), 4.0)
    upper = refracted(lower, normal_of(0, -0.15), VS)
    for leg, direction in ((conrad - moho, 4.0 * lower), (ground - conrad, VS * upper)):
        assert leg / np.linalg.norm(leg) == pytest.approx(direction, abs=1e-5)
    assert (moho[2], conrad[2]) == pytest.approx((40 + 0.2 * moho[0], 20 - 0.15 * conrad[1]))


def test_a_gradient_bends_the_ray_into_an_arc():
    values = uniform(40, 20)
    values[:, at.CRYSTALLINE_VS] = 3.0, 3.5, 3.5, 4.0
    offset = (np.sqrt(1 - (0.07 * 3) ** 2) - np.sqrt(1 - (0.07 * 4) ** 2)) / (0.07 * 0.025)
    assert shoot_rays(Crust(MESH, values), arriving(90, 0.07)).path[0, 2, 0] == pytest.approx(
        offset, abs=0.002
    )


def test_rays_point_to_the_source_far_from_the_mesh_s_centre():
    traces = arriving(0, x=80.0, y=80.0)
    pierce = MESH.locate(*shoot_rays(Crust(MESH, uniform(40)), traces).path[0, 2, :2])
    assert (azimuth(traces.longitude.item(), traces.latitude.item(), *pierce) + 180) % 360 == pytest.approx(
        180, abs=0.02
    )


def test_rays_through_the_wall_between_plates_are_dropped():
    """The Moho is at 50 km west of x = 0 and at 30 km east of it."""
    east = np.meshgrid(*MESH.finer().axes)[0] > 0
    crust = Crust(MESH, np.vstack([uniform(50), uniform(30)]), ("West", "East"), east.astype(np.int8))
    rays = shoot_rays(
        crust, arriving([90, 90, 90, 270, 270, 270], 0.07, x=np.array([-20, -10, -3, 25, 14, 3.0]))
    )
    assert list(rays.fate) == [Fate.USED, Fate.WALL, Fate.USED, Fate.USED, Fate.WALL, Fate.USED]
    assert list(rays.path[rays.fate == Fate.USED, 2, 2]) == pytest.approx([50, 30, 30, 50])


def test_a_steep_moho_is_a_wall_and_an_impossible_slowness_is_lost():
    assert shoot_rays(Crust(MESH, uniform(60 + 0.5 * X)), arriving(0), max_dip=20).fate == [Fate.WALL]
    assert shoot_rays(Crust(MESH, uniform(40)), arriving(0, 0.2)).fate == [Fate.LOST]


def test_every_ray_through_a_real_model_ends_within_a_metre_of_its_station():
    crust = crust_of(open_model("epcrust"), MESH, np.zeros(MESH.size), sediments=True)[0]
    rng = np.random.default_rng(0)
    place = {name: rng.uniform(-70, 70, 2000) for name in "xy"}
    rays = shoot_rays(crust, arriving(rng.uniform(0, 360, 2000), 0.07, **place, elevation=1.0))
    assert (rays.fate == Fate.USED).all()
    assert rays.miss.max() < 0.001


def test_bundles_go_by_sub_block_and_sector_and_need_enough_rays():
    crust = Crust(MESH, uniform(40))
    traces = arriving([88] * 7 + [58] * 3 + [62] * 3 + [270] * 8)
    waveforms = np.arange(21.0)[:, None]
    bundles, fate = make_bundles(crust, shoot_rays(crust, traces), traces, waveforms, 5, 60, 7)
    assert sorted(zip(bundles.count, bundles.stack[:, 0].round(6), strict=True)) == [(7, 3), (8, 16.5)]
    assert (fate[7:13] == Fate.SPARSE).all()
    assert len(make_bundles(crust, shoot_rays(crust, traces), traces, waveforms, 25, 180, 7)[0].count) == 2


def test_a_column_takes_each_interface_where_its_ray_crosses_it():
    crust = Crust(MESH, uniform(40 + 0.2 * X, 20 - 0.1 * X))
    rays = shoot_rays(crust, arriving(90, elevation=1.5))
    column = Sampler.along(crust, rays.path, rays.plate).columns(crust.values)[0]
    assert column[[at.GROUND, at.CONRAD, at.MOHO]] == pytest.approx(rays.path[0, :, 2])


def test_a_crust_survives_the_trip_through_a_model_with_its_step():
    truth = orogen.true_crust()
    again = crust_of(truth.to_model(), truth.mesh, np.zeros(truth.mesh.size), sediments=False)[0]
    points = np.random.default_rng(0).uniform(-200, 200, (500, 2))
    assert (again.plate_at(points) == truth.plate_at(points)).all()
    assert np.percentile(np.abs(again.sample(at.MOHO, points) - truth.sample(at.MOHO, points)), 95) < 0.01


def test_coverage_counts_the_rays_that_are_used(station_over):
    data = station_over(
        [35, 0], [6.3, 8.1], [3.6, 4.5], [2.8, 3.3], count=60, back_azimuth=np.repeat([80.0, 200], [57, 3])
    )
    rays = trace_rays(data, open_model("iasp91"))
    assert rays.coverage.sum() == (rays.ray_fate == Fate.USED).sum() > 40
    assert (rays.ray_fate[-3:] == Fate.SPARSE).all()
    assert rays.ray_depth.sel(crossing="moho").values == pytest.approx(35)
