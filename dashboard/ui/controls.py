"""Labelled controls and the frames that hold them."""

import json
import re
import unicodedata
import uuid
from collections.abc import Container, Iterable, Mapping, Sequence
from typing import Any, TypeVar

import dash
import numpy as np
import plotly.graph_objects as go
from dash import dcc, html
from dash.development.base_component import Component

from compute.errors import InputError
from dashboard.caller import caller
from dashboard.drawing.screen.style import message_figure
from dashboard.services import library
from dashboard.views.base import View

_View = TypeVar("_View", bound=View)
_Component = TypeVar("_Component", bound=Component)
Options = Mapping[Any, str] | Sequence[dict[str, Any]]


def only(value: Any) -> dict[Any, str]:
    """The options of a list until a callback fills it."""
    return {value: value} if value else {}


def options_of(choices: Options) -> list[Any]:
    if isinstance(choices, Mapping):
        return [{"value": value, "label": label} for value, label in choices.items()]
    return list(choices)


def item_titles(*kinds: str) -> dict[str, str]:
    """The library's items of these kinds, by name. "model" is a kind."""
    return {entry.name: entry.title for entry in library().entries() if entry.kind in kinds}


def among(view: _View, key: str, allowed: Container[str], faults: list[str]) -> _View:
    """The view with only the ``allowed`` names in a field that lists some; ``faults`` gains the others."""
    names = tuple(dict.fromkeys(getattr(view, key)))
    faults += [f"The library has no '{name}' that fits here." for name in names if name not in allowed]
    return view.but(**{key: tuple(name for name in names if name in allowed)})


def library_name(title: str | None) -> str:
    """A name for the library from a title as typed."""
    latin = unicodedata.normalize("NFKD", title or "").encode("ascii", "ignore").decode()
    if name := re.sub(r"[^a-z0-9]+", "-", latin.lower()).strip("-"):
        return name
    raise InputError("Type a name first, with at least one Latin letter or digit.")


def labelled(label: str, control: Component, size: str = "", **options: Any) -> Component:
    """``size`` is "narrow", "wide" or "full"."""
    identifier = getattr(control, "id", "")
    target = dash._utils.stringify_id(identifier)
    return html.Div([html.Label(label, htmlFor=target), control], className=f"control {size}", **options)


def choice(view: View, key: str, label: str, choices: Options, size: str = "", **options: Any) -> Component:
    """A drop-down list for one field of a view; a field that is a tuple takes several values."""
    value = getattr(view, key)
    listed = options_of(choices)
    options = {"clearable": False, "searchable": len(listed) > 12, "maxHeight": 440, **options}
    control = dcc.Dropdown(listed, value, id=view.id(key), multi=isinstance(value, tuple), **options)
    return labelled(label, control, size)


def number(view: View, key: str, label: str, size: str = "narrow", **options: Any) -> Component:
    control = dcc.Input(getattr(view, key), id=view.id(key), type="number", debounce=0.4, **options)
    return labelled(label, control, size)


def text(view: View, key: str, label: str, size: str = "", **options: Any) -> Component:
    control = dcc.Input(getattr(view, key) or "", id=view.id(key), debounce=True, spellCheck=False, **options)
    return labelled(label, control, size)


def slider(
    view: View, key: str, label: str, low: float, high: float, step: float, **options: Any
) -> Component:
    control = dcc.Slider(low, high, step, value=getattr(view, key), id=view.id(key), marks=None, **options)
    return labelled(label, control, "wide")


def switches(view: View, key: str, choices: Options) -> Component:
    return dcc.Checklist(options_of(choices), list(getattr(view, key)), id=view.id(key), className="switches")


def tabs(view: View, key: str, choices: Options) -> Component:
    return dcc.RadioItems(options_of(choices), getattr(view, key), id=view.id(key), className="tabs")


def hidden(view: View, key: str) -> Component:
    """A field of the view that only scripts and callbacks set."""
    return html.Div(dcc.Input(getattr(view, key) or "", id=view.id(key)), hidden=True)


def drawer(label: str, *children: Any, align: str = "right") -> Component:
    """Rare controls, behind a button."""
    body = html.Div(list(children), className=f"drawer-body {align}")
    return html.Details([html.Summary(label), body], className="drawer")


