import numpy as np
import pyproj
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import RegularGridInterpolator

from compute import InputError, Model, Profile
from compute.earth import catalogue

MAP = ("latitude", "longitude")
CUBE = ("depth", *MAP)
AXES = {"longitude": np.array([6.0, 8, 10]), "latitude": np.array([45.0, 46, 47])}


def test_epcrust_at_a_published_node():
    model = catalogue.model("epcrust")
    assert model.sample("moho", 9.5, 46.5) == pytest.approx(45.465)
    assert model.sample("conrad", 9.5, 46.5) == pytest.approx(16.782)
    assert model.sample("vs", 9.5, 46.5, [10, 30]) == pytest.approx([3.589, 3.793])
    assert model.sample("vs", 9.5, 46.5, "above conrad") == pytest.approx(3.589)
    assert model.sample("conrad_vs_jump", 9.5, 46.5) == pytest.approx(3.793 - 3.589)
    assert model.sample("thickness", 9.5, 46.5) == pytest.approx(3.778 + 15.096 + 28.683)
    s_time = 3.778 / 1.620 + 15.096 / 3.589 + 28.683 / 3.793
    p_time = 3.778 / 3.234 + 15.096 / 6.087 + 28.683 / 6.546
    assert model.sample("crustal_vpvs", 9.5, 46.5) == pytest.approx(s_time / p_time)
    assert model.sample("dvs", 9.5, 46.5, 10) == pytest.approx(100 * (3.589 / 3.36 - 1))
    assert np.isnan(model.sample("vs", 9.5, 46.5, [-3, 46])).all()
    assert np.isnan(model.sample("moho", [70.01, 9.5, np.nan], [46.5, 8.9, 46])).all()


def test_litho1_is_global_and_has_a_lid():
    model = catalogue.model("litho1")
    assert model.sample("moho", 9.5, 46.5) == pytest.approx(44, abs=0.5)
    assert np.isfinite(model.sample("moho", [180, -180, 0, 359.9], [0, 0, 90, -90])).all()
    assert model.sample("lab", 30, 62) > 150 > model.sample("lab", 10, 40)
    assert model.sample("vs", -30, 40, 1) == 0


@pytest.mark.parametrize(
    ("name", "vp"), [("iasp91", [6.5, 8.04]), ("ak135", [6.5, 8.04]), ("prem", [6.8, 8.11061])]
)
def test_a_reference_model_is_the_same_everywhere(name, vp):
    model = catalogue.model(name)
    assert [model.sample("vp", -120, -30, f"{side} moho") for side in ("above", "below")] == pytest.approx(vp)


@given(st.integers(0, 10**6))
def test_a_cube_matches_scipy(seed):
    random = np.random.default_rng(seed)
    axes = [start + np.cumsum(random.uniform(0.3, 2, random.integers(2, 7))) for start in (0, 40, -3)]
    values = random.uniform(3, 5, [len(axis) for axis in axes])
    model = Model(
        xr.Dataset({"vs": (CUBE, values)}, dict(zip(CUBE, axes, strict=True))).transpose(
            *random.permutation(CUBE)
        )
    )
    peer = RegularGridInterpolator(axes, values, bounds_error=False)
    depth, latitude, longitude = (random.uniform(axis[0] - 0.3, axis[-1] + 0.3, 40) for axis in axes)
    assert model.sample("vs", longitude + 360, latitude, depth) == pytest.approx(
        peer((depth, latitude, longitude)), abs=1e-3, nan_ok=True
    )
    cut = model.section(
        "vs",
        Profile(((axes[2][0] + 0.1, axes[1][0] + 0.1), (axes[2][-1] - 0.1, axes[1][-1] - 0.1))),
        shape=(9, 11),
    )
    expected = peer((cut.depth.values[:, None], cut.latitude.values, cut.longitude.values))
    assert cut.vs.values == pytest.approx(expected, abs=1e-3, nan_ok=True)


def test_a_hole_does_not_spread_past_the_nodes_around_it():
    moho = np.array([[30, 30, np.nan]] * 3)
    model = Model(xr.Dataset({"moho": (MAP, moho)}, AXES))
    assert model.sample("moho", [8, 8.1], 46) == pytest.approx([30, np.nan], nan_ok=True)


def test_a_global_axis_has_no_gap_at_its_seam():
    longitude = np.arange(0.0, 360, 10)
    model = Model(
        xr.Dataset({"moho": (MAP, [longitude] * 2)}, {"longitude": longitude, "latitude": [-10.0, 10.0]})
    )
    assert model.sample("moho", [-5, 355, 5], 0) == pytest.approx([175, 175, 5])
    assert model.map("moho").longitude.values[[0, -1]] == pytest.approx([-180, 170])


