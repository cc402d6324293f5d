"""The callbacks that change the library."""

import uuid
from typing import Any

import dash
from dash import ALL, Input, Output, State, ctx

from compute.errors import InputError
from dashboard.features.library.page.corrections import RARE, USUAL, as_typed
from dashboard.features.library.page.form import CORRECTIONS, ITEM, NAMING, draft_of, read_options
from dashboard.features.library.page.ids import Id
from dashboard.features.library.page.naming import BOXES, Shown, show_conflict
from dashboard.features.library.view import DRAFT, LibraryView
from dashboard.services import library
from dashboard.ui.controls import notify
from dashboard.ui.page import Callbacks
from dashboard.workspace.conflicts import Naming, StaleSave

_CLICK: dict[str, Any] = {"access": "editor", "prevent_initial_call": True}

callbacks = Callbacks()


def _show(name: str, sentence: str = "") -> None:
    dash.set_props(ITEM, {"value": name})
    dash.set_props(Id.CHANGED, {"data": uuid.uuid4().hex})
    dash.set_props(Id.CONFLICT, {"children": None})
    if sentence:
        notify(sentence)


def _clear_draft(draft: str) -> None:
    draft_of(draft).discard()
    for option in (*USUAL, *RARE):
        dash.set_props({"library-option": option}, {"value": None})
    dash.set_props(Id.SYNTHETIC, {"value": []})
    dash.set_props(Id.SOURCE, {"data": None})


@callbacks.server(
    [
        Input(Id.SAVE, "n_clicks"),
        State(Id.DRAFT, "data"),
        State(Id.SOURCE, "data"),
        State(Id.SYNTHETIC, "value"),
        State(Id.SHOWN, "data"),
        *NAMING,
        *CORRECTIONS,
    ],
    running=[(Output(Id.SAVE, "children"), "Saving…", "Save to the library")],
    **_CLICK,
)
def save(
    _: int,
    draft: str,
    source: str | None,
    synthetic: list[str],
    shown: list[str],
    name: str,
    title: str,
    citation: str,
    *corrections: Any,
) -> None:
    options = read_options(*corrections)
    item = draft_of(draft).open(options)
    replaces = source is not None and (name or "").strip().casefold() == source.casefold()
    try:
        entry = library().save(
            item.with_attrs(synthetic=1) if synthetic else item,
            name or "",
            title=title or name,
            citation=citation or "",
            originals=draft_of(draft).paths(),
            options=options,
            replace=replaces,
            seen=Shown(*shown).seen if replaces and name in library() else None,
        )
    except StaleSave as stale:
        show_conflict(stale, Naming(name, title, citation), Shown(*shown))
        return
    _clear_draft(draft)
    earlier = " Its earlier reading is in the bin." if replaces else ""
    _show(entry.name, f"{entry.title} is in the library.{earlier}")


@callbacks.server(Input({"library-accept": ALL, "guess": ALL}, "n_clicks"), **_CLICK)
def accept_guess(_: list[int]) -> None:
    if ctx.triggered_id and ctx.triggered[0]["value"]:
        option = ctx.triggered_id["library-accept"]
        dash.set_props({"library-option": option}, {"value": ctx.triggered_id["guess"]})


@callbacks.server(Input(Id.AGAIN, "n_clicks"), State(ITEM, "value"), State(Id.DRAFT, "data"), **_CLICK)
def read_again(_: int, name: str, draft: str) -> None:
    """The item's files become the upload, with the options that they were read with."""
    if draft_of(draft).files():
        raise InputError("An upload is not saved yet; save or discard it first.")
    entry = library().entry(name)
    draft_of(draft).copy_in(library().originals(name))
    options = dict(entry.options)
    if len(draft_of(draft).files()) == 1 and options.get("fields"):  # A lone file has no list beside it.
        options["field"] = next(iter(options["fields"].values()))
    for option in (*USUAL, *RARE):
        dash.set_props({"library-option": option}, {"value": as_typed(options.get(option))})
    dash.set_props(Id.SYNTHETIC, {"value": ["yes"] if entry.synthetic else []})
    dash.set_props(Id.SOURCE, {"data": entry.name})
    _show(DRAFT)


@callbacks.server(Input(Id.DISCARD, "n_clicks"), State(Id.DRAFT, "data"), State(Id.SOURCE, "data"), **_CLICK)
def discard(_: int, draft: str, source: str | None = None) -> None:
    _clear_draft(draft)
    _show(source if source and source in library() else LibraryView().item)


@callbacks.server(Input({"library-remove": ALL}, "n_clicks"), State(Id.DRAFT, "data"), **_CLICK)
def remove_file(_: list[int], draft: str) -> None:
    if ctx.triggered_id and ctx.triggered[0]["value"]:
        draft_of(draft).remove(ctx.triggered_id["library-remove"])
        if draft_of(draft).files():
            _show(DRAFT)
        else:
            discard(0, draft)


@callbacks.server([Input(Id.APPLY, "n_clicks"), State(Id.SHOWN, "data"), *NAMING], **_CLICK)
def rename(_: int, last: list[str], name: str, title: str, citation: str) -> None:
    shown = Shown(*last)
    try:
        entry = library().rename(
            shown.item, name or "", title=title, citation=citation or "", seen=shown.seen
        )
    except StaleSave as stale:
        show_conflict(stale, Naming(name, title, citation), shown)
        return
    for box, text in zip(BOXES, Naming.of(entry), strict=True):
        dash.set_props(box, {"value": text})
    dash.set_props(Id.SHOWN, {"data": Shown(entry.name, entry.id, *Naming.of(entry))})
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
