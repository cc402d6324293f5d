"""The callbacks that list the items and an upload's files."""

from typing import Any

from dash import Input, Output, State

from dashboard.caller import caller
from dashboard.features.library.page import parts
from dashboard.features.library.page.form import HELD, ITEM, chosen_fields, draft_of
from dashboard.features.library.page.ids import Id
from dashboard.services import library
from dashboard.ui.page import Callbacks

_SIGNALS = [Input(Id.CHANGED, "data"), Input(Id.UPLOADED, "data")]

callbacks = Callbacks()


@callbacks.server(
    [Output(Id.LIST, "children"), Output(Id.BIN_ROWS, "children"), Output(Id.BIN, "hidden")],
    [Input(ITEM, "value"), Input(Id.SEARCH, "value"), *_SIGNALS, State(Id.DRAFT, "data")],
    access="viewer",
)
def draw_shelf(item: str, search: str | None, _changed: str, _uploaded: str, draft: str) -> tuple[Any, ...]:
    deleted = library().bin() if caller().may("editor") else []
    return (
        parts.shelf(library().entries(), len(draft_of(draft).files()), item, search or ""),
        parts.bin_rows(deleted),
        not deleted,
    )


@callbacks.server(
    Output(Id.FILES, "children"),
    [*_SIGNALS, State(Id.DRAFT, "data"), State(Id.SOURCE, "data"), *HELD],
    access="viewer",
)
def draw_files(
    _changed: str, _uploaded: str, draft: str, source: str | None, holds: list[Any], ids: list[Any]
) -> Any:
    files = draft_of(draft).files()
    chosen = chosen_fields(holds, ids)
    if source and not ids and source in library():
        stored = library().entry(source).options.get("fields", {})
        chosen = {name: stored.get(name.split("/", 1)[-1]) for name in files}
    return parts.file_rows(files, chosen)
