"""The callbacks that change the library."""

import uuid
from typing import Any

import dash
from dash import ALL, Input, Output, State, ctx

from dashboard.features.library.page.corrections import RARE, USUAL
from dashboard.features.library.page.form import CORRECTIONS, ITEM, NAMING, draft_of, read_options
from dashboard.features.library.page.ids import Id
from dashboard.features.library.view import DRAFT, LibraryView
from dashboard.services import library
from dashboard.ui.controls import notify
from dashboard.ui.page import Callbacks

_CLICK: dict[str, Any] = {"access": "editor", "prevent_initial_call": True}

callbacks = Callbacks()


def _show(name: str, sentence: str = "") -> None:
    dash.set_props(ITEM, {"value": name})
    dash.set_props(Id.CHANGED, {"data": uuid.uuid4().hex})
    if sentence:
        notify(sentence)


def _clear_draft(draft: str) -> None:
    draft_of(draft).discard()
    for option in (*USUAL, *RARE):
        dash.set_props({"library-option": option}, {"value": None})
    dash.set_props(Id.SYNTHETIC, {"value": []})


@callbacks.server(
    [
        Input(Id.SAVE, "n_clicks"),
        State(Id.DRAFT, "data"),
        State(Id.SYNTHETIC, "value"),
        *NAMING,
        *CORRECTIONS,
    ],
    running=[(Output(Id.SAVE, "children"), "Saving…", "Save to the library")],
    **_CLICK,
)
def save(
    _: int, draft: str, synthetic: list[str], name: str, title: str, citation: str, *corrections: Any
) -> None:
    options = read_options(*corrections)
    item = draft_of(draft).open(options)
    entry = library().save(
        item.with_attrs(synthetic=1) if synthetic else item,
        name or "",
        title=title or name,
        citation=citation or "",
        originals=draft_of(draft).paths(),
        options=options,
    )
    _clear_draft(draft)
    _show(entry.name, f"{entry.title} is in the library.")


@callbacks.server(Input(Id.DISCARD, "n_clicks"), State(Id.DRAFT, "data"), **_CLICK)
def discard(_: int, draft: str) -> None:
    _clear_draft(draft)
    _show(LibraryView().item)


@callbacks.server(Input({"library-remove": ALL}, "n_clicks"), State(Id.DRAFT, "data"), **_CLICK)
def remove_file(_: list[int], draft: str) -> None:
    if ctx.triggered_id and ctx.triggered[0]["value"]:
        draft_of(draft).remove(ctx.triggered_id["library-remove"])
        if draft_of(draft).files():
            _show(DRAFT)
        else:
            discard(0, draft)


@callbacks.server([Input(Id.APPLY, "n_clicks"), State(ITEM, "value"), *NAMING], **_CLICK)
def rename(_: int, item: str, name: str, title: str, citation: str) -> None:
    entry = library().rename(item, name or "", title=title, citation=citation or "")
    _show(entry.name, "The changes are saved.")


@callbacks.server(Input(Id.DELETE, "n_clicks"), State(ITEM, "value"), **_CLICK)
def delete(_: int, item: str) -> None:
    entry = library().delete(item)
    _show(
        LibraryView().item, f"{entry.title} is in the bin, at the foot of the list; Restore brings it back."
    )


@callbacks.server(Input({"library-restore": ALL}, "n_clicks"), **_CLICK)
def restore(_: list[int]) -> None:
    if ctx.triggered_id and ctx.triggered[0]["value"]:
        entry = library().restore(ctx.triggered_id["library-restore"])
        _show(entry.name, f"{entry.title} is back, as '{entry.name}'.")


@callbacks.server(Input(Id.EMPTY, "submit_n_clicks"), State(ITEM, "value"), **_CLICK)
def empty_bin(clicks: int, item: str) -> None:
    if clicks:
        library().empty_bin()
        _show(item, "The bin is empty.")
