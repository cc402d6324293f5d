"""The lists and notes that callbacks fill in."""

from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import urlencode

from dash import dcc, html
from dash.development.base_component import Component

from compute.contracts import Observations, overview
from compute.earth import Model
from compute.errors import InputError
from compute.formats.normalise.names import FIELDS
from compute.formats.options import Question
from dashboard.caller import caller
from dashboard.features.library.page.corrections import in_words, label
from dashboard.features.library.scene import STUDIES, size_text
from dashboard.features.library.view import DRAFT
from dashboard.ui import controls
from dashboard.ui.page import pages_showing
from dashboard.workspace.index import Entry

_MOST_FILES = 12
_MOST_REJECTED = 1000


def _row(name: str, title: str, about: str, chosen: str) -> Component:
    pressed = str(name.casefold() == chosen.casefold()).lower()
    attributes: Any = {"data-set-view": "library item", "data-value": name, "aria-pressed": pressed}
    return html.Button([html.B(title), html.Small(about)], **attributes)


def _entry_row(entry: Entry, chosen: str) -> Component:
    about = [entry.name, entry.kind]
    if not entry.bundled:
        about.append(size_text(entry.size))
    return _row(entry.name, entry.title, " · ".join(about), chosen)


def _matches(entry: Entry, search: str) -> bool:
    text = " ".join([entry.name, entry.title, entry.kind, entry.citation, entry.format]).casefold()
    return all(word in text for word in search.casefold().split())


def shelf(entries: Sequence[Entry], drafted: int, chosen: str, search: str) -> list[Component]:
    entries = [entry for entry in entries if _matches(entry, search)]
    bundled = [_entry_row(entry, chosen) for entry in entries if entry.bundled]
    own = [_entry_row(entry, chosen) for entry in entries if not entry.bundled]
    if drafted:
        files = "1 file" if drafted == 1 else f"{drafted:,} files"
        own.insert(0, _row(DRAFT, "Not saved yet", files, chosen))
    if not (own or search.strip()) and caller().may("editor"):
        own = [html.P("Nothing yet. What you save appears here.", className="hint")]
    groups = {"Yours": own, "Bundled": bundled}
    rows = [row for heading, group in groups.items() if group for row in (html.H3(heading), *group)]
    return rows or [html.P("Nothing matches that search.", className="hint")]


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
    return [
        *source,
        html.H3("What was inferred"),
        html.Ul(inferred) if inferred else nothing,
        *_rejected(item),
    ]


def _rejected(item: Model | Observations) -> list[Component]:
    """A list for each reason."""
    if isinstance(item, Model) or not (counts := overview.rejections_of(item)):
        return []
    lists = []
    for reason, count in counts.most_common():
        labels = item.dataset["label"].values[item.dataset["rejected"].values == reason]
        more = [f"and {count - _MOST_REJECTED:,} more"] if count > _MOST_REJECTED else []
        listed = html.Pre("\n".join([*labels[:_MOST_REJECTED], *more]))
        lists.append(html.Details([html.Summary(f"{count:,}: {reason}"), listed]))
    return [html.H3("Rejected"), *lists]


def problem(error: InputError) -> list[Component]:
    if not isinstance(error, Question):
        return [html.H3("This cannot be read"), _alert(str(error))]
    sentence = str(error)
    shown: list[Component] = []
    if error.rows:
        sentence = f"{sentence.partition(' (it begins:')[0]}. Accept the guess, or name each column."
        shown.append(_first_rows(error))
    if error.guess:
        offer = "Use these columns" if error.rows else f"Set “{label(error.option)}” to {error.guess}"
        id = {"library-accept": error.option, "guess": error.guess}
        shown.append(html.Button(offer, id=id, className="primary accept"))
    return [html.H3("One thing is needed"), _alert(sentence), *shown]


def _alert(sentence: str) -> Component:
    return html.P(in_words(sentence), className="notice", role="alert")


def _first_rows(question: Question) -> Component:
    """Under the names that are guessed."""
    heading = html.Tr([html.Th("(skip)" if name == "-" else name) for name in question.guess.split(",")])
    rows = [html.Tr([html.Td(cell) for cell in row]) for row in question.rows]
    return html.Div(html.Table([html.Thead(heading), html.Tbody(rows)]), className="first-rows")


def links(entry: Entry) -> list[Component]:
    """What can be done with a stored item next."""
    found = [
        controls.link(page.title, page.address_of(entry.kind, entry.name), className="button")
        for page in pages_showing(entry.kind).values()
    ]
    if entry.kind in STUDIES and caller().may("editor"):
        study, action = STUDIES[entry.kind]
        address = "/studies?" + urlencode({"study": study, "data": entry.name})
        found.append(controls.link(action, address, className="button"))
    return found


def next_step(item: Model | Observations) -> list[Component]:
    """What an upload is good for, once it is saved."""
    kind = item.kind if isinstance(item, Observations) else "model"
    steps = []
    if pages := [page.title for page in pages_showing(kind).values()]:
        steps.append(f"open it in {' or '.join(pages)}")
    if kind in STUDIES:
        steps.append(STUDIES[kind][1].lower())
    return [html.H3("Next"), html.P(f"Save it, then {', or '.join(steps)}.")] if steps else []
