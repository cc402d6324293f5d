"""Shapefiles and KMZ, written here and read back."""

import zipfile

import pyproj
import pytest
import shapefile

from compute.errors import InputError
from compute.formats import open_observations
from compute.formats.options import Question

KML = """<kml xmlns="http://earth.google.com/kml/2.1"><Folder>
<Placemark><name>QA01</name><ExtendedData><Data name="moho"><value>41.5</value></Data></ExtendedData>
<Point><coordinates>8.1, 46.2, 900</coordinates></Point></Placemark></Folder></kml>"""


def test_a_shapefile_of_lines_is_placed_by_its_projection(tmp_path):
    to_lambert = pyproj.Transformer.from_crs(4326, 27572, always_xy=True)
    with shapefile.Writer(tmp_path / "faults") as writer:
        writer.field("NAME", "C")
        writer.line([[to_lambert.transform(6, 45), to_lambert.transform(6.5, 45.5)]])
        writer.record("Belledonne è")
    with pytest.raises(Question, match="--crs"):
        open_observations(tmp_path / "faults.shp")
    (tmp_path / "faults.prj").write_text(pyproj.CRS(27572).to_wkt("WKT1_ESRI"))
    lines = open_observations(tmp_path / "faults.shp").dataset
    assert lines["longitude"].values == pytest.approx([6, 6.5], abs=1e-4)
    assert lines["label"].values.tolist() == ["Belledonne è"] * 2
    (tmp_path / "faults.shp").write_bytes((tmp_path / "faults.shp").read_bytes()[:-8])
    with pytest.raises(InputError, match="truncated"):
        open_observations(tmp_path)


def test_a_shapefile_of_points_is_a_table(tmp_path):
    with shapefile.Writer(tmp_path / "picks") as writer:
        writer.field("STATION", "C")
        writer.field("MOHO_KM", "N", decimal=1)
        writer.point(8.1, 46.2)
        writer.record("QA01", 41.5)
    point = open_observations(tmp_path / "picks.shp").dataset.isel(point=0)
    assert (point["label"], point["longitude"], point["moho"]) == ("QA01", 8.1, 41.5)


def test_the_points_of_a_kmz_keep_their_data(tmp_path):
    with zipfile.ZipFile(tmp_path / "picks.kmz", "w") as archive:
        archive.writestr("doc.kml", KML)
        archive.writestr("files/pin.png", b"\x89PNG\0")
    point = open_observations(tmp_path / "picks.kmz").dataset.isel(point=0)
    assert (point["label"], point["moho"], point["elevation"]) == ("QA01", 41.5, 0.9)
