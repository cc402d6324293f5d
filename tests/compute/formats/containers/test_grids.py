"""Grids in every orientation, unit and seam, written here by hand and read back."""

import json

import netCDF4
import numpy as np
import pyproj
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from compute.formats import open_model
from compute.formats.options import Question


def write_netcdf(path, cube, format):
    encoding = {"vs": {"_FillValue": cube.attrs.pop("fill")}}
    cube.to_dataset(name="vs").to_netcdf(path, format=format, encoding=encoding)


def write_table(path, cube, geocsv):
    frame = cube.fillna(cube.attrs["fill"]).to_dataframe("vs").reset_index()
    units, positive = cube["depth"].attrs["units"], cube["depth"].attrs["positive"]
    if geocsv == "old":
        keys = {
            "latitude_column": "latitude",
            "depth_column": "depth",
            "depth_units": units,
            "depth_positive": positive,
        }
    elif geocsv == "new":
        keys = {
            "x_column": "longitude",
            "y_column": "latitude",
            "z_column": "depth",
            "z_units": units,
            "z_positive": positive,
        }
    else:
        names = {"depth": f"Depth ({units})", "vs": f"Vs ({cube.attrs['units']})"}
        frame.rename(columns=names).to_csv(path, index=False)
        return
    keys |= {"delimiter": "|", "vs_units": cube.attrs["units"], "global_note": "see: http://example.org"}
    path.write_text(
        "".join(f"# {key}:{value}\n" for key, value in keys.items()) + frame.to_csv(sep="|", index=False)
    )


WRITERS = {
    "netcdf3": lambda path, cube: write_netcdf(path, cube, "NETCDF3_CLASSIC"),
    "netcdf4": lambda path, cube: write_netcdf(path, cube, "NETCDF4"),
    "old geocsv": lambda path, cube: write_table(path, cube, "old"),
    "new geocsv": lambda path, cube: write_table(path, cube, "new"),
    "csv": lambda path, cube: write_table(path, cube, None),
}


@pytest.mark.parametrize("writer", WRITERS)
@given(
    west=st.sampled_from([-179.0, -3.0, -1.5, 8.0, 177.0, 178.5]),
    shape=st.tuples(st.integers(2, 4), st.integers(2, 4), st.integers(2, 6)),
    seam=st.sampled_from([-180, 0]),
    flipped=st.sets(st.sampled_from(["depth", "latitude", "longitude"])),
    order=st.permutations(["depth", "latitude", "longitude"]),
    speed=st.sampled_from(
        [("km/s", 1), ("km.s-1", 1), ("kmps", 1), ("m/s", 1000), ("meters per second", 1000), ("", 1000)]
    ),
    length=st.sampled_from([("km", 1), ("kilometer ", 1), ("m", 1000)]),
    upward=st.booleans(),
    fill=st.sampled_from([np.nan, 99999.0, -999.0]),
)
def test_any_cube_reads_back_equal(
    tmp_path_factory, writer, west, shape, seam, flipped, order, speed, length, upward, fill
):
    values = np.random.default_rng(shape).uniform(2.5, 4.8, shape).round(3)
    values[0, 0, 0] = np.nan
    depth, latitude, longitude = (
        -2.0 + 12 * np.arange(shape[0]),
        44 + np.arange(shape[1]) / 10,
        west + np.arange(shape[2]),
    )
    vertical = {"units": length[0], "positive": "up" if upward else "down"}
    coords = {
        "depth": ("depth", depth * length[1] * (-1 if upward else 1), vertical),
        "latitude": latitude,
        "longitude": (longitude - seam) % 360 + seam,
    }
    cube = xr.DataArray(values * speed[1], coords, attrs={"units": speed[0], "fill": fill}).sortby(
        "longitude"
    )
    path = tmp_path_factory.mktemp("grid") / "model"
    WRITERS[writer](path, cube.isel({dim: slice(None, None, -1) for dim in flipped}).transpose(*order))

    model = open_model(path)
    np.testing.assert_allclose(
        model.sample("vs", longitude, latitude[:, None], depth[:, None, None]), values, rtol=1e-9
    )
    assert np.isfinite(model.sample("vs", longitude[:-1] + 0.5, latitude[-1], depth[-1])).all()
    assert np.isnan(
        model.sample("vs", [west - 0.5, longitude[-1] + 0.5, west + 180], latitude[-1], depth[-1])
    ).all()


