"""The header's links to the pages."""

from collections.abc import Sequence
from itertools import groupby

import dash
from dash import html
from dash.development.base_component import Component

from dashboard.caller import caller
from dashboard.ui.page import Page


def _link(page: Page) -> Component:
    """A script keeps its address up to date, and follows it without a reload."""
    words = [html.Span(page.title), html.Small(page.method)] if page.method else page.title
    return html.A(words, href=dash.get_relative_path(page.path), id=f"nav-{page.name}")


def menu(pages: Sequence[Page]) -> Component:
    entries: list[Component] = []
    for is_method, group in groupby(pages if caller().may("viewer") else (), lambda page: bool(page.method)):
        links = [_link(page) for page in group]
        if is_method:
            body = html.Div(links, className="drawer-body left")
            links = [html.Details([html.Summary("Methods"), body], className="drawer methods")]
        entries += links
    return html.Nav(entries)
