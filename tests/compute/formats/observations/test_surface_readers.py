import numpy as np
import obspy
import pytest
import xarray as xr
from obspy.core.inventory import Channel, Inventory, Network, Response, ResponseStage, Station

import compute
from compute import InputError
from compute.surface import Source, records

DEGREE = 111.19493
NDK = """\
PDE  2020/10/30 11:51:27.4  37.90  26.79  21.0 0.0 7.0 A TEST
C202010301151A   B:100  200  50 S:100  200  50 M:100  200 150 CMT: 1 TRIHD:  7.6
CENTROID:      7.4 0.1  37.78 0.00   26.63 0.00  12.0  0.0 FIX  S-20201030000000
26 -3.470 0.010  3.690 0.010 -0.218 0.010 -1.380 0.050  0.166 0.050 -0.444 0.010
V10   4.000 10 186  -0.270  1 277  -3.730 80  11   3.870 275 35  -92  97 55  -89
"""


@pytest.fixture
def read(tmp_path):
    def from_text(text, name="data.txt", **options):
        (tmp_path / name).write_text(text)
        return compute.open_observations(tmp_path / name, **options)

    return from_text


@pytest.mark.parametrize(
    "text",
    [
        "lon1,lat1,lon2,lat2,period,velocity\n10,45,10,46,10,3\n10,45,10,46,20,3.5\n",
        "lat_a;lon_a;lat_b;lon_b;Frequency (mHz);Phase velocity (m/s)\n"
        "45;10;46;10;100;3000\n45;10;46;10;50;3500\n",
        f"lon1 lat1 lon2 lat2 period ttime\n10 45 10 46 10 {DEGREE / 3}\n10 45 10 46 20 {DEGREE / 3.5}\n",
        "lon1,lat1,lon2,lat2,c_10s,c_20s,c_40s\n10,45,10,46,3,3.5,\n",
        "# Periods: 5 10.0 20\n# lat1 lon1 lat2 lon2 ttime ttime ...\n"
        f"45 10 46 10 nan {DEGREE / 3} {DEGREE / 3.5}\n",
    ],
)
def test_station_pairs_in_any_layout(read, text):
    data = read(text)
    assert data.kind == "dispersion-paths" and data.dataset["period"].values == pytest.approx([10, 20])
    assert data.dataset["velocity"].values == pytest.approx([3, 3.5])
    assert (data.dataset["longitude"][0], data.dataset["latitude"][0]) == pytest.approx((10, 45.5))


def test_an_error_of_time_becomes_one_of_velocity(read):
    data = read("lon1,lat1,lon2,lat2,period,time,error,wave\n10,45,10,46,10,40,0.4,Love\n").dataset
    assert data["error"].item() == pytest.approx(0.01 * DEGREE / 40) and data["wave"].item() == "love"


@pytest.mark.parametrize(
    ("title", "heading", "wave", "group"),
    [
        ("Slovenia, by the seismology group", "c", "rayleigh", 0),
        ("Love waves", "U (km/s)", "love", 1),
        ("Rayleigh", "group_velocity", "rayleigh", 1),
    ],
)
def test_the_sort_of_a_curve_comes_from_whole_words(read, title, heading, wave, group):
    data = read(f"# {title}\nT (s),{heading}\n10,3.1\n20,3.4\n").dataset
    assert (data["wave"].values[0], data["group"].values[0]) == (wave, group)


def test_an_exported_table_reads_back(read, tmp_path):
    data = read("lon1,lat1,lon2,lat2,period,c,error,type\n10,45,10,46,10,3,0.1,C\n10,45,12,46,20,2.8,0.2,U\n")
    compute.formats.write(data.dataset, tmp_path / "out.csv")
    xr.testing.assert_allclose(compute.open_observations(tmp_path / "out.csv").dataset, data.dataset)


