"""Angles, odd cells and bare columns: what is read, what is asked, and what is said to be left out."""

import numpy as np
import pytest

from compute.errors import InputError
from compute.formats import open_observations
from compute.formats.options import Question, ReadOptions
from compute.formats.reading import open_item, open_model_for


@pytest.fixture
def read(tmp_path):
    def read(content, name="table.txt", **options):
        (tmp_path / name).write_text(content, encoding="utf-8")
        return open_item(tmp_path / name, ReadOptions.parse(**options))

    return read


@pytest.mark.parametrize(
    "content",
    [
        "station,lat,lon\nA,46°30'N,8°15'W\n",
        "station lat lon\nA 46° 30' 00\" N 8° 15' 00\" W\n",
        'station,lat,lon\nA,"46°30\'00""N","8°15\'00""W"\n',
        "station;lat;lon\nA;46°30,0′N;8°15,0′W\n",
        "station,lat,lon\nA,N46°30',W8°15'\n",
        "station,lat,lon\nA,46°30',-8°15'\n",
        "station,lat,lon\nA,46 30.0 N,8 15.0 W\n",
        "station lat lon\nA 46 30.0 N 8 15.0 W\n",
        "station lat lon\nA 46:30:00N 8:15:00W\n",
        "A 46 30 00 N 8 15 00 W\n",
        "A 46N30.00 8W15.00\n",
        "A 46.5 N 8.25 W\n",
        "station,lat,ns,lon,ew\nA,46.5,N,8.25,W\n",
        "station,lat_deg,lat_min,lon_deg,lon_min\nA,46,30,-8,15\n",
        "station,lat_deg,lat_min,ns,lon_deg,lon_min,ew\nA,46,30,N,8,15,W\n",
    ],
)
def test_degrees_and_minutes_are_positions(read, content):
    station = read(content).dataset.isel(point=0)
    assert (station["longitude"], station["latitude"], station["label"]) == (-8.25, 46.5, "A")


@pytest.mark.parametrize(
    "content",
    [
        "lon,lat,moho\n8,46,41.3 ± 1.5\n9,47,40±2\n",
        "lon lat moho\n8 46 41.3 ± 1.5\n9 47 40±2\n",
        "lon lat moho error\n8 46 41.3 +/- 1.5\n9 47 40 2\n",
    ],
)
def test_what_follows_a_plus_minus_is_the_error(read, content):
    points = read(content).dataset
    assert (points["moho"].values.tolist(), points["moho_plus"].values.tolist()) == ([41.3, 40], [1.5, 2])


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("station,lon,lat,moho\nA,8,46,40\n#B,9,47,41\nC,7,45,42\n", "1 commented row: line 3"),
        ("lon,lat,moho,snr\n8,46,40,3\n9,47,41,low\n7,45,42,5\n", "'low' on line 3"),
        ("station,lon,lat,elevation,sensor,gain\nA,8,46,400,STS2,3\n", "2 columns: gain, sensor"),
        ("lon,lat,depth,mag,rms\n8,46,5,2,0.1\n", "1 column: rms"),
        ("period,velocity,snr\n10,3.1,8\n20,3.4,9\n", "1 column: snr"),
        ("A 8.1 46.2 400 3\nB 9.3 47.4 900 5\n", "1 column: no. 5"),
    ],
)
def test_what_is_left_out_is_named(read, content, said):
    assert said in " ".join(read(content).assumptions)


