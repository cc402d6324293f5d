from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from obspy.taup import TauPyModel

import compute
from compute.contracts import Observations
from compute.contracts.study import Context
from compute.earth.frame import Frame
from compute.inverse.least_squares import demeaned
from compute.teleseismic import corrections, delay_map
from compute.teleseismic.corrections import delay_by_azimuth
from compute.teleseismic.picks import WavePicks
from compute.teleseismic.tomography.nodes import Nodes, Tracer
from compute.teleseismic.tomography.settings import TeleseismicSettings
from compute.teleseismic.tomography.study import run
from compute.teleseismic.waves import Wave

IASP91, REGION = compute.open_model("iasp91"), (6, 12, 45, 48)


def two_layers(moho, longitude=(-20.0, 40.0)):
    variables = {"topography": 0.0, "moho": ("longitude", moho), "base": 75.0}
    variables |= {"vp_top": ("layer", [6.1, 8.1]), "vp_bottom": ("layer", [6.1, 8.1])}
    coords = {
        "longitude": list(longitude),
        "latitude": [30.0, 60.0],
        "layer": ["crust", "mantle"],
        "boundary": ["topography", "moho", "base"],
    }
    return compute.Model(xr.Dataset(variables, coords))


def points(kind, **columns):
    size = max(np.size(values) for values in columns.values())
    return Observations(
        xr.Dataset(
            {name: ("point", np.broadcast_to(values, size)) for name, values in columns.items()},
            attrs={"kind": kind},
        )
    )


@pytest.mark.parametrize("moho", [30, 30.7, 31.5])
def test_26_km_of_extra_crust_delay_a_vertical_wave_by_105(moho):
    delay = delay_map(
        two_layers([moho, moho, moho + 26, moho + 26], (0, 8.9, 9.1, 20)),
        REGION,
        phase="vertical",
        nodes=60_000,
    ).delay
    assert float(delay[50, -1] - delay[50, 0]) == pytest.approx(26 * (1 / 6.1 - 1 / 8.1), abs=0.003)


@settings(max_examples=12)
@given(st.floats(0, 360), st.floats(32, 90))
def test_a_laterally_uniform_model_gives_no_relative_delay(azimuth, distance):
    assert (
        np.ptp(delay_map(two_layers([48, 48]), REGION, azimuth, distance, nodes=40_000).delay.values) < 0.04
    )
    assert np.abs(delay_map(IASP91, REGION, azimuth, distance).delay).max() < 0.01


def test_an_oblique_delay_is_the_difference_of_vertical_slownesses():
    p = TauPyModel("iasp91").get_travel_times(10, 40, ["P"])[0].ray_param / 6371
    thick, thin = (
        delay_by_azimuth(two_layers([moho] * 2), 9, 46, 40, "P", "iasp91", 4)[1] for moho in (50, 30)
    )
    p *= 6371 / 6331  # At the depth of the extra crust
    assert thick - thin == pytest.approx(20 * (np.sqrt(6.1**-2 - p**2) - np.sqrt(8.1**-2 - p**2)), abs=0.005)


def test_a_wave_from_the_side_of_the_root_is_later():
    azimuths, delays = delay_by_azimuth(
        two_layers([30, 30, 55, 55], (0, 9.02, 9.06, 20)), 9, 46, 40, "P", "iasp91", 4
    )
    assert delays[azimuths == 90] > delays[azimuths == 270] + 0.4


def test_corrections_honour_elevation_and_say_what_they_cannot_do():
    stations = points("stations", longitude=[9, 9], latitude=46, elevation=[0, 2.9], label=["LOW", "HIGH"])
    events = points("earthquakes", longitude=[-171.0, 9.5], latitude=[-46.0, 46], depth=10)
    table = corrections(IASP91, stations, events, phase="PKIKP")
    assert table.correction_s[:2].tolist() == pytest.approx([0, 0.5], abs=0.005)
    assert table.correction_s[2:].isna().all()
    assert set(table.note[2:]) == {"no teleseismic PKIKP at this distance"}


