"""The controls that several callbacks read, and what their values stand for."""

from collections.abc import Sequence
from typing import Any

from dash import ALL, State

from compute.formats.options import ReadOptions
from dashboard import services
from dashboard.features.library.page.corrections import RARE, USUAL
from dashboard.features.library.page.ids import Id
from dashboard.features.library.view import LibraryView
from dashboard.workspace.uploads import Draft

ITEM = LibraryView.id("item")
FIELD_CHOICE = LibraryView.id("field")
ENDING_CHOICE = LibraryView.id("ending")
OPTIONS = {"library-option": ALL}
HOLDS = {"library-holds": ALL}
NAMING = [State(id, "value") for id in (Id.NAME, Id.TITLE, Id.CITATION)]
HELD = [State(HOLDS, "value"), State(HOLDS, "id")]
CORRECTIONS = [State(OPTIONS, "value"), *HELD]


def draft_of(id: str) -> Draft:
    return Draft(services.current().settings.workspace, id)


def chosen_fields(holds: Sequence[str | None], ids: Sequence[dict[str, str]]) -> dict[str, str]:
    return {id["library-holds"]: field for id, field in zip(ids, holds, strict=True) if field}


def read_options(
    values: Sequence[Any], holds: Sequence[str | None], ids: Sequence[dict[str, str]]
) -> ReadOptions:
    # A reader knows a file in a dropped folder by its name within that folder.
    fields = {name.split("/", 1)[-1]: field for name, field in chosen_fields(holds, ids).items()}
    return ReadOptions.parse(**dict(zip((*USUAL, *RARE), values, strict=True)), fields=fields)
