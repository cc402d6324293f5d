import dataclasses
import shutil
import sys
import tarfile

import pandas as pd
import pytest

import compute
from compute import runner, studies
from compute.contracts.study import Chart, Result
from compute.errors import InputError
from compute.recipes import checked_settings, kinds_of
from dashboard.app import create_app
from dashboard.features.studies.page.form import as_text, recipe_of
from dashboard.settings import Settings
from dashboard.worker.performing import perform
from dashboard.workspace.database import Database
from dashboard.workspace.library import Library
from tests.hosting.rig import PASSWORD, SMALL, callback_body, is_gone, running, until
from tests.release.offered import WORKSPACE

WORKER = (sys.executable, "-m", "dashboard.worker")
LONG = {"recipe": {"study": "converted-wave"}, "demo": True}


@pytest.fixture
def jobs(app):
    return app.server.extensions["mohoscope"].jobs


@pytest.fixture
def submit(app):
    return lambda **body: app.server.test_client().post("/api/v1/jobs", json=body).json["id"]


def ended(jobs, id):
    return until(lambda: not (job := jobs.get(id)).active and job)


def stored(workspace):
    return [entry.name for entry in Library(workspace).entries() if not entry.bundled]


def test_a_job_is_cancelled_interrupted_and_run_again(jobs, submit, workspace):
    first, second, third = submit(**LONG), submit(**LONG), submit(recipe=SMALL, name="cube")
    with running(*WORKER) as worker:
        child = until(worker.children)[0]
        jobs.end(first, "cancelled", "")
        until(lambda: is_gone(child))
        child = until(lambda: jobs.get(second).state == "running" and worker.children())[0]
        worker.kill()
        until(lambda: is_gone(child))
    assert [jobs.get(id).state for id in (first, second, third)] == ["cancelled", "interrupted", "queued"]
    assert stored(workspace) == []
    (workspace / "queue.db").unlink()  # The record of jobs is enough.
    with running(*WORKER):
        job = ended(jobs, third)
    assert (job.state, job.progress) == ("done", 1) and "Building the columns" in job.log
    direct = studies.run("crustal-model", region=SMALL["region"]).item
    result = Library(workspace).model("cube")
    assert result.digest == direct.digest
    assert result.dataset.attrs["recipe"] == direct.dataset.attrs["recipe"] == jobs.report(third)["recipe"]


@pytest.mark.parametrize(
    ("limit", "cause"), [({"MINUTES": 0.005}, "time limit"), ({"MEGABYTES": 20}, "memory limit")]
)
def test_a_job_is_held_to_its_limits(jobs, submit, workspace, limit, cause):
    with running(*WORKER, **{f"MOHOSCOPE_JOB_{name}": value for name, value in limit.items()}):
        job = ended(jobs, submit(**LONG))
    assert job.state == "failed" and cause in job.message and stored(workspace) == []


def test_each_user_has_a_cap_and_cancels_only_their_own(accounts, log_in):
    accounts.set_role("viewer", "editor")
    one, other = log_in("editor"), log_in("viewer")
    answers = [one.post("/api/v1/jobs", json={"recipe": SMALL}) for _ in range(4)]
    assert [answer.status_code for answer in answers] == [202, 202, 202, 429]
    assert other.post("/api/v1/jobs", json={"recipe": SMALL}).status_code == 202
    cancel = f"/api/v1/jobs/{answers[0].json['id']}/cancel"
    assert [client.post(cancel).status_code for client in (other, one, one)] == [403, 200, 409]
    assert one.post("/api/v1/jobs", json={"recipe": SMALL}).status_code == 202


def test_a_late_cancel_or_a_failure_stores_nothing(jobs, submit, workspace):
    with jobs.claim(late := submit(recipe=SMALL)):
        jobs.end(late, "cancelled", "")
        perform(Settings(), late)
    with jobs.claim(bad := submit(recipe={**SMALL, "bottom": 20})):
        perform(Settings(), bad)
    assert jobs.get(late).state == "cancelled" and "below the last node" in jobs.get(bad).message
    assert stored(workspace) == [] and not list(workspace.glob("items/*"))


