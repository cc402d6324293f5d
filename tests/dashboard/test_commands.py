import json
import re
import shlex

import numpy as np
import pytest
import xarray as xr
from PIL import Image

from dashboard.features.compare.files import write_comparison
from dashboard.features.compare.view import CompareView, compare_command
from dashboard.features.explore.files import write_map, write_section
from dashboard.features.explore.view import map_command, section_command
from dashboard.terminal.inputs import Inputs
from dashboard.views.model import ModelView


def test_sample(mohoscope):
    assert json.loads(mohoscope("sample", "epcrust", "moho", "--at=9.5,46.5", "--json")[1]) == {
        "value": 45.465,
        "unit": "km",
    }
    assert mohoscope("sample", "epcrust", "vs", "--at=9.5,46.5,above conrad")[1] == "3.589 km/s\n"
    code, out, err = mohoscope("sample", "epcrust", "moho", "--at=-120,40", "--json")
    assert (code, json.loads(out)["value"]) == (0, None)
    assert "has no moho at 120.00°W" in err


def test_info(mohoscope):
    assert "Molinari and Morelli" in mohoscope("info", "epcrust")[1]
    about = json.loads(mohoscope("info", "epcrust", "--json")[1])
    assert about["region"] == [-56, 70, 9, 89.5]
    assert {"name": "vs", "title": "Vs", "unit": "km/s", "volume": True, "derived": False} in about["fields"]


def test_misfit_and_rank(mohoscope):
    row = json.loads(mohoscope("misfit", "epcrust", "alps-hk-2020", "--json")[1])["results"][0]
    assert (row["data"], row["kind"], row["count"], row["skipped"], row["unit"]) == (
        "alps-hk-2020",
        "moho",
        35,
        0,
        "km",
    )
    rows = json.loads(mohoscope("rank", "litho1", "epcrust", "--data", "alps-hk-2020", "--json")[1])[
        "results"
    ]
    assert (rows[0]["model"], rows[0]["rms"]) == ("epcrust", row["rms"])


def test_section_and_map_as_netcdf(mohoscope, tmp_path):
    assert mohoscope("section", "epcrust", "vs", "--path", "9.5,46.5 9.5,45", "-o", tmp_path / "s.nc")[0] == 0
    cut = xr.load_dataset(tmp_path / "s.nc")
    assert cut.vs.dims == ("depth", "distance")
    assert cut.moho.dims == cut.longitude.dims == ("distance",)
    assert (cut.moho[0], cut.vs.interp(depth=10)[0]) == pytest.approx((45.465, 3.589))
    assert mohoscope("map", "epcrust", "vs", "--depth", "10", "-o", tmp_path / "m.nc")[0] == 0
    assert xr.load_dataset(tmp_path / "m.nc").vs.sel(longitude=9.5, latitude=46.5) == pytest.approx(3.589)


def test_all_named_profiles_in_one_call(mohoscope, tmp_path):
    assert (
        mohoscope(
            "section", "epcrust", "vs", "--profile", "all", "--samples", "5,5", "-o", tmp_path / "s.csv"
        )[0]
        == 0
    )
    assert len(list(tmp_path.iterdir())) == 15
    assert (tmp_path / "s-NFP-20-West.csv").exists()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("sample nowhere moho --at=1,2", "nothing called 'nowhere'"),
        ("sample missing.nc moho --at=1,2", "missing.nc"),
        ("sample epcrust vs --at=9,46", "give a depth"),
        ("sample epcrust moho --at=46", "not a point"),
        ("sample epcrust moho --at=9,146", "not a point"),
        ("sample epcrust", "Missing argument"),
        ("section epcrust vs -o x.nc", "either --profile"),
        ("section epcrust vs --path '9,46 9,46' -o x.nc", "no length"),
        ("section epcrust vs --path '120,0 121,0' -o x.nc", "does not cross"),
        ("section epcrust vs --profile Nope -o x.nc", "ECORS-CROP"),
        ("section epcrust vs --profile EGT --top 50 --bottom 10 -o x.nc", "no range"),
        ("map epcrust moho -o x.docx", "docx"),
        ("map epcrust moho -o no/such/x.pdf", "no folder"),
        ("map epcrust moho --colours jet -o x.pdf", "batlow"),
        ("map epcrust moho --region 100,110,0,5 -o x.pdf", "misses EPcrust"),
        ("compare epcrust --json", "two models"),
        ("compare epcrust litho1 --result votes", "threshold"),
        ("compose --moho epcrust", "where the model goes"),
    ],
)
def test_bad_input_is_one_sentence(mohoscope, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    code, out, err = mohoscope(*shlex.split(arguments))
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("width", "millimetres"), [("single", 84), ("double", 174)])
def test_a_figure_has_the_width_of_a_column_and_nothing_at_its_edge(mohoscope, tmp_path, width, millimetres):
    for command in (
        "map epcrust moho --region 4,17,43,49",
        "section litho1 vs --profile EGT --overlay alps-hk-2020",
    ):
        assert mohoscope(*command.split(), "--width", width, "-o", tmp_path / "f.png")[0] == 0
        pixels = np.asarray(Image.open(tmp_path / "f.png").convert("L"))
        assert pixels.shape[1] == pytest.approx(millimetres / 25.4 * 400, abs=1)
        assert pixels[[0, -1]].min() == pixels[:, [0, -1]].min() == 255


def test_a_view_shows_the_command_that_reproduces_it(mohoscope, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    view = ModelView(
        field="dvs",
        level="above moho",
        reference="ak135",
        region="-3,12,42,49",
        path="5,46 8,45 9,46",
        contours=0.1,
        interfaces=("litho1",),
        width="single",
    )
    compared = CompareView(mode="map", field="moho", result="votes", threshold=35, width="single")
    for command, write, shown in (
        (map_command(view, Inputs()), write_map, view),
        (section_command(view), write_section, view),
        (compare_command(compared), write_comparison, compared),
    ):
        assert mohoscope(*shlex.split(command)[1:-1], "command.png")[0] == 0
        write(shown, Inputs(), tmp_path / "view.png")
        assert (tmp_path / "command.png").read_bytes() == (tmp_path / "view.png").read_bytes()


def test_a_printed_comparison_credits_every_model(mohoscope, tmp_path):
    assert (
        mohoscope(
            "compare", "epcrust", "litho1", "--field", "vs", "--profile", "EGT", "-o", tmp_path / "c.svg"
        )[0]
        == 0
    )
    text = " ".join(re.findall(r">([^<]+)</text>", (tmp_path / "c.svg").read_text(encoding="utf-8")))
    assert all(
        part in text for part in ("(c) EPcrust − LITHO1.0", "Molinari", "Pasyanos", "A′", "exaggeration 2:1")
    )


def test_results_are_stored_as_models(mohoscope):
    assert mohoscope("compare", "epcrust", "iasp91", "--result", "mean", "--name", "halfway")[0] == 0
    assert (
        mohoscope("compose", "--moho", "halfway", "--conrad", "10", "--crust", "epcrust", "--name", "mine")[0]
        == 0
    )
    assert mohoscope("sample", "mine", "conrad", "--at=9.5,46.5")[1] == "30.2325 km\n"
    assert "Moho: halfway" in mohoscope("info", "mine")[1]
