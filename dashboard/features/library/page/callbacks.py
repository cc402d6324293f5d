"""The page's callbacks."""

import uuid
from collections.abc import Sequence
from typing import Any

import dash
from dash import ALL, Input, Output, State, ctx, no_update

from compute.contracts import Observations
from compute.earth import Model
from compute.errors import InputError
from compute.formats.options import Question, ReadOptions
from dashboard import services
from dashboard.drawing.screen.style import message_figure
from dashboard.features.library.figures import preview
from dashboard.features.library.page import parts
from dashboard.features.library.page.corrections import RARE, USUAL
from dashboard.features.library.page.ids import Id
from dashboard.features.library.scene import endings, facts, stored_fields
from dashboard.features.library.view import DRAFT, LibraryView
from dashboard.services import library
from dashboard.ui.controls import notify, options_of
from dashboard.ui.page import Callbacks
from dashboard.workspace.names import suggest_name
from dashboard.workspace.uploads import Draft

callbacks = Callbacks()

_ITEM, _FIELD, _ENDING = (LibraryView.id(key) for key in ("item", "field", "ending"))
_OPTIONS = {"library-option": ALL}
_HOLDS = {"library-holds": ALL}
_NAMING = [State(id, "value") for id in (Id.NAME, Id.TITLE, Id.CITATION)]
_CORRECTIONS = [State(_OPTIONS, "value"), State(_HOLDS, "value"), State(_HOLDS, "id")]
_CLICK: dict[str, Any] = {"access": "editor", "prevent_initial_call": True}


def _draft(id: str) -> Draft:
    return Draft(services.current().settings.workspace, id)


def _chosen(holds: Sequence[str | None], ids: Sequence[dict[str, str]]) -> dict[str, str]:
    return {id["library-holds"]: field for id, field in zip(ids, holds, strict=True) if field}


def _options(
    values: Sequence[Any], holds: Sequence[str | None], ids: Sequence[dict[str, str]]
) -> ReadOptions:
    # A reader knows a file in a dropped folder by its name within that folder.
    fields = {name.split("/", 1)[-1]: field for name, field in _chosen(holds, ids).items()}
    return ReadOptions.parse(**dict(zip((*USUAL, *RARE), values, strict=True)), fields=fields)


def _show(name: str, sentence: str = "") -> None:
    dash.set_props(_ITEM, {"value": name})
    dash.set_props(Id.CHANGED, {"data": uuid.uuid4().hex})
    if sentence:
        notify(sentence)


def _clear_draft(draft: str) -> None:
    _draft(draft).discard()
    for option in (*USUAL, *RARE):
        dash.set_props({"library-option": option}, {"value": None})
    dash.set_props(Id.SYNTHETIC, {"value": []})


@callbacks.server(
    [Output(Id.LIST, "children"), Output(Id.BIN_ROWS, "children"), Output(Id.BIN, "hidden")],
    [Input(_ITEM, "value"), Input(Id.CHANGED, "data"), Input(Id.UPLOADED, "data"), State(Id.DRAFT, "data")],
    access="viewer",
)
def draw_shelf(item: str, _changed: str, _uploaded: str, draft: str) -> tuple[Any, ...]:
    deleted = library().bin()
    return (
        parts.shelf(library().entries(), len(_draft(draft).files()), item),
        parts.bin_rows(deleted),
        not deleted,
    )


@callbacks.server(
    Output(Id.FILES, "children"),
    [Input(Id.UPLOADED, "data"), Input(Id.CHANGED, "data"), State(Id.DRAFT, "data"), *_CORRECTIONS[1:]],
    access="viewer",
)
def draw_files(_uploaded: str, _changed: str, draft: str, holds: list[Any], ids: list[Any]) -> Any:
    return parts.file_rows(_draft(draft).files(), _chosen(holds, ids))