def test_an_oversize_study_is_refused_before_it_is_queued(workspace):
    shutil.copytree(WORKSPACE, workspace, dirs_exist_ok=True)
    server = create_app(Settings(job_megabytes=1000, job_minutes=1, threads=1)).server
    instance = server.extensions["mohoscope"]
    client = server.test_client()
    instance.accounts.add("another", "editor", PASSWORD)
    client.environ_base["HTTP_AUTHORIZATION"] = f"Bearer {instance.accounts.issue('another', 'token', 1)}"
    before = len(instance.jobs.latest())
    world = [-170, 170, -80, 80]
    oversize = {
        "crustal-model": ({"spacing": 0.8}, "past the limit of 1,000 MB: give a smaller region"),
        "station": ({"data": "snu-rf", "iterations": 10**8}, "minutes, past the limit of 1: set fewer"),
        "converted-wave": ({"data": "traces", "rounds": 20, "later_steps": 200_000}, "fewer steps"),
        "joint": ({"gravity": "egm2008", "region": [0, 25, 40, 52], "spacing": 2}, "wider spacing"),
        "teleseismic": ({"data": "teleseisms", "spacing": 5, "layer": 5, "bottom": 800}, "larger spacing"),
        "phase-velocity": ({"data": "pairs", "region": world, "cell": 0.1}, "larger cell"),
        "waveform": ({"data": "waveforms", "region": world, "cell": 0.1}, "larger cell"),
        "delay-time": ({"data": "bulletin", "region": world, "cell": 0.25, "least_stations": 1}, "cells"),
    }
    for study, (settings, cure) in oversize.items():
        answer = client.post("/api/v1/jobs", json={"recipe": {"study": study, **settings}})
        assert answer.status_code == 400 and cure in answer.json["error"], study
    assert len(instance.jobs.latest()) == before


def test_a_study_that_does_not_give_its_size_is_run_no_further_than_its_first_real_work():
    def run(settings, context):
        context.model(settings.moho)
        context.map(pytest.fail, ["The work was done."], "Working")

    study = dataclasses.replace(studies.study("crustal-model"), run=run)
    size = runner.size_of(study, {}, runner.open_bundled)
    assert size.megabytes == compute.open_model("epcrust").dataset.nbytes / 1e6


def test_a_result_and_its_extras_appear_together_under_free_names(library, workspace):
    model = library.model("prem")
    library.save(model, "run-truth")
    with pytest.raises(InputError), library.staged({"": model, "truth": model}, "run"):
        raise InputError("Stopped.")
    with library.staged({"": model, "truth": model}, "run") as publish:
        assert stored(workspace) == ["moho", "run-truth", "shown"]
        assert [entry.name for entry in publish()] == ["run-2", "run-2-truth"]
    assert len(list(workspace.glob("items/*"))) == 5


def test_the_page_shows_a_result_and_links_it_to_its_extras(app, jobs, submit, monkeypatch):
    cube = studies.run("crustal-model", region=[20, 22, 45, 46]).item
    table = pd.DataFrame({"Round": [1, 2], "RMS (s)": [0.5, float("nan")]})
    chart = Chart("Convergence", "Fit", "Round", "RMS (s)")
    result = Result(
        cube, {"rms_s": table["RMS (s)"][1]}, {"Fit": table}, (chart,), ("Mind this.",), {"truth": cube}
    )
    monkeypatch.setattr(studies, "run_demo", lambda *_, **__: result)
    with jobs.claim(id := submit(**LONG, name="run")):
        perform(Settings(), id)
    client = app.server.test_client()
    body = callback_body(
        client.get("/_dash-dependencies").json,
        lambda d: "job-report" in d["output"],
        {"job-shown": {}, "job": id},
    )
    shown = str(client.post("/_dash-update-component", json=body).json)
    for part in (
        "models=run,run-truth&second=run-truth&field=moho",
        "&path=",
        "result=run",
        "Mind this.",
        "Convergence",
        "RMS (s)",
    ):
        assert part in shown
    assert "Round,RMS (s)" in client.get(f"/download/study-table.csv?job={id}&table=Fit").text


def test_a_newer_database_is_refused(workspace):
    Database(workspace).change("PRAGMA user_version = 2")
    with pytest.raises(InputError, match="newer Mohoscope"):
        create_app()


@pytest.mark.parametrize("name", studies.NAMES)
def test_an_untouched_form_means_the_defaults(name):
    study = studies.study(name)
    fields = study.settings.model_fields
    inputs = {key: "x" for key in kinds_of(study.settings) if fields[key].is_required()}
    inputs |= {"gravity": "x"} if name == "joint" else {}  # It needs any one of its inputs.
    texts = {key: as_text(field.default) for key, field in fields.items()} | inputs
    assert recipe_of(study, texts) == {"study": name, **inputs}
    retyped = {
        key: f"{text}," if isinstance(fields[key].default, tuple) else text for key, text in texts.items()
    }
    assert checked_settings(study, recipe_of(study, retyped))[0] == checked_settings(study, inputs)[0]


def test_a_backup_restores_the_items_and_the_accounts(accounts, library, mohoscope, tmp_path):
    token = accounts.issue("viewer", "token", 1)
    library.delete("moho")
    assert mohoscope("backup", tmp_path / "all.tar")[0] == 0
    with tarfile.open(tmp_path / "all.tar") as archive:
        archive.extractall(tmp_path / "restored", filter="data")
    client = create_app(Settings(workspace=tmp_path / "restored")).server.test_client()
    assert client.get("/api/v1/models").status_code == 401
    assert "Title of shown" in client.get("/api/v1/models", headers={"Authorization": f"Bearer {token}"}).text
    restored = Library(tmp_path / "restored")
    assert restored.model(restored.restore(restored.bin()[0].id).name).digest == library.model("shown").digest
