"""The name, title and citation in the form, and what they were typed over."""

from typing import Any, NamedTuple

import dash
from dash import html, no_update

from compute.contracts import Observations
from compute.earth import Model
from dashboard.features.library.page.form import ITEM
from dashboard.features.library.page.ids import Id
from dashboard.features.library.view import DRAFT
from dashboard.services import library
from dashboard.workspace.conflicts import Naming, Seen, StaleSave
from dashboard.workspace.names import suggest_name

BOXES = (Id.NAME, Id.TITLE, Id.CITATION)


class Shown(NamedTuple):
    """What the form last offered for an ``item``. The browser keeps it as a list."""

    item: str
    id: str
    name: str
    title: str
    citation: str

    @property
    def naming(self) -> Naming:
        return Naming(self.name, self.title, self.citation)

    @property
    def seen(self) -> Seen:
        return Seen(self.id, self.naming)


def offered(name: str, item: Model | Observations | None, source: str | None) -> Shown:
    """Files that are read again keep the naming of their ``source``."""
    stored = source if name == DRAFT else name
    if stored and stored in library():
        entry = library().entry(stored)
        return Shown(name, entry.id, *Naming.of(entry))
    if item is None:
        return Shown(name, "", "" if name == DRAFT else name, "", "")
    title = "" if item.title == item.name else item.title
    return Shown(name, "", suggest_name(item.name), title, item.citation)


def refreshed(fresh: Shown, typed: list[str], last: list[str] | None) -> dict[str, Any]:
    """The outputs for the form. What the user has typed stays, and so does what it was typed over."""
    if not last or Shown(*last).item != fresh.item:
        return {"naming": list(fresh.naming), "shown": fresh, "conflict": None}
    boxes: list[Any] = []
    kept = []
    for text, before, now in zip(typed, Shown(*last).naming, fresh.naming, strict=True):
        is_edited = text not in (before, now)
        boxes.append(no_update if is_edited else now)
        kept.append(before if is_edited else now)
    return {"naming": boxes, "shown": Shown(fresh.item, fresh.id, *kept), "conflict": no_update}


def show_conflict(stale: StaleSave, typed: Naming, shown: Shown) -> None:
    """The other editor's changes enter the boxes that this one left alone. A second save then goes ahead."""
    current = Naming.of(stale.current)
    for box, text, before, now in zip(BOXES, typed, shown.naming, current, strict=True):
        if text == before:
            dash.set_props(box, {"value": now})
    item = shown.item
    if item == DRAFT:
        dash.set_props(Id.SOURCE, {"data": current.name})
    elif item != current.name:
        item = current.name
        dash.set_props(ITEM, {"value": item})
    dash.set_props(Id.SHOWN, {"data": Shown(item, stale.current.id, *current)})
    notice = [
        html.B("Nothing was saved: someone else has changed this item."),
        *map(html.P, stale.changes),
        html.P("What you typed is still below. Check it, and save again."),
    ]
    dash.set_props(Id.CONFLICT, {"children": html.Div(notice, className="notice", role="alert")})