def surface(longitude=(8.0, 9.0, 10.0), latitude=(45.0, 46.0), name="z", **attrs):
    values = 30 + np.add.outer(np.arange(len(latitude)), 2.0 * np.arange(len(longitude)))
    return xr.Dataset(
        {name: (("lat", "lon"), values, attrs)}, {"lon": list(longitude), "lat": list(latitude)}
    )


def reopened(tmp_path, dataset, **options):
    dataset.to_netcdf(tmp_path / "model.nc")
    return open_model(tmp_path / "model.nc", **options)


@pytest.mark.parametrize(
    "longitude", [np.arange(0, 360, 30.0), np.arange(0, 361, 30.0), np.arange(-180, 181, 30.0)]
)
def test_a_global_grid_has_no_gap(tmp_path, longitude):
    dataset = surface(longitude, name="moho")
    dataset["moho"].values[:] = 35 + 5 * np.cos(np.radians(longitude))
    model = reopened(tmp_path, dataset)
    assert model.dataset.sizes["longitude"] == 12
    assert model.sample("moho", [-15, 15, 165, -165], 45.5) == pytest.approx(
        [39.665, 39.665, 30.335, 30.335], abs=1e-3
    )


def test_packed_values_with_a_scale_in_text_and_stray_dimensions(tmp_path):
    with netCDF4.Dataset(tmp_path / "model.nc", "w", format="NETCDF3_CLASSIC") as file:
        for name, values in {"time": [], "level": [1], "x": [8.1, 8.2], "y": [46.1, 46.2]}.items():
            file.createDimension(name, len(values))
            file.createVariable(name, "f4", name)[: len(values)] = values
        packed = file.createVariable("v", "i2", ("level", "x", "y"), fill_value=-1)
        packed[:] = [[[100, 200], [300, -1]]]
        packed.setncatts({"scale_factor": "0.1f", "add_offset": "20.f", "long_name": "Depth to the Moho"})
    model = open_model(tmp_path / "model.nc")
    assert model.region == (8.1, 8.2, 46.1, 46.2)
    np.testing.assert_allclose(model.dataset["moho"], [[30, 50], [40, np.nan]], rtol=1e-6)


def cube(variables, depth=(0.0, 10.0), **depth_attrs):
    shape, dims = (len(depth), 2, 2), ("depth", "latitude", "longitude")
    data = {
        name: (dims, np.broadcast_to(np.reshape(v, (-1, 1, 1)), shape), attrs)
        for name, (v, attrs) in variables.items()
    }
    return xr.Dataset(
        data,
        {"depth": ("depth", list(depth), depth_attrs), "latitude": [46.0, 47.0], "longitude": [9.0, 10.0]},
    )


@pytest.mark.parametrize(
    ("name", "values", "attrs", "field", "expected"),
    [
        ("v", [1.5, 2.5], {"long_name": "P-wave Velocity Perturbation"}, "dvp", 2),
        ("vs", [1.5, 2.5], {"units": "percent"}, "dvs", 2),
        ("vs", [-1.0, -2.0], {}, "dvs", -1.5),
        ("dlnvs", [-0.01, 0.03], {}, "dvs", 1),
        ("dvs", [-0.01, 0.03], {"units": "%"}, "dvs", 0.01),
        ("dvs", [-100, 300], {"units": "m/s"}, "dvs_absolute", 0.1),
        ("rho", [2700, 2900], {"units": "kg.m-3"}, "density", 2.8),
        ("vp_vs", [1.7, 1.8], {}, "vpvs", 1.75),
        ("VSV", [3.0, 4.0], {}, "vs", 3.5),
    ],
)
def test_what_a_variable_is(tmp_path, name, values, attrs, field, expected):
    model = reopened(tmp_path, cube({name: (values, attrs)}))
    assert model.sample(field, 9.5, 46.5, 5) == pytest.approx(expected)


def test_anisotropic_velocities_give_their_voigt_average(tmp_path):
    model = reopened(tmp_path, cube({"vsv": ([4.4, 4.4], {}), "vsh": ([4.7, 4.7], {})}))
    assert model.sample("vs", 9, 46, 5) == pytest.approx(np.sqrt((2 * 4.4**2 + 4.7**2) / 3))


def test_a_unit_that_cannot_be_is_asked_about(tmp_path):
    dataset = cube({"vp": ([6000, 6500], {"units": "km/s"})})
    with pytest.raises(Question, match="--unit"):
        reopened(tmp_path, dataset)
    assert reopened(tmp_path, dataset, unit="m/s").sample("vp", 9, 46, 0) == 6


