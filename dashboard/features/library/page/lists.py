"""The callbacks that list the items and an upload's files."""

from typing import Any

from dash import Input, Output, State

from dashboard.features.library.page import parts
from dashboard.features.library.page.form import HELD, ITEM, chosen_fields, draft_of
from dashboard.features.library.page.ids import Id
from dashboard.services import library
from dashboard.ui.page import Callbacks

callbacks = Callbacks()


@callbacks.server(
    [Output(Id.LIST, "children"), Output(Id.BIN_ROWS, "children"), Output(Id.BIN, "hidden")],
    [Input(ITEM, "value"), Input(Id.CHANGED, "data"), Input(Id.UPLOADED, "data"), State(Id.DRAFT, "data")],
    access="viewer",
)
def draw_shelf(item: str, _changed: str, _uploaded: str, draft: str) -> tuple[Any, ...]:
    deleted = library().bin()
    return (
        parts.shelf(library().entries(), len(draft_of(draft).files()), item),
        parts.bin_rows(deleted),
        not deleted,
    )


@callbacks.server(
    Output(Id.FILES, "children"),
    [Input(Id.UPLOADED, "data"), Input(Id.CHANGED, "data"), State(Id.DRAFT, "data"), *HELD],
    access="viewer",
)
def draw_files(_uploaded: str, _changed: str, draft: str, holds: list[Any], ids: list[Any]) -> Any:
    return parts.file_rows(draft_of(draft).files(), chosen_fields(holds, ids))
