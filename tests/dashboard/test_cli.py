import shlex

import pytest

from dashboard.features.compare.files import write_comparison
from dashboard.features.compare.view import CompareView, compare_command
from dashboard.features.explore.files import write_map, write_section
from dashboard.features.explore.view import map_command, section_command
from dashboard.terminal.inputs import Inputs
from dashboard.views.model import ModelView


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
