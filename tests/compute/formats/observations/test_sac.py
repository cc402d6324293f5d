import numpy as np
import pytest
from obspy.io.sac import SACTrace

from compute import InputError, open_observations
from compute.converted import synthetic_rf
from compute.converted.seismograms import unpack
from compute.converted.traces import with_rejected
from compute.formats import write

SLOWNESS = 0.0618  # of P at 60 degrees
RADIAL = synthetic_rf(
    [35, 0], [6.3, 8.1], [3.6, 4.5], [2.8, 3.3], SLOWNESS, gauss=2.5, dt=0.05, npts=1000, shift=10
)
UNIT_AREA = 2.5 / np.sqrt(np.pi)
PLACE = {"stlo": 9.0, "stla": 46.0, "stel": 1500.0, "kstnm": "ONE", "baz": 40.0, "gcarc": 60.0, "evdp": 20.0}
DIALECTS = {
    "rf": (
        {
            "b": 500,
            "a": 510,
            "user0": 21,
            "user1": SLOWNESS * 111.195,
            "kuser0": "rf",
            "kuser1": "P",
            "kcmpnm": "BHR",
        },
        1,
    ),
    "seispy": ({"b": -10, "user0": SLOWNESS, "user1": 2.5, "kuser0": "Ray Para", "kcmpnm": "R"}, UNIT_AREA),
    "CPS": ({"b": -10, "a": 437.9, "user0": 2.5, "user4": SLOWNESS, "kuser0": "Rftn"}, UNIT_AREA),
    "Zhu": ({"b": -10, "a": 807.0, "user0": SLOWNESS, "user1": 0.3}, 1),
    "EARS": (
        {"b": 20, "a": 30, "user1": 2.5, "user2": SLOWNESS, "kuser2": "rayparam", "kcmpnm": "ITR"},
        UNIT_AREA,
    ),
    "iterdecon": ({"b": -10, "user0": 2.5, "evdp": 20000.0}, UNIT_AREA),
    "plain": ({"b": 0, "a": 10, "gcarc": None, "dist": 60.0, "kcmpnm": "RRF"}, 1),
}


def save(path, data=RADIAL, byteorder="little", **header):
    header = {name: value for name, value in (PLACE | header).items() if value is not None}
    SACTrace(delta=0.05, data=np.asarray(data, np.float32), **header).write(str(path), byteorder=byteorder)
    return path


@pytest.mark.parametrize("byteorder", ["little", "big"])
@pytest.mark.parametrize("name", DIALECTS)
def test_every_dialect_gives_the_same_trace_and_is_named(tmp_path, name, byteorder):
    header, scale = DIALECTS[name]
    found = open_observations(save(tmp_path / "trace", RADIAL * scale, byteorder, **header))
    trace = found.dataset.isel(trace=0)
    assert trace.radial.values == pytest.approx(RADIAL, abs=1e-4)
    assert (trace.time[0], trace.gauss, trace.elevation, trace.event_depth) == pytest.approx(
        (-10, 2.5, 1.5, 20), rel=0.02
    )
    assert trace.slowness == pytest.approx(SLOWNESS, rel=0.005)
    assert trace.rejected == ""
    assert any(line.startswith("Read as") and name in line for line in found.assumptions)


def test_the_user_overrides_what_is_inferred(tmp_path):
    path = save(tmp_path / "a.sac", RADIAL * UNIT_AREA, b=0, user2=SLOWNESS * 6371, kcmpnm="R")
    trace = open_observations(path, dialect="ears", gauss=2.5, onset=10, pulse="unit-area").dataset
    assert trace.radial.values[0] == pytest.approx(RADIAL, abs=1e-4)
    assert trace.slowness.values == pytest.approx([SLOWNESS])


@pytest.mark.parametrize(
    ("data", "header", "message"),
    [
        (RADIAL, {"b": 80, "a": 100}, r"largest peak is at 10\.0 s.*--onset"),
        (-RADIAL, {"b": -10}, "negative direct P"),
        (RADIAL, {"b": -10, "gcarc": None}, "no slowness"),
        (RADIAL, {"b": -10, "kcmpnm": "BHT"}, "not a radial"),
        (RADIAL, {"b": 0, "a": 10, "kuser0": "rf", "kuser1": "S"}, "S receiver function"),
        (RADIAL, {"b": -10, "stla": 146.0}, "not a place"),
    ],
)
def test_what_cannot_be_trusted_is_refused(tmp_path, data, header, message):
    with pytest.raises(InputError, match=f"bad.sac.*{message}"):
        open_observations(save(tmp_path / "bad.sac", data, **header))


def test_bad_traces_among_good_ones_are_marked_or_left_out(tmp_path):
    for number in range(3):
        save(tmp_path / f"good{number}.r", RADIAL * (1 + number / 10), b=-10, user0=SLOWNESS)
    save(tmp_path / "good0.t", 0.1 * RADIAL, b=-10, user0=SLOWNESS)
    save(tmp_path / "late.r", np.roll(RADIAL, 200), b=-10, user0=SLOWNESS)
    save(tmp_path / "slow.r", 0.9 * RADIAL, b=-10, user0=0.08)
    save(tmp_path / "nan.r", RADIAL * np.nan, b=-10, kuser0="Rftn")
    (tmp_path / "cut.r").write_bytes((tmp_path / "slow.r").read_bytes()[:2000])
    (tmp_path / "stack.xyz").write_text("30 1.7 -0.1\n31 1.7 -0.2\n")
    found = open_observations(tmp_path)
    assert list(found.dataset.rejected.values) == [""] * 3 + [
        "no direct P at time zero",
        "slowness disagrees with the event's",
    ]
    assert found.dataset.transverse.values[0] == pytest.approx(0.1 * RADIAL, abs=1e-6)
    for name in ("cut.r", "nan.r"):
        assert name in "\n".join(found.assumptions)


