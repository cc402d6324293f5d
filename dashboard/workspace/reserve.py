"""Disk space that is held back, so that access can be withdrawn and space freed when the disk is full."""

import functools
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

from compute import disk
from compute.errors import InputError
from dashboard.errors import Refusal

__all__: list[str] = []

# In pieces, since whatever filled the disk may take one before the step that it was released for.
_PIECES = 4
_PIECE_BYTES = 256 * 1024

_Result = TypeVar("_Result")
_Method = TypeVar("_Method", bound=Callable[..., Any])


class Reserve:
    def __init__(self, workspace: Path) -> None:
        self._workspace = workspace
        self._pieces = [workspace / "reserve" / str(number) for number in range(_PIECES)]

    def refill(self) -> None:
        """As far as the disk allows. Each piece has room for SQLite's journal and a new index."""
        index = self._workspace / "library.json"
        with suppress(OSError):
            size = _PIECE_BYTES + (index.stat().st_size if index.exists() else 0)
            for piece in self._pieces:
                piece.parent.mkdir(exist_ok=True)
                with piece.open("ab") as file:
                    file.write(os.urandom(max(size - file.tell(), 0)))  # Zeros might take no space.

    def cover(self, step: Callable[[], _Result]) -> _Result:
        """Take a step that changes all or nothing, releasing a piece each time that it finds no space."""
        try:
            for piece in reversed(self._pieces):
                try:
                    return step()
                except (OSError, InputError) as error:
                    if not _lacks_space(error):
                        raise
                    with suppress(OSError):
                        piece.unlink()
            return step()
        finally:
            self.refill()


def _lacks_space(error: Exception) -> bool:
    return disk.says_full(error) or (isinstance(error, Refusal) and error.status == 507)


def even_on_a_full_disk(method: _Method) -> _Method:
    """For a method of an object that has a ``reserve``."""

    @functools.wraps(method)
    def covered(self: Any, *arguments: Any, **keywords: Any) -> Any:
        return self.reserve.cover(lambda: method(self, *arguments, **keywords))

    return cast(_Method, covered)
