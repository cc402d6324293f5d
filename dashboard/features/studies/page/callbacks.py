"""The page's callbacks."""

from typing import Any

import dash
from dash import ALL, Input, Output, State, ctx, no_update

from compute import studies
from dashboard import services
from dashboard.caller import caller
from dashboard.features.studies.page.form import form, recipe_of
from dashboard.features.studies.page.jobs import job_list, job_status
from dashboard.features.studies.page.report import report_of
from dashboard.features.studies.view import StudiesView
from dashboard.ui.controls import notify
from dashboard.ui.page import Callbacks
from dashboard.workspace.jobs import Job

callbacks = Callbacks()

_STUDY = StudiesView.id("study")
_JOB = StudiesView.id("job")
_SETTINGS = {"study-setting": ALL}


@callbacks.server(
    [Output("study-form", "children"), Output("study-name", "placeholder")],
    [Input(_STUDY, "value"), State("study-given", "data")],
    access="viewer",
)
def draw_form(name: str, given: dict[str, str]) -> tuple[Any, str]:
    return form(studies.study(name), given if given["study"] == name else {}), name


def _show(job: Job) -> None:
    dash.set_props(_JOB, {"value": job.id})
    notify(f"'{job.name}' is queued.")


@callbacks.server(
    [Input("study-run", "n_clicks"), Input("study-demo", "n_clicks")],
    [State(_STUDY, "value"), State("study-name", "value"), State(_SETTINGS, "id"), State(_SETTINGS, "value")],
    access="editor",
    prevent_initial_call=True,
)
def start(run: int, demo: int, study: str, name: str | None, ids: list[Any], values: list[Any]) -> None:
    if run or demo:
        is_demo = ctx.triggered_id == "study-demo"
        texts = {id["study-setting"]: value for id, value in zip(ids, values, strict=True)}
        recipe = {"study": study} if is_demo else recipe_of(studies.study(study), texts)
        _show(services.start_job(recipe, name, is_demo))


@callbacks.server(
    [Input(f"job-{action}", "n_clicks") for action in ("cancel", "again", "remove")],
    State("job-shown", "data"),
    access="editor",
    prevent_initial_call=True,
)
def act(cancel: int, again: int, remove: int, shown: dict[str, Any]) -> None:
    jobs = services.current().jobs
    job = jobs.get(shown["id"])
    if ctx.triggered_id == "job-cancel":
        services.cancel_job(job.id)
    elif ctx.triggered_id == "job-again":
        _show(services.start_job(job.recipe, job.name, job.demo))
    elif not job.active:
        jobs.discard(job.id)
        dash.set_props(_JOB, {"value": ""})


@callbacks.server(
    [Output(f"job-{part}", "children") for part in ("list", "title", "status", "report")],
    [Output(f"job-{action}", "hidden") for action in ("cancel", "again", "remove")],
    [Output("job-shown", "data"), Output("job-clock", "disabled")],
    [Input(_JOB, "value"), Input("job-clock", "n_intervals"), State("job-shown", "data")],
    access="viewer",
    running=[(Output("job-clock", "interval"), 60_000, 1500)],  # A tick would drop a slow answer.
)
def follow(chosen: str | None, _: int, shown: dict[str, Any]) -> tuple[Any, ...]:
    """Only what changed is drawn again, so that an opened table stays open."""
    jobs = services.current().jobs
    latest = jobs.latest()
    job = next((job for job in latest if job.id == chosen), latest[0] if latest else None)
    if job is None:
        return job_list([], ""), "Result", [], [], True, True, True, {}, False
    now = {
        "id": job.id,
        "list": f"{job.id} {[(j.id, j.state, round(j.seconds)) for j in latest]}",
        "report": f"{job.id} {job.state} {len(job.log)}",
    }
    changed = {key for key in now if now[key] != shown.get(key)}
    if not changed and not job.active:
        raise dash.exceptions.PreventUpdate
    report = jobs.report(job.id)
    may_cancel = job.active and caller().may("editor")
    may_repeat = not job.active and caller().may("editor")  # or remove
    return (
        job_list(latest, job.id) if "list" in changed else no_update,
        f"{job.name}: {report['title']}" if report else job.name,
        job_status(job, jobs.has_worker()),
        report_of(job, report) if "report" in changed else no_update,
        not may_cancel,
        not may_repeat,
        not may_repeat,
        now,
        False,
    )
