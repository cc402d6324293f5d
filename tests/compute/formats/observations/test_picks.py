import contextlib

import numpy as np
import obspy
import pytest
from hypothesis import given
from hypothesis import strategies as st
from obspy.core import AttribDict
from obspy.io.segy.segy import SEGYTraceHeader
from obspy.taup import TauPyModel

import compute
from compute import InputError, open_model, open_observations
from compute.earth.geodesy import distance_km
from compute.formats import write

TELESEISMIC = """\
Event,Event lon,Event lat,Event depth (m),Station,Lon,Lat,Elevation (m),Phase,Residual (s),Error (ms)
A,140,36,50000,ONE,9,46,1500,PcP,-0.25,100
A,140,36,50000,TWO,10,47,300,PcP,0.25,200
"""
WIDE_ANGLE = """\
shot;shot_lon;shot_lat;lon;lat;phase;time
7;9,0;46,0;10,5;46,0;pmp;21,25
7;9,0;46,0;11,5;46,0;PN;29,5
"""
TX = """\
    10.000     1.000     0.000         0
   121.195    20.000     0.050         2
     0.000     0.000     0.000        -1
"""
V = """ 1    0.00 222.39
 0    0.00   0.00
         0      0
 1  222.39
 0    6.00
         0
 1  222.39
 0    6.60
         0
 2    0.00
 1   30.00
         0
 2  222.39
 0   40.00
         0
 2  222.39
 0    8.00
         0
 2  222.39
 0    0.00
         0
 3  222.39
 0   60.00
"""
TTR = " 2\n 35.63 49.05 10.\n PKiKP\n -40.97 145.13 -0.166 -0.25 0.15\n -41.04 145.28 -0.276 0.25 0.17\n"


