"""What is written reads back the same."""

import csv

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from obspy.taup.velocity_model import VelocityModel

from compute.contracts import Observations
from compute.earth import Model, Profile, catalogue
from compute.errors import InputError
from compute.formats import open_model, open_observations, write
from compute.formats.models.subset import column, crop, part_to_write
from compute.formats.normalise.point_dataset import dataset_of
from compute.formats.normalise.projection import short_distance_crs

RANDOM = np.random.default_rng(3)
PLANE = {"latitude": [45.0, 46.0, 47.5], "longitude": [8.0, 9.0, 10.0, 11.0]}
PLACES = (*RANDOM.uniform([7.8, 44.9], [11.2, 47.6], (200, 2)).T, RANDOM.uniform(-3, 62, 200))


def cube(plane=PLANE, **attrs):
    vs = RANDOM.uniform(3, 4.5, (4, 3, 4))
    vs[0, 0, 0] = np.nan
    dims = ("depth", *plane)
    variables = {
        "vs": (dims, vs),
        "dvp": (dims, RANDOM.uniform(-0.1, 0.1, vs.shape)),
        "moho": (dims[1:], RANDOM.uniform(30, 50, (3, 4))),
        "moho_error": (dims[1:], RANDOM.uniform(1, 2, (3, 4)), {"units": "km"}),
        "vpvs": (dims[1:], RANDOM.uniform(1.7, 1.8, (3, 4))),
        "heat_flow": (dims[1:], RANDOM.uniform(50, 90, (3, 4)), {"units": "mW/m2"}),
    }
    return Model(xr.Dataset(variables, {"depth": [-2.0, 30, 30, 60], **plane}, attrs))


def plates():
    moho = np.stack([np.full((3, 4), 50.0), np.full((3, 4), 30.0)])
    moho[0, :, 3] = moho[1, :, 0] = np.nan
    outlines = ["POLYGON ((7 44, 9.6 44, 9.4 48, 7 48, 7 44))", ""]
    variables = {
        "moho": (("plate", *PLANE), moho),
        "topography": (tuple(PLANE), RANDOM.uniform(0, 2, (3, 4))),
    }
    return Model(
        xr.Dataset(variables, {**PLANE, "plate": ["Europe", "Adria"], "outline": ("plate", outlines)})
    )


MODELS = {
    "cube": lambda: cube(synthetic=1),
    "layers": lambda: crop(open_model("epcrust"), [8, 11, 45, 47.5]),
    "layers with water": lambda: crop(open_model("litho1"), [5, 11, 42, 47.5]),
    "plates": plates,
    "rotated": lambda: cube(
        {"y": [-90.0, 0, 90], "x": [-99.0, 0, 50, 99]}, crs=short_distance_crs(9.5, 46, 20)
    ),
    "1-D": lambda: open_model("prem"),
}


@pytest.mark.parametrize("ending", [".nc", ".geocsv", ".csv"])
@pytest.mark.parametrize("name", MODELS)
def test_a_model_reads_back_the_same(tmp_path, name, ending):
    model = MODELS[name]()
    write(model, tmp_path / f"out{ending}")
    back = open_model(tmp_path / f"out{ending}")
    assert back.synthetic == model.synthetic
    assert {n: (f.unit, f.volume) for n, f in back.fields.items()} == {
        n: (f.unit, f.volume) for n, f in model.fields.items()
    }
    for field in model.fields:
        np.testing.assert_allclose(
            back.sample(field, *PLACES), model.sample(field, *PLACES), rtol=1e-5, atol=1e-4, err_msg=field
        )


def test_netcdf_is_in_the_style_of_emc(tmp_path):
    write(cube(citation="Author (2020)"), tmp_path / "out.nc")
    with xr.open_dataset(tmp_path / "out.nc") as dataset:
        assert dataset["vs"].dims == ("depth", "latitude", "longitude")
        assert (dataset["vs"].units, dataset["depth"].positive, dataset["longitude"].units) == (
            "km/s",
            "down",
            "degrees_east",
        )
        assert (dataset.geospatial_lon_max, dataset.reference) == (11, "Author (2020)")
        dataset.load().assign_attrs(mohoscope_format=2).to_netcdf(tmp_path / "newer.nc")
    with pytest.raises(InputError, match="newer Mohoscope"):
        open_model(tmp_path / "newer.nc")


