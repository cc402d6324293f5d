"""Scattered points, several files, and plates."""

import gzip
import json
import zipfile

import numpy as np
import pytest
import xarray as xr

from compute.errors import InputError
from compute.formats import open_model, open_observations
from compute.formats.options import Question


def plane(longitude, latitude):
    return 30 + 2 * (longitude - 9) + 3 * (latitude - 46)


def scattered(path, west, east, value=plane, count=500, header=""):
    longitude, latitude = np.random.default_rng(int(west)).uniform([west, 45], [east, 47], (count, 2)).T
    np.savetxt(
        path,
        np.column_stack([longitude, latitude, value(longitude, latitude) + 0 * longitude]),
        header=header,
    )
    return path


def lattice(path, value, step=0.5, west=8, east=11):
    longitude, latitude = (
        a.ravel() for a in np.meshgrid(np.arange(west, east + 0.01, step), np.arange(45, 47.01, step))
    )
    np.savetxt(
        path, np.column_stack([longitude, latitude, value(longitude, latitude) + 0 * longitude]), "%.6f"
    )
    return path


def test_scattered_points_keep_a_plane_and_each_lies_in_the_model(tmp_path):
    model = open_model(scattered(tmp_path / "moho.xyz", 8, 11))
    assert model.sample("moho", [9.1, 10.3], [46.2, 45.6]) == pytest.approx([30.8, 31.4])
    longitude, latitude, moho = np.loadtxt(tmp_path / "moho.xyz").T
    np.testing.assert_allclose(model.sample("moho", longitude, latitude), moho, atol=0.3)


@pytest.mark.parametrize(
    "sample", [scattered, lambda path, west, east: lattice(path, plane, 0.1, west, east)]
)
def test_nothing_is_invented_between_two_surveys(tmp_path, sample):
    both = sample(tmp_path / "a", 6, 8).read_text() + sample(tmp_path / "b", 11, 13).read_text()
    (tmp_path / "moho.txt").write_text(both)
    found = open_model(tmp_path / "moho.txt").sample("moho", [7, 8.5, 9.5, 12, 13.5], 46)
    assert np.isfinite(found).tolist() == [True, False, False, True, False]


def test_reach_lets_gridding_bridge_a_gap(tmp_path):
    (tmp_path / "moho.txt").write_text(
        scattered(tmp_path / "a", 6, 8).read_text() + scattered(tmp_path / "b", 11, 13).read_text()
    )
    assert open_model(tmp_path / "moho.txt", reach=400).sample("moho", 9.5, 46) == pytest.approx(31)


def test_scattered_points_across_the_date_line(tmp_path):
    path = scattered(tmp_path / "moho.xyz", 179, 181, lambda x, y: 30 + x - 180)
    rows = np.loadtxt(path)
    rows[:, 0] = (rows[:, 0] + 180) % 360 - 180
    np.savetxt(path, rows)
    np.testing.assert_allclose(open_model(path).sample("moho", [179.5, -179.5, 0], 46), [29.5, 30.5, np.nan])


def test_points_on_a_line_are_observations_but_no_surface(tmp_path):
    (tmp_path / "moho.txt").write_text("".join(f"{9 + i / 10} {46 + i / 20} {30 + i}\n" for i in range(9)))
    with pytest.raises(InputError, match="on one line"):
        open_model(tmp_path / "moho.txt")
    assert open_observations(tmp_path / "moho.txt").dataset.sizes["point"] == 9


@pytest.mark.parametrize("levelled", [True, False])
def test_a_scattered_cube(tmp_path, levelled):
    points = np.random.default_rng(1).uniform([8, 45, 0], [11, 47, 40], (900, 3))
    if levelled:
        points = np.array([[x, y, z] for z in (0, 20, 40) for x, y, _ in points[:300]])
    vs = 3 + points @ [0.01, 0, 0.02]
    np.savetxt(tmp_path / "cube.txt", np.column_stack([points, vs]), header="lon lat depth vs")
    assert open_model(tmp_path / "cube.txt").sample("vs", 9.5, 46, 15) == pytest.approx(3.395, abs=1e-5)


def test_three_maps_on_different_grids_keep_their_values(tmp_path):
    bumps = lambda x, y: 35 + 5 * np.sin(7 * x) * np.cos(5 * y)  # noqa: E731
    files = [
        lattice(tmp_path / "moho.xyz", bumps, 0.25),
        lattice(tmp_path / "conrad.xyz", lambda x, y: bumps(y, x) / 2, 0.4, 7, 10),
        lattice(tmp_path / "vp_vs.xyz", lambda x, y: 1.7 + x / 100, 1),
    ]
    model = open_model(files, field="moho")
    places = np.random.default_rng(1).uniform([6.5, 44.9], [11.5, 47.1], (300, 2)).T
    for name, file in zip(("moho", "conrad", "vpvs"), files, strict=True):
        np.testing.assert_allclose(
            model.sample(name, *places), open_model(file).sample(name, *places), rtol=1e-9
        )