def picks_of(**columns):
    usual = {
        "latitude": 46.0,
        "event_longitude": 140.0,
        "event_latitude": 36.0,
        "event_depth": 50.0,
        "phase": "P",
    }
    return points("teleseismic-picks", **(usual | columns))


def test_unusable_picks_are_counted_with_a_reason():
    longitude = np.array([8, 10, np.nan, 9, 9, 9, 9, 10])
    times = Wave(140, 36, 50).expected_time(np.nan_to_num(longitude), 46) + 7
    data = picks_of(
        longitude=longitude,
        event=list("aaabccdd"),
        phase=["P"] * 4 + ["Pq", "Pq", "PKIKP", "PKIKP"],
        travel_time=times,
    )
    (found,) = compute.misfit(IASP91, data)
    assert found.statistics() == pytest.approx(
        {"count": 2, "skipped": 6, "mean": 0, "rms": 0, "chi2": None}, abs=0.003
    )
    assert [note.partition(": ")[2] for note in found.assumptions] == [
        "the station's position is unknown.",
        "an event's only pick has no relative residual.",
        "TauP knows no phase 'Pq'.",
        "iasp91 has no teleseismic PKIKP at that distance.",
    ]


def test_exact_times_on_the_flattened_earth_leave_no_residual():
    """On a sphere of geographic latitudes, these synthetic picks spread over 0.39 s."""
    picks = compute.open_observations(Path(__file__).with_name("ellipsoid_picks.csv"))
    (found,) = compute.misfit(IASP91, picks)
    assert found.statistics()["count"] == 45 and np.abs(found.values).max() < 0.005


def test_a_phase_without_an_ellipticity_correction_is_named():
    data = picks_of(longitude=[8.0, 10], event="a", phase="PcPPcP", travel_time=1100.0)
    assert "PcPPcP is not corrected for ellipticity" in compute.misfit(IASP91, data)[0].assumptions[0]


def test_a_fast_mantle_makes_a_wave_early():
    coords = {"depth": [99.0, 100, 200, 201], "latitude": [40.0, 52], "longitude": [0, 8.9, 9.1, 20]}
    dvp = 5.0 * np.outer([0, 1, 1, 0], [0, 0, 1, 1])[:, None].repeat(2, axis=1)
    data = picks_of(
        longitude=[6.0, 12],
        event="a",
        event_longitude=-171.0,
        event_latitude=-46.0,
        phase="PKIKP",
        residual=0.0,
    )
    (found,) = compute.misfit(compute.Model(xr.Dataset({"dvp": (tuple(coords), dvp)}, coords)), data)
    assert np.diff(found.predicted) == pytest.approx(101 / 8.14 * (1 / 1.05 - 1), abs=0.02)


def test_the_derivatives_match_finite_differences():
    axis = np.arange(-200.0, 201, 50)
    nodes = Nodes(Frame(9, 46), np.arange(0.0, 201, 40), axis, axis)
    box = nodes.box(10)
    task = WavePicks(Wave(100, 30, 10), np.array([8.6, 9, 9.4]), np.full(3, 46.0), np.zeros(3))
    anomaly = np.zeros(nodes.shape)
    anomaly[2:4, 3:6, 4:6] = 1
    times, matrix = Tracer(nodes, box, np.zeros(box.shape))(task)
    assert matrix @ anomaly.ravel() == pytest.approx(
        Tracer(nodes, box, nodes.onto(box, anomaly))(task)[0] - times, abs=0.006
    )


