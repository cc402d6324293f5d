"""Resolves MODEL and DATA: a bundled name, a name in the library, or a path."""

from pathlib import Path
from typing import Any

import compute
from compute.contracts import Observations
from compute.earth import Model
from compute.formats.options import ReadOptions
from compute.formats.reading import open_item, open_model_for
from dashboard.settings import Settings
from dashboard.terminal.output import warn
from dashboard.workspace.bookmarks import Bookmarks
from dashboard.workspace.library import Library


class Inputs:
    """Opens each name once, and reports on standard error what a reader inferred."""

    def __init__(self, options: dict[str, Any] | None = None, *, quiet: bool = False) -> None:
        self.options = options or {}
        self.library = Library(Settings().workspace)
        self._quiet = quiet
        self._opened: dict[tuple[str, str], Any] = {}

    def _open(self, name: str, what: str, field: str | None) -> Any:
        if (name, what) not in self._opened:
            if self.is_stored(name):
                item = getattr(self.library, what)(name)
            else:
                item = self._read(name, what, field)
                if not self._quiet:
                    for sentence in item.assumptions:
                        warn(f"{Path(name).name}: {sentence}")
            self._opened[name, what] = item
        return self._opened[name, what]

    def _read(self, path: str, what: str, field: str | None) -> Model | Observations:
        if what == "model":
            return open_model_for(field, path, self.options)
        return compute.open_observations(path, **self.options)

    def is_stored(self, name: str) -> bool:
        """Whether the name is the library's to answer for."""
        return name in self.library or not _looks_like_path(name)

    def model(self, name: str, field: str | None = None) -> Model:
        """``field`` is what a file's value is taken for if it has no telling name."""
        return self._open(name, "model", field)

    def observations(self, name: str) -> Observations:
        return self._open(name, "observations", None)

    def whatever(self, name: str) -> Model | Observations:
        """A model or observations, whichever the name stands for."""
        if self.is_stored(name):
            return self.library.item(name)
        if not Path(name).exists():
            return self.model(name)
        item = open_item(name, ReadOptions.parse(**self.options))
        # Only where a model is wanted do a folder's bare lists of points outline its plates.
        return self.model(name) if isinstance(item, Model) and Path(name).is_dir() else item

    def item(self, name: str) -> Model | Observations:
        return self.library.item(name) if name in self.library else self.observations(name)


def _looks_like_path(name: str) -> bool:
    return Path(name).exists() or any(mark in name for mark in "./\\")


def cut_named(name: str, inputs: Inputs) -> dict[str, str | None]:
    """A view's fields for a bundled or a saved profile."""
    saved = Bookmarks(inputs.library.folder).profiles()
    return {"profile": None, "path": str(saved[name])} if name in saved else {"profile": name}
