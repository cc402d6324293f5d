import json
import tomllib
import warnings
from dataclasses import replace

import numpy as np
import pytest
from obspy.taup import TauPyModel

from compute import InputError, open_observations
from compute.contracts.study import Context
from compute.converted import receiver_functions
from compute.converted.processing import quality
from compute.converted.processing.demo import demo
from compute.converted.seismograms import Channel, pack
from compute.converted.teleseisms import direct_p
from compute.earth.geodesy import KM_PER_DEGREE, azimuth, distance_km

pytestmark = pytest.mark.filterwarnings("ignore:Only")
ORIGIN, EVENT = 1.4e9, (142.0, 40.0)
UPRIGHT = {"Z": (0, -90), "N": (0, 0), "E": (90, 0)}


def sensor(station="A", axes=UPRIGHT, gain=1.0, noise=0.0, direct=0.4, late=0.0, dt=0.05):
    """The radial is the vertical times `direct`, plus 0.15 after 4 s; the transverse 0.1 after 6 s."""
    onset = ORIGIN + direct_p(30, distance_km(9, 46, *EVENT) / KM_PER_DEGREE)[0]
    away = np.radians(azimuth(9, 46, *EVENT) + 180)
    rng, channels = np.random.default_rng(0), []
    for index, (component, (heading, dip)) in enumerate(axes.items()):
        start = -60 + 7.013 * index  # each channel has its own span, off the others' samples
        time = start + dt * np.arange(round((200 - 11 * index) / dt))
        up, radial, transverse = (
            sum(size * np.exp(-((2.2 * (time - lag - 1)) ** 2)) * (time - lag - 1) for lag, size in spikes)
            for spikes in ([(0, 1)], [(late, direct), (4, 0.15)], [(6, 0.1)])
        )
        turn, tilt = np.radians(heading) - away, np.radians(dip)
        samples = -np.sin(tilt) * up + np.cos(tilt) * (radial * np.cos(turn) + transverse * np.sin(turn))
        samples = gain * (samples + noise * rng.normal(size=len(time)))
        place = (9.0, 46.0, 0.5, ORIGIN, *EVENT, 30.0, 6.5)
        channels.append(Channel(station, ".BH", component, samples, onset + start, dt, heading, dip, *place))
    return channels


@pytest.mark.parametrize("method", ["iterative", "water-level"])
@pytest.mark.parametrize(
    "axes",
    [
        UPRIGHT,
        {"Z": (0, 90), "1": (117, 0), "2": (27, 0)},
        {"1": (0, -35.26), "2": (120, -35.26), "3": (240, -35.26)},
    ],
    ids=["ZNE", "upside down and left-handed", "Galperin"],
)
def test_any_sensor_gives_the_known_radial_and_transverse(axes, method):
    trace = receiver_functions(pack(sensor(axes=axes)), method=method).item.dataset.isel(trace=0)
    tolerance = 0.005 if method == "iterative" else 0.03
    assert trace.radial.interp(time=[0, 4]).values == pytest.approx([0.4, 0.15], abs=tolerance)
    assert trace.transverse.interp(time=[0, 6]).values == pytest.approx([0, 0.1], abs=tolerance)
    assert trace.slowness == pytest.approx(0.045, abs=0.001)


@pytest.mark.parametrize(("turn", "said"), [(10, None), (40, "A +40°"), (-100, "A -100°")])
def test_a_sensor_that_is_turned_from_its_stated_azimuths_is_named_with_the_angle(turn, said):
    turned = sensor(axes={"Z": (0, -90), "N": (turn, 0), "E": (90 + turn, 0)})
    stated = [replace(each, azimuth=UPRIGHT[each.component][0]) for each in turned]
    days = [
        replace(each, start=each.start + later, origin=each.origin + later)
        for later in 86400 * np.arange(3)
        for each in stated
    ]
    with warnings.catch_warnings(action="ignore"):
        askew = [each for each in receiver_functions(pack(days)).warnings if "askew" in each]
    assert [said in each for each in askew] == ([True] if said else [])


