"""The header's Share drawer: a short link to the view, and links for people without an account."""

import time
from collections.abc import Iterator, Sequence
from typing import Any
from urllib.parse import parse_qsl

import dash
import flask
from dash import ALL, Input, Output, State, ctx, dcc, html
from dash.development.base_component import Component

from compute.errors import InputError
from dashboard import services
from dashboard.caller import caller
from dashboard.ui.controls import labelled, notify, options_of
from dashboard.ui.page import Callbacks, Page
from dashboard.workspace.links import Link

_DAYS = {1: "1 day", 7: "1 week", 30: "30 days", 90: "90 days", 365: "1 year"}
_ITEM_KEYS = ("model", "models", "data", "overlays")
_LONGEST_QUERY = 20_000


def share_drawer() -> Component:
    days = dcc.Dropdown(options_of(_DAYS), 30, id="share-days", clearable=False, searchable=False)
    opening = [
        html.H3("For someone without an account"),
        html.P("They can look at this view's items and export its cuts, and nothing else.", className="hint"),
        html.Div([labelled("Expires after", days), html.Button("Make an open link", id="share-open")]),
        html.Div(id="share-links", className="saved"),
    ]
    is_offered = bool(caller().name) and caller().may("editor")
    body = [
        html.H3("A link to this view"),
        html.Div(
            [html.Code(id="share-link"), dcc.Clipboard(target_id="share-link", title="Copy")],
            className="command",
        ),
        html.P(id="share-note", className="hint"),
        html.Div(opening, className="full share-opening", hidden=not is_offered),
        *(dcc.Store(id=id) for id in ("share-address", "share-opened")),
    ]
    return html.Details(
        [html.Summary("Share", id="share"), html.Div(body, className="drawer-body")], className="drawer"
    )


def callbacks_for(pages: Sequence[Page]) -> Callbacks:
    callbacks = Callbacks()
    shown = [
        Output("share-link", "children"),
        Output("share-note", "children"),
        Output("share-links", "children"),
    ]
    for store, button in (("share-address", "share"), ("share-opened", "share-open")):
        callbacks.client(
            "address.current", Output(store, "data"), Input(button, "n_clicks"), prevent_initial_call=True
        )
    callbacks.client("access.copyLink", Input("share-link", "children"), prevent_initial_call=True)

    @callbacks.server(shown, Input("share-address", "data"), access="viewer", prevent_initial_call=True)
    def shorten(given: dict[str, str]) -> tuple[str, str, Any]:
        instance = services.current()
        _, address = _page_at(given, pages)
        if not (caller().name or caller().may("editor")):  # A public instance stores nothing for a visitor.
            return _url(address), "Anyone can open it.", None
        instance.rates.spend(f"share {caller().name}", 60, 60, "links made")
        note = "Whoever follows it must log in." if caller().name else "It opens on this computer only."
        return _url(f"/s/{instance.links.shorten(address).id}"), note, _listing()

    @callbacks.server(
        Input("share-opened", "data"),
        State("share-days", "value"),
        access="editor",
        prevent_initial_call=True,
    )
    def open_link(given: dict[str, str], days: int) -> None:
        page, address = _page_at(given, pages)
        if page.access != "link":
            raise InputError(
                f"An open link cannot show {page.title}: open the item on another page, and share that."
            )
        if days not in _DAYS:
            raise InputError("Choose when the link expires.")
        link = services.current().links.open(address, caller().name, items_in(page, given["query"]), days)
        dash.set_props("share-link", {"children": _url(f"/s/{link.id}")})
        dash.set_props("share-note", {"children": f"Anyone with this link sees {_grant(link)}."})
        dash.set_props("share-links", {"children": _listing()})

    @callbacks.server(Input({"share-revoke": ALL}, "n_clicks"), access="editor", prevent_initial_call=True)
    def revoke(clicks: list[int | None]) -> None:
        if any(clicks) and isinstance(ctx.triggered_id, dict):
            services.current().links.revoke(ctx.triggered_id["share-revoke"])
            dash.set_props("share-links", {"children": _listing()})
            notify("The link is revoked.")

    return callbacks


def items_in(page: Page, query: str) -> dict[str, str]:
    """The stored items that a view shows, as names by id.

    A value counts only where its control offers it as an item, or `field=moho` would give away a model
    that happens to be called moho.
    """
    values = dict(parse_qsl(query.removeprefix("?"), keep_blank_values=True))
    offered = set(_options(page.layout(values)))
    shown = {}
    for entry in services.library().entries():
        for key, text in values.items():
            is_named = entry.name.casefold() in text.casefold().split(",")
            takes_item = key in _ITEM_KEYS or (key, entry.name, entry.title) in offered
            if is_named and takes_item and not entry.bundled:
                shown[entry.id] = entry.name
    return shown


def _options(layout: Component) -> Iterator[tuple[str, Any, Any]]:
    for control in layout._traverse():
        if isinstance(id := getattr(control, "id", None), dict) and "key" in id:
            for option in getattr(control, "options", None) or ():
                if isinstance(option, dict) and isinstance(option["label"], str):
                    yield id["key"], option["value"], option["label"]


def _page_at(given: dict[str, str], pages: Sequence[Page]) -> tuple[Page, str]:
    path = f"/{dash.strip_relative_path(given['path'])}"
    query = given["query"]
    for page in pages:
        if page.path == path and query[:1] in ("", "?") and len(query) <= _LONGEST_QUERY:
            return page, path + query
    raise InputError("Only a view of one of these pages can be shared.")


def _url(address: str) -> str:
    return (services.current().settings.url or flask.request.url_root.rstrip("/")) + address


def _grant(link: Link) -> str:
    until = time.strftime("%d %b %Y", time.gmtime(link.expires))
    return f"{', '.join(link.items.values()) or 'bundled data only'}, until {until}"


def _listing() -> list[Component]:
    return [
        html.Div(
            [
                html.A(f"{_grant(link)} ({link.owner})", href=_url(f"/s/{link.id}"), title=link.address),
                html.Button("Revoke", id={"share-revoke": link.id}),
            ]
        )
        for link in (services.current().links.all_open() if caller().may("editor") else ())
    ]
