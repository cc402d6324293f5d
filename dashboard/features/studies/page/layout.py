"""Where everything is on the page: the gallery, a study's form, or a job."""

from collections.abc import Mapping

from dash import dcc, html
from dash.development.base_component import Component

from compute import studies
from dashboard import services
from dashboard.caller import caller
from dashboard.features.studies.page.form import form
from dashboard.features.studies.page.gallery import gallery
from dashboard.features.studies.page.jobs import duration
from dashboard.features.studies.view import StudiesView
from dashboard.ui import controls

_ACTIONS = {"cancel": "Cancel", "again": "Run again", "remove": "Remove from the list"}


def layout(query: Mapping[str, str]) -> Component:
    view, faults = StudiesView.from_query(query)
    if view.study not in studies.NAMES:
        faults.append(f"No study is called '{view.study[:60]}'.")
        return controls.page_frame(StudiesView(), faults, *_overview(StudiesView()))
    if view.job:
        return controls.page_frame(view, faults, *_job(view))
    if query.keys() - {"job"}:
        return controls.page_frame(view, faults, *_form(view, query))
    return controls.page_frame(view, faults, *_overview(view))


def _back() -> Component:
    return controls.link("← All studies", "/studies", className="button")


def _overview(view: StudiesView) -> list[Component]:
    jobs = controls.panel("Jobs and results", html.Div(id="job-list", className="scroll"), name="study-jobs")
    return [
        jobs,
        gallery(),
        controls.hidden(view, "job"),
        dcc.Store(id="jobs-shown", data=""),
        dcc.Interval(id="jobs-clock", interval=1500),
    ]


def _form(view: StudiesView, query: Mapping[str, str]) -> list[Component]:
    """The address fills in the settings that it names."""
    study = studies.study(view.study)
    actions = [
        controls.labelled("Store as", dcc.Input(id="study-name", placeholder=study.name, maxLength=40)),
        html.Button("Run", id="study-run", className="primary"),
        html.Button(f"Run the demo, about {duration(study.demo_seconds)}", id={"study-demo": study.name}),
    ]
    panel = controls.panel(
        study.title,
        html.Div(form(study, query), id="study-form"),
        controls.for_editors(html.Div(actions, className="buttons")),
        html.P("Only an editor can start a study.", className="hint", hidden=caller().may("editor")),
        name="study-new",
    )
    return [controls.toolbar(_back()), panel, controls.hidden(view, "study")]


def _job(view: StudiesView) -> list[Component]:
    job = services.current().jobs.get(view.job)
    buttons = [html.Button(label, id=f"job-{action}", hidden=True) for action, label in _ACTIONS.items()]
    return [
        controls.toolbar(_back(), html.H1(job.name, id="job-title"), *buttons),
        html.Div(id="job-status"),
        html.Div(id="job-report"),
        controls.hidden(view, "job"),
        dcc.Store(id="job-shown", data={}),
        dcc.Interval(id="job-clock", interval=1500),
    ]
