"""The list of jobs, and the state of one."""

import time
from collections.abc import Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from compute import studies
from dashboard.ui.controls import link
from dashboard.workspace.jobs import Job


def duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


def job_list(jobs: Sequence[Job]) -> Component:
    rows = []
    for job in jobs:
        title = studies.study(job.recipe["study"]).title
        cells: list[Any] = [
            link(job.name, f"/studies?job={job.id}"),
            f"{title}, demo" if job.demo else title,
            job.owner or "–",
            time.strftime("%d %b %H:%M", time.gmtime(job.created)),
            duration(job.seconds) if job.started else "",
            html.Span(
                f"running, {job.progress:.0%}" if job.state == "running" else job.state,
                className=f"state {job.state}",
            ),
        ]
        rows.append(html.Tr(list(map(html.Td, cells))))
    head = html.Tr([html.Th(title) for title in ("Result", "Study", "By", "Queued (UTC)", "Time", "State")])
    return html.Table([html.Thead(head), html.Tbody(rows)])
