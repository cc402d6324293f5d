"""The frame around every page, and the route from an address to a page."""

from urllib.parse import parse_qsl, urlsplit

import dash
from dash import ALL, Input, Output, State, dcc, html
from dash.development.base_component import Component

from compute.errors import InputError
from dashboard import features
from dashboard.caller import caller
from dashboard.shell import saved, share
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
    pages = [
        dcc.Link(page.title, href=dash.get_relative_path(page.path), id=f"nav-{page.name}")
        for page in PAGES
        if caller().may("viewer")
    ]
    actions = [
        *([saved.saved_drawer(), share.share_drawer()] if caller().may("viewer") else []),
        html.Button("◐", id="theme", title="Light or dark theme", **{"aria-label": "Switch the theme"}),  # type: ignore[arg-type]
        *_account(),
    ]
    return html.Div(
        [
            dcc.Location(id="address"),
            html.Header([html.Span("Mohoscope", className="brand"), html.Nav(pages), html.Div(actions)]),
            html.Main(id="page"),
            html.Div(id="toast", role="status"),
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


@callbacks.server(Output("page", "children"), Input("address", "href"), access="link")
def open_page(href: str | None) -> Component:
    address = urlsplit(href or "/")
    name = dash.strip_relative_path(address.path)
    for page in PAGES:
        if page.path.strip("/") == name:
            if not caller().may(page.access):
                return empty_page(f"{page.title} needs an account.", link("Log in", "/login", refresh=True))
            try:
                return page.layout(dict(parse_qsl(address.query, keep_blank_values=True)))
            except InputError as error:
                return empty_page(str(error), link(f"Open {page.title} afresh", page.path, refresh=True))
    return empty_page("There is no page at this address.", link("Open the Alpine Moho", "/"))


callbacks.client("shell.markPage", Input("page", "children"))
callbacks.client(
    "shell.writeAddress",
    Input({"view": ALL, "key": ALL}, "value"),
    State({"view-defaults": ALL}, "data"),
)
callbacks.client("shell.switchTheme", Input("theme", "n_clicks"), prevent_initial_call=True)
