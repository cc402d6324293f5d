"""The frame around every page, and the route from an address to a page."""

import uuid
from urllib.parse import parse_qsl, urlsplit

import dash
from dash import ALL, Input, Output, State, dcc, html
from dash.development.base_component import Component

from compute.errors import InputError
from dashboard import features
from dashboard.caller import caller
from dashboard.shell import saved, share
from dashboard.shell.menu import menu
from dashboard.ui.carrying import carried_in
from dashboard.ui.controls import empty_page, link
from dashboard.ui.page import Callbacks

PAGES = features.pages()
callbacks = Callbacks(saved.callbacks, share.callbacks_for(PAGES))

INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title>{%favicon%}{%css%}</head>
<body>{%app_entry%}<footer>{%config%}{%scripts%}{%renderer%}</footer></body>
</html>"""


def layout() -> Component:
    actions = [
        *([saved.saved_drawer(), share.share_drawer()] if caller().may("viewer") else []),
        html.A("Help", href=dash.get_relative_path("/help/"), target="mohoscope-manual", className="button"),
        html.Button("◐", id="theme", title="Light or dark theme", **{"aria-label": "Switch the theme"}),  # type: ignore[arg-type]
        *_account(),
    ]
    return html.Div(
        [
            *(dcc.Store(id=id) for id in ("address", "destination")),
            html.Header([html.Span("Mohoscope", className="brand"), menu(PAGES), html.Div(actions)]),
            html.Main(id="page"),
            html.Div(id="toast", role="status"),
            html.Div(id="progress", role="status"),
        ],
        className="shell",
    )


def _account() -> list[Component]:
    if caller().name:
        who = html.Span(caller().name, title=f"Logged in as {caller().role}")
        action = dash.get_relative_path("/logout")
        return [html.Form([who, html.Button("Log out")], action=action, method="post", className="account")]
    if caller().role == "link":
        log_in = html.A("Log in", href=dash.get_relative_path("/login"), className="button")
        return [html.Div(["A shared view, read-only", log_in], className="account")]
    return [html.Span("Read-only", className="account")] if caller().role == "viewer" else []


def _page_at(href: str) -> Component:
    """What the user brings from the last page is named after the #."""
    address = urlsplit(href)
    name = dash.strip_relative_path(address.path)
    page = next((page for page in PAGES if page.path.strip("/") == name), None)
    if page is None:
        return empty_page("There is no page at this address.", link("Open the Alpine Moho", "/"))
    if not caller().may(page.access):
        return empty_page(f"{page.title} needs an account.", link("Log in", "/login", refresh=True))
    query = dict(parse_qsl(address.query, keep_blank_values=True))
    try:
        if page.welcome and (carried := carried_in(address.fragment)):
            query = page.welcome(query, carried)
        return page.layout(query)
    except InputError as error:
        return empty_page(str(error), link(f"Open {page.title} afresh", page.path, refresh=True))


@callbacks.server(Output("page", "children"), Input("address", "data"), access="link")
def open_page(href: str | None) -> Component:
    """The key is new each time, or React would reuse the last page's elements and what is drawn on them."""
    opened = dcc.Store(id={"opened": "address"}, data=href)
    return html.Div([opened, _page_at(href or "/")], className="visit", key=uuid.uuid4().hex)


callbacks.client("address.first", Output("address", "data"), Input("page", "id"))
callbacks.client("address.go", Input("destination", "data"), prevent_initial_call=True)
callbacks.client("address.markPage", Input("page", "children"))
callbacks.client(
    "address.write",
    Input({"view": ALL, "key": ALL}, "value"),
    Input("page", "children"),
    State({"view-of": ALL}, "data"),
    State({"opened": ALL}, "data"),
)
callbacks.client("shell.switchTheme", Input("theme", "n_clicks"), prevent_initial_call=True)
