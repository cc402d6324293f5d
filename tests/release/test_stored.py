"""What 97c7242 stored opens whole. The values are those that write_workspace.py put in."""

import re
import tomllib

import numpy as np
import pytest

import compute
from dashboard.settings import Settings
from dashboard.workspace.bookmarks import Bookmarks
from dashboard.workspace.job_queue import JobQueue
from dashboard.workspace.library import Library
from tests.release import offered
from tests.release.write_workspace import PASSWORD

SHORT_LINK = f"{3:010}"
OPEN_LINK = f"{4:032}"
DONE_JOB = f"{5:012}"
QUEUED_JOB = f"{6:012}"


@pytest.fixture
def library(old_workspace):
    return Library(old_workspace)


@pytest.fixture
def client(old_workspace):
    return offered.server().test_client()


def test_every_item_is_listed_and_opens(library):
    stored = {entry.name: entry.kind for entry in library.entries() if not entry.bundled}
    assert stored == {
        "bulletin": "bulletin",
        "cube": "model",
        "line": "horizon",
        "pairs": "dispersion-paths",
        "points": "moho-points",
        "shots": "wide-angle-picks",
        "teleseisms": "teleseismic-picks",
        "tilted": "model",
        "traces": "receiver-functions",
        "waveforms": "waveforms",
    }
    assert all(library.item(name).synthetic for name in stored)


def test_a_model_keeps_its_values_credit_and_original(library):
    model = library.model("tilted")
    assert model.sample("moho", 8.25, 45.5) == pytest.approx(32.5)
    assert model.citation == "Made up for a test"
    assert library.originals("tilted")[0].read_text().startswith("lon,lat,moho\n8,45,30")


def test_points_and_a_horizon_keep_their_values(library):
    points = compute.misfit(library.model("tilted"), library.observations("points"))[0]
    assert points.label.tolist() == ["A", "B", "C"]
    assert points.values == pytest.approx([1, -1, 0.8])
    horizon = library.observations("line").dataset
    assert horizon.depth.values.tolist() == [31, 36]
    assert (horizon.attrs["author"], horizon.attrs["path"]) == ("editor", "8.1,45.5 8.9,45.5")


def test_receiver_functions_keep_their_waveforms(library):
    traces = library.observations("traces").dataset
    assert traces.sizes == {"trace": 24, "time": 401}
    assert set(traces.station.values) == {"SY.S001", "SY.S002"}
    stack = traces.radial.mean("trace")
    assert float(stack.idxmax()) == pytest.approx(0, abs=1e-6)
    assert float(stack.sum()) == pytest.approx(4.00812, rel=1e-5)


def test_a_result_keeps_its_values_recipe_and_job(library, client):
    cube = library.model("cube")
    assert cube.sample("moho", 8.5, 45.5) == pytest.approx(33, abs=0.01)
    assert cube.sample("vp", 8.5, 45.5, 70) == pytest.approx(8.2)
    assert np.nanmean(cube.dataset.average_vp) == pytest.approx(6.1)
    assert tomllib.loads(cube.dataset.attrs["recipe"])["moho"] == "tilted"
    job = client.get(f"/api/v1/jobs/{DONE_JOB}", headers=offered.TOKEN).json
    assert (job["state"], job["owner"], job["name"]) == ("done", "editor", "cube")
    assert job["result"]["items"] == [{"name": "cube", "id": library.entry("cube").id}]
    table = client.get(f"/download/study-table.csv?job={DONE_JOB}&table=Columns", headers=offered.TOKEN)
    assert "Thickest plain crust,70,8.2" in table.text


def test_a_waiting_job_still_reaches_a_worker(old_workspace):
    taken = []
    JobQueue(Settings(), taken.append).perform_next()
    assert taken == [QUEUED_JOB]


def test_the_bin_gives_its_item_back(library):
    (binned,) = library.bin()
    library.restore(binned.id)
    assert library.model("binned").sample("moho", 9, 46) == pytest.approx(46)


def test_bookmarks_are_kept(old_workspace):
    bookmarks = Bookmarks(old_workspace)
    assert bookmarks.profiles()["Across"].points == ((8.1, 45.5), (8.9, 45.5))
    assert bookmarks.views() == {"Tilted": "/?model=tilted&probe=8.5,45.5"}


def test_a_password_and_a_short_link_still_work(client):
    token = re.search(r'name="csrf_token" value="(\w+)"', client.get("/login").text)[1]
    form = {"username": "editor", "password": PASSWORD, "csrf_token": token}
    assert client.post("/login", data=form).status_code == 303
    assert client.get(f"/s/{SHORT_LINK}").location == "/compare?models=epcrust,tilted"
    assert client.post(f"/api/v1/jobs/{QUEUED_JOB}/cancel").json["state"] == "cancelled"


def test_a_token_keeps_its_role(client):
    assert client.get("/api/v1/models").status_code == 401
    assert client.get("/api/v1/models", headers=offered.TOKEN).status_code == 200
    assert client.post(f"/api/v1/jobs/{QUEUED_JOB}/cancel", headers=offered.TOKEN).status_code == 403


def test_an_open_link_shows_its_model_and_no_other(client):
    assert client.get(f"/s/{OPEN_LINK}").location == "/?model=tilted"
    assert client.get("/download/map.csv?model=tilted&region=8,9,45,46").status_code == 200
    assert client.get("/download/map.csv?model=cube&region=8,9,45,46").status_code == 400
