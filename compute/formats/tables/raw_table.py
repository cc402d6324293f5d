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
    first_rows: list[list[str]] = field(default_factory=list)  # as written, with the skipped columns
    places: list[int] = field(default_factory=list)  # where each column stands in `first_rows`
    latitude_first: bool | None = None  # if the cells name their hemispheres
    used: set[int] = field(default_factory=set)  # the columns that were found by name

    def __len__(self) -> int:
        return len(self.columns[0])

    def is_numeric(self, index: int) -> bool:
        return self.columns[index].dtype.kind == "f"

    def find(self, *keys: str) -> int | None:
        """The column with the first of these names, ignoring case, punctuation and unit ("backazimuth")."""
        found = [names.parse(name).key for name in self.names]
        index = next((found.index(key) for key in keys if key in found), None)
        if index is not None:
            self.used.add(index)
        return index

    def heading(self, index: int) -> str:
        """What a message calls a column."""
        return self.names[index] or f"no. {(self.places[index] if self.places else index) + 1}"

    def keep(self, indices: list[int]) -> None:
        self.names = [self.names[index] for index in indices]
        self.columns = [self.columns[index] for index in indices]
        self.places = [self.places[index] for index in indices]
