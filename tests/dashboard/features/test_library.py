"""The Library's routes, previews and offers."""

import io
import tracemalloc
import zipfile
from pathlib import Path

import flask
import pytest

from compute import studies
from compute.converted.traces import with_rejected
from compute.errors import InputError
from compute.formats import limits, open_model, open_observations
from compute.recipes import kinds_of
from dashboard.app import create_app
from dashboard.caller import Caller
from dashboard.features.library.figures import preview
from dashboard.features.library.page import parts
from dashboard.features.library.page.corrections import RARE, USUAL, classes
from dashboard.features.library.page.layout import layout
from dashboard.features.library.scene import STUDIES, previews
from dashboard.workspace.index import Entry
from dashboard.workspace.library import Library
from dashboard.workspace.uploads import Draft

CASES = Path(__file__).parents[2] / "compute/formats/cases"
RF_ENTRY = Entry("rfs", "rfs", "receiver-functions")
DRAFT = "0" * 32
HEADERS = {"X-Requested-With": "XMLHttpRequest"}
TABLE = b"lon,lat,moho\n8,45,30\n9,45,31\n8,46,32\n9,46,33\n"


@pytest.fixture
def client():
    return create_app().server.test_client()


def upload(client, name, draft=DRAFT, **body):
    return client.put(f"/library/upload/{draft}", query_string={"name": name}, headers=HEADERS, **body)


def test_an_upload_streams_to_disk(client, workspace, tmp_path):
    with (tmp_path / "big").open("wb+") as file:
        file.truncate(60_000_000)
        upload(client, "warm.csv", data=TABLE)
        tracemalloc.start()
        response = upload(client, "folder/big.nc", input_stream=file, content_length=60_000_000)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert response.status_code == 204
    assert Draft(workspace, DRAFT).files()["folder/big.nc"] == 60_000_000
    assert peak < 10e6


@pytest.mark.parametrize("name", ["../a.csv", "a/../../b.csv", "/a.csv", "..\\a.csv", "", "x" * 300])
def test_a_name_cannot_leave_the_draft(client, workspace, name):
    response = upload(client, name, data=TABLE)
    assert response.status_code == 400
    assert "rename it" in response.json["error"]
    assert not list(workspace.rglob("*.csv"))


def test_a_draft_needs_a_proper_id_and_a_size_within_the_limit(client, monkeypatch):
    assert upload(client, "a.csv", draft="cache", data=TABLE).status_code == 400
    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    assert "past the limit" in upload(client, "a.csv", data=TABLE).json["error"]


def test_an_upload_that_breaks_off_leaves_no_file(workspace):
    with pytest.raises(InputError, match="cut short"):
        Draft(workspace, DRAFT).receive("a.csv", io.BytesIO(TABLE), 1000)
    assert not [path for path in workspace.rglob("*") if path.is_file()]


def test_downloads(client, workspace, tmp_path):
    files = [tmp_path / "moho.csv", tmp_path / "conrad.csv"]
    for file in files:
        file.write_bytes(TABLE.replace(b"moho", file.stem.encode()))
    Library(workspace).save(open_model(files), "Zürich 1", originals=files)
    with client.get("/download/item?item=Zürich 1&ending=.csv") as response:
        assert response.headers["Content-Disposition"] == "attachment; filename=Zurich_1.csv"
        assert response.text.splitlines()[:2] == [
            "longitude,latitude,moho_km,conrad_km",
            "8.0,45.0,30.0,30.0",
        ]
    with client.get("/download/item?item=Zürich 1&ending=original") as response:
        assert zipfile.ZipFile(io.BytesIO(response.data)).read("moho.csv") == TABLE
    for query in (f"item={files[0]}", "item=epcrust&ending=/../x.nc", "item=epcrust&ending=.nd", "at=north"):
        assert client.get(f"/download/item?{query}").status_code == 400


@pytest.mark.parametrize(
    ("name", "options", "shown"),
    [
        ("traces/ears", {}, ["traces", "map"]),
        ("traces/seed_dip", {}, ["traces", "map"]),
        ("traces/displacement", {"kind": "waveforms"}, ["traces", "map"]),
        ("tables/surfdata.dat", {"periods": "8"}, ["map", "curves"]),
    ],
)
def test_observations_are_previewed_as_what_they_are(name, options, shown):
    item = open_observations(CASES / name, **options)
    assert list(previews(item)) == shown
    for each in shown:
        figure, _ = preview(item, each)
        assert figure.data and not figure.layout.annotations


def test_rejected_traces_can_be_looked_at_with_their_reasons():
    item = with_rejected(open_observations("pb01-rf"), ["CX.PB01 2011-02-21*"])
    figure, _ = preview(item, "rejected")
    (label,) = figure.layout.yaxis.ticktext
    assert label.startswith("CX.PB01 2011-02-21")
    assert "1: rejected by hand" in str(parts.notes(item, bundled=False))


@pytest.mark.parametrize("kind", STUDIES)
def test_the_study_that_is_offered_takes_the_item_as_its_data(kind):
    assert kinds_of(studies.study(STUDIES[kind][0]).settings)["data"] == kind


@pytest.mark.parametrize("role", ["viewer", "editor"])
def test_only_an_editor_is_offered_changes(role):
    with create_app().server.test_request_context():
        flask.g.caller = Caller(role)
        page = layout({})
        (naming,) = (part for part in page._traverse() if "naming" in getattr(part, "className", ""))
        offered = [
            "Choose files" in str(page),
            not getattr(naming, "hidden", False),
            "Invert" in str(parts.links(RF_ENTRY)),
        ]
    assert offered == [role == "editor"] * 3


def test_a_question_shows_the_control_of_each_answer_that_it_offers():
    options = USUAL + RARE
    shown = classes([None] * len(options), "crs", "Set --crs to their projection, or --origin to LON,LAT.")
    assert {option for option, name in zip(options, shown, strict=True) if name == "asked"} == {
        "crs",
        "origin",
    }
