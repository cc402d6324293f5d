"""The Posterior tab: the button that starts the study `station`, its progress, and its result."""

from typing import Any

import dash
from dash import Input, Output, html, no_update

from compute.errors import InputError
from compute.joint.station.stored import KIND, station_in
from dashboard import services
from dashboard.drawing.screen import posterior as figures
from dashboard.drawing.screen.style import idle_figure, message_figure
from dashboard.features.receivers.page.tabs import only_on
from dashboard.features.receivers.scene.posterior import posterior_item, posterior_of
from dashboard.features.receivers.scene.traces import station_rows
from dashboard.features.receivers.view import ReceiversView
from dashboard.services import library
from dashboard.ui import controls
from dashboard.ui.jobs import job_status
from dashboard.ui.page import Callbacks

callbacks = Callbacks()
_LONGEST_NAME = 36


def _set(key: str, value: str, **others: Any) -> None:
    dash.set_props(ReceiversView.id(key), {"value": value, **others})


@callbacks.of_view(
    ReceiversView,
    "?data ?station ?flipped ?dispersion",
    [],
    Input("receivers-sample", "n_clicks"),
    access="editor",
    prevent_initial_call=True,
)
def start(view: ReceiversView, _: int) -> None:
    if view.flipped:
        raise InputError(
            "The study reads the stored traces: save your rejections first, under Traces in use."
        )
    station, _rows = station_rows(view, library().observations(view.data))
    recipe = {"study": "station", "data": view.data, "station": station}
    if view.dispersion:
        recipe["dispersion"] = view.dispersion
    job = services.start_job(recipe, controls.library_name(f"station {station}")[:_LONGEST_NAME], demo=False)
    _set("job", job.id)
    _set("tab", "posterior")


@callbacks.of_view(
    ReceiversView,
    "job",
    [Output("receivers-job", "children"), Output("receivers-clock", "disabled")],
    Input("receivers-clock", "n_intervals"),
    access="viewer",
    on_error=lambda sentence: (html.P(sentence, className="notice"), True),
    prevent_initial_call=True,
    running=[(Output("receivers-clock", "interval"), 60_000, 1000)],  # A tick would drop a slow answer.
)
def follow(view: ReceiversView, _: int) -> tuple[Any, bool]:
    if not view.job:
        return [], True
    jobs = services.current().jobs
    job = jobs.get(view.job)
    if (report := jobs.report(job.id)) is None:
        details = controls.link("Its log, and Cancel", f"/studies?job={job.id}")
        return [*job_status(job, jobs.has_worker()), details], not job.active
    _set("posterior", report["items"][-1]["name"], options=controls.options_of(controls.item_titles(KIND)))
    _set("job", "")
    return [], True


@callbacks.of_view(
    ReceiversView,
    "posterior ?beneath",
    [Output(ReceiversView.id("beneath"), "options"), Output(ReceiversView.id("beneath"), "value")],
    on_error=lambda _: no_update,
)
def list_stations(view: ReceiversView) -> tuple[list[str], str]:
    item = posterior_item(view, library())
    return list(map(str, item.dataset["label"].values)), str(station_in(item, view.beneath)["label"].item())


@callbacks.of_view(
    ReceiversView,
    "tab posterior beneath model job",
    [
        *(
            Output(f"receivers-posterior-{name}", "figure")
            for name in ("column", "stacks", "curves", "layers")
        ),
        *(Output(f"receivers-posterior-{name}", "children") for name in ("title", "notes")),
    ],
    on_error=lambda sentence: (message_figure(sentence), *[idle_figure()] * 3, "Vs with depth", ""),
)
def draw_posterior(view: ReceiversView) -> tuple[Any, ...]:
    only_on("posterior", view)
    if view.job and not view.posterior:
        raise InputError("The chains are running. Their result will appear here, in about a minute.")
    scene = posterior_of(view, library())
    warnings = [html.P(scene.warnings, className="notice")] if scene.warnings else []
    return (
        figures.column_figure(scene),
        figures.stacks_figure(scene),
        figures.curves_figure(scene) if scene.curves else idle_figure(),
        figures.layers_figure(scene),
        scene.title,
        [html.P(scene.verdict, className="hint"), *warnings],
    )
