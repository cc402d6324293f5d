import json
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from obspy.taup import TauPyModel

import compute
from compute.contracts import Observations
from compute.contracts.study import Context
from compute.delays import convert_delays, travel_times
from compute.delays.bulletin import Selection, radial_earth, select
from compute.delays.reference.branches import fit_mixture
from compute.delays.reference.demo import demo as reference_demo
from compute.delays.synthetic_bulletin import synthetic_bulletin
from compute.delays.tomography.blocks import Blocks
from compute.delays.tomography.composite import composite_rays
from compute.delays.tomography.demo import demo as tomography_demo
from compute.earth.geodesy import Region
from compute.formats.writing import write

EUROPE, JB, IASP91 = map(compute.open_model, ("zielhuis92", "jb", "iasp91"))
TAUP = {name: TauPyModel(name) for name in ("jb", "iasp91")}

ISF = """\
Any use of data should be cited.
DATA_TYPE BULLETIN IMS1.0:short
Event      101 Made up
   Date       Time        Err   RMS Latitude Longitude  Smaj  Smin  Az Depth   Err Ndef Nsta Gap  mdist  Mdist Qual   Author      OrigID
2001/01/01 23:59:00.50   1.28 1.445   0.0000   10.0000 25.63 18.69 159  20.0f        13   15 185  10.05  91.65 m i ke ONE       00000001
 (#PRIME)
2001/01/01 23:59:09.00               10.0000   20.0000                   5.0                                       uk TWO       00000002

Magnitude  Err Nsta Author      OrigID
MS     5.5 0.2    6 ONE       00000001
mb     4.3 0.2    6 ONE       00000001

Sta     Dist  EvAz Phase        Time      TRes  Azim AzRes   Slow   SRes Def   SNR       Amp   Per Qual Magnitude    ArrID
AAA    10.00  90.0 Pn       00:01:23.5     0.8                           T__                        _i            00000011
AAA    10.00       Sn       00:03:15.25   -1.5                           T__                        _i            00000012
AAA    10.00       S        00:03:19.0                                   T__                        _i            00000013
AAA    10.00       smax                                                  ___          9690.0  0.70  __            00000014
BBB     5.00 270.0 Sg       00:01:40.0                                   T__                        _i            00000015

STOP
"""  # noqa: E501
CSV = """\
DATA_TYPE ARRIVAL:ASSOCIATED CSV
EVENTID  ,REPORTER ,STA  ,LAT     ,LON      ,ELEV   ,CHN,DIST  ,BAZ  ,ISCPHASE,REPPHASE,DATE      ,TIME       ,RES  ,TDEF,AMPLITUDE,PER  ,AUTHOR   ,DATE      ,TIME       ,LAT     ,LON      ,DEPTH,AUTHOR   ,TYPE  ,MAG
      101,         ,AAA  ,  0.0000,  20.0000, 1500.0,???, 10.00,270.0,Sn      ,S       ,2001-01-02,00:03:15.25, -1.5,TRUE,         ,     ,ONE      ,2001-01-01,23:59:00.50,  0.0000,  10.0000, 20.0,ONE      ,mb    , 4.3
STOP
"""  # noqa: E501


def test_table_21_and_its_shadow():
    assert travel_times(EUROPE, [5, 10, 13, 15, 20, 25]) == pytest.approx(
        [134.48, 254.56, 326.14, 400.55, 502.80, 594.49], abs=0.01
    )
    lid = travel_times(EUROPE, np.arange(13, 14.01, 0.1))
    assert np.isfinite(lid[0]) and not lid[-1] < 360
    assert EUROPE.sample("vs", 0, 0, 1500) == IASP91.sample("vs", 0, 0, 1500)


@given(
    st.sampled_from(["jb", "iasp91"]),
    st.sampled_from("PS"),
    st.floats(0.1, 90),
    st.sampled_from([0, 12.5, 35, 120, 410, 600]),
)
def test_first_arrivals_match_taup(name, wave, distance, depth):
    expected = TAUP[name].get_travel_times(depth, distance, [wave, wave.lower()])[0].time
    assert travel_times(compute.open_model(name), distance, depth, wave=wave) == pytest.approx(
        expected, abs=0.02
    )


@settings(max_examples=12)
@given(st.floats(2, 80), st.sampled_from([0, 33, 300]))
def test_paths_match_taup(distance, depth):
    earth = radial_earth(JB, "S")
    time, slowness, dives = earth.first_arrivals(distance, depth)
    (steps,) = earth.steps(slowness, np.array([depth], float), dives)
    path = TAUP["jb"].get_ray_paths(depth, distance, ["S", "s"])[0].path
    assert steps.time.sum() == pytest.approx(time[0], rel=0.01)
    assert steps.depth == pytest.approx(
        np.interp(steps.share, path["dist"] / path["dist"][-1], path["depth"]), abs=15
    )