def test_surf96_is_scored_where_it_has_a_place(read):
    text = "SURF96 R C X 0 20 3.5 0.1 8.5\nSURF96 L U T 0 20 3.2 0.1\nSURF96 R G X 0 20 0.0003 0.0001\n"
    iasp91, epcrust = map(compute.open_model, ("iasp91", "epcrust"))
    love, rayleigh = compute.misfit(iasp91, read(text))
    assert (love.kind, rayleigh.kind) == ("love-group-velocity", "rayleigh-phase-velocity")
    flat = compute.surface.phase_velocity(
        [20, 15, 0], [5.8, 6.5, 8.04], [3.36, 3.75, 4.47], [2.72, 2.92, 3.32], [20]
    )
    assert rayleigh.predicted == pytest.approx(flat[0], abs=0.015)
    assert compute.misfit(epcrust, read(text))[0].statistics()["skipped"] == 1
    assert compute.misfit(epcrust, read(text, origin="9,49"))[0].statistics()["count"] == 1


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("SURF96 R C X 0 20 3.5 0.1\nSURF96 R C X 0 25\n", "line 2"),
        ("lon1,lat1,lon2,lat2,period,velocity\n10,45,10,46,10,31.5\n", "impossible velocity"),
        ("lon1,lat1,lon2,lat2,period,velocity\n10,45,10,46,0,3\n", "period"),
        ("# Periods: 5 10\n# lat1 lon1 lat2 lon2 t ...\n45 10 46 10 30 31 32\n", "2 periods for 3 columns"),
        ("period,c,u\n10,3.2,2.9\n", "several columns"),
        (NDK[:300], "line 4"),
    ],
)
def test_damage_is_named(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_ndk_gives_the_centroid_in_newton_metres(read):
    source = Source.of_row(read(NDK).dataset.to_dataframe().iloc[0])
    assert (*source.place, source.depth, source.half_duration) == (26.63, 37.78, 12, 7.6)
    assert source.tensor[:2] == pytest.approx((-3.47e19, 3.69e19)) and source.magnitude == pytest.approx(
        7, abs=0.02
    )
    assert source.time == pytest.approx(obspy.UTCDateTime("2020-10-30T11:51:34.8").timestamp)


def test_sac_displacement_takes_its_source_from_a_nodal_plane_in_quakeml(tmp_path):
    from obspy.core import event

    origin = obspy.UTCDateTime(2020, 1, 1)
    planes = event.NodalPlanes(nodal_plane_1=event.NodalPlane(strike=30, dip=60, rake=80))
    quake = event.Event(
        origins=[event.Origin(time=origin, longitude=25, latitude=38, depth=15_000)],
        magnitudes=[event.Magnitude(mag=6)],
        focal_mechanisms=[event.FocalMechanism(nodal_planes=planes)],
    )
    event.Catalog([quake]).write(str(tmp_path / "event.xml"), "QUAKEML")
    header = {
        "station": "STA",
        "channel": "LHZ",
        "starttime": origin,
        "sac": {"idep": 6, "stlo": 10, "stla": 45},
    }
    obspy.Trace(500 * np.sin(np.arange(1200) / 5), header).write(str(tmp_path / "z.sac"), "SAC")
    (record,) = records.unpack(compute.open_observations(tmp_path, kind="waveforms"))
    assert record.source.tensor == pytest.approx(Source.of_fault(25, 38, 15, 30, 60, 80, 6).tensor)
    assert (record.source.depth, record.samples.max()) == pytest.approx((15, 5e-7), rel=0.02)


@pytest.mark.parametrize("dip", [-90, 90])
@pytest.mark.parametrize(
    "events",
    [NDK, "time,lon,lat,depth,strike,dip,rake,Mw\n2020-10-30T11:51:34.8,26.63,37.78,12,275,35,-92,7\n"],
)
def test_counts_become_upward_displacement(tmp_path, events, dip):
    def pulse(time):
        return 1e-4 * np.exp(-(((time - 500) / 60) ** 2)) * np.cos(2 * np.pi * time / 30)

    time, origin = np.arange(-300, 1500, 0.05), obspy.UTCDateTime("2020-10-30T11:51:34.8")
    codes = {"network": "XX", "station": "STA", "channel": "BHZ", "delta": 0.05, "starttime": origin - 300}
    obspy.Trace(-np.sign(dip) * 1e9 * np.gradient(pulse(time), time), codes).write(
        tmp_path / "z.mseed", "MSEED"
    )
    response = Response.from_paz([], [], 1e9, input_units="M/S", output_units="COUNTS")
    response.response_stages.append(ResponseStage(2, 0, 1, "COUNTS", "COUNTS"))  # as in some dataless files
    channel = Channel("BHZ", "", 45, 10, 0, 0, azimuth=0, dip=dip, response=response)
    Inventory([Network("XX", [Station("STA", 45, 10, 0, channels=[channel])])]).write(
        tmp_path / "s.xml", "STATIONXML"
    )
    with pytest.raises(InputError, match="add moment tensors"):
        compute.open_observations(tmp_path, kind="waveforms")
    (tmp_path / "events.txt").write_text(events)
    (record,) = records.unpack(compute.open_observations(tmp_path, kind="waveforms"))
    assert (record.station, record.place) == ("XX.STA", (10, 45))
    assert record.samples == pytest.approx(pulse(record.time), abs=1e-6)
    assert record.source.tensor[0] == pytest.approx(-3.6e19, rel=0.1)


@pytest.mark.parametrize(
    ("line", "words"),
    [(0, "a date"), (1, "half duration"), (2, "centroid"), (3, "six moments")],
)
def test_a_faulty_event_in_ndk_is_named_and_not_skipped(read, line, words):
    faulty = NDK.replace("1151A", "1152A").splitlines()
    faulty[line] = faulty[line][:12] + "?"
    with pytest.raises(InputError, match=f"{words}.* on line {line + 7};"):
        read(NDK + "\n" + "\n".join(faulty) + "\n" + NDK)


def test_what_is_not_used_of_ndk_may_be_missing(read):
    hypocentre, name, centroid, tensor, _ = NDK.splitlines()
    bare = "\n".join([hypocentre[:26], name, centroid[:58], tensor, "V10"])
    xr.testing.assert_identical(read(bare).dataset, read(NDK).dataset)


def test_a_boxcar_becomes_the_triangle_of_the_same_spread(read):
    (half_duration,) = read(NDK.replace("TRIHD", "BOXHD")).dataset["half_duration"].values
    assert half_duration == pytest.approx(7.6 * np.sqrt(2))


@pytest.mark.parametrize("namespace", ["", 'xmlns="http://quakeml.org/xmlns/bed-rt/1.2"'])
def test_a_mechanism_is_read_whatever_its_event_is_called(tmp_path, namespace):
    def values(**numbers):
        return "".join(f"<{name}><value>{value}</value></{name}>" for name, value in numbers.items())

    origin = values(time="2020-01-01T00:00:00Z", longitude=9, latitude=46, depth=8000)
    plane = values(strike=30, dip=60, rake=80)
    (tmp_path / "events.xml").write_text(
        f"<quakeml {namespace}><eventParameters><event><type>tremor of a new sort</type>"
        f"<origin>{origin}</origin><magnitude>{values(mag=5)}</magnitude>"
        f"<focalMechanism><nodalPlanes><nodalPlane1>{plane}</nodalPlane1></nodalPlanes></focalMechanism>"
        "</event></eventParameters></quakeml>"
    )
    found = compute.open_observations(tmp_path / "events.xml", kind="moment-tensors")
    source = Source.of_row(found.dataset.to_dataframe().iloc[0])
    assert source.tensor == pytest.approx(Source.of_fault(9, 46, 8, 30, 60, 80, 5).tensor)
    assert source.name == "2020-01-01 00:00:00"