def test_each_test_counts_what_it_removed_and_no_bad_record_stops_the_run():
    def spoiled(station, **changes):
        first, *rest = sensor(station)
        return [replace(first, **changes), *rest]

    channels = [
        *(channel for name in ("GOOD1", "GOOD2", "GOOD3", "UNWANTED") for channel in sensor(name)),
        *sensor("LOUD", gain=3),
        *sensor("NOISY", noise=1, gain=0.005),
        *sensor("LATE", late=3),
        *sensor("REVERSED", direct=-0.4),
        *sensor("TWO")[:2],
        *spoiled("DEAD", samples=np.zeros(4000)),
        *spoiled("NAN", samples=np.full(4000, np.nan)),
        *spoiled("SHORT", samples=np.ones(100)),
        *spoiled("FLAT", dip=0.0),
        *spoiled("NOWHERE", longitude=np.nan),
        *spoiled("NEAR", event_longitude=12.0),
    ]
    with pytest.warns(UserWarning, match="Only 3 of 15 records are kept"):
        result = receiver_functions(pack(channels), thresholds=(2, 50, 1.5, 2), reject=["UNWANTED"])
    assert {reason: count for reason, count in result.summary["removed"].items() if count} == {
        "dead channel": 2,
        "gap, or too short around P": 1,
        "fewer than three components": 1,
        "orientation unknown": 1,
        "no position of station or event": 1,
        "distance out of range": 1,
        quality.UNLIKE_OTHERS: 1,
        quality.LOW_PEAK: 1,
        quality.MISTIMED: 1,
        quality.ODD_AMPLITUDE: 1,
        "rejected by hand": 1,
    }
    assert result.tables["quality control"].Left.iloc[-1] == result.summary["kept"] == 3


def test_presets_are_those_of_table_2_1_and_grow_stricter():
    assert quality.PRESETS["thesis"] == (2, 2, 1.5, 2)
    records = pack(sensor(noise=0.012))
    assert receiver_functions(records, quality="weak").summary["kept"] == 1
    with pytest.raises(InputError, match="C3"):
        receiver_functions(records, quality="strong")
    with pytest.raises(InputError, match="C4"):
        receiver_functions(records, thresholds=(2, 2, 1, 100))


@pytest.mark.parametrize(("depth", "distance"), [(0, 30.4), (33, 61.7), (600, 94.5), (10, 99.2)])
def test_onset_and_slowness_match_taup(depth, distance):
    arrival = TauPyModel("iasp91").get_travel_times(depth, distance, ["P", "Pdiff"])[0]
    time, slowness = direct_p(depth, distance)
    assert time == pytest.approx(arrival.time, abs=0.02)
    assert slowness == pytest.approx(arrival.ray_param_sec_degree / KM_PER_DEGREE, rel=0.003)


def test_a_call_records_how_its_result_was_made():
    records = pack(sensor())
    attrs = receiver_functions(records, gauss=1.5).item.dataset.attrs
    assert tomllib.loads(attrs["recipe"])["gauss"] == 1.5
    assert json.loads(attrs["input_hashes"]) == {"data": records.digest}


def test_regression_the_demo_still_makes_the_bundled_receiver_functions():
    """They are its own earlier output, so this shows a change, and not that either is right."""
    made, bundled = demo(Context(None, None)).item.dataset, open_observations("pb01-rf").dataset
    assert list(made.label.values) == list(bundled.label.values)
    assert made.radial.values == pytest.approx(bundled.radial.values, abs=0.01, nan_ok=True)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"band": (1, 0.1)}, "band"),
        ({"gaus": 1}, "no setting 'gaus'"),
        ({"reject": ["B"]}, "No trace matches"),
    ],
)
def test_bad_settings_are_named(settings, message):
    with pytest.raises(InputError, match=message):
        receiver_functions(pack(sensor()), **settings)
