"""The page's view, and the command that reproduces it."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from compute.earth import comparison
from dashboard.views.command_line import cut_flags, shell_command
from dashboard.views.model import CutView
from dashboard.views.values import Colours


class CompareView(CutView):
    page: ClassVar[str] = "compare"
    carries = ("models", "profile", "path", "probe", "region")
    leads = True
    explicit = ("region",)

    models: Annotated[tuple[str, ...], Field(max_length=20)] = ("epcrust", "litho1")
    mode: Literal["section", "map"] = "section"
    field: str = "vs"
    result: comparison.Operation = "difference"
    first: str | None = None
    second: str | None = None
    threshold: float | None = None
    colours: Colours | None = None
    min: float | None = None
    max: float | None = None
    interfaces: tuple[str, ...] = ()


def compare_command(view: CompareView) -> str:
    section = {
        **cut_flags(view),
        "top": view.top,
        "bottom": view.bottom,
        "exaggeration": view.exaggeration,
        "interfaces": view.interfaces,
    }
    flags = {
        "field": view.field,
        "result": view.result,
        "first": view.first if view.first in view.models else None,
        "second": view.second if view.second in view.models else None,
        "threshold": view.threshold if view.result == "votes" else None,
        **(
            section
            if view.mode == "section"
            else {"depth": view.depth, "region": view.region.replace(" ", "")}
        ),
        "colours": view.colours,
        "min": view.min,
        "max": view.max,
        "width": None if view.width == "double" else view.width,
    }
    return shell_command(["compare", *view.models], flags, "comparison.pdf")
