"""The lists and notes that callbacks fill in."""

from collections.abc import Mapping, Sequence
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from compute.contracts import Observations
from compute.earth import Model
from compute.formats.normalise.names import FIELDS
from dashboard.features.library.page.corrections import in_words
from dashboard.features.library.scene import size_text
from dashboard.features.library.view import DRAFT
from dashboard.ui import controls
from dashboard.ui.page import pages_showing
from dashboard.workspace.index import Entry

_MOST_FILES = 12


def _row(name: str, title: str, about: str, chosen: str) -> Component:
    pressed = str(name.casefold() == chosen.casefold()).lower()
    attributes: Any = {"data-set-view": "library item", "data-value": name, "aria-pressed": pressed}
    return html.Button([html.B(title), html.Small(about)], **attributes)


def _entry_row(entry: Entry, chosen: str) -> Component:
    about = [entry.name, entry.kind]
    if not entry.bundled:
        about.append(size_text(entry.size))
    return _row(entry.name, entry.title, " · ".join(about), chosen)


def shelf(entries: Sequence[Entry], drafted: int, chosen: str) -> list[Component]:
    bundled = [_entry_row(entry, chosen) for entry in entries if entry.bundled]
    own = [_entry_row(entry, chosen) for entry in entries if not entry.bundled]
    if drafted:
        files = "1 file" if drafted == 1 else f"{drafted:,} files"
        own.insert(0, _row(DRAFT, "Not saved yet", files, chosen))
    if not own:
        own = [html.P("Nothing yet. What you save appears here.", className="hint")]
    return [html.H3("Yours"), *own, html.H3("Bundled"), *bundled]


def bin_rows(entries: Sequence[Entry]) -> list[Component]:
    return [
        html.Div(
            [html.Span(entry.name), html.Button("Restore", id={"library-restore": entry.id})],
            className="file",
        )
        for entry in entries
    ]


def file_rows(files: Mapping[str, int], chosen: Mapping[str, str]) -> list[Component]:
    """With several files, each has a list that says what it holds."""
    if len(files) > _MOST_FILES:
        return [html.P(f"{len(files):,} files, {size_text(sum(files.values()))}")]
    rows: list[Component] = []
    for name, size in files.items():
        holds = dcc.Dropdown(
            list(FIELDS),
            chosen.get(name),
            id={"library-holds": name},
            placeholder="Inferred",
            searchable=False,
        )
        remove = html.Button("×", id={"library-remove": name}, title=f"Remove {name}")
        about: list[Component] = [html.Span(name, title=name), html.Small(size_text(size))]
        if len(files) > 1:
            about.append(holds)
        rows.append(html.Div([*about, remove], className="file"))
    return rows


def notes(item: Model | Observations, bundled: bool) -> list[Component]:
    source = [html.H3("Source"), html.P(item.citation)] if bundled else []
    inferred = [html.Li(in_words(line)) for line in item.assumptions]
    nothing = html.P("Nothing: the file says it all.", className="hint")
    return [*source, html.H3("What was inferred"), html.Ul(inferred) if inferred else nothing]


def problem(sentence: str, asked: bool) -> list[Component]:
    heading = "One thing is needed" if asked else "This cannot be read"
    return [html.H3(heading), html.P(in_words(sentence), className="notice", role="alert")]


def links(entry: Entry) -> list[Component]:
    return [
        controls.link(page.title, page.address_of(entry.kind, entry.name), className="button")
        for page in pages_showing(entry.kind).values()
    ]
