"""A job's state, for the pages that start one."""

from typing import Any

from dash import html

from dashboard.workspace.jobs import Job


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
