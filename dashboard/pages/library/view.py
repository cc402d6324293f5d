"""The page's view, and the ids of its parts."""

from enum import StrEnum
from typing import Annotated, ClassVar

from pydantic import AfterValidator

from dashboard.scenes.view import Box
from dashboard.ui.view import Place, View, numbers

# No item can have this name, so it stands for the upload that is not yet saved.
DRAFT = "+"


def depth_span(text: str) -> tuple[float, float]:
    top, bottom = numbers(text, 2, "0,60")
    return top, bottom


class LibraryView(View):
    page: ClassVar[str] = "library"

    item: str = "epcrust"
    field: str | None = None
    ending: str = ".nc"
    region: Box | None = None
    depths: Annotated[str, AfterValidator(lambda text: text if depth_span(text) else "")] | None = None
    at: Place | None = None


class Id(StrEnum):
    DRAFT = "library-draft"
    UPLOADED = "library-uploaded"
    CHANGED = "library-changed"
    SHOWN = "library-shown"
    LIST = "library-list"
    MAP = "library-map"
    HEADING = "library-heading"
    LINKS = "library-links"
    FACTS = "library-facts"
    NOTES = "library-notes"
    FILES = "library-files"
    MORE = "library-more"
    DETAIL = "library-detail"
    NAME = "library-name"
    TITLE = "library-title"
    CITATION = "library-citation"
    SYNTHETIC = "library-synthetic"
    SAVE = "library-save"
    DISCARD = "library-discard"
    APPLY = "library-apply"
    DELETE = "library-delete"
    EMPTY = "library-empty"
    BIN = "library-bin"
    BIN_ROWS = "library-bin-rows"
