"""The stored items, and the commands that import and export them."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from compute.errors import InputError
from compute.formats import open_model
from dashboard.features.library.commands import import_for_serving
from dashboard.workspace.library import Library


@pytest.fixture
def moho(tmp_path):
    path = tmp_path / "survey.xyz"
    path.write_text("".join(f"{x} {y} {30 + x}\n" for x in range(8, 12) for y in range(45, 48)))
    return path


def names(library):
    return [entry.name for entry in library.entries() if not entry.bundled]


def test_an_import_is_kept_with_its_original(mohoscope, workspace, moho):
    original = moho.read_bytes()
    code, out, err = mohoscope(
        "import", moho, "--name", "My Moho", "--field", "conrad", "--citation", "Me (2020)"
    )
    assert (code, out) == (0, "Stored a model as 'My Moho'.\n")
    assert "assumed to be longitude, then latitude" in err
    moho.unlink()
    assert json.loads(mohoscope("sample", "My Moho", "conrad", "--at=9.5,46", "--json")[1])["value"] == 39.5
    library = Library(workspace)
    assert library.model("my moho").citation == "Me (2020)"
    assert [path.read_bytes() for path in library.originals("My Moho")] == [original]


@pytest.mark.parametrize("name", ["../escaped", "a/b", "..", "", "=1+1", "<b>", "a,b", "EPcrust", "x" * 65])
def test_an_unfit_name_is_refused(mohoscope, workspace, moho, name):
    code, _, err = mohoscope("import", moho, "--name", name)
    assert (code, err.count("\n")) == (2, 1)
    assert not list(workspace.rglob("*.nc"))


def test_a_name_is_replaced_only_on_request_and_the_old_item_goes_to_the_bin(mohoscope, workspace, moho):
    mohoscope("import", moho, "--name", "a")
    assert mohoscope("import", moho, "--name", "A", "--field", "lab")[0] == 2
    library = Library(workspace)
    assert "moho" in library.model("a").fields
    assert mohoscope("import", moho, "--name", "a", "--field", "lab", "--replace", "--synthetic")[0] == 0
    assert "lab" in library.model("a").fields
    assert library.entry("a").title == "a (synthetic)"
    assert library.restore(library.bin()[0].id).name == "a-2"
    assert "moho" in library.model("a-2").fields


def test_rename_delete_restore_and_empty(workspace, moho):
    library, elsewhere = Library(workspace), Library(workspace)
    library.save(open_model(moho), "a")
    assert elsewhere.model("a").name == "a"
    library.rename("a", "b", citation="Someone (2021)")
    assert (elsewhere.model("b").name, elsewhere.model("b").citation) == ("b", "Someone (2021)")
    deleted = library.delete("b")
    with pytest.raises(InputError, match="nothing called 'b'"):
        elsewhere.model("b")
    library.restore(deleted.id)
    assert elsewhere.model("b").sample("moho", 9, 46) == 39
    library.delete("b")
    library.empty_bin()
    assert not list(workspace.rglob("*.nc")) and not library.bin()
    with pytest.raises(InputError, match="cannot be changed"):
        library.delete("epcrust")


def test_the_library_knows_no_paths(workspace, moho):
    with pytest.raises(InputError, match="nothing called"):
        Library(workspace).model(str(moho))


def test_scattered_depths_serve_as_points_and_as_a_surface(mohoscope, workspace, tmp_path):
    points = np.random.default_rng(0).uniform([8, 45], [11, 47], (80, 2))
    np.savetxt(tmp_path / "picks.dat", np.column_stack([points, 30 + points[:, 0]]))
    mohoscope("import", tmp_path / "picks.dat", "--name", "points")
    mohoscope("import", tmp_path / "picks.dat", "--name", "surface", "--field", "moho")
    library = Library(workspace)
    assert [library.entry(name).kind for name in ("points", "surface")] == ["moho-points", "model"]
    for name in ("points", "surface"):
        assert library.observations(name).dataset.sizes["point"] == 80
        assert library.model(name).sample("moho", 9.5, 46) == pytest.approx(39.5)
    with pytest.raises(InputError, match="holds a model, not observations"):
        library.observations("epcrust")


def test_saves_at_the_same_time_are_all_kept(workspace, moho):
    model = open_model(moho)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda name: Library(workspace).save(model, name), "abcdefgh"))
    assert names(Library(workspace)) == list("abcdefgh")


KILLED_AT_EACH_STEP = """
import itertools, os, sys
from pathlib import Path
from compute.formats import open_model
from dashboard.workspace.library import Library

model, library, flush = open_model(sys.argv[2], field="lab"), Library(Path(sys.argv[1])), os.fsync
for step in itertools.count():
    if not os.fork():
        calls = itertools.count()
        os.fsync = lambda file: os._exit(9) if next(calls) == step else flush(file)
        library.save(model, "a", originals=[Path(sys.argv[2])], replace=True)
        os._exit(0)
    killed = os.wait()[1]
    print(bool(killed), *library.model("a").dataset, len(library.bin()))
    if not killed:
        break
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_kill_at_any_step_of_an_import_leaves_the_library_as_it_was(workspace, moho):
    library = Library(workspace)
    library.save(open_model(moho), "a")
    command = [sys.executable, "-c", KILLED_AT_EACH_STEP, workspace, moho]
    steps = subprocess.run(
        command, capture_output=True, text=True, cwd=Path(__file__).parents[3]
    ).stdout.splitlines()
    assert len(steps) > 3
    assert (set(steps[:-1]), steps[-1]) == ({"True moho 0"}, "False lab 1")
    for path in workspace.glob("items/*/*"):
        os.utime(path, (0, 0))
    library.save(open_model(moho), "b")
    assert len(list(workspace.glob("items/*"))) == 3


def test_a_full_disk_is_a_sentence_and_loses_nothing(workspace, moho, monkeypatch):
    library = Library(workspace)
    library.save(open_model(moho), "a")

    def full(file):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        library.save(open_model(moho), "a", replace=True)
    assert (names(library), len(list(workspace.glob("items/*")))) == (["a"], 1)


def test_serving_a_file_twice_stores_it_once(workspace, moho):
    assert import_for_serving([moho], {}) == import_for_serving([moho], {}) == "?model=survey"
    moho.write_text(moho.read_text().replace(" 38", " 37"))
    assert import_for_serving([moho], {}) == "?model=survey-2"
    assert names(Library(workspace)) == ["survey", "survey-2"]


def test_export_writes_a_region_and_a_column(mohoscope, tmp_path):
    assert mohoscope("export", "epcrust", "--region", "8,11,45,47", "-o", tmp_path / "alps.geocsv")[0] == 0
    assert open_model(tmp_path / "alps.geocsv").region == (8, 11, 45, 47)
    assert (
        mohoscope("export", tmp_path / "alps.geocsv", "--at=9.5,46.5", "-o", tmp_path / "column.nd")[0] == 0
    )
    assert open_model(tmp_path / "column.nd").sample("moho", 0, 0) == pytest.approx(45.465)
    for wrong in (["--at=9"], ["--region", "100,110,0,5"], ["--depths", "0,10"], []):
        code, _, err = mohoscope("export", "epcrust", *wrong, "-o", tmp_path / "bad.nd")
        assert (code, err.count("\n")) == (2, 1)
