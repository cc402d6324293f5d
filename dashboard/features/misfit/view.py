"""The page's view."""

from typing import Annotated, ClassVar

from pydantic import Field

from dashboard.views.base import View


class MisfitView(View):
    page: ClassVar[str] = "misfit"
    carries = ("models",)

    models: Annotated[tuple[str, ...], Field(max_length=12)] = ("epcrust", "litho1")
    data: Annotated[tuple[str, ...], Field(max_length=12)] = ("alps-hk-2020",)
    cell: str = ""  # MODEL:DATA:KIND of the residuals shown
    against: str | None = None
