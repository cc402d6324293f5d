"""Where everything is on the page."""

from collections.abc import Mapping

from dash import dcc, html
from dash.development.base_component import Component

from compute import studies
from dashboard.caller import caller
from dashboard.features.studies.view import StudiesView
from dashboard.ui import controls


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