def ball_picks(headings, size=0.04):
    """From straight rays through a Gaussian ball, which owe nothing to the solver."""
    x, y = (values.ravel() for values in np.meshgrid(*[np.linspace(-100, 100, 7)] * 2))
    frame, sets = Frame(9, 46), []
    for number, heading in enumerate(headings):
        wave = Wave.towards(9, 46, heading, 45 + 30 * (number % 2), "P", "iasp91")
        sine = 8.1 * np.interp(45 + 30 * (number % 2), wave.table.distance, wave.table.slowness) / 111.195
        down = np.array(
            [sine * np.sin(np.radians(heading)), sine * np.cos(np.radians(heading)), np.sqrt(1 - sine**2)]
        )
        miss = np.linalg.norm(np.cross([20, 0, 100] - np.column_stack([x, y, 0 * x]), down), axis=1)
        residual = demeaned(
            -size / 8.1 * 30 * np.sqrt(2 * np.pi) * np.exp(-(miss**2) / 1800), np.zeros(49, int)
        )
        place = dict(zip(("longitude", "latitude"), frame.to_degrees(x, y), strict=True))
        sets.append(
            picks_of(
                **place,
                event=str(number),
                event_longitude=wave.longitude,
                event_latitude=wave.latitude,
                event_depth=10.0,
                residual=residual,
                error=0.03,
            ).dataset
        )
    return Observations(xr.concat(sets, "point").assign_attrs(synthetic=1))


def inverted(data, crust_model=IASP91, /, **changes):
    usual = {"spacing": 40, "bottom": 200, "least_error": 0.03, "damping": 0.3, "iterations": 1}
    return run(
        TeleseismicSettings(data="picks", **usual | changes), Context(lambda _: crust_model, lambda _: data)
    )


def test_the_result_has_its_velocity_and_fits_the_corrected_picks_as_reported():
    crust = two_layers([30, 30, 42, 42], (0, 8.5, 9.5, 20))
    result = inverted(ball_picks(range(0, 360, 90)), crust, crust="root", reference="ak135")
    model = result.item
    depth = np.array([10, 34.9, 35.1, 100, 190])
    usual = compute.open_model("ak135").sample("vp", 9, 46, depth)
    assert model.sample("vp", 9, 46, depth) == pytest.approx(
        usual * (1 + model.sample("dvp", 9, 46, depth) / 100), abs=0.001
    )
    assert model.dataset.attrs["reference"] == "ak135"
    (found,) = compute.misfit(model, result.extras["corrected-picks"])
    assert found.statistics()["rms"] == pytest.approx(result.summary["rms_after_s"], abs=0.005)
    assert result.summary["rms_after_s"] < result.summary["rms_before_s"] / 3


def test_nodes_far_closer_than_the_stations_are_named_as_a_cause():
    result = inverted(ball_picks([0, 180]), spacing=12, iterations=1)
    assert "as far as the stations are apart" in " ".join(result.warnings)


def test_rays_that_do_not_cross_resolve_nothing_and_no_anomaly_is_impossible():
    result = inverted(ball_picks([40, 42, 44, 46], size=0.8), largest_residual=20)
    assert result.summary["resolved_share"] == 0
    assert np.abs(result.item.dataset.dvp.sel(depth=slice(48, None))).max() == 12
    assert all(cause in " ".join(result.warnings) for cause in ("cross too little", "more than rock allows"))


def test_tomography_finds_a_body_from_straight_rays():
    data = ball_picks(range(0, 360, 45))
    result = inverted(data, holdout=0.25, crustal_nodes="fixed")
    dvp = result.item.dataset.dvp
    peak = dvp.isel(dvp.argmax(...))
    assert np.linalg.norm([peak.x - 20, peak.y, peak.depth - 100]) < 35
    assert 1.5 < peak < 5
    assert not dvp.sel(depth=slice(0, 24)).any()
    assert result.summary["kept_out_rms_after_s"] < 0.6 * result.summary["kept_out_rms_before_s"]
    reported = np.sqrt(
        0.75 * result.summary["rms_after_s"] ** 2 + 0.25 * result.summary["kept_out_rms_after_s"] ** 2
    )
    assert compute.misfit(result.item, data)[0].statistics()["rms"] == pytest.approx(reported, abs=0.005)
    assert result.tables["trade-off"]["χ²"].is_monotonic_increasing
    assert result.item.synthetic
    assert result.item.sample("resolved", 9, 46, 100) > 0.5 > result.item.dataset.resolved[4, 0, 0]