def toolbar(*children: Any) -> Component:
    return html.Div(list(children), className="toolbar")


def for_editors(component: _Component) -> _Component:
    """Hidden from whoever may not use it. It stays on the page, since callbacks name it."""
    if not caller().may("editor"):
        component.hidden = True  # type: ignore[attr-defined]
    return component


def _icon(name: str, title: str) -> Component:
    attributes: Any = {"aria-label": title}
    return html.Button(className=f"icon {name}", title=title, **attributes)


def panel(title: Any, *body: Any, tools: Iterable[Any] = (), name: str = "") -> Component:
    buttons = html.Div(
        [_icon("export", "Export this figure"), _icon("fill", "Fill the window")], className="panel-buttons"
    )
    head = html.Div([html.H2(title), *tools, buttons], className="panel-head")
    return html.Section([head, *body], className=f"panel {name}")


def graph(
    identifier: str | dict[str, str],
    *,
    zoom: bool = False,
    figure: go.Figure | None = None,
    printed: str = "",
    numbers: Sequence[str] = (),
    **data: str,
) -> Component:
    """A figure that fills its place. Other keywords become ``data-`` attributes, for the scripts.

    It exports as it is drawn, unless routes under /download/ do better: ``printed`` is one without its
    ending, and ``numbers`` give its data.
    """
    config: Any = {
        "displaylogo": False,
        "scrollZoom": zoom,
        "displayModeBar": False,
        "showTips": False,
        "doubleClick": False,
    }
    if printed:
        data["print"] = dash.get_relative_path(f"/download/{printed}")
    if numbers:
        data["numbers"] = " ".join(dash.get_relative_path(f"/download/{route}") for route in numbers)
    first = message_figure("") if figure is None else figure
    attributes: Any = {f"data-{key}": value for key, value in data.items()}
    drawn = dcc.Graph(id=identifier, figure=first, config=config, responsive=True)
    return html.Div(drawn, className="graph", **attributes)


def data_table(columns: Mapping[str, Sequence[Any] | np.ndarray], decimals: int = 2) -> Component:
    """A table that sorts on a click. A script draws it, because a component for each cell is slow."""
    cells = {
        heading: [None if value != value else value for value in np.asarray(values).tolist()]
        for heading, values in columns.items()
    }
    attributes: Any = {"data-table": json.dumps({"columns": list(cells.items()), "decimals": decimals})}
    return html.Div(className="data-table", **attributes)


def link(label: Any, path: str, **options: Any) -> Component:
    return dcc.Link(label, href=dash.get_relative_path(path), **options)


def editors_link(label: str, path: str, **options: Any) -> Component:
    return for_editors(html.Span(link(label, path, **options)))


def download(label: str, path: str) -> Component:
    """A link to a route that is given the page's current view."""
    attributes: Any = {"data-download": dash.get_relative_path(path)}
    return html.Button(label, **attributes)


def page_frame(view: View, faults: Sequence[str], *children: Any, name: str = "") -> Component:
    """A page whose view is kept in the address. ``faults`` are what was wrong with the link."""
    about = {name: getattr(view, name) for name in ("carries", "leads", "explicit", "remembered")}
    unwritten = type(view)().model_dump(exclude=set(view.always_in_address))
    defaults = dcc.Store(id={"view-of": view.page}, data={**about, "defaults": unwritten})
    notice = html.P(" ".join(faults) + " Defaults are shown instead.", className="notice", role="alert")
    return html.Div(
        [defaults, *([notice] if faults else []), *children], className=f"page {name or view.page}"
    )


def empty_page(sentence: str, *actions: Component) -> Component:
    return html.Div([html.P(sentence), *actions], className="empty-page")


def notify(sentence: Any, *, error: bool = False) -> None:
    """Show a sentence for a few seconds, from inside any callback."""
    toast = html.P(sentence, className="error" if error else "", key=uuid.uuid4().hex)
    dash.set_props("toast", {"children": toast})


def go_to(path: str) -> None:
    """Open an address, from inside any callback."""
    dash.set_props("destination", {"data": {"to": dash.get_relative_path(path), "key": uuid.uuid4().hex}})
