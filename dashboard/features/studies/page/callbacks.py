"""The page's callbacks."""

from typing import Any

import plotly.graph_objects as go
from dash import ALL, MATCH, Input, Output, State, ctx, no_update
from dash.exceptions import PreventUpdate

from compute import studies
from dashboard import services
from dashboard.caller import caller
from dashboard.features.studies.figures.pictures import picture_of
from dashboard.features.studies.page.form import recipe_of
from dashboard.features.studies.page.jobs import job_list
from dashboard.features.studies.page.report import picture_id, report_of
from dashboard.features.studies.view import StudiesView
from dashboard.ui.controls import go_to
from dashboard.ui.jobs import job_status
from dashboard.ui.page import Callbacks
from dashboard.workspace.jobs import Job

callbacks = Callbacks()

_STUDY = StudiesView.id("study")
_JOB = StudiesView.id("job")
_SETTINGS = {"study-setting": ALL}


def _show(job: Job) -> None:
    go_to(f"/studies?job={job.id}")


@callbacks.server(
    Input("study-run", "n_clicks"),
    [State(_STUDY, "value"), State("study-name", "value"), State(_SETTINGS, "id"), State(_SETTINGS, "value")],
    access="editor",
    running=[(Output("study-run", "disabled"), True, False)],  # while its size is checked
    prevent_initial_call=True,
)
def start(clicks: int | None, study: str, name: str | None, ids: list[Any], values: list[Any]) -> None:
    if clicks:
        texts = {id["study-setting"]: value for id, value in zip(ids, values, strict=True)}
        _show(services.start_job(recipe_of(studies.study(study), texts), name, demo=False))


@callbacks.server(
    Input({"study-demo": ALL}, "n_clicks"),
    State("study-name", "value", allow_optional=True),
    access="editor",
    prevent_initial_call=True,
)
def start_demo(clicks: list[int | None], name: str | None) -> None:
    if any(clicks) and isinstance(ctx.triggered_id, dict):
        _show(services.start_job({"study": ctx.triggered_id["study-demo"]}, name, demo=True))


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
        go_to("/studies")


@callbacks.server(
    [Output("job-list", "children"), Output("jobs-shown", "data")],
    [Input("jobs-clock", "n_intervals"), State("jobs-shown", "data")],
    access="viewer",
    running=[(Output("jobs-clock", "interval"), 60_000, 1500)],  # A tick would drop a slow answer.
)
def list_jobs(_: int, shown: str) -> tuple[Any, str]:
    latest = services.current().jobs.latest()
    now = str([(job.id, job.state, round(job.seconds)) for job in latest])
    if now == shown:
        raise PreventUpdate
    return job_list(latest) if latest else [], now


@callbacks.server(
    [Output(f"job-{part}", "children") for part in ("title", "status", "report")],
    [Output(f"job-{action}", "hidden") for action in ("cancel", "again", "remove")],
    [Output("job-shown", "data"), Output("job-clock", "disabled")],
    [Input("job-clock", "n_intervals"), State(_JOB, "value"), State("job-shown", "data")],
    access="viewer",
    running=[(Output("job-clock", "interval"), 60_000, 1500)],
)
def follow(_: int, chosen: str, shown: dict[str, Any]) -> tuple[Any, ...]:
    """The report is drawn again only when it changed, so that an opened table stays open."""
    jobs = services.current().jobs
    job = jobs.get(chosen)
    now = {"id": job.id, "report": f"{job.state} {len(job.log)}"}
    report = jobs.report(job.id)
    may_cancel = job.active and caller().may("editor")
    may_repeat = not job.active and caller().may("editor")  # or remove
    return (
        f"{job.name}: {report['title']}" if report and report["title"] != job.name else job.name,
        job_status(job, jobs.has_worker()),
        report_of(job, report) if now != shown else no_update,
        not may_cancel,
        not may_repeat,
        not may_repeat,
        now,
        not job.active,
    )


@callbacks.server(
    [Output(picture_id(MATCH, "graph"), "figure"), Output(picture_id(MATCH, "title"), "children")],
    Input(picture_id(MATCH, "item"), "data"),
    access="viewer",
)
def draw_picture(name: str) -> tuple[go.Figure, str]:
    """Apart from the report, whose tables take the room that an answer has."""
    return picture_of(services.library(), name, ctx.outputs_list[0]["id"]["job-picture"])