def test_cubes_on_different_depths_give_a_ratio(tmp_path):
    for name, depths, values in (("vp", [0, 30, 30, 60], [6, 6.6, 8, 8]), ("vs", [0, 20, 60], [3, 3.4, 4.6])):
        data = np.tile(np.array(values, float)[:, None, None], (1, 2, 2))
        xr.DataArray(data, {"depth": depths, "lat": [46, 47], "lon": [9, 10]}, name=name).to_netcdf(
            tmp_path / f"{name}.nc"
        )
    ratio = open_model(tmp_path).sample("vpvs", 9.5, 46.5, [10, 29.99999, 30.00001])
    assert ratio == pytest.approx([6.2 / 3.2, 6.6 / 3.7, 8 / 3.7], rel=1e-5)


def test_a_moho_map_joins_a_one_dimensional_model(tmp_path):
    (tmp_path / "a.nd").write_text("0 6 3.5 2.7\n35 6 3.5 2.7\nmantle\n35 8 4.5 3.3\n100 8 4.5 3.3\n")
    model = open_model([tmp_path / "a.nd", lattice(tmp_path / "moho.xyz", plane)])
    assert (model.sample("moho", 9, 46), model.sample("vs", 9, 46, 5)) == (30, 3.5)


def test_two_versions_of_a_surface_are_not_taken_for_plates(tmp_path):
    files = [lattice(tmp_path / "a.xyz", plane), lattice(tmp_path / "b.xyz", lambda x, y: 20)]
    with pytest.raises(Question, match="same area"):
        open_model(files)
    assert open_model(files, fields={"b.xyz": "conrad"}).sample("conrad", 9, 46) == 20
    assert open_model(files, plates=True).sample("moho", 9, 46) == 20


def only_two_depths(model, west=8.3, east=10.7):
    moho = model.sample("moho", np.linspace(west, east, 500), 46)
    assert set(moho[np.isfinite(moho)].round(6)) == {30, 50}
    return moho


def test_a_file_for_each_plate_keeps_the_step(tmp_path):
    for plate, west, east, depth in (("europe", 8, 9.7, 50), ("adria", 9.3, 11, 30)):
        scattered(tmp_path / f"{plate}_moho.xyz", west, east, lambda x, y, z=depth: z)
        scattered(tmp_path / f"{plate}_conrad.xyz", west, east, lambda x, y, z=depth: z / 2)
    (tmp_path / "README.txt").write_text("1 2 3\n4 5 6\n")
    model = open_model(tmp_path)
    assert model.dataset["plate"].values.tolist() == ["adria", "europe"]
    assert np.isfinite(only_two_depths(model)).all()
    assert model.sample("conrad", [9, 9.5], 46) == pytest.approx([25, 15])


def box(west, east):
    return [[west, 44], [east, 44], [east, 48], [west, 48], [west, 44]]


def test_outlines_are_matched_to_plates_by_their_place(tmp_path):
    scattered(tmp_path / "a.xyz", 8, 9.7, lambda x, y: 50)
    scattered(tmp_path / "b.xyz", 9.3, 11, lambda x, y: 30)
    np.savetxt(tmp_path / "1.txt", box(9.6, 12))
    np.savetxt(tmp_path / "2.txt", box(7, 9.6))
    assert open_model(tmp_path).sample("moho", [9.599, 9.601], 46) == pytest.approx([50, 30])


@pytest.mark.parametrize("gridded", [True, False])
def test_one_moho_is_cut_into_plates_by_outlines(tmp_path, gridded):
    step = lambda x, y: np.where(x < 9.55, 50, 30)  # noqa: E731
    path = (
        lattice(tmp_path / "moho.xyz", step, 0.1)
        if gridded
        else scattered(tmp_path / "moho.xyz", 8, 11, step)
    )
    features = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": {"type": "Polygon", "coordinates": [ring]},
        }
        for name, ring in (("Europe", box(7, 9.55)), ("Adria", box(9.55, 12)))
    ]
    (tmp_path / "plates.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    model = open_model([path, tmp_path / "plates.geojson"])
    assert model.dataset["plate"].values.tolist() == ["Europe", "Adria"]
    assert np.isfinite(only_two_depths(model)).mean() > 0.9


def test_a_column_of_plates(tmp_path):
    points = np.random.default_rng(2).uniform([8, 45], [11, 47], (600, 2))
    rows = "".join(f"{x},{y},{'50,Europe' if x < 9.5 else '30,Adria'}\n" for x, y in points)
    (tmp_path / "picks.csv").write_text("lon,lat,moho,plate\n" + rows)
    only_two_depths(open_model(tmp_path / "picks.csv"))


def test_archives_within_archives(tmp_path):
    with zipfile.ZipFile(tmp_path / "model.zip", "w") as archive:
        archive.writestr("crust/moho.xyz.gz", gzip.compress(lattice(tmp_path / "m", plane).read_bytes()))
        archive.write(lattice(tmp_path / "c", lambda x, y: 15), "crust/conrad.xyz")
        archive.writestr("__MACOSX/crust/._moho.xyz", b"\0\5\x16\7")
        archive.writestr("crust/figure.png", b"\x89PNG\0\0")
    model = open_model(tmp_path / "model.zip")
    assert model.sample("lower_crust_thickness", 9, 46) == 15
    assert "crust/figure.png: It is of no known format and was left out." in model.assumptions
