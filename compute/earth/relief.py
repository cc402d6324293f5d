"""Europe's bundled relief, loaded once."""

from functools import cache

from compute.earth import catalogue
from compute.earth.model import Model

__all__: list[str] = []


@cache
def relief() -> Model:
    return Model(catalogue.dataset("relief"))
