"""A card for each study: what it does, what it needs, and how long its demo takes."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from compute import studies
from compute.contracts.study import Study
from dashboard.caller import caller
from dashboard.features.studies.page.jobs import duration
from dashboard.ui import controls


def _card(study: Study[Any]) -> Component:
    actions = [
        controls.for_editors(html.Button("Run the demo", id={"study-demo": study.name}, className="primary")),
        controls.link(
            "Use my data" if caller().may("editor") else "Settings",
            f"/studies?study={study.name}",
            className="button",
        ),
        html.Span(f"Demo: about {duration(study.demo_seconds)}", className="hint"),
    ]
    words = [
        html.H2(study.title),
        html.P(study.description),
        html.P([html.B("Needs "), study.needs[:1].lower() + study.needs[1:]], className="needs"),
    ]
    return html.Article(
        [html.Div(className=f"emblem {study.name}"), html.Div(words), html.Div(actions, className="buttons")],
        className="card",
    )


def gallery() -> Component:
    return html.Div([_card(studies.study(name)) for name in studies.NAMES], className="gallery")
