import json
import zipfile

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from compute.converted.tomography import orogen
from compute.formats import write
from dashboard.features.receivers.page.hk import _with_cautions
from dashboard.features.receivers.scene.migration import smoothed


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Two synthetic stations, and the crust that made their traces."""
    folder = tmp_path_factory.mktemp("survey")
    write(orogen.survey(orogen.true_crust(), (1, 2), (10, 80), 160), folder / "traces.nc")
    write(orogen.true_model(), folder / "truth.nc")
    return folder / "traces.nc", folder / "truth.nc"


def test_hk_takes_loose_sac_files_and_writes_points_that_misfit_reads(mohoscope, files, tmp_path):
    assert mohoscope("reject", files[0], "SY.S002", "-o", tmp_path / "kept.zip")[0] == 0
    zipfile.ZipFile(tmp_path / "kept.zip").extractall(tmp_path / "sac")
    code, output, notes = mohoscope("hk", *(tmp_path / "sac").iterdir(), "--json", "-o", tmp_path / "hk.nc")
    found = json.loads(output)
    assert (code, found["synthetic"], [each["station"] for each in found["stations"]]) == (
        0,
        True,
        ["SY.S001"],
    )
    assert "Read as Mohoscope" in notes
    moho = json.loads(mohoscope("misfit", files[1], tmp_path / "hk.nc", "--json")[1])["results"][0]
    assert moho["kind"] == "moho"
    assert moho["chi2"] < 1.645**2


def test_migrate_follows_the_stations_by_default(mohoscope, files, tmp_path):
    assert mohoscope("migrate", *files, "-o", tmp_path / "section.nc")[0] == 0
    section = xr.load_dataset(tmp_path / "section.nc")
    assert section.amplitude.mean("distance").sel(depth=slice(35, 60)).idxmax() == pytest.approx(47, abs=3)
    assert mohoscope("migrate", *files, "-o", tmp_path / "section.pdf")[0] == 0
    assert (tmp_path / "section.pdf").read_bytes().startswith(b"%PDF")


def test_rays_counts_and_lists_every_ray(mohoscope, files, tmp_path):
    found = json.loads(mohoscope("rays", *files, "--min-rays", 3, "--json", "-o", tmp_path / "rays.csv")[1])
    table = pd.read_csv(tmp_path / "rays.csv")
    assert sum(found["rays"].values()) == len(table) == 160
    assert found["rays"]["used"] == (table.fate == "used").sum() > 100
    assert (table.moho_depth > table.conrad_depth).all()


def test_fit_finds_the_moho_from_another_start(mohoscope, files):
    found = json.loads(mohoscope("fit", files[0], "epcrust", "--station", "S001", "--json")[1])
    assert found["unknowns"]["moho"]["value"] == pytest.approx(47, abs=3)
    assert found["misfit"] < found["misfit_start"]
    assert 0 < found["unknowns"]["moho"]["vp_error"] < found["unknowns"]["moho"]["error"]


def test_fit_warns_of_traces_that_show_no_moho(mohoscope):
    code, output, notes = mohoscope("fit", "pb01-rf", "iasp91", "--json")
    assert (code, json.loads(output)["resolved"]) == (0, False)
    assert "no Moho above their noise" in notes


def test_harmonics_prints_and_writes_the_same_terms(mohoscope, files, tmp_path):
    arguments = ("harmonics", files[0], "--station", "S001")
    found = json.loads(mohoscope(*arguments, "--json", "-o", tmp_path / "terms.csv")[1])
    table = pd.read_csv(tmp_path / "terms.csv", comment="#")
    assert (found["order"], found["synthetic"]) == (2, True)
    assert table.radial_cos_error[:200].tolist() == pytest.approx(found["radial_cos_error"][:200], rel=1e-3)
    assert table.time[table.radial_constant.idxmax()] == pytest.approx(0, abs=0.11)
    assert "sin2" in mohoscope(*arguments)[1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("hk", "pb01"), "run the receiver-functions study"),
        (("hk", "alps-hk-2020"), "not receiver functions"),
        (("hk", "pb01-rf", "--weights", "1,2"), "3 numbers"),
        (("hk", "pb01-rf", "--vp", "60"), "km/s"),
        (("migrate", "pb01-rf", "iasp91", "--profile", "TRANSALP", "-o", "never.nc"), "No ray"),
        (("rays", "pb01-rf", "epcrust"), "choose another start"),
        (("fit", "pb01-rf", "iasp91", "--parameters", "7"), "parameters"),
        (("harmonics", "snu-rf"), "no back-azimuths"),
        (("fit", "snu-rf", "iasp91", "--multiples", "none"), "multiples"),
        (("hk", "snu-rf", "--vp-error", "3"), "0 to 1 km/s"),
        (("reject", "pb01-rf", "XX.NONE"), "No trace matches"),
    ],
)
def test_bad_input_is_one_sentence(mohoscope, arguments, message):
    code, output, error = mohoscope(*arguments)
    assert (code, output, error.count("\n")) == (2, "", 1)
    assert message in error


def test_a_printed_migration_says_whose_moho_it_draws(mohoscope, files, tmp_path):
    assert mohoscope("migrate", files[0], "iasp91", "-o", tmp_path / "m.svg")[0] == 0
    assert "Moho of iasp91 (assumed)" in (tmp_path / "m.svg").read_text(encoding="utf-8")
    assert mohoscope("migrate", files[0], "iasp91", "--no-interfaces", "-o", tmp_path / "m.svg")[0] == 0
    assert "Moho of" not in (tmp_path / "m.svg").read_text(encoding="utf-8")


def test_smoothing_weighs_by_rays_and_fills_no_gap():
    on_section = ("depth", "distance")
    variables = {"amplitude": (on_section, [[1.0, 5, np.nan]]), "rays": (on_section, [[3.0, 1, 0]])}
    section = smoothed(xr.Dataset(variables, {"distance": [0.0, 1, 2]}, {"title": "Traces"}), 400)
    assert section.amplitude.values[0] == pytest.approx([2, 2, np.nan], abs=1e-4, nan_ok=True)
    assert section.attrs["title"] == "Traces, smoothed over 400 km"


def test_the_hk_table_numbers_its_cautions_and_spells_each_out_once():
    table, sentences = _with_cautions({}, [("Dip.",), (), ("Edge.", "Dip.")])
    assert '["1", "", "2, 1"]' in getattr(table, "data-table")
    assert [item.children for item in sentences.children] == ["Dip.", "Edge."]
