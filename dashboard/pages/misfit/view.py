"""The page's view, and the residuals behind it."""

from typing import Annotated, ClassVar

from pydantic import Field

from compute.contracts import Residuals
from compute.errors import InputError
from dashboard.ui.caching import residuals_of
from dashboard.ui.view import View


class MisfitView(View):
    page: ClassVar[str] = "misfit"

    models: Annotated[tuple[str, ...], Field(max_length=12)] = ("epcrust", "litho1")
    data: Annotated[tuple[str, ...], Field(max_length=12)] = ("alps-hk-2020",)
    cell: str = ""  # MODEL:DATA:KIND of the residuals shown
    against: str | None = None


def opened_cell(view: MisfitView) -> tuple[str, str, Residuals]:
    """The model, the data and the residuals of the chosen cell, or else of the first that has any."""
    if not (view.models and view.data):
        raise InputError("Choose at least one model and one set of observations above.")
    pairs = [(model, data) for data in view.data for model in view.models]
    pairs.sort(key=lambda pair: not view.cell.startswith(f"{pair[0]}:{pair[1]}:"))
    for model, data in pairs:
        found = [each for each in residuals_of(model, data) if each.statistics()["count"]]
        if found:
            return (
                model,
                data,
                next((each for each in found if view.cell == f"{model}:{data}:{each.kind}"), found[0]),
            )
    raise InputError("These models predict none of these observations: choose a model that covers them.")
