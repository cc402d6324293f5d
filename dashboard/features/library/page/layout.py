"""Where everything is on the page."""

import uuid
from collections.abc import Mapping
from typing import Any

import dash
from dash import dcc, html
from dash.development.base_component import Component

from compute.formats import limits
from compute.formats.normalise.names import FIELDS
from dashboard.caller import caller
from dashboard.features.library.page import corrections
from dashboard.features.library.page.ids import Id
from dashboard.features.library.view import DRAFT, LibraryView
from dashboard.services import library
from dashboard.ui import controls


def layout(query: Mapping[str, str]) -> Component:
    view, faults = LibraryView.from_query(query)
    if view.item not in library():
        if view.item != DRAFT:
            faults.append(f"There is no item '{view.item}' here.")
        view = LibraryView()
    draft = uuid.uuid4().hex
    field = controls.choice(view, "field", "Show", controls.only(view.field), placeholder="")
    preview = controls.panel(
        html.Span(id=Id.HEADING),
        controls.graph(Id.MAP, zoom=True),
        html.P(id=Id.FACTS, className="hint"),
        tools=[field, html.Div(id=Id.LINKS, className="buttons")],
        name="preview",
    )
    return controls.page_frame(
        view,
        faults,
        html.Div([_shelf(draft), preview, _detail(view)], className="panels"),
        controls.hidden(view, "item"),
        dcc.Store(id=Id.DRAFT, data=draft),
        *(dcc.Store(id=id) for id in (Id.UPLOADED, Id.CHANGED, Id.SHOWN, Id.SOURCE)),
    )


def _shelf(draft: str) -> Component:
    upload: Any = {
        "data-upload": dash.get_relative_path(f"/library/upload/{draft}"),
        "data-limit": limits.FILE_BYTES,
    }
    choose: Any = {"data-choose": "files"}
    drop = html.Div(
        [
            html.B("Drop files or a folder here"),
            html.Span(
                "Models, picks, gravity, dispersion, receiver functions, seismograms, stations, "
                "earthquakes, faults, or archives of them. Files dropped together make one item.",
                className="hint",
            ),
            html.Button("Choose files", className="primary", **choose),
        ],
        className="drop",
        **upload,
    )
    empty = dcc.ConfirmDialogProvider(
        html.Button("Empty the bin"), id=Id.EMPTY, message="Delete everything in the bin for good?"
    )
    bin = html.Div(
        [html.Div([html.H3("Bin"), empty], className="bin-head"), html.Div(id=Id.BIN_ROWS)],
        id=Id.BIN,
        hidden=True,
    )
    search = dcc.Input("", id=Id.SEARCH, type="search", placeholder="Name, kind or author", debounce=0.2)
    items = html.Div([html.Div(id=Id.LIST), bin], className="scroll")
    intake = [drop] if caller().may("editor") else []
    return html.Section(
        [*intake, controls.labelled("Search", search, "full"), items], className="panel shelf"
    )


def _text(id: Id, label: str, placeholder: str = "") -> Component:
    return controls.labelled(label, dcc.Input("", id=id, placeholder=placeholder, spellCheck=False), "full")


def _detail(view: LibraryView) -> Component:
    """Its class says what is shown (draft, stored or bundled), and the style sheet hides the rest."""
    options = map(corrections.control, (*corrections.USUAL, *corrections.RARE))
    correct = [
        html.Datalist([html.Option(value=name) for name in FIELDS], id=Id.FIELDS),
        html.H3("Corrections", className="unasked"),
        html.Div(list(options), className="form corrections"),
        dcc.Checklist({"all": "Show all corrections"}, [], className="switches show-all"),
    ]
    writing = [
        controls.choice(view, "ending", "Format", {view.ending: view.ending}, "full"),
        controls.text(view, "region", "Region (W,E,S,N)", placeholder="All"),
        controls.text(view, "depths", "Depths (top,bottom)", placeholder="All"),
        controls.text(view, "at", "Column (lon,lat)", placeholder="None"),
    ]
    body = [
        html.Div([html.H3("Files"), html.Div(id=Id.FILES)], className="for-draft"),
        html.Div(id=Id.NOTES, className="notes"),
        html.Div(correct, className="for-draft"),
        html.Div(
            [
                html.H3("Download"),
                html.Div(writing, className="form"),
                controls.download("Download", "/download/item"),
            ],
            className="for-stored for-bundled",
        ),
    ]
    naming = [
        _text(Id.NAME, "Name"),
        _text(Id.TITLE, "Title"),
        _text(Id.CITATION, "Citation", "Authors (year), journal"),
    ]
    saving = [
        html.Button("Save to the library", id=Id.SAVE, className="primary"),
        html.Button("Discard", id=Id.DISCARD),
        dcc.Checklist({"yes": "Synthetic"}, [], id=Id.SYNTHETIC, className="switches"),
    ]
    changing = [
        html.Button("Save changes", id=Id.APPLY),
        html.Button("Read again", id=Id.AGAIN, title="Read its original files with other options"),
        html.Button("Delete", id=Id.DELETE),
    ]
    foot = [
        html.Div(id=Id.CONFLICT),
        *naming,
        html.Div(saving, className="buttons for-draft"),
        html.Div(changing, className="buttons for-stored"),
    ]
    changes = controls.for_editors(html.Div(foot, className="naming for-draft for-stored"))
    return html.Section(
        html.Div([html.Div(body, className="scroll"), changes], id=Id.DETAIL), className="panel detail"
    )