@pytest.mark.parametrize("ending", [".nc", ".geocsv", ".csv"])
@pytest.mark.parametrize(
    ("field", "depth", "stored"),
    [
        ("moho", None, "moho"),
        ("vs", 10, "vs"),
        ("vp", "above moho", "vp_above_moho"),
        ("moho_dip", None, "moho_dip"),
    ],
)
def test_a_map_reads_back_the_same(tmp_path, ending, field, depth, stored):
    drawn = open_model("epcrust").map(field, depth, region=[8, 11, 45, 47])
    write(drawn, tmp_path / f"out{ending}")
    back = open_model(tmp_path / f"out{ending}")
    np.testing.assert_allclose(
        back.map(stored, depth if depth == 10 else None)[stored], drawn[field], rtol=1e-12
    )
    assert back.fields[stored].volume == (depth == 10)


def test_a_section_is_written_with_its_interfaces(tmp_path):
    section = open_model("epcrust").section("vs", catalogue.profile("ECORS-CROP"), shape=(8, 9))
    for ending in (".nc", ".csv", ".geocsv"):
        write(section, tmp_path / f"out{ending}")
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "out.nc"), section)
    table = pd.read_csv(tmp_path / "out.csv")
    np.testing.assert_allclose(table["vs_km_s"].to_numpy().reshape(8, 9), section["vs"])
    np.testing.assert_allclose(
        pd.read_csv(tmp_path / "out.geocsv", sep="|", comment="#")["moho"][:9], section["moho"]
    )


@pytest.mark.parametrize("ending", [".nc", ".csv", ".geocsv"])
def test_a_straight_section_reads_back_as_a_ribbon(tmp_path, ending):
    model, profile, cut = (
        open_model("litho1"),
        catalogue.profile("ECORS-CROP"),
        {"depths": (5, 75), "shape": (8, 9)},
    )
    section = model.section("vs", profile, **cut)
    write(section, tmp_path / f"out{ending}")
    back = open_model(tmp_path / f"out{ending}")
    again = back.section("vs", profile, **cut)
    for name in ("vs", "moho", "conrad", "topography"):
        np.testing.assert_allclose(again[name], section[name], rtol=1e-5)
    assert np.isnan(back.sample("moho", 8, 46))
    write(model.section("moho", profile, **cut), tmp_path / f"moho{ending}")
    again = open_model(tmp_path / f"moho{ending}").section("moho", profile, **cut)
    np.testing.assert_allclose(again["moho"], section["moho"], rtol=1e-5)
    write(model.section("vs", Profile.parse("5,46 7,47 9,46"), **cut), tmp_path / f"bent{ending}")
    with pytest.raises(InputError, match="bends"):
        open_model(tmp_path / f"bent{ending}")


@pytest.mark.parametrize("ending", [".tvel", ".nd", ".mod", ".nll", ".csv", ".nc"])
def test_a_column_reads_back_the_same(tmp_path, ending):
    model, depths = open_model("epcrust"), [0.5, 10, 17, 45.4]
    write(part_to_write(model, ending, at=(9.5, 46.5)), tmp_path / f"out{ending}")
    back = open_model(tmp_path / f"out{ending}")
    for field in ("vp", "vs", "density"):
        assert back.sample(field, 0, 0, depths) == pytest.approx(
            model.sample(field, 9.5, 46.5, depths), abs=1e-5
        )
    assert back.sample("moho", 0, 0) == pytest.approx(45.465, abs=1e-4)


@pytest.mark.parametrize("ending", [".tvel", ".nd"])
@pytest.mark.parametrize("place", [(9.5, 46.5), (6, 41)])
def test_taup_accepts_a_column(tmp_path, ending, place):
    write(column(open_model("epcrust"), *place), tmp_path / f"out{ending}")
    read = VelocityModel.read_velocity_file(tmp_path / f"out{ending}")
    assert read.validate()
    assert (read.radius_of_planet, read.cmb_depth) == (6371, 2889)
    assert read.evaluate_below(10, "s")[0] == pytest.approx(
        open_model("epcrust").sample("vs", *place, 10), abs=1e-5
    )


