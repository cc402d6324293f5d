"""Picks made by clicking on a record section. They stay in the browser until they are saved."""

from typing import Any

import numpy as np
from dash import Input, Output, State, ctx, no_update, set_props

from compute.contracts import Observations
from compute.errors import InputError
from dashboard.features.wideangle.scene.records import at_shot, reduced
from dashboard.features.wideangle.view import WideAngleView
from dashboard.services import library
from dashboard.ui.controls import item_titles, library_name, notify, options_of
from dashboard.ui.page import Callbacks

callbacks = Callbacks()
Draft = list[dict[str, Any]]


@callbacks.of_view(
    WideAngleView,
    "records ?profile ?path ?at ?reduction",
    Output("wide-draft", "data"),
    Input("wide-click", "data"),
    Input("wide-pick-undo", "n_clicks"),
    State("wide-pick-phase", "value"),
    State("wide-draft", "data"),
    prevent_initial_call=True,
)
def add_pick(view: WideAngleView, click: list[float] | None, _: int, phase: str | None, draft: Draft) -> Any:
    """A click goes to the nearest trace, and replaces that trace's pick of the same phase."""
    if ctx.triggered_id != "wide-click":
        return draft[:-1] if ctx.triggered_id == "wide-pick-undo" else []
    if not (click and phase):
        return no_update
    spread = at_shot(library().observations(view.records), view.cut(), view.at) if view.records else None
    if spread is None or not len(spread.rows):
        raise InputError("There are no traces here to pick on: choose Records, and a shot of theirs.")
    distance, reduced_time, _moment = click  # The moment makes a repeated click a change.
    nearest = int(np.argmin(np.abs(spread.distance - distance)))
    row = int(spread.rows[nearest])
    time = reduced_time - float(reduced(view, spread.distance[nearest], np.zeros(())))
    return [
        *(pick for pick in draft if (pick["row"], pick["phase"]) != (row, phase)),
        {"row": row, "phase": phase, "time": time},
    ]


@callbacks.of_view(
    WideAngleView,
    "?records",
    [Output(WideAngleView.id("picks"), part) for part in ("options", "value")],
    Input("wide-pick-save", "n_clicks"),
    State("wide-draft", "data"),
    State("wide-pick-name", "value"),
    State("wide-pick-error", "value"),
    access="editor",
    prevent_initial_call=True,
)
def save_picks(view: WideAngleView, _: int, draft: Draft, title: str, error: float | None) -> tuple[Any, str]:
    if not (draft and view.records):
        raise InputError("Nothing is picked yet: choose a phase, then click on the traces.")
    records = library().observations(view.records)
    traces = records.dataset.drop_vars(["amplitude", "start"]).isel(point=[pick["row"] for pick in draft])
    picked = {
        "phase": [pick["phase"] for pick in draft],
        "travel_time": [pick["time"] for pick in draft],
        "error": [error or np.nan] * len(draft),
    }
    attrs = {
        "kind": "wide-angle-picks",
        "citation": f"Picked on {records.title}",
        "synthetic": int(records.synthetic),
    }
    picks = Observations(
        traces.drop_attrs(deep=False)
        .assign({name: ("point", values) for name, values in picked.items()})
        .assign_attrs(attrs)
    )
    name = library().save(picks, library_name(title), title=title).name
    set_props("wide-draft", {"data": []})
    notify(f"{len(draft)} picks are in the library as {name}.")
    return options_of(item_titles("wide-angle-picks")), name
