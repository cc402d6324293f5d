"""Stations, earthquakes and lines. ObsPy writes the XML."""

import numpy as np
import pytest
from obspy import UTCDateTime
from obspy.core.event import Catalog, Event, Magnitude, Origin
from obspy.core.inventory import Inventory, Network, Station

from compute.errors import InputError
from compute.formats import open_model, open_observations


def read(tmp_path, content, name="points.txt", **options):
    (tmp_path / name).write_text(content)
    item = open_observations(tmp_path / name, **options)
    return item.kind, {name: array.values.tolist() for name, array in item.dataset.items()}


def test_a_station_stands_where_its_latest_epoch_does(tmp_path):
    epochs = [
        Station("DAVOX", 46.78, lon, 1830, start_date=UTCDateTime(year, 1, 1))
        for year, lon in ((2010, 9.88), (2002, 9.0))
    ]
    Inventory([Network("CH", epochs)]).write(str(tmp_path / "s.xml"), "STATIONXML")
    stations = open_observations(tmp_path / "s.xml").dataset
    assert stations.to_dataframe().values.tolist() == [[9.88, 46.78, 1.83, "CH.DAVOX"]]
    with pytest.raises(InputError, match="holds stations, not a model"):
        open_model(tmp_path / "s.xml")


def test_an_event_is_at_its_preferred_origin(tmp_path):
    origins = [
        Origin(time=UTCDateTime(2020, 5, day), longitude=day, latitude=46, depth=day * 1000) for day in (8, 9)
    ]
    event = Event(
        origins=origins, magnitudes=[Magnitude(mag=3.2)], preferred_origin_id=origins[1].resource_id
    )
    Catalog([event, Event()]).write(str(tmp_path / "e.xml"), "QUAKEML")
    events = open_observations(tmp_path / "e.xml").dataset
    assert [events[name].item() for name in ("longitude", "depth", "magnitude")] == [9, 9, 3.2]
    assert events["time"].values[0] == np.datetime64("2020-05-09")


def test_fdsn_text_of_stations_and_of_events(tmp_path):
    kind, found = read(
        tmp_path,
        "#Network|Station|Latitude|Longitude|Elevation|SiteName|StartTime|EndTime\n"
        "CH|ZUR|47.37|8.58|615|Zurich, Hill|2000-01-01T00:00:00|\n",
    )
    assert (kind, found["label"], found["elevation"]) == ("stations", ["CH.ZUR"], [0.615])
    kind, found = read(
        tmp_path,
        "#EventID|Time|Latitude|Longitude|Depth/km|Author|MagType|Magnitude\n"
        "ab12|2020-01-02T03:04:05+01:00|46.1|7.2|8.5|SED|ML|2.5\n",
    )
    assert (kind, found["depth"], found["magnitude"]) == ("earthquakes", [8.5], [2.5])
    assert found["time"] == [np.datetime64("2020-01-02T02:04:05", "ms").item()]


def test_an_ambiguous_date_is_left_out_and_said_to_be(tmp_path):
    (tmp_path / "e.csv").write_text("date,lon,lat,mag\n01/02/2020,9,46,2\n")
    events = open_observations(tmp_path / "e.csv")
    assert "time" not in events.dataset
    assert "do not begin with the year" in events.assumptions[0]


def test_stations_without_a_header(tmp_path):
    kind, found = read(tmp_path, "CH.A 46.5 9.5 1500\nCH.B 47.5 8.5 400\n")
    assert (kind, found["longitude"], found["elevation"]) == ("stations", [9.5, 8.5], [1.5, 0.4])
    assert read(tmp_path, "13.4 50.6 # AAE01\n13.2 50.5 # AAE02\n")[1]["label"] == ["AAE01", "AAE02"]


def test_gmt_segments(tmp_path):
    kind, found = read(
        tmp_path, "> -W0.6p,red\n9 46 # Insubric\n10 46.2 # Insubric\n>\n>\n7 45\n7.1 45.5\n7.2 46\n"
    )
    assert (kind, found["segment"], found["label"][:3]) == (
        "lines",
        [0, 0, 1, 1, 1],
        ["Insubric", "Insubric", ""],
    )


def test_files_of_one_kind_are_joined(tmp_path):
    (tmp_path / "a.gmt").write_text(">\n9 46 # A\n10 46 # A\n")
    (tmp_path / "b.json").write_text(
        '{"type": "MultiLineString", "coordinates": [[[7, 45], [8, 45]], [[1, 2], [3, 4]]]}'
    )
    lines = open_observations(tmp_path).dataset
    assert lines["segment"].values.tolist() == [0, 0, 1, 1, 2, 2]
    assert lines["label"].values.tolist() == ["A", "A", "", "", "", ""]
