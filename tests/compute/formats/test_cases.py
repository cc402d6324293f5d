"""Small made-up files that stand for real ones, or for a rule of a format's specification."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

from compute import InputError, open_model, open_observations
from compute.converted.seismograms import unpack
from compute.formats import write
from compute.formats.options import Question, ReadOptions
from compute.formats.reading import open_item, open_model_for
from compute.recipes import checked_settings
from compute.studies import run, study
from compute.teleseismic.picks import relative_residuals

CASES = Path(__file__).parent / "cases"


def opened(path, **options):
    return open_item(CASES / path, ReadOptions.parse(**options))


def question(path, **options):
    with pytest.raises(Question) as raised:
        opened(path, **options)
    return raised.value


def check(item, kind, **expected):
    assert item.kind == kind
    for name, values in expected.items():
        found = item.dataset[name].values
        if found.dtype.kind == "M":
            np.testing.assert_array_equal(found[: len(values)], np.array(values, "datetime64[ms]"))
        elif found.dtype.kind == "f":
            np.testing.assert_allclose(found, values)
        else:
            assert found.tolist() == values


TABLES = {
    "quakes.zmap": (
        "earthquakes",
        {
            "depth": [6.5, 11, 17.3, 24.1, 8.8],
            "magnitude": [2.4, 3.1, 1.9, 2.8, 2.2],
            "time": ["2021-02-04T00:26:11.2"],
        },
    ),
    "event.dat": (
        "earthquakes",
        {
            "longitude": [7.31, 8.92, 10.15],
            "latitude": [46.12, 46.71, 45.83],
            "depth": [6.5, 11, 17.3],
            "magnitude": [2.4, 3.1, 1.9],
            "time": ["2021-02-04T00:26:11.2"],
        },
    ),
    "seconds.csv": ("earthquakes", {"time": ["2021-02-04T00:26:41.25", "2021-04-17T09:32:17.5"]}),
    "pairs_empty_first_column.csv": ("dispersion-paths", {"velocity": [3.05, 2.98]}),
    "stations.dat": (
        "stations",
        {"label": ["XQ.QA01", "XQ.QA02", "XR.QB03"], "elevation": [1.45, 0.82, 0.31]},
    ),
    "channels.txt": ("stations", {"label": ["XQ.QA01"], "elevation": [0.9]}),
    "site_before_station.csv": ("moho-points", {"label": ["QA01", "QA02", "QA03"]}),
    "hash_station.csv": ("moho-points", {"label": ["QA01", "#12", "QA03", "QA04"]}),
    "mixed_elevations.csv": ("stations", {"elevation": [1.45, 0.8, 0.31]}),
    "plus_minus.csv": ("moho-points", {"moho_plus": [1.2, 1.5, 0.9, 2]}),
    "averages.dat": ("moho-points", {"vp": [6.2, 6.3, 6.1], "vs": [3.55, 3.6, 3.5]}),
    "faults_named.dat": ("lines", {"segment": [0, 0, 0, 0, 1, 1]}),
    "faults.kml": ("lines", {"segment": [0, 0, 0], "longitude": [8.1, 8.9, 9.7], "label": ["Toy fault"] * 3}),
}


@pytest.mark.parametrize("name", TABLES)
def test_tables_that_say_enough(name):
    kind, expected = TABLES[name]
    check(opened(f"tables/{name}"), kind, **expected)
    check(open_observations(CASES / "tables" / name), kind, **expected)


@pytest.mark.parametrize("options", [{}, {"columns": "lon,lat,moho,-"}])
def test_a_column_of_text_may_begin_blank(options):
    points = open_observations(CASES / "tables/sparse_note.csv", **options)
    assert (points.kind, points.dataset.sizes["point"]) == ("moho-points", 502)


def test_a_bare_curve_is_asked_about():
    path = "tables/rayleigh_phase_dispersion.dat"
    for answer in ({"columns": question(path).guess}, {"kind": "dispersion-curves"}):
        check(opened(path, **answer), "dispersion-curves", period=[5, 10, 15, 20, 30, 40])


def test_dsurftomo_needs_its_periods():
    assert question("tables/surfdata.dat").option == "periods"
    expected = {"period": [8] * 4, "first_longitude": [8.1, 8.1, 8.9, 8.9], "wave": ["rayleigh"] * 4}
    check(opened("tables/surfdata.dat", periods="8,10"), "dispersion-paths", **expected)


def test_the_guess_at_station_results_is_one_flag_away():
    asked = question("tables/hk_results.txt")
    assert f"--columns {asked.guess} " in str(asked)
    assert asked.rows[0][:2] == ["QA01", "46.21"]
    found = opened("tables/hk_results.txt", columns=asked.guess)
    check(found, "moho-points", thickness=[41.3, 44.8, 36.2, 43.1], longitude=[8.11, 8.93, 9.62, 10.4])


def test_of_two_mohos_the_user_picks_one():
    path = "tables/two_mohos.txt"
    assert opened(path, columns=question(path).guess).sample("moho", 8, 45) == 33
    assert opened(path, field="moho_depth_from_seismics").sample("moho", 8, 45) == 34
    unpicked = open_model_for("moho_depth_from_seismics", CASES / path, {})
    assert unpicked.sample("moho_depth_from_seismics", 8, 45) == 34


@pytest.mark.parametrize(
    "name",
    [
        "unsigned_byte.nc",
        "cf_km_false_easting.nc",
        "rotated_pole.nc",
        "groups.nc",
        "moho_31282.tif",
        "two_bands.tif",
    ],
)
def test_a_moho_map_is_where_its_specification_puts_it(name, tmp_path):
    model = opened(f"grids/{name}")
    write(model, tmp_path / "again.nc")
    for each in (model, open_model(tmp_path / "again.nc")):
        assert each.sample("moho", 13, 47) == pytest.approx(39, abs=0.02)


@pytest.mark.parametrize("name", ["valid_range.nc", "moho_alpha.tif"])
def test_what_is_marked_invalid_has_no_value(name):
    np.testing.assert_allclose(opened(f"grids/{name}").sample("moho", [13, 10], [47, 46]), [np.nan, 30])


def test_degrees_south_are_asked_about():
    path = "grids/south_label_dvs.nc"
    assert question(path).option == "degrees"
    assert opened(path, degrees="east-north").sample("dvs", 10, 48, 100) == pytest.approx(3)
    assert opened(path, degrees="as-labelled").sample("dvs", 10, -48, 100) == pytest.approx(3)


def test_a_cube_does_not_hang_in_the_air():
    model = opened("grids/negative_depth_vs.nc")
    assert model.sample("vs", 10, 46, 40) == pytest.approx(4.4)
    assert any("in the air" in line for line in model.assumptions)


def test_a_quality_factor_is_no_velocity():
    path = CASES / "grids/quality_qs.nc"
    assert list(open_model_for("vs", path, {}).dataset) == ["qs"]
    assert open_model(path, field="qmu").dataset["qmu"].max() == 190
    with pytest.raises(Question, match="no rock"):
        open_model(path, field="vs")


def test_polarised_velocities_are_averaged():
    model = open_model([CASES / "grids/toy_vsv.nc", CASES / "grids/toy_vsh.nc"])
    found = [model.sample(name, 10, 46, 100) for name in ("vsv", "vsh", "vs")]
    assert found == pytest.approx([4.4, 4.6, 4.468], abs=1e-3)


def test_a_standard_name_tells_the_topography():
    heights = opened("grids/surface_altitude.nc").dataset["topography"]
    assert (heights.min(), heights.max()) == (0.4, 2.2)


@pytest.mark.parametrize(
    ("name", "options", "field", "at", "expected"),
    [
        ("velest.mod", {}, "vp", (0, 0, [-2.9, 7.9, 8.1, 33.9, 34.1]), [5.4, 5.4, 6.1, 6.1, 8.05]),
        ("velest.mod", {}, "vs", (0, 0, [0, 10, 40]), [3.1, 3.55, 4.55]),
        ("tomodd_MOD", {}, "vp", (9, 46, 0), 5.6),
        ("tomodd_MOD", {}, "vpvs", (9, 46, 10), 1.73),
        ("specfem_tomo.xyz", {"crs": "EPSG:32632"}, "vp", (7.83, 46.13, [0, 20]), [5.5, 6.5]),
        ("MOD_blank", {"origin": "10,46"}, "vp", (10, 46, 10), 6),
        ("MOD_linked", {"origin": "10,46"}, "vp", (10, 46, 10), 6),
        ("grad.P.mod.hdr", {}, "vp", (10, 46, 10), 6.2),
    ],
)
def test_models(name, options, field, at, expected):
    np.testing.assert_allclose(opened(f"models/{name}", **options).sample(field, *at), expected, atol=1e-4)


def test_the_note_on_gradients_names_the_flag_for_layers():
    (flag,) = re.findall(r"--columns (\S+)\.", " ".join(opened("models/layer_tops.dat").assumptions))
    layers = opened("models/layer_tops.dat", columns=flag)
    assert (layers.sample("vs", 0, 0, 2), layers.sample("moho", 0, 0)) == (2.8, 38)


def test_radii_are_no_projection():
    asked = question("models/radius_depth.csv")
    assert (asked.option, asked.guess) == ("columns", "radius,depth,density,vp,vs")
    assert opened("models/radius_depth.csv", columns=asked.guess).sample("vp", 0, 0, 20) == 6.6


@pytest.mark.parametrize("folder", ["moveout", "ears", "rfpy", "radial", "alphanumeric"])
def test_receiver_functions_give_their_crust(mohoscope, folder):
    code, printed, _ = mohoscope("hk", CASES / "traces" / folder, "--json")
    (station,) = json.loads(printed)["stations"]
    assert code == 0
    assert station["thickness"] == pytest.approx(40, abs=0.5)
    assert station["vpvs"] == pytest.approx(1.75, abs=0.015)


def test_the_pulse_of_ears_has_unit_area():
    assert opened("traces/ears").dataset["radial"][0].max() == pytest.approx(0.634, abs=1e-3)


@pytest.mark.parametrize("kind", [None, "receiver-functions", "seismograms"])
def test_a_cmpinc_of_zero_makes_no_seismogram(kind):
    assert opened("traces/toy.PRF.sac", kind=kind).kind == (kind or "receiver-functions")


def test_seed_dips_keep_the_sensor_turned():
    records = opened("traces/seed_dip")
    assert [(channel.azimuth, channel.dip) for channel in unpack(records)] == [(140, 0), (50, 0), (0, -90)]
    made = run("receiver-functions", data=records).item.dataset.sel(time=0, method="nearest")
    assert (made["radial"].item(), made["transverse"].item()) == pytest.approx((0.4, 0), abs=0.01)


@pytest.mark.parametrize("folder", ["velocity", "displacement_v7"])
def test_sac_says_what_ground_motion_it_holds(folder):
    found, expected = (
        opened(f"traces/{name}", kind="waveforms").dataset for name in (folder, "displacement")
    )
    (name,) = (name for name in expected if "sample" in expected[name].dims)
    np.testing.assert_allclose(found[name], expected[name], atol=0.01 * float(expected[name].max()))


@pytest.mark.parametrize("kind", ["teleseismic-picks", "bulletin"])
def test_only_the_arrivals_of_the_preferred_origin_count(kind):
    picks = open_observations([CASES / "picks/superseded.xml", CASES / "picks/stations.xml"], kind=kind)
    as_picks = picks.with_attrs(kind="teleseismic-picks")
    assert np.abs(relative_residuals(as_picks, "P").residual).max() < 0.3
    assert any(line.endswith("that the preferred origin does not use.") for line in picks.assumptions)


def test_a_withdrawn_event_is_left_out():
    files = [CASES / "picks/not_existing.xml", CASES / "picks/stations.xml"]
    with pytest.raises(InputError, match="withdrawn"):
        open_observations(files)
    both = open_observations([*files, CASES / "picks/superseded.xml"])
    assert len(set(both.dataset["event"].values)) == 1
    assert any("1 withdrawn event" in line for line in both.assumptions)


def test_cmtsolution_gives_the_centroid():
    found = opened("picks/CMTSOLUTION")
    check(found, "moment-tensors", longitude=[35.1], latitude=[38.1], event_depth=[15], mrr=[1e18])
    check(found, "moment-tensors", half_duration=[2.5])


def test_info_describes_observations(mohoscope):
    found = json.loads(mohoscope("info", CASES / "tables/quakes.zmap", "--json")[1])
    assert (found["kind"], found["count"], found["format"]) == ("earthquakes", 5, "ZMAP")
    assert "6.5 to 24.1" in mohoscope("info", CASES / "tables/quakes.zmap")[1]
    for name in ("pb01", "pb01-rf", "alps-hk-2020", CASES / "picks/CMTSOLUTION"):
        assert "Quantity" in mohoscope("info", name)[1]


def test_choices_ignore_letter_case():
    settings, _ = checked_settings(study("Phase-Velocity"), {"data": "pairs.dat", "wave": "Love"})
    assert settings.wave == "love"
    assert ReadOptions.parse(unit="KM/S", dialect="EARS") == ReadOptions(unit="km/s", dialect="ears")
