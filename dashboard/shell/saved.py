"""The header's drawer of saved views and profiles."""

from typing import Any

import dash
from dash import ALL, Input, Output, State, ctx, dcc, html
from dash.development.base_component import Component

from compute.errors import InputError
from dashboard.services import bookmarks
from dashboard.ui.controls import for_editors, labelled, link, notify
from dashboard.ui.page import Callbacks
from dashboard.views.model import ModelView

_LONGEST_QUERY = 8000

callbacks = Callbacks()


def saved_drawer() -> Component:
    body = [
        html.Div(id="saved-list", className="full saved"),
        for_editors(
            labelled("Keep this view as", dcc.Input(id="saved-name", placeholder="A name", maxLength=60))
        ),
        for_editors(html.Button("Save", id="saved-add", className="primary")),
        dcc.Store(id="saved-address"),
    ]
    return html.Details(
        [html.Summary("Saved", id="saved-open"), html.Div(body, className="drawer-body")], className="drawer"
    )


def _listing() -> list[Any]:
    shelves = {
        "views": bookmarks().views(),
        "profiles": {
            name: f"/?{ModelView(profile=None, path=str(path)).query()}"
            for name, path in bookmarks().profiles().items()
        },
    }
    rows: list[Any] = []
    for shelf, saved in shelves.items():
        if saved:
            rows.append(html.H3(shelf.capitalize()))
        for name, address in saved.items():
            remove = html.Button("Remove", id={"saved-shelf": shelf, "name": name}, title=f"Remove {name}")
            rows.append(html.Div([link(name, address, refresh=True), for_editors(remove)]))
    return rows or [html.P("Nothing is saved yet.", className="hint")]


@callbacks.server(
    Output("saved-list", "children"),
    Input("saved-open", "n_clicks"),
    access="viewer",
    prevent_initial_call=True,
)
def list_saved(_: int) -> list[Any]:
    return _listing()


@callbacks.server(
    Input("saved-address", "data"), State("saved-name", "value"), access="editor", prevent_initial_call=True
)
def save_view(address: dict[str, str], name: str | None) -> None:
    page = dash.strip_relative_path(address["path"]) or ""
    if not all(letter.isalnum() or letter == "-" for letter in page) or address["query"][:1] not in ("", "?"):
        raise InputError("Only a view of one of these pages can be saved.")
    name = bookmarks().save("views", name, f"/{page}{address['query'][:_LONGEST_QUERY]}")
    notify(f"The view is saved as {name}.")
    dash.set_props("saved-list", {"children": _listing()})


@callbacks.server(
    Input({"saved-shelf": ALL, "name": ALL}, "n_clicks"), access="editor", prevent_initial_call=True
)
def remove_saved(clicks: list[int | None]) -> None:
    chosen = ctx.triggered_id
    if any(clicks) and isinstance(chosen, dict) and chosen["saved-shelf"] in ("views", "profiles"):
        bookmarks().remove(chosen["saved-shelf"], chosen["name"])
        dash.set_props("saved-list", {"children": _listing()})


callbacks.client(
    "address.current",
    Output("saved-address", "data"),
    Input("saved-add", "n_clicks"),
    prevent_initial_call=True,
)