def test_a_q_component_gets_its_direct_p_back(tmp_path):
    slope = np.tan(np.radians(25))
    spectrum = np.fft.rfft(
        synthetic_rf(
            [35, 0], [6.3, 8.1], [3.6, 4.5], [2.8, 3.3], SLOWNESS, gauss=2.5, dt=0.05, npts=4000, shift=10
        )
    )
    pulse = np.fft.rfft(np.exp(-((2.5 * (0.05 * np.arange(4000) - 10)) ** 2)))
    ratio = np.where(np.abs(pulse) > 1e-3, spectrum / (pulse + 1e-30), slope)
    header = DIALECTS["rf"][0] | {"user0": 25}
    save(
        tmp_path / "q.sac",
        np.fft.irfft((ratio - slope) / (1 + slope * ratio) * pulse)[:1000],
        **header | {"kcmpnm": "BHQ"},
    )
    save(tmp_path / "l.sac", np.fft.irfft(pulse)[:1000], **header | {"kcmpnm": "BHL"})
    assert open_observations(tmp_path).dataset.radial.values[0] == pytest.approx(RADIAL, abs=0.02)


def test_written_files_read_back_without_the_rejected(tmp_path):
    original = open_observations("pb01-rf").with_attrs(synthetic=1)
    write(with_rejected(original, ["CX.PB01 2011-02-21*"]), tmp_path / "traces.zip")
    again, kept = open_observations(tmp_path / "traces.zip"), original.dataset.isel(trace=slice(1, None))
    assert again.synthetic
    assert list(again.dataset.label.values) == list(kept.label.values)
    for name in ("radial", "transverse", "slowness", "gauss", "back_azimuth", "elevation", "fit"):
        assert again.dataset[name].values == pytest.approx(kept[name].values, rel=1e-5, abs=1e-6, nan_ok=True)
    with pytest.raises(InputError, match="Only receiver functions"):
        write(open_observations("pb01"), tmp_path / "records.zip")


def test_records_are_oriented_by_their_headers_or_else_their_names(tmp_path):
    counts = 1000 * RADIAL
    save(tmp_path / "a.z", counts, b=0, o=-300)
    save(tmp_path / "b.sac", counts, b=0, kcmpnm="BH1", cmpaz=117, cmpinc=90)
    save(tmp_path / "c.sac", counts * 1e-9, b=0, kcmpnm="HHE")
    save(tmp_path / "d.sac", counts, b=0, kcmpnm="BHZ", cmpinc=180)
    save(tmp_path / "e.sac", counts, b=0, kcmpnm="BHN", cmpaz=0, cmpinc=0)  # SEED's dip in place of cmpinc
    channels = unpack(open_observations(tmp_path))
    assert [(c.component, c.azimuth, c.dip) for c in channels] == [
        ("Z", 0, -90),
        ("1", 117, 0),
        ("E", 90, 0),
        ("Z", 0, 90),
        ("N", 0, 0),
    ]
    assert channels[0].start - channels[0].origin == 300


def save_raw_set(folder, change=lambda number, data: data, **header):
    for number in range(20):
        station = {"kstnm": f"S{number % 5}", "stlo": 9 + number % 5 / 10, "stel": 0.01 + 1.1 * (number % 5)}
        data = change(number, RADIAL * (1 + number / 100))
        save(folder / f"{number:02}.sac", data, **{"b": -10, "cmpinc": 0} | station | header)
    return open_observations(folder)


def test_a_raw_set_is_kept_although_most_traces_lack_a_direct_p(tmp_path):
    found = save_raw_set(tmp_path, lambda number, data: np.roll(data, 35 * number * (number >= 8)))
    assert list(found.dataset.rejected.values) == [""] * 8 + ["no direct P at time zero"] * 12


def test_peaks_that_agree_on_another_onset_stop_a_noisy_set(tmp_path):
    with pytest.raises(InputError, match=r"peak is at 10\.0 s.*--onset"):
        save_raw_set(tmp_path, lambda number, data: np.roll(data, 35 * number * (number >= 8)), b=-20)


def test_heights_in_km_and_a_loud_station_are_caught(tmp_path):
    found = save_raw_set(tmp_path, lambda number, data: data * (15 if number % 5 == 2 else 1))
    traces = found.dataset
    assert traces.elevation.values[:5] == pytest.approx([0.01, 1.11, 2.21, 3.31, 4.41])
    assert set(traces.station.values[traces.rejected.values != ""]) == {"S2"}
    assert "S2 (15 times)" in " ".join(found.assumptions)


def test_a_station_on_the_coast_keeps_its_few_metres(tmp_path):
    path = save(tmp_path / "a.sac", b=-10, stlo=12.3, stla=45.45, stel=2.0)
    assert open_observations(path).dataset.elevation.item() == 0.002
