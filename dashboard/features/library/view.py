"""The page's view."""

from typing import Annotated, ClassVar

from pydantic import AfterValidator

from dashboard.views.base import View
from dashboard.views.values import Box, Place, parse_numbers

# No item can have this name, so it stands for the upload that is not yet saved.
DRAFT = "+"


def depth_span(text: str) -> tuple[float, float]:
    top, bottom = parse_numbers(text, 2, "0,60")
    return top, bottom


class LibraryView(View):
    page: ClassVar[str] = "library"

    item: str = "epcrust"
    field: str | None = None
    ending: str = ".nc"
    region: Box | None = None
    depths: Annotated[str, AfterValidator(lambda text: text if depth_span(text) else "")] | None = None
    at: Place | None = None
