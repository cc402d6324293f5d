"""GeoTIFF, SIMULPS, NonLinLoc and CRUST1.0, written here and read back."""

import numpy as np
import pyproj
import pytest
import tifffile

from compute.errors import InputError
from compute.formats import open_model
from compute.formats.options import Question


@pytest.mark.parametrize(("raster", "west", "north"), [(1, 9.5, 46.5), (2, 9.0, 47.0)])
def test_geotiff_cells_are_areas_or_points(tmp_path, raster, west, north):
    keys = [1, 1, 0, 3, 1024, 0, 1, 2, 1025, 0, 1, raster, 2048, 0, 1, 4326]
    tags = [
        (33550, "d", 3, (1, 1, 0)),
        (33922, "d", 6, (0, 0, 0, 9, 47, 0)),
        (34735, "H", 16, keys),
        (42113, "s", 0, "-5"),
    ]
    tifffile.imwrite(
        tmp_path / "dem.tif", np.array([[1000, 2000], [3000, -5]], "i2"), extratags=tags, compression="lzw"
    )
    heights = open_model(tmp_path / "dem.tif").sample("topography", [west, west + 1], [[north], [north - 1]])
    np.testing.assert_equal(heights, [[1, 2], [3, np.nan]])


def test_a_tiff_without_a_place_is_refused(tmp_path):
    tifffile.imwrite(tmp_path / "photo.tif", np.zeros((4, 4), "f4"))
    with pytest.raises(InputError, match="where on Earth"):
        open_model(tmp_path / "photo.tif")


def simulps(tmp_path):
    """Vp rises by 0.01 km/s per km westward, and Vp/Vs by 0.001 per km northward."""
    x, z = np.array([-999.0, -100, 0, 100, 999]), np.array([-150.0, 0, 10, 700])
    inner = np.clip(x, -100, 100)
    blocks = [
        np.broadcast_to(v, (4, 5, 5)).reshape(-1, 5) for v in (9.5 + inner / 100, 1.7 + inner[:, None] / 1000)
    ]
    lines = [
        " 1.0  5  5  4",
        *("".join(f"{v:6.1f}" for v in axis) for axis in (x, x, z)),
        "  2  2  2",
        "  0  0  0",
    ]
    (tmp_path / "MOD").write_text(
        "\n".join(lines + ["".join(f"{v:5.2f}" for v in row) for b in blocks for row in b])
    )
    return tmp_path / "MOD"


def test_a_proj_that_would_shrink_a_local_grid_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(pyproj, "proj_version_str", "9.3.0")
    with pytest.raises(ValueError, match=r"PROJ 9\.3\.0 would misplace"):
        open_model(simulps(tmp_path), origin="8.25,46.75").sample("vp", 8.25, 46.75, 5)


def test_simulps_counts_x_westward_and_needs_its_origin(tmp_path):
    with pytest.raises(Question, match="--origin"):
        open_model(simulps(tmp_path))
    model = open_model(simulps(tmp_path), origin="8.5,47")
    west, north = (pyproj.Geod(ellps="WGS84").fwd(8.5, 47, course, 50e3)[:2] for course in (270, 0))
    assert model.sample("vp", *west, 5) == pytest.approx(10, abs=1e-3)
    assert model.sample("vpvs", *north, 5) == pytest.approx(1.75, abs=1e-4)
    assert np.isnan(model.sample("vp", 8.5, 47, 11))
    turned = open_model(simulps(tmp_path), origin="8.5,47", rotation=90)
    assert turned.sample("vpvs", *west, 5) == pytest.approx(1.75, abs=1e-3)


@pytest.mark.parametrize(
    "transform",
    [
        "SIMPLE",
        "SDC",
        "AZIMUTHAL_EQUIDIST RefEllipsoid WGS-84",
        "TRANS_MERC RefEllipsoid WGS-84",
        "LAMBERT RefEllipsoid Clarke-1880 FirstStdParal 45 SecondStdParal 47",
    ],
)
@pytest.mark.parametrize(("rotation", "order"), [(0, "<f4"), (30, ">f4")])
def test_nonlinloc_grids_with_each_transform(tmp_path, transform, rotation, order):
    x, y, z = np.meshgrid(np.arange(-15, 26, 10), np.arange(-25, 36, 10), [5, 15], indexing="ij")
    (10 / (3 + x / 100 + y / 200 + z / 50)).astype(order).tofile(tmp_path / "alps.S.mod.buf")
    (tmp_path / "alps.S.mod.hdr").write_text(
        "5 7 2 -20 -30 0 10 10 10 SLOW_LEN FLOAT\n"
        f"TRANSFORM {transform} LatOrig 46 LongOrig 9 RotCW {rotation}\n"
    )
    model = open_model(tmp_path / "alps.S.mod.hdr")
    along_x, along_y = (
        pyproj.Geod(ellps="WGS84").fwd(9, 46, course - rotation, 15e3)[:2] for course in (90, 0)
    )
    assert model.sample("vs", *along_x, 5) == pytest.approx(3.25, abs=1e-3)
    assert model.sample("vs", *along_y, 5) == pytest.approx(3.175, abs=1e-3)
    (tmp_path / "alps.S.mod.buf").unlink()
    with pytest.raises(InputError, match=r"add its \.buf"):
        open_model(tmp_path / "alps.S.mod.hdr")


def test_crust1_counts_upward_from_the_north_west(tmp_path):
    bounds = np.tile([0, -2, -2, -3, -3, -3, -10, -20, -30.0], (180, 360, 1))
    bounds[43, 189, -1] = -44
    np.savetxt(tmp_path / "crust1.bnds", bounds.reshape(-1, 9), "%7.2f")
    (tmp_path / "crust1.vp").write_text("1.5 3.81 2 0 0 6 6.4 7 8.1\n" * 64800)
    model = open_model(tmp_path / "crust1.bnds")
    assert model.sample("moho", [9.5, 10.5], 46.5).tolist() == [44, 30]
    assert model.sample("vp", 9.5, 46.5, [1, 2.5, 3.1, 43, 45]).tolist() == [1.5, 2, 6, 7, 8.1]
    assert model.sample("topography", 180, 0) == -2
