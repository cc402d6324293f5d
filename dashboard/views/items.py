"""Where the names in a view are looked up."""

from typing import Protocol

from compute.contracts import Observations
from compute.earth import Model


class Items(Protocol):
    """Resolves names: the library on the web, and paths too on the command line."""

    def model(self, name: str) -> Model: ...
    def observations(self, name: str) -> Observations: ...
    def item(self, name: str) -> Model | Observations: ...