@callbacks.server(
    output={
        "figure": Output(Id.MAP, "figure"),
        "heading": Output(Id.HEADING, "children"),
        "facts": Output(Id.FACTS, "children"),
        "notes": Output(Id.NOTES, "children"),
        "links": Output(Id.LINKS, "children"),
        "mode": Output(Id.DETAIL, "className"),
        "unreadable": Output(Id.SAVE, "disabled"),
        "asked": Output({"library-asked": ALL}, "className"),
        "more": Output(Id.MORE, "open"),
        "fields": Output(_FIELD, "options"),
        "field": Output(_FIELD, "value"),
        "endings": Output(_ENDING, "options"),
        "ending": Output(_ENDING, "value"),
        "naming": [Output(id, "value") for id in (Id.NAME, Id.TITLE, Id.CITATION)],
        "shown": Output(Id.SHOWN, "data"),
    },
    inputs={
        "name": Input(_ITEM, "value"),
        "field": Input(_FIELD, "value"),
        "corrections": [Input(_OPTIONS, "value"), Input(_HOLDS, "value"), State(_HOLDS, "id")],
        "signals": [Input(Id.CHANGED, "data"), Input(Id.UPLOADED, "data")],
        "draft": State(Id.DRAFT, "data"),
        "ending": State(_ENDING, "value"),
        "typed": _NAMING,
        "shown": State(Id.SHOWN, "data"),
    },
    access="viewer",
)
def draw_item(
    name: str,
    field: str | None,
    corrections: list[Any],
    signals: Any,
    draft: str,
    ending: str,
    typed: list[str],
    shown: Any,
) -> dict[str, Any]:
    page: dict[str, Any] = {
        "mode": "draft",
        "links": [],
        "more": no_update,
        "endings": no_update,
        "ending": no_update,
    }
    try:
        if name == DRAFT:
            item = _draft(draft).open(_options(*corrections))
        else:
            entry = library().entry(name)
            item = library().item(name)
            formats = endings(item, bool(library().originals(name)))
            page |= {"mode": "bundled" if entry.bundled else "stored", "links": parts.links(entry)}
            page |= {"endings": options_of(formats), "ending": ending if ending in formats else ".nc"}
        fields = stored_fields(item)
        field = field if field in fields else next(iter(fields), None)
        figure, heading = preview(item, field)
    except InputError as error:
        return page | _refusal(error, name, typed, shown)
    return (
        page
        | _naming(name, item, typed, shown)
        | {
            "figure": figure,
            "heading": heading,
            "facts": facts(item),
            "notes": parts.notes(item, page["mode"] == "bundled"),
            "unreadable": False,
            "asked": [""] * len(USUAL + RARE),
            "fields": options_of(fields),
            "field": field,
        }
    )


def _own_naming(name: str, item: Model | Observations | None) -> list[str]:
    """The name, the title and the citation."""
    if item is None:
        return ["" if name == DRAFT else name, "", ""]
    if name != DRAFT:
        return [item.name, item.title, item.citation]
    title = "" if item.title == item.name else item.title
    return [suggest_name(item.name), title, item.citation]


def _naming(name: str, item: Model | Observations | None, typed: list[str], shown: Any) -> dict[str, Any]:
    """The item's own name, title and citation, except where the user has typed over them."""
    own = _own_naming(name, item)
    naming: list[Any] = list(own)
    shown_item, *offered = shown or [None]
    if shown and shown_item == name:
        for index, text in enumerate(typed):
            if text != offered[index]:
                naming[index] = no_update
    return {"naming": naming, "shown": [name, *own]}


def _refusal(error: InputError, name: str, typed: list[str], shown: Any) -> dict[str, Any]:
    asked = error.option if isinstance(error, Question) else ""
    waiting = "The preview appears once the question on the right is answered."
    return _naming(name, None, typed, shown) | {
        "figure": message_figure(
            waiting if asked else "There is nothing to show; the reason is on the right."
        ),
        "heading": "Preview",
        "facts": "",
        "notes": parts.problem(str(error), bool(asked)),
        "mode": "draft" if name == DRAFT else "stored",
        "unreadable": True,
        "asked": ["asked" if option == asked else "" for option in USUAL + RARE],
        "more": asked in RARE or no_update,
        "fields": [],
        "field": None,
    }


@callbacks.server(
    [
        Input(Id.SAVE, "n_clicks"),
        State(Id.DRAFT, "data"),
        State(Id.SYNTHETIC, "value"),
        *_NAMING,
        *_CORRECTIONS,
    ],
    running=[(Output(Id.SAVE, "children"), "Saving…", "Save to the library")],
    **_CLICK,
)
def save(
    _: int, draft: str, synthetic: list[str], name: str, title: str, citation: str, *corrections: Any
) -> None:
    options = _options(*corrections)
    item = _draft(draft).open(options)
    entry = library().save(
        item.with_attrs(synthetic=1) if synthetic else item,
        name or "",
        title=title or name,
        citation=citation or "",
        originals=_draft(draft).paths(),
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
        _draft(draft).remove(ctx.triggered_id["library-remove"])
        if _draft(draft).files():
            _show(DRAFT)
        else:
            discard(0, draft)


@callbacks.server([Input(Id.APPLY, "n_clicks"), State(_ITEM, "value"), *_NAMING], **_CLICK)
def rename(_: int, item: str, name: str, title: str, citation: str) -> None:
    entry = library().rename(item, name or "", title=title, citation=citation or "")
    _show(entry.name, "The changes are saved.")


@callbacks.server(Input(Id.DELETE, "n_clicks"), State(_ITEM, "value"), **_CLICK)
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


@callbacks.server(Input(Id.EMPTY, "submit_n_clicks"), State(_ITEM, "value"), **_CLICK)
def empty_bin(clicks: int, item: str) -> None:
    if clicks:
        library().empty_bin()
        _show(item, "The bin is empty.")
