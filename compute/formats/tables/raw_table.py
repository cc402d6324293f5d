"""A table's columns as they were read, before any is given a meaning."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compute.formats.normalise import names

__all__: list[str] = []


@dataclass
class Table:
    """Columns of float64 (NaN where a cell is missing) or of str objects, and their names as written."""

    names: list[str]  # blank where the file gives none
    columns: list[NDArray[Any]]
    preamble: list[str] = field(default_factory=list)  # the lines above the first row
    remarks: NDArray[Any] | None = None  # each row's trailing "# remark"
    segments: NDArray[np.int64] | None = None  # how many lines starting with ">" precede each row
    open_ended: bool = False  # the last row has no line break, as after a truncation

    def __len__(self) -> int:
        return len(self.columns[0])

    def is_numeric(self, index: int) -> bool:
        return self.columns[index].dtype.kind == "f"

    def find(self, *keys: str) -> int | None:
        """The column with the first of these names, ignoring case, punctuation and unit ("backazimuth")."""
        found = [names.parse(name).key for name in self.names]
        return next((found.index(key) for key in keys if key in found), None)
