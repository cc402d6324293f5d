"""The callback that shows the chosen item, or the upload."""

from typing import Any

from dash import ALL, Input, Output, State, no_update

from compute.contracts import Observations
from compute.earth import Model
from compute.errors import InputError
from compute.formats.options import Question
from dashboard.drawing.screen.style import message_figure
from dashboard.features.library.figures import preview
from dashboard.features.library.page import parts
from dashboard.features.library.page.corrections import RARE, USUAL
from dashboard.features.library.page.form import (
    ENDING_CHOICE,
    FIELD_CHOICE,
    HOLDS,
    ITEM,
    NAMING,
    OPTIONS,
    draft_of,
    read_options,
)
from dashboard.features.library.page.ids import Id
from dashboard.features.library.scene import endings, facts, stored_fields
from dashboard.features.library.view import DRAFT
from dashboard.services import library
from dashboard.ui.controls import options_of
from dashboard.ui.page import Callbacks
from dashboard.workspace.names import suggest_name

callbacks = Callbacks()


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
        "fields": Output(FIELD_CHOICE, "options"),
        "field": Output(FIELD_CHOICE, "value"),
        "endings": Output(ENDING_CHOICE, "options"),
        "ending": Output(ENDING_CHOICE, "value"),
        "naming": [Output(id, "value") for id in (Id.NAME, Id.TITLE, Id.CITATION)],
        "shown": Output(Id.SHOWN, "data"),
    },
    inputs={
        "name": Input(ITEM, "value"),
        "field": Input(FIELD_CHOICE, "value"),
        "corrections": [Input(OPTIONS, "value"), Input(HOLDS, "value"), State(HOLDS, "id")],
        "signals": [Input(Id.CHANGED, "data"), Input(Id.UPLOADED, "data")],
        "draft": State(Id.DRAFT, "data"),
        "ending": State(ENDING_CHOICE, "value"),
        "typed": NAMING,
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
            item = draft_of(draft).open(read_options(*corrections))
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
