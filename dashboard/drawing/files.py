"""Writes a figure or a table to a file."""

from pathlib import Path
from typing import TYPE_CHECKING

from compute import costs
from compute.errors import InputError
from compute.formats.tables.spreadsheet_text import as_text
from compute.formats.writing import atomically

if TYPE_CHECKING:
    import pandas as pd


FIGURE_ENDINGS = (".pdf", ".svg", ".png")


def is_figure(path: Path) -> bool:
    if not path.parent.is_dir():
        raise InputError(f"There is no folder {path.parent} to write {path.name} in: create it first.")
    return path.suffix.lower() in FIGURE_ENDINGS


def write_table(table: "pd.DataFrame", path: Path, *, synthetic: bool) -> None:
    """As CSV, with text that a spreadsheet shows and does not run."""
    costs.expect(f"Writing {len(table):,} rows", seconds=table.size / 1e6)
    texts = {name: table[name].astype(str).map(as_text) for name in table.select_dtypes(exclude="number")}
    table = table.assign(**texts).rename(columns=lambda name: as_text(str(name)))
    if synthetic:
        table = table.assign(synthetic=1)
    with atomically(path) as draft:
        table.to_csv(draft, index=False, float_format="%.7g")