@pytest.mark.parametrize(
    "content",
    [
        "date time lon lat depth\n2021-02-04 00:26:11.2 8.1 46.2 5\n",
        "2021-02-04 00:26:11.2 8.1 46.2 15 2.1\n",
        "yr,mo,dy,hr,mn,sec,lon,lat,depth\n2021,2,4,0,26,11.2,8.1,46.2,5\n",
        "year,month,day,time,lon,lat,depth\n2021,2,4,00:26:11.2,8.1,46.2,5\n",
        "year,doy,hour,minute,second,lon,lat,mag\n2021,35,0,26,11.2,8.1,46.2,2\n",
        "# 2021 2 4 0 26 11.20 46.2 8.1 5.0 2.1 0.0 0.0 0.0 17\nQA01 3.2 1.0 P\n",
        "17 46.2 8.1 5.0 10 20 30 1 1 1 2021 2 4 0 26 11.2 2.1 1\n",
    ],
)
def test_a_time_keeps_all_its_parts(read, content):
    event = read(content).dataset.isel(point=0)
    assert (event["time"], event["longitude"]) == (np.datetime64("2021-02-04T00:26:11.2"), 8.1)


@pytest.mark.parametrize(
    "content",
    [
        "8.11 46.21 6.5 2.4\n8.93 46.55 12.5 3.1\n9.62 45.87 21.0 1.9\n",  # a catalogue
        "A 8.11 46.21 900 2010-01-01\nB 8.93 46.55 1200 2012-03-01\n",  # stations with dates
        "A 8.11 46.21 900 41.5\nB 8.93 46.55 1200 38.2\n",  # a height and a Moho
        "5 2.91 0.02\n10 3.12 0.03\n20 3.44 0.05\n",  # a curve with errors
    ],
)
def test_bare_columns_that_could_be_several_things_are_asked_about(read, content):
    with pytest.raises(Question) as raised:
        read(content)
    assert raised.value.option == "columns"
    assert read(content, columns=raised.value.guess).dataset.sizes["point"] == content.count("\n")


def test_a_bare_moho_keeps_its_error(read):
    points = read("8.11 46.21 41.5 2\n8.93 46.55 38.2 3\n").dataset
    assert points["moho_plus"].values.tolist() == [2, 3]


def test_a_stated_field_wins_and_a_wanted_one_does_not(read, tmp_path):
    content = "lon,lat,conrad\n8,46,30\n9,46,31\n8,47,32\n9,47,33\n"
    assert list(read(content, field="moho").dataset) == ["moho"]
    assert list(open_model_for("moho", tmp_path / "table.txt", {}).dataset) == ["conrad"]


def test_a_kind_wins_or_is_refused_with_the_one_that_works(read, tmp_path):
    assert read("lon,lat,depth,mag\n8,46,5,2\n", kind="Stations").kind == "stations"
    with pytest.raises(Question, match="not a model; set --kind to model"):
        open_model_for("vp", tmp_path / "table.txt", {})
    with pytest.raises(Question, match="set --kind model"):
        read("LAYER 0 6 0 3.5 0 2.7 0\n", kind="stations")


@pytest.mark.parametrize(
    ("opening", "message"),
    [
        (b"MS\x03\x04" + bytes(60), "miniSEED 3.*convert it"),
        (b"ncols 3\nnrows 2\nxllcorner 8\nyllcorner 46\ncellsize 1\n30 31 32\n33 34 35\n", "Esri.*gdal"),
        (b"DSAA\n2 2\n8 9\n46 47\n30 33\n30 31\n32 33\n", "Surfer.*gdal"),
    ],
)
def test_a_format_that_is_not_read_is_named(tmp_path, opening, message):
    (tmp_path / "data").write_bytes(opening)
    for path in (tmp_path / "data", tmp_path):
        with pytest.raises(InputError, match=message):
            open_observations(path)


def test_a_damaged_first_row_is_no_title(read):
    with pytest.raises(InputError, match=r"'about 46\.2' on line 2"):
        read("station,lat,lon\nA,about 46.2,8.1\nB,46.5,8.9\nC,45.9,9.6\n")


def test_a_name_such_as_number_12_may_be_quoted_and_come_first(read):
    points = read('"station","lon","lat","moho"\n"#12","8","46","40"\n"B","9","47","41"\n').dataset
    assert points["label"].values.tolist() == ["#12", "B"]