def test_depths_below_the_ground_are_referred_to_sea_level(tmp_path):
    dataset = cube({"vp": ([5.0, 6.0], {})}, long_name="depth below ground surface", units="km")
    dataset["elevation"] = (("latitude", "longitude"), [[2000.0, 0], [0, 0]], {"units": "m"})
    dataset["moho"] = (
        ("latitude", "longitude"),
        np.full((2, 2), 40.0),
        {"long_name": "Moho below the surface"},
    )
    model = reopened(tmp_path, dataset)
    np.testing.assert_allclose(model.sample("vp", 9, 46, [-2.2, -2, 0]), [np.nan, 5, 5.2])
    assert model.sample("vp", 10, 47, 0) == 5
    assert model.sample("moho", [9, 10], 46).tolist() == [38, 40]
    assert reopened(tmp_path, dataset, datum="sea-level").sample("vp", 9, 46, 0) == 5


def test_a_column_keeps_its_whole_depth_range_when_it_is_shifted(tmp_path):
    dataset = cube(
        {"vp": ([5.0, 6.0, 8.0, 8.0], {})}, depth=(0, 10, 10, 20), long_name="depth below ground surface"
    )
    dataset["topography"] = (("latitude", "longitude"), np.full((2, 2), 2.0), {"units": "km"})
    assert reopened(tmp_path, dataset).sample("vp", 9, 46, [3, 7.4, 8.1, 18]) == pytest.approx(
        [5.5, 5.94, 8, 8]
    )


def test_depths_that_may_be_heights_are_asked_about(tmp_path):
    volcano = cube({"vp": ([3.0, 5.0], {})}, depth=(-3, 2))
    with pytest.raises(Question, match="--positive"):
        reopened(tmp_path, volcano)
    assert reopened(tmp_path, volcano, positive="down").sample("vp", 9, 46, 2) == 5
    assert reopened(tmp_path, volcano, positive="up").sample("vp", 9, 46, 3) == 3


def test_radii_become_depths(tmp_path):
    model = reopened(tmp_path, cube({"vs": ([4.6, 4.4], {})}, depth=(6171, 6271)).rename(depth="radius"))
    assert model.sample("vs", 9, 46, [100, 200]).tolist() == [4.4, 4.6]


UTM = pyproj.Transformer.from_crs(32632, 4326, always_xy=True)
EAST, NORTH = np.linspace(450e3, 550e3, 11), np.linspace(5100e3, 5200e3, 11)
PLANE = 30 + (EAST - 450e3) / 1e4 + (NORTH[:, None] - 5100e3) / 2e4


@pytest.mark.parametrize("told", ["attribute", "grid mapping", "kilometres", "positions", "option"])
def test_a_projected_grid_lands_in_its_place(tmp_path, told):
    dataset = xr.Dataset({"moho": (("y", "x"), PLANE)}, {"x": EAST, "y": NORTH})
    if told == "attribute":
        dataset.attrs["utm_zone"] = "32"
    elif told == "grid mapping":
        mapping = {key: value for key, value in pyproj.CRS(32632).to_cf().items() if key != "crs_wkt"}
        dataset["mapping"] = ((), 0, mapping)
    elif told == "kilometres":
        dataset = dataset.assign_coords(
            x=("x", EAST / 1000, {"units": "km"}), y=("y", NORTH / 1000, {"units": "km"})
        )
        dataset.attrs["epsg"] = 32632
    elif told == "positions":
        dataset["lon"], dataset["lat"] = ((("y", "x"), v) for v in UTM.transform(*np.meshgrid(EAST, NORTH)))
    else:
        with pytest.raises(Question, match="--crs"):
            reopened(tmp_path, dataset)
    model = reopened(tmp_path, dataset, crs="EPSG:32632" if told == "option" else None)
    assert model.sample("moho", *UTM.transform(483e3, 5141e3)) == pytest.approx(35.35, abs=2e-3)


def test_points_in_geojson_or_netcdf_are_a_table(tmp_path):
    places = [(9, 46, 30), (10, 46, 32), (9, 47, 34), (10, 47, 36)]
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [x, y]},
            "properties": {"Moho (km)": z},
        }
        for x, y, z in places
    ]
    (tmp_path / "p.json").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    listed = xr.Dataset(
        {name: ("n", v) for name, v in zip(("lon", "lat", "moho"), np.array(places).T, strict=True)}
    )
    assert (
        open_model(tmp_path / "p.json").sample("moho", 9.5, 46.5)
        == reopened(tmp_path, listed).sample("moho", 9.5, 46.5)
        == 33
    )