def test_vtk_holds_the_cube_in_kilometres_with_z_up(tmp_path):
    model = cube()
    write(model, tmp_path / "out.vtk")
    head, rest = (tmp_path / "out.vtk").read_bytes().split(b"DIMENSIONS 4 3 4\nPOINTS 48 float\n")
    points = np.frombuffer(rest, ">f4", 144).reshape(4, 3, 4, 3)
    assert head.startswith(b"# vtk DataFile Version 3.0\n")
    assert points[:, 0, 0, 2].tolist() == [2, -30, -30, -60]
    assert points[0, 1, 1, 1] - points[0, 0, 1, 1] == pytest.approx(111.2, abs=0.1)
    np.testing.assert_allclose(open_model(tmp_path / "out.vtk").dataset["vs"], model.dataset["vs"], rtol=1e-6)
    write(MODELS["layers"](), tmp_path / "layers.vtk")
    assert open_model(tmp_path / "layers.vtk").sample("vs", 9.5, 46.5, 10) == pytest.approx(3.589, abs=1e-3)


def test_a_sub_volume_encloses_its_region_across_the_seam():
    world = open_model("litho1")
    part = crop(world, [177.2, 183.1, -20, -15])
    longitude = np.array([177.2, 179.9, -179.9, -176.9])
    assert part.dataset.sizes["longitude"] < 10
    assert part.sample("moho", longitude, -17) == pytest.approx(world.sample("moho", longitude, -17))
    assert crop(cube(), depths=(35, 50)).dataset["depth"].values.tolist() == [30, 60]
    with pytest.raises(InputError, match="misses"):
        crop(cube(), [100, 110, 0, 10])


PAIR = {"longitude": [9.5, -8.25], "latitude": [46.5, 47.0]}
POINTS = {
    "moho-points": {
        "label": ["=1+1", "Zü, rich"],
        "thickness": [40, np.nan],
        "vpvs": [1.7, 1.8],
        "vpvs_plus": [0.1, 0.2],
        "elevation": [1.0, 2.0],
    },
    "stations": {"elevation": [0.015, -3.0], "label": ["@A", "NA"]},
    "earthquakes": {
        "depth": [-1.5, 1.0],
        "magnitude": [2.5, np.nan],
        "time": np.array(["2020-01-02T03:04:05.678", "NaT"], "M8[ms]"),
    },
    "lines": {"segment": [0, 0], "depth": [30.0, 31.0], "label": ["-A", "-A"]},
}


@pytest.mark.parametrize(
    ("kind", "ending"), [(k, e) for k in POINTS for e in (".nc", ".csv", ".geocsv")] + [("lines", ".geojson")]
)
def test_observations_read_back_the_same(tmp_path, kind, ending):
    points = dataset_of(kind, **PAIR, **POINTS[kind])
    write(Observations(points), tmp_path / f"out{ending}")
    back = open_observations(tmp_path / f"out{ending}")
    assert back.kind == kind
    xr.testing.assert_equal(back.dataset, points)


def test_text_stays_text_in_spreadsheets_and_headers(tmp_path):
    points = dataset_of("stations", **PAIR, label=["=cmd|' /C calc'!A0", "+1"], **{"@sum": [1, 2]})
    item = Observations(points.assign_attrs(title="Two\n9|46|lines"))
    write(item, tmp_path / "out.csv")
    cells = [cell for row in csv.reader((tmp_path / "out.csv").read_text().splitlines()) for cell in row]
    assert {"'=cmd|' /C calc'!A0", "'+1", "'@sum"} <= {*cells}
    write(item, tmp_path / "out.geocsv")
    assert "# global_title: Two 9|46|lines\n" in (tmp_path / "out.geocsv").read_text()


def test_a_refused_write_leaves_the_old_file(tmp_path):
    (tmp_path / "out.tvel").write_text("old")
    with pytest.raises(InputError, match="--at"):
        write(cube(), tmp_path / "out.tvel")
    with pytest.raises(InputError, match=r"\.geocsv"):
        write(cube(), tmp_path / "out.docx")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out.tvel", "old")]


@pytest.mark.parametrize(
    ("surface", "kind", "depth"), [("moho", "moho-points", "moho"), ("conrad", "lines", "depth")]
)
def test_only_a_horizon_on_the_moho_comes_back_as_moho_points(tmp_path, surface, kind, depth):
    horizon = dataset_of("horizon", distance=[0, 9.0], depth=[20, 21.0], **PAIR).assign_attrs(surface=surface)
    write(Observations(horizon), tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text().startswith("longitude,latitude,depth_km,")
    back = open_observations(tmp_path / "out.csv")
    assert (back.kind, back.dataset[depth].values.tolist()) == (kind, [20, 21])
