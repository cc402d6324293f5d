"""Where everything is on the page, and the list of jobs."""

import time
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from dash import dcc, html
from dash.development.base_component import Component

from compute import studies
from dashboard.access.caller import caller
from dashboard.ui import controls
from dashboard.ui.view import View
from dashboard.workspace.jobs import Job


class StudiesView(View):
    page: ClassVar[str] = "studies"

    study: str = "crustal-model"
    job: str = ""


def layout(query: Mapping[str, str]) -> Component:
    view, faults = StudiesView.from_query(query)
    if view.study not in studies.NAMES:
        faults.append(f"No study is called '{view.study[:60]}'.")
        view = view.but(study=StudiesView().study)
    titles = {name: studies.study(name).title for name in studies.NAMES}
    is_barred = not caller().may("editor")
    actions = [
        controls.labelled("Store as", dcc.Input(id="study-name", placeholder="A name", maxLength=40)),
        html.Button("Run", id="study-run", className="primary", disabled=is_barred),
        html.Button(
            "Run the demo", id="study-demo", disabled=is_barred, title="The publication's experiment"
        ),
        html.P("Only an editor can start a study.", className="hint", hidden=not is_barred),
    ]
    new = controls.panel(
        "New study",
        html.Div(id="study-form", className="scroll"),
        html.Div(actions, className="buttons"),
        tools=[controls.choice(view, "study", "Study", titles, "wide bare")],
        name="study-new",
    )
    buttons = [
        html.Button(label, id=f"job-{action}", hidden=True)
        for action, label in {
            "cancel": "Cancel",
            "again": "Run again",
            "remove": "Remove from the list",
        }.items()
    ]
    job = controls.panel(
        html.Span("Result", id="job-title"),
        html.Div(id="job-status"),
        html.Div(id="job-report", className="scroll"),
        tools=buttons,
        name="study-job",
    )
    jobs = controls.panel("Jobs", html.Div(id="job-list", className="scroll"), name="study-jobs")
    return controls.page_frame(
        view,
        faults,
        html.Div([new, jobs, job], className="panels"),
        controls.hidden(view, "job"),
        dcc.Store(id="study-given", data={**query, "study": view.study}),
        dcc.Store(id="job-shown", data={}),
        dcc.Interval(id="job-clock", interval=1500),
    )


def duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


def job_list(jobs: Sequence[Job], chosen: str) -> Component:
    if not jobs:
        return html.P(
            "No study has run yet. Fill in the form and press Run, or try a demo.", className="hint"
        )
    rows = []
    for job in jobs:
        attributes: Any = {"data-set-view": "studies job", "data-value": job.id}
        cells = [
            html.Button(job.name, **attributes),
            job.recipe["study"] + " demo" * job.demo,
            job.owner or "–",
            time.strftime("%d %b %H:%M", time.gmtime(job.created)),
            duration(job.seconds) if job.started else "",
            html.Span(
                f"running, {job.progress:.0%}" if job.state == "running" else job.state,
                className=f"state {job.state}",
            ),
        ]
        rows.append(html.Tr(list(map(html.Td, cells)), className="chosen" * (job.id == chosen), **attributes))
    head = html.Tr([html.Th(title) for title in ("Result", "Study", "By", "Queued (UTC)", "Time", "State")])
    return html.Table([html.Thead(head), html.Tbody(rows)])


def job_status(job: Job, has_worker: bool) -> list[Any]:
    if job.state == "running":
        return [
            html.Progress(value=str(job.progress), max="1"),
            html.P(f"{job.message}. You may close this page."),
        ]
    if job.state == "queued":
        absent = "No worker is running: start `mohoscope worker`, and the job will begin."
        return [html.P("Waiting for its turn.") if has_worker else html.P(absent, className="notice")]
    return [html.P(job.message, className="notice", role="alert")] if job.message else []
