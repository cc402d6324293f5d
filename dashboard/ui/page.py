"""A page is a layout, its callbacks and its routes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar
from urllib.parse import quote_plus

import dash
import flask
import plotly.graph_objects as go
from dash import Input, Output
from dash.development.base_component import Component

from compute.errors import InputError
from dashboard.caller import Access
from dashboard.drawing.screen.style import message_figure
from dashboard.ui.carrying import Carried
from dashboard.views.base import View

_Function = TypeVar("_Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class Callback:
    function: Callable[..., Any]
    dependencies: tuple[Any, ...]
    options: Mapping[str, Any]
    access: Access


class Callbacks:
    """Callbacks, collected on import and installed in each application that is made."""

    def __init__(self, *parts: "Callbacks") -> None:
        self.on_server: list[Callback] = [callback for part in parts for callback in part.on_server]
        self._in_browser: list[tuple[str, tuple[Any, ...], dict[str, Any]]] = [
            callback for part in parts for callback in part._in_browser
        ]

    def server(self, *dependencies: Any, access: Access, **options: Any) -> Callable[[_Function], _Function]:
        """Like ``dash.callback``."""

        def add(function: _Function) -> _Function:
            self.on_server.append(Callback(function, dependencies, options, access))
            return function

        return add

    def client(self, function: str, *dependencies: Any, **options: Any) -> None:
        """Bind ``NAMESPACE.NAME`` of ``window.dash_clientside``, from a script in assets/."""
        self._in_browser.append((function, dependencies, options))

    def of_view(
        self,
        view: type[View],
        keys: str,
        output: Any,
        *others: Any,
        access: Access = "link",
        on_error: Callable[[str], Any] | None = None,
        **options: Any,
    ) -> Callable[[_Function], _Function]:
        """Call ``function(view, *others)`` when a control in ``keys`` changes; "?key" is only read.

        ``on_error`` turns the sentence of an InputError into the output; without it, it is a toast.
        """
        controls = {}
        for word in keys.split():
            key = word.removeprefix("?")
            dependency = Input if key == word else dash.State
            controls[key] = dependency(view.id(key), "value")

        def add(function: _Function) -> _Function:
            def call(values: dict[str, Any], rest: list[Any]) -> Any:
                try:
                    return function(view.from_controls(values), *rest)
                except InputError as error:
                    if on_error is None:
                        raise
                    return on_error(str(error))

            call.__name__ = function.__name__
            inputs = {"values": controls, "rest": list(others)}
            self.server(access=access, output=output, inputs=inputs, **options)(call)
            return function

        return add

    def figure(
        self, view: type[View], keys: str, graph: str, *others: Any, access: Access = "link"
    ) -> Callable[[Callable[..., go.Figure]], Callable[..., go.Figure]]:
        """Draw ``function(view)`` in a graph, or there the sentence that says why not."""
        return self.of_view(
            view, keys, Output(graph, "figure"), *others, access=access, on_error=message_figure
        )

    def install(self, app: dash.Dash) -> dict[str, Access]:
        """Returns who may call each, by the name under which Dash is asked for it."""
        rules: dict[str, Access] = {}
        for callback in self.on_server:
            before = dict(app.callback_map)
            app.callback(*callback.dependencies, **callback.options)(callback.function)
            rules |= {
                key: callback.access for key, new in app.callback_map.items() if new is not before.get(key)
            }
        for function, dependencies, options in self._in_browser:
            app.clientside_callback(dash.ClientsideFunction(*function.split(".")), *dependencies, **options)
        return rules


@dataclass(frozen=True)
class Page:
    """``layout`` takes the address's query.

    ``shows`` has, for each kind of item that the page can open, its query up to the item's name.
    ``welcome`` turns the page's last query, and what the user brings from another page, into a query.
    A page that says what ``method`` it serves is listed under Methods.
    """

    path: str
    title: str
    layout: Callable[[Mapping[str, str]], Component]
    callbacks: Callbacks
    routes: flask.Blueprint | None = None
    access: Access = "link"
    shows: Mapping[str, str] = field(default_factory=dict)
    welcome: Callable[[dict[str, str], Carried], dict[str, str]] | None = None
    method: str = ""

    @property
    def name(self) -> str:
        return self.path.strip("/") or "explore"

    def address_of(self, kind: str, name: str) -> str:
        return f"{self.path}?{self.shows[kind]}={quote_plus(name)}"


def pages_showing(kind: str) -> dict[str, Page]:
    """The application's pages that can open an item of this kind, by their paths."""
    return {page.path: page for page in flask.current_app.extensions["pages"] if kind in page.shows}
