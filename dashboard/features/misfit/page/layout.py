"""Where everything is on the page."""

from collections.abc import Mapping

from dash import html
from dash.development.base_component import Component

from compute.misfits import KINDS
from compute.scoreboard import CONFIDENCE, RESAMPLES
from dashboard.features.misfit.view import MisfitView
from dashboard.ui import controls, cuts
from dashboard.ui.carrying import Carried

_MOST_BROUGHT = 6  # models, after which a new one takes another's place


def welcome(query: dict[str, str], carried: Carried) -> dict[str, str]:
    view, _ = MisfitView.from_query(query)
    return query | {"models": carried.among(view.models, _MOST_BROUGHT)}


def layout(query: Mapping[str, str]) -> Component:
    view, faults = MisfitView.from_query(query)
    models = controls.item_titles("model")
    data = controls.item_titles(*KINDS)
    view = controls.among(controls.among(view, "models", models, faults), "data", data, faults)
    method = (
        f"RMS with its {CONFIDENCE:.0%} bootstrap interval, on the points that all the models cover. "
        f"“Wins” is the share of {RESAMPLES} resamples that a model fits best. "
        "Click a cell for its residuals."
    )
    against = controls.choice(
        view,
        "against",
        "Against",
        controls.only(view.against),
        clearable=True,
        placeholder="Predicted",
    )
    return controls.page_frame(
        view,
        faults,
        controls.toolbar(
            controls.choice(view, "models", "Models", models, "wide", placeholder="Choose models"),
            controls.choice(view, "data", "Observations", data, "wide", placeholder="Choose observations"),
            controls.drawer(
                "Export",
                html.H3("The residuals shown"),
                cuts.export_buttons("/download/residuals", "csv"),
                html.H3("The scoreboard"),
                cuts.command_box("misfit-command"),
            ),
            controls.hidden(view, "cell"),
        ),
        controls.panel(
            "Scoreboard",
            html.Div(id="misfit-board", className="board"),
            tools=[html.P(method, className="hint")],
        ),
        html.Div(id="misfit-summary", className="summary"),
        html.Div(
            [
                controls.panel(
                    "Residuals",
                    controls.graph("misfit-map", zoom=True, numbers=["residuals.csv"]),
                    name="map",
                ),
                controls.panel(
                    "Fit",
                    controls.graph("misfit-scatter", numbers=["residuals.csv"]),
                    tools=[html.Div(against, id="misfit-against", hidden=True)],
                ),
                controls.panel("Distribution", controls.graph("misfit-histogram")),
                controls.panel("Points", html.Div(id="misfit-table", className="scroll"), name="points"),
            ],
            className="panels",
        ),
        html.P(id="misfit-credit", className="credit"),
    )
