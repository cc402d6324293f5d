"""A table's columns by the names that they may have, in km and s."""

import re
import unicodedata

import numpy as np
import pandas as pd

from compute.formats.normalise import names
from compute.formats.options import Reading
from compute.formats.tables.raw_table import Table

__all__: list[str] = []

_MILLISECONDS = re.compile(r"(?i)[\W_](ms|msec|milliseconds?)\W*$")


def find_column(table: Table, owners: tuple[str, ...], keys: tuple[str, ...]) -> int | None:
    """The column that is called by an owner and a key, such as "event" and "lon"."""
    return table.find(*(owner + key for owner in owners for key in keys))


class ColumnFinder:
    def __init__(self, table: Table, reading: Reading) -> None:
        self.table = table
        self.reading = reading
        self.count = len(table.columns[0])

    def number(self, owners: tuple[str, ...], keys: tuple[str, ...], *, needed: bool = False) -> np.ndarray:
        index = find_column(self.table, owners, keys)
        if index is None and needed:
            usual_name = f"{owners[0]} {keys[0]}".strip()
            raise self.reading.error(f"has no column '{usual_name}'; add it, or name yours with --columns")
        if index is None:
            return np.full(self.count, np.nan)
        name = self.table.names[index]
        values = self.table.columns[index]
        if not self.table.is_numeric(index):
            values = self._as_numbers(values, name)
        if needed and np.isnan(values).any():
            row = np.isnan(values).argmax() + 1
            raise self.reading.error(f"has no '{name}' in data row {row}; fill it in, or remove the row")
        return values / 1000 if _MILLISECONDS.search(unicodedata.normalize("NFKC", name)) else values

    def _as_numbers(self, cells: np.ndarray, name: str) -> np.ndarray:
        """A column called "time" comes as text."""
        texts = pd.Series(cells, dtype=str).str.strip()
        plain = texts.str.replace(",", ".").str.replace(r"(?<=\d) ?s$", "", regex=True)
        values = pd.to_numeric(plain, errors="coerce").to_numpy(dtype=float)
        wrong = np.isnan(values) & (texts != "")
        if wrong.any():
            raise self.reading.error(
                f"has '{texts[wrong].iloc[0]}' in the column '{name}'; give numbers there"
            )
        return values

    def length(self, owners: tuple[str, ...], keys: tuple[str, ...], most_km: float) -> np.ndarray:
        """Without a unit, values past ``most_km`` show a column to be in metres."""
        values = self.number(owners, keys)
        index = find_column(self.table, owners, keys)
        if index is None:
            return values
        name = self.table.names[index]
        unit = names.parse(name).unit or (self.reading.options.depth_unit if "depth" in keys else None)
        if unit is None:
            unit = "m" if np.nanmax(np.abs(values), initial=0) > most_km else "km"
            self.reading.note(f"'{name}' has no unit, and by its size is in {unit}.")
        return values / 1000 if unit == "m" else values

    def text(self, *keys: str) -> np.ndarray | None:
        index = self.table.find(*keys)
        if index is None:
            return None
        values = self.table.columns[index]
        if not self.table.is_numeric(index):
            return values.astype(str)
        if np.isnan(values).all():
            return None
        return np.array(["" if np.isnan(value) else f"{value:.15g}" for value in values])
