"""The page's view."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from dashboard.views.base import View
from dashboard.views.values import Box


class DelaysView(View):
    page: ClassVar[str] = "delays"

    bulletin: str | None = None
    wave: Literal["S", "P"] = "S"
    against: str = "jb"
    first: str = "jb"
    second: str = "zielhuis92"
    magnitude: Annotated[float, Field(ge=-2, le=9)] = 4
    stations: Annotated[int, Field(ge=1, le=10_000)] = 10
    farthest: Annotated[float, Field(ge=2, le=95)] = 30
    depth: Annotated[float, Field(ge=0, le=700)] = 10
    box: Box | None = None
