"""What is stored stays as it was read, whatever the readers have learnt since."""

import netCDF4
import numpy as np
import pyproj
import pytest
import xarray as xr

from compute.earth import Model
from compute.earth.grid import from_own_degrees
from compute.errors import InputError
from compute.formats import open_model, open_observations, write
from compute.formats.options import ReadOptions
from compute.formats.rereading import as_other_kind

PLACES = [(8.11, 46.21), (8.93, 46.55), (9.62, 45.87), (10.4, 47.02), (8.5, 47.3)]


def table(path, row):
    path.write_text("".join(row.format(x, y, 40 + n) + "\n" for n, (x, y) in enumerate(PLACES)))
    return path


def test_a_grid_that_was_stored_on_its_own_datum_stays_there(tmp_path):
    swiss = pyproj.CRS(21781)
    x, y = pyproj.Transformer.from_crs(swiss.geodetic_crs, swiss, always_xy=True).transform(8, 47)
    coords = {"y": [y - 1000, y + 1000], "x": [x - 1000, x + 1000]}
    grid = xr.Dataset({"moho": (("y", "x"), [[30.0, 30], [40, 40]])}, coords, {"crs": "EPSG:21781"})
    write(Model(grid), tmp_path / "old.nc")
    assert open_model(tmp_path / "old.nc").sample("moho", 8, 47) > 35.5
    with netCDF4.Dataset(tmp_path / "old.nc", "a") as file:
        file.delncattr("crs_degrees")
    write(open_model(tmp_path / "old.nc"), tmp_path / "again.nc")
    for name in ("old.nc", "again.nc"):
        assert open_model(tmp_path / name).sample("moho", 8, 47) == pytest.approx(35)


def test_a_table_that_would_now_be_asked_about_still_gives_its_points(tmp_path):
    path = table(tmp_path / "picks.txt", "{} {} {} 1.5 1.75")
    stored = open_model(path, columns="lon,lat,moho,a,b").dataset
    assert as_other_kind(stored, [path], ReadOptions())["moho"].values.tolist() == [40, 41, 42, 43, 44]


def test_files_that_read_otherwise_now_never_replace_what_is_stored(tmp_path):
    path = table(tmp_path / "picks.txt", "{} {} {}")
    points, model = open_observations(path).dataset, open_model(path).dataset
    table(path, "{} {} {}.9")
    np.testing.assert_array_equal(as_other_kind(points, [path], ReadOptions())["moho"], model["moho"])
    with pytest.raises(InputError, match="no longer read as they did"):
        as_other_kind(model, [path], ReadOptions())


def test_a_projected_table_gives_its_points_where_its_stored_model_is(tmp_path):
    to_swiss = from_own_degrees("21781")
    rows = ["{},{},40\n".format(*to_swiss.transform(*place)) for place in PLACES]
    (tmp_path / "swiss.csv").write_text("x,y,moho\n" + "".join(rows))
    stored = open_model(table(tmp_path / "degrees.txt", "{} {} 40"), field="moho").dataset
    points = as_other_kind(stored, [tmp_path / "swiss.csv"], ReadOptions(crs="21781"))
    np.testing.assert_allclose(points["latitude"], np.array(PLACES)[:, 1], atol=1e-7)