def test_bare_station_results_keep_both_values_and_their_network(read):
    points = read("CH DAVOX 46.78 9.88 48.5 1.74\nCH ZUR 47.37 8.58 31.2 1.71\n").dataset
    found = [points[name].values[0] for name in ("label", "moho", "vpvs")]
    assert found == ["CH.DAVOX", 48.5, 1.74]


def test_stations_on_a_plain_are_no_kilometres_high(read):
    stations = read("station,lat,lon,elevation\nA,52.1,5.1,3\nB,52.3,5.4,8\n").dataset
    assert stations["elevation"].values.tolist() == [0.003, 0.008]


def test_a_field_that_cannot_be_used_is_said_not_to_be(read):
    assert "--field moho was not used" in " ".join(
        read("depth,vp,vs\n0,6,3.5\n9,6,3.5\n", field="moho").assumptions
    )


@pytest.mark.parametrize(
    "content",
    [
        "station,lat,lon,H (km),Vp/Vs\nA,46.5,8.2,41.3 (1.2),1.74 (0.03)\n",
        "station lat lon H Vp/Vs\nA 46.5 8.2 41.3(1.2) 1.74 (±0.03)\n",
        "station,lat,lon,H (km),σH,κ,σκ\nA,46.5,8.2,41.3,1.2,1.74,0.03\n",
        "station,lat,lon,H (km),ΔH,κ,Δκ\nA,46.5,8.2,41.3,1.2,1.74,0.03\n",
        "Station,Lat,Long,Est. Thick,StdDev,Est. Vp/Vs,StdDev\nA,46.5,8.2,41.3 km,1.2 km,1.74,0.03\n",
        "station,colatitude,longitude,H,dH,k,dk\nA,43.5,8.2,41.3,1.2,1.74,0.03\n",
        '"lat" "lon" "H" "dH" "k" "dk"\n"1" 46.5 8.2 41.3 1.2 1.74 0.03\n"2" 47 9 30 1 1.8 0.1\n',
    ],
)
def test_tables_of_papers_keep_their_values_and_errors(read, content):
    point = read(content).dataset.isel(point=0)
    names = "latitude", "thickness", "thickness_plus", "vpvs", "vpvs_plus"
    assert [float(point[name]) for name in names] == [46.5, 41.3, 1.2, 1.74, 0.03]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("station,lat,lon,moho\nA,46.5,8.2,40-42\nB,47.5,8.2,30-33\n", "'40-42' in the column moho"),
        ("vp top\n 5.20 0.00\n 5.90 4.00\n 6.3015.00\n 8.1035.00\n", "numbers touch"),
        ('WKT,moho\n"POINT (8.2 46.5)",41.3\n', "WKT geometries"),
        ("(a4,f7.4,a1,1x,f8.4,a1,1x,i4)\nA00146.4240N  10.0709E  460 1\n", "station file of VELEST"),
        (
            "5.5 3.2 5.5 2.5 600 900\n16 3.9 6.7 2.9 600 900\n0 4.5 7.8 3.3 900 990\n",
            "thickness,vs,vp,density",
        ),
        ("5.2 0\n5.9 4\n6.3 15\n8.1 35\n", "--columns vp,top"),
        ("10.07 46.42 12.6 240 30 -80 4.8\n12.7 47.05 5.9 18 61 76 5.5\n", "lon,lat,depth,-,-,-,magnitude"),
        ("A 46.42 10.07 37.4 1.2 1.76 0.03\nB 47.05 12.71 51.4 1.4 1.73 0.04\n", "vpvs,vpvs_error"),
    ],
)
def test_what_cannot_be_read_is_told_or_guessed_rightly(read, content, said):
    with pytest.raises(InputError, match=said):
        read(content)


def test_layers_may_be_given_by_their_bottoms(read):
    model = read("Depth to bottom (km),Vp\n2,4.5\n32,6.2\n100,8\n")
    assert model.sample("vp", 8, 46, depth=[1, 31, 33]) == pytest.approx([4.5, 6.2, 8])
