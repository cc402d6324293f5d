"""Europe's bundled relief, loaded once."""

from functools import cache

from compute.earth import catalogue
from compute.earth.item import shared
from compute.earth.model import Model

__all__: list[str] = []


@cache
def relief() -> Model:
    return shared(Model(catalogue.dataset("relief")))
