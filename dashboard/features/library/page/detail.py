"""The callback that shows the chosen item, or the upload."""

from typing import Any

from dash import ALL, Input, Output, State, no_update

from compute.errors import InputError
from compute.formats.options import Question
from dashboard.drawing.screen.style import message_figure
from dashboard.features.library.figures import preview
from dashboard.features.library.page import corrections as correcting
from dashboard.features.library.page import naming, parts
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
from dashboard.features.library.scene import endings, facts, previews
from dashboard.features.library.view import DRAFT
from dashboard.services import library
from dashboard.ui.controls import options_of
from dashboard.ui.page import Callbacks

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
        "has_no_originals": Output(Id.AGAIN, "hidden"),
        "fields": Output(FIELD_CHOICE, "options"),
        "field": Output(FIELD_CHOICE, "value"),
        "endings": Output(ENDING_CHOICE, "options"),
        "ending": Output(ENDING_CHOICE, "value"),
        "naming": [Output(id, "value") for id in naming.BOXES],
        "conflict": Output(Id.CONFLICT, "children"),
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
        "source": State(Id.SOURCE, "data"),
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
    source: str | None,
) -> dict[str, Any]:
    page: dict[str, Any] = {
        "mode": "draft",
        "links": [],
        "has_no_originals": True,
        "endings": no_update,
        "ending": no_update,
    }
    try:
        if name == DRAFT:
            item = draft_of(draft).open(read_options(*corrections))
        else:
            entry = library().entry(name)
            item = library().item(name)
            page["has_no_originals"] = not library().originals(name)
            formats = endings(item, not page["has_no_originals"])
            page |= {"mode": "bundled" if entry.bundled else "stored", "links": parts.links(entry)}
            page |= {"endings": options_of(formats), "ending": ending if ending in formats else ".nc"}
        fields = previews(item)
        field = field if field in fields else next(iter(fields), None)
        figure, heading = preview(item, field)
    except InputError as error:
        form = naming.refreshed(naming.offered(name, None, source), typed, shown)
        return page | form | _refusal(error, name, corrections[0])
    next_step = parts.next_step(item) if name == DRAFT else []
    return (
        page
        | naming.refreshed(naming.offered(name, item, source), typed, shown)
        | {
            "figure": figure,
            "heading": heading,
            "facts": facts(item),
            "notes": [*next_step, *parts.notes(item, page["mode"] == "bundled")],
            "unreadable": False,
            "asked": correcting.classes(corrections[0], ""),
            "fields": options_of(fields),
            "field": field,
        }
    )


def _refusal(error: InputError, name: str, values: list[Any]) -> dict[str, Any]:
    asked = error.option if isinstance(error, Question) else ""
    waiting = "The preview appears once the question is answered."
    return {
        "figure": message_figure(waiting if asked else "There is nothing to show; the notes say why."),
        "heading": "Preview",
        "facts": "",
        "notes": parts.problem(error),
        "mode": ("draft asking" if asked else "draft") if name == DRAFT else "stored",
        "unreadable": True,
        "asked": correcting.classes(values, asked, str(error)),
        "fields": [],
        "field": None,
    }