def test_delays_convert_between_models():
    old, new = (TAUP[name].get_travel_times(33, 40, ["S"])[0].time for name in ("jb", "iasp91"))
    assert convert_delays(2, 40, 33, JB, IASP91) == pytest.approx(2 + old - new, abs=0.02)


def test_two_branches_are_told_from_one_and_from_the_floor():
    random = np.random.default_rng(0)
    floor = random.uniform(-30, 30, 600)
    two = fit_mixture(np.concatenate([random.normal(-8, 2, 3000), random.normal(7, 3, 1400), floor]), 30)
    assert np.ravel(two) == pytest.approx([-8, 7, 2, 3, 0.6, 0.28], abs=0.2)
    assert fit_mixture(np.append(random.normal(3, 4, 2000), floor), 30).mean == pytest.approx([3], abs=0.3)


@pytest.fixture(scope="module")
def bulletin():
    return synthetic_bulletin(12_000, 4000, anomalies=False)


def test_composite_rays_take_the_median_and_find_the_noise(bulletin):
    readings = select(bulletin, Selection(data="", least_stations=1)).with_delays(EUROPE)
    readings = readings.assign(
        cluster=(readings.event_longitude // 0.5) * 1000 + readings.event_latitude // 0.5
    )
    readings["delay"] = np.random.default_rng(0).normal(0, np.where(readings.distance < 28, 5, 3))
    rays, errors = composite_rays(readings)
    assert errors["Error (s)"].tolist() == pytest.approx([5, 5, 3], rel=0.06)
    busiest = rays.loc[rays["count"].idxmax()]
    assert (
        busiest.delay
        == readings.delay[(readings.cluster == busiest.cluster) & (readings.label == busiest.label)].median()
    )


def test_a_rays_cells_hold_its_whole_time(bulletin):
    rays = select(bulletin, Selection(data="", least_stations=1, distances=(5, 12))).with_delays(EUROPE)[:50]
    matrix = Blocks(Region(-180, 180, -90, 90), 5, np.array([0, 33, 300.0])).matrix(
        radial_earth(EUROPE, "S"), rays
    )
    assert 100 * matrix.sum(axis=1) == pytest.approx((rays.travel_time - rays.delay).to_numpy(), rel=0.02)


def test_the_scoreboard_prefers_the_true_model_also_as_a_cube(bulletin):
    few = Observations(bulletin.dataset.isel(point=slice(None, None, 20)))
    cube = compute.Model(
        (EUROPE.dataset[["vs"]].sel(depth=slice(0, 950)) * 1.01)
        .expand_dims(longitude=[-120.0, 170], latitude=[-60.0, 90])
        .assign_attrs(reference="zielhuis92")
    )
    (true,), (wrong,), (faster,) = (compute.misfit(model, few) for model in (EUROPE, JB, cube))
    assert true.statistics()["rms"] < wrong.statistics()["rms"]
    regional = np.isfinite(true.values) & (true.groups["Distance (°)"] < 12)
    times = travel_times(EUROPE, true.groups["Distance (°)"], true.groups["Event depth (km)"])
    assert (faster.predicted - true.predicted)[regional] == pytest.approx(-times[regional] / 101, rel=0.05)


@pytest.mark.parametrize("delays", [16_000, 30_000])
def test_the_reference_study_finds_the_lid_and_the_shadow(delays):
    result = reference_demo(Context(None, None), delays)
    summary, model = result.summary, result.item
    assert summary["xi"] < 1.3 < summary["xi_start"]
    assert summary["lid_error_rms_km_s"] < 0.5 * summary["start_lid_error_rms_km_s"]
    assert model.sample("resolved", 0, 0, 80) > 0.5 > model.sample("resolved", 0, 0, 190)
    assert any("No ray turns in the slow zone" in sentence for sentence in result.warnings)
    depth = np.arange(42, 660, 5)
    off = np.abs(model.sample("vs", 0, 0, depth) - EUROPE.sample("vs", 0, 0, depth))
    assert np.mean(off < 1.645 * model.sample("vs_error", 0, 0, depth)) > 0.85
    (found,) = compute.misfit(model, result.extras["readings"])
    assert found.statistics()["rms"] == pytest.approx(summary["rms_after_s"])
    assert summary["rms_after_s"] < 0.8 * summary["rms_before_s"]  # which a model without a shadow fails
    assert model.synthetic


def test_delay_time_reports_the_misfit_of_its_model_in_a_reference_of_the_users_own(tmp_path):
    own = compute.Model(EUROPE.dataset.assign(vs=1.004 * EUROPE.dataset.vs)).with_attrs(title="mine")
    settings = {"least_stations": 1, "cell": 6, "damping": 0.01, "smoothing": 0, "outliers": "robust"}
    with pytest.warns(UserWarning) as said:
        result = compute.studies.run(
            "delay-time", data=synthetic_bulletin(3000, 1500), reference=own, **settings
        )
    assert any("more than rock allows" in str(each.message) for each in said)
    assert np.abs(result.item.dataset.dvs.sel(depth=slice(41, None))).max() == 12
    write(result.item, tmp_path / "result.nc")
    (found,) = compute.misfit(compute.open_model(tmp_path / "result.nc"), result.extras["composite-rays"])
    assert found.statistics()["rms"] == pytest.approx(result.summary["rms_after_s"])
    assert "rays of mine" in found.assumptions[0]


def test_the_wrong_reference_puts_false_layers_in_the_image():
    result = tomography_demo(Context(None, None), 40_000, 20_000)
    assert result.summary["error_rms_percent"] < 0.85 * result.summary["start_error_rms_percent"]
    assert result.summary["rms_after_s"] < result.summary["rms_before_s"]
    assert result.summary["correlation"] > 0.55 > result.summary["wrong_reference_correlation"]
    assert (
        result.summary["largest_layer_mean_percent"]
        < 0.5
        < 1.5
        < result.summary["wrong_reference_layer_mean_percent"]
    )
    assert [sentence[:45] for sentence in result.warnings if "offset" in sentence] == [
        "In the wrong reference: Whole layers are offs"
    ]


def test_the_station_and_the_event_cannot_change_places_unnoticed(tmp_path):
    backwards = "\n".join(",".join(line.split(",")[::-1]) for line in CSV.splitlines())
    (tmp_path / "bulletin.csv").write_text(backwards)
    with pytest.raises(compute.InputError, match="another order on line 2"):
        compute.open_observations(tmp_path / "bulletin.csv")


def _swapped(line):
    cells = line.split(",")
    return ",".join([*cells[2::-1], *cells[3:]])


@pytest.mark.parametrize(
    "text",
    [
        ISF,
        CSV,
        CSV.replace("EVENTID", "EventID").replace("ISCPHASE", "iscphase"),
        CSV.replace(",", "\t"),
        CSV.replace(",", ";").replace(".", ","),
        re.sub(r"[^,\n]+", r'"\g<0>"', CSV),
        "\n".join(map(_swapped, CSV.splitlines())),
    ],
)
def test_a_bulletin_is_read_across_midnight_at_its_prime_origin(tmp_path, text):
    (tmp_path / "bulletin.txt").write_text(text)
    readings = select(
        compute.open_observations(tmp_path / "bulletin.txt"), Selection(data="", least_stations=1)
    ).readings
    (row,) = readings.itertuples()
    assert (row.label, row.phase, row.event) == ("AAA", "Sn", "101")
    assert (
        row.travel_time,
        row.distance,
        row.event_depth,
        row.magnitude,
        row.printed_residual,
    ) == pytest.approx((254.75, 10, 20, 4.3, -1.5))


def test_a_list_places_stations_and_a_damaged_line_is_named(tmp_path, mohoscope):
    (tmp_path / "bulletin.isf").write_text(ISF)
    (tmp_path / "list").write_text(
        "AAA, AAA, 0.0, 20.02, 900.0\nC*, CCC, 1.0 ,2.0, 0\nDDD, DDD, 1.0, 2.0, 0\n" * 8
        + "EEE, EEE, 41,19, 79.2, 1457.0\n"
    )
    code, out, err = mohoscope(
        "delays",
        tmp_path / "bulletin.isf",
        tmp_path / "list",
        "--least-stations",
        1,
        "--json",
        "-o",
        tmp_path / "delays.csv",
    )
    assert code == 0, err
    assert "left out: 25." in err and "such as BBB" in err
    # The equator is longer than the mean sphere's by a third of the flattening.
    expected = (
        254.75
        - 254.75 / 900
        - TAUP["jb"].get_travel_times(20, 10.02, ["S"])[0].time
        - 0.9 * np.sqrt(3.363**-2 - 0.22**2)
    )
    assert json.loads(out)["median_s"] == pytest.approx(expected, abs=0.03)
    again = compute.open_observations(tmp_path / "delays.csv")
    assert (again.kind, again.dataset.travel_time.item()) == ("bulletin", 254.75)
    assert (
        "0 of magnitude 5 or more"
        in mohoscope("delays", tmp_path / "bulletin.isf", "--least-magnitude", 5)[2]
    )
    (tmp_path / "bulletin.isf").write_text(ISF.replace("00:01:23.5", "00:01;23.5"))
    assert "on line 14" in mohoscope("info", tmp_path / "bulletin.isf")[2]