def test_a_projected_grid_is_sampled_in_its_projection():
    x, y = np.linspace(4e5, 6e5, 5), np.linspace(5.0e6, 5.2e6, 5)
    model = Model(
        xr.Dataset({"moho": (("y", "x"), x / 1e4 + 0 * y[:, None])}, {"x": x, "y": y}, {"crs": "EPSG:32632"})
    )
    assert model.sample("moho", 9.6, 46) == pytest.approx(pyproj.Proj("EPSG:32632")(9.6, 46)[0] / 1e4)
    assert model.region.contains(9.6, 46)


def test_layers_keep_their_gradients_and_their_sharp_edges():
    surfaces = {"topography": 0.0, "conrad": (MAP, [[10.0, 20, 20]] * 3), "moho": 40.0}
    values = {"vs_top": ("layer", [3.0, 3.7]), "vs_bottom": ("layer", [3.4, 3.9])}
    coords = {**AXES, "layer": ["upper", "lower"], "boundary": list(surfaces)}
    model = Model(xr.Dataset(surfaces | values, coords))
    assert model.sample("vs", 7, 46, [7.5, 14.999, 15, 40]) == pytest.approx([3.2, 3.4, 3.7, 3.9], abs=1e-3)
    assert model.sample("upper_crust_vs_gradient", 7, 46) == pytest.approx(0.4 / 15)
    assert model.sample("lower_crust_vs_gradient", 7, 46) == pytest.approx(0.2 / 25)


def test_a_step_between_plates_stays_a_step():
    outlines = [f"POLYGON(({w} 44,{e} 44,{e} 48,{w} 48,{w} 44))" for w, e in ((5, 8.6), (8.3, 11))]
    moho = np.array([np.full((3, 3), 50.0), np.full((3, 3), 30.0)])
    model = Model(
        xr.Dataset(
            {"moho": (("plate", *MAP), moho)},
            {**AXES, "plate": ["europe", "adria"], "outline": ("plate", outlines)},
        )
    )
    assert model.sample("moho", [8.29, 8.31], 46) == pytest.approx([50, 30])
    assert model.sample("moho_dip", [8.29, 8.31], 46) == pytest.approx([0, 0], abs=1e-9)
    cut = model.section("moho", Profile.parse("8.4,45.5 8.5,46.5"))
    assert cut.moho_plates.mean("distance").values == pytest.approx([50, 30])


@pytest.mark.parametrize(("east", "north", "direction"), [(0.1, 0, 90), (0, -0.2, 180), (-0.1, 0.1, 315)])
def test_the_dip_of_a_plane(east, north, direction):
    axis = np.linspace(-0.5, 0.5, 11)
    moho = 40 + 111.195 * (east * axis + north * axis[:, None])
    model = Model(xr.Dataset({"moho": (MAP, moho)}, {"longitude": axis, "latitude": axis}))
    assert model.sample("moho_dip", [0, 0.5], 0) == pytest.approx(
        np.degrees(np.arctan(np.hypot(east, north))), rel=1e-3
    )
    assert model.sample("moho_dip_direction", 0, 0) == pytest.approx(direction, abs=0.1)


def test_ratios_and_anomalies():
    vs = np.broadcast_to([3.0, 4.0, 5.0], (2, 3, 3))
    model = Model(
        xr.Dataset(
            {"vs": (CUBE, vs), "vpvs": (CUBE, np.full(vs.shape, 3**0.5))}, {**AXES, "depth": [0.0, 10]}
        )
    )
    assert model.sample("vp", 8, 46, 5) == pytest.approx(4 * 3**0.5)
    assert model.sample("poisson", 8, 46, 5) == pytest.approx(0.25)
    assert model.sample("dvs", [6, 10], 46, 5, reference="mean") == pytest.approx([-25, 25])
    assert model.sample("dvs", 8, 46, 5, reference=catalogue.model("prem")) == pytest.approx(25)


def test_what_cannot_be_answered_says_why():
    model = catalogue.model("epcrust")
    with pytest.raises(InputError, match="did you mean moho"):
        model.sample("mohoo", 9, 46)
    with pytest.raises(InputError, match="give a depth"):
        model.map("vs")
    with pytest.raises(InputError, match="no depth in EPcrust"):
        model.sample("vs", 9, 46, "above lab")
    with pytest.raises(InputError, match="must ascend"):
        Model(xr.Dataset({"moho": (MAP, np.ones((2, 2)))}, {"longitude": [0, 1], "latitude": [1, 0]}))


def test_the_digest_follows_the_values_and_not_the_name():
    model = catalogue.model("iasp91")
    assert model.with_attrs(name="other").digest == model.digest != catalogue.model("ak135").digest
    assert model.with_attrs(synthetic=1).title == "iasp91 (synthetic)"