@pytest.fixture
def saved(tmp_path):
    def save(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


def test_a_table_of_teleseismic_picks_and_its_export(saved, tmp_path):
    picks = open_observations(saved("p.csv", TELESEISMIC))
    write(picks, tmp_path / "again.csv")
    for data in (picks.dataset, open_observations(tmp_path / "again.csv").dataset):
        assert data.attrs["kind"] == "teleseismic-picks"
        assert [
            data[name].values[0] for name in ("event_depth", "elevation", "residual", "error")
        ] == pytest.approx([50, 1.5, -0.25, 0.1])
        assert (data.label.values[1], data.phase.values[1], data.event.values[1]) == ("TWO", "PcP", "A")


@pytest.mark.parametrize("heading", ["Error（ms）", "error_MS", "Error [msec]"])
def test_milliseconds_however_they_are_written(saved, heading):
    picks = open_observations(saved("p.csv", TELESEISMIC.replace("Error (ms)", heading).replace("PcP", "")))
    assert picks.dataset.error.values == pytest.approx([0.1, 0.2])
    assert picks.dataset.phase.values.tolist() == ["P", "P"]


def test_seconds_in_a_cell_are_not_south(saved):
    text = TELESEISMIC.replace("0.25,", "0.25 s,").replace(",46,", ",46 S,").replace(",47,", ",47s,")
    data = open_observations(saved("p.csv", text)).dataset
    assert (data.residual.values.tolist(), data.latitude.values.tolist()) == ([-0.25, 0.25], [-46, -47])
    wide = WIDE_ANGLE.replace("21,25", "21,25 s").replace("29,5", "29,5 s")
    assert open_observations(saved("w.csv", wide)).dataset.travel_time.values.tolist() == [21.25, 29.5]


def test_a_table_of_wide_angle_picks(saved):
    data = open_observations(saved("w.csv", WIDE_ANGLE)).dataset
    assert (data.phase.values.tolist(), data.travel_time.values.tolist(), data.shot.values[0]) == (
        ["PmP", "Pn"],
        [21.25, 29.5],
        "7",
    )
    with pytest.raises(InputError, match="no column 'traveltime'"):
        open_observations(saved("w.csv", WIDE_ANGLE.replace("time", "other")))


@pytest.mark.parametrize("depth", [50, 50000])
@pytest.mark.parametrize("order", [slice(None), slice(None, None, -1)])
def test_quakeml_finds_its_stations_whichever_way_they_are_listed(saved, tmp_path, depth, order):
    stations = {"XX.A": (30.0, 41.0), "XX.B": (32.0, 39.0), "XX.C": (34.0, 42.0), "XX.LOST": (31.0, 40.0)}
    origin = obspy.core.event.Origin(
        time=obspy.UTCDateTime(2020, 1, 1), longitude=140, latitude=36, depth=depth
    )
    event = obspy.core.event.Event(origins=[origin])
    for code, place in stations.items():
        time = (
            TauPyModel("iasp91")
            .get_travel_times(50, float(distance_km(*place, 140, 36)) / 111.195, ["P"])[0]
            .time
        )
        stream = obspy.core.event.WaveformStreamID(*code.split("."))
        event.picks.append(obspy.core.event.Pick(time=origin.time + time, waveform_id=stream, phase_hint="P"))
    obspy.Catalog([event]).write(tmp_path / "event.xml", "QUAKEML")
    assert open_observations(tmp_path / "event.xml").kind == "earthquakes"
    with pytest.raises(InputError, match="does not place them"):
        open_observations(tmp_path / "event.xml", kind="teleseismic-picks")
    saved(
        "stations.txt",
        "".join("{} {} {} 0\n".format(code, *place[order]) for code, place in list(stations.items())[:3]),
    )
    picks = open_observations(tmp_path)
    assert picks.dataset.longitude.values == pytest.approx([30, 32, 34, np.nan], nan_ok=True)
    assert picks.dataset.event_depth.values == pytest.approx(50)
    assert any(
        "1 picks are at stations that are not listed, such as XX.LOST" in note for note in picks.assumptions
    )


def test_fmtomo_picks(saved):
    data = open_observations(saved("ts1.ttr", TTR)).dataset
    assert (data.latitude.values[0], data.elevation.values[0], data.event_longitude.values[0]) == (
        -40.97,
        0.166,
        49.05,
    )
    with pytest.raises(InputError, match="truncated"):
        open_observations(saved("ts1.ttr", TTR.replace(" 2\n", " 3\n")))
    saved("pick01.1pm", "1\n-41.0 146.0 -0.3 17.5 0.1\n")
    data = open_observations(saved("sourceswa.in", "1\n-41.7 145.1 -0.2\n1\n1 1 pick01.1pm\n")).dataset
    assert (data.phase.item(), data.travel_time.item(), data.shot_depth.item()) == ("PmP", 17.5, -0.2)


def test_fmtomo_grids_are_splines_on_radii_and_radians(saved):
    surface = "4 4\n0.01 0.01\n0.79 0.14\n"
    saved(
        "interfaces.in", "3\n" + surface + "".join(f"{radius}\n" * 16 for radius in (6371.0, 6341.0, 6311.0))
    )
    crust = "".join(f"{7.0 - 0.2 * level}\n" * 16 for level in range(9))
    grid = "9 4 4\n10.0 0.01 0.01\n6301.0 0.79 0.14\n"
    model = open_model(saved("vgrids.in", f"2 1\n{grid}{crust}{grid}" + "8.0\n" * 144))
    place = np.degrees([0.155, 0.805])
    assert model.sample("moho", *place) == pytest.approx(30)
    assert model.sample("vp", *place, [5, 25, 40]) == pytest.approx([5.7, 6.1, 8])


def test_rayinvr_files_lie_along_the_given_line(saved):
    data = open_observations(saved("tx.in", TX), line="10,40 10,50", phases="2=PmP").dataset
    assert (data.latitude.item() - data.shot_latitude.item(), data.phase.item()) == (pytest.approx(1), "PmP")
    model = open_model(saved("v.in", V), line="10,40 10,50")
    assert model.sample("moho", [10, 10, 11], [40.5, 41, 41]) == pytest.approx(
        [32.5, 35, np.nan], nan_ok=True
    )
    assert model.sample("vp", 10, 41, [17.5, 50]) == pytest.approx([6.3, 8])
    assert "equator" in " ".join(open_model(saved("v.in", V)).assumptions)
    with pytest.raises(InputError, match="truncated"):
        open_observations(saved("tx.in", TX.rsplit("\n", 2)[0]))


@given(
    st.sampled_from([TELESEISMIC, WIDE_ANGLE, TX, V, TTR]),
    st.integers(0, 400),
    st.text("0123456789.- \nx", max_size=3),
)
def test_damage_gives_a_clear_error_or_an_item(tmp_path_factory, text, place, junk):
    path = tmp_path_factory.mktemp("damaged") / "file.in"
    path.write_text(text[: place % len(text)] + junk + text[place % len(text) + 2 :])
    with contextlib.suppress(InputError):
        assert (open_model if text is V else open_observations)(path).dataset.nbytes


def traces():
    return [
        obspy.Trace(
            np.float32(np.arange(100) == 20 + 10 * index),
            {"delta": 0.01, "network": "XX", "station": f"S{index}", "channel": "HHZ"},
        )
        for index in range(3)
    ]


def check_records(records, start):
    data = records.dataset
    assert data.longitude.values == pytest.approx([9.1, 9.2, 9.3], abs=1e-4)
    assert data.shot_latitude.values == pytest.approx(46)
    assert data.start.values + data.attrs["dt"] * data.amplitude.argmax("sample").values == pytest.approx(
        start + np.array([0.2, 0.3, 0.4])
    )
    with pytest.raises(InputError, match="no model predicts"):
        compute.misfit(open_model("iasp91"), records)


@pytest.mark.filterwarnings("ignore:CREATING")
def test_record_sections_in_three_formats(tmp_path):
    stream = obspy.Stream(traces())
    for index, trace in enumerate(stream, 1):
        header = SEGYTraceHeader()
        (
            header.coordinate_units,
            header.scalar_to_be_applied_to_all_coordinates,
            header.delay_recording_time,
        ) = 2, -10, 1000
        header.source_coordinate_x, header.group_coordinate_x = 324000, 324000 + 3600 * index
        header.source_coordinate_y = header.group_coordinate_y = 46 * 36000
        trace.stats.segy = AttribDict(trace_header=header)
        trace.stats.sac = AttribDict(stlo=9 + index / 10, stla=46, evlo=9, evla=46, o=-2)
        trace.write(str(tmp_path / f"{index}.sac"), "SAC")
    stream.write(tmp_path / "shot.sgy", "SEGY", data_encoding=5)
    stream.write(tmp_path / "shot.mseed", "MSEED")
    (tmp_path / "stations.csv").write_text("station,lon,lat\nS0,9.1,46\nS1,9.2,46\nS2,9.3,46\n")
    check_records(open_observations(tmp_path / "shot.sgy"), 1)
    check_records(open_observations(sorted(tmp_path.glob("*.sac")), kind="record-section"), 2)
    files = [tmp_path / "shot.mseed", tmp_path / "stations.csv"]
    check_records(
        open_observations(files, kind="record-section", origin="9,46", shot_time="1969-12-31T23:59:57"), 3
    )
    (tmp_path / "cut.sgy").write_bytes((tmp_path / "shot.sgy").read_bytes()[:-50])
    with pytest.raises(InputError, match="truncated"):
        open_observations(tmp_path / "cut.sgy")
