"""Writes what follows from receiver functions, for the commands and the downloads alike."""

from pathlib import Path

import pandas as pd
import xarray as xr

from compute import formats
from compute.converted.tomography.rays import FATES
from compute.errors import InputError
from compute.formats.writing import atomically
from dashboard.exports import is_figure
from dashboard.scenes.receivers import ReceiversView, migrated, migration_scene
from dashboard.scenes.view import Items


def write_migration(view: ReceiversView, items: Items, path: Path) -> None:
    """Data or a figure, by the file's ending."""
    section = migrated(view, items)
    if is_figure(path):
        from dashboard.figures.paper import sections, sheet  # Matplotlib is slow to import.

        sheet.save(sections.section_sheet, migration_scene(view, items, section), "double", path)
    else:
        formats.write(section, path)


def write_table(table: pd.DataFrame, path: Path) -> None:
    if path.suffix.lower() != ".csv":
        raise InputError(f"{path.name} is to hold a table: give it the ending .csv.")
    table = table.copy()
    for name in table.select_dtypes(exclude="number"):  # A spreadsheet would run text such as =SUM(...).
        table[name] = table[name].astype(str).str.replace(r"^([=+\-@\t\r])", r"'\1", regex=True)
    with atomically(path) as draft:
        table.to_csv(draft, index=False, float_format="%.6g")


def write_rays(rays: xr.Dataset, path: Path) -> None:
    """One row a ray: where it meets the ground, the Conrad and the Moho."""
    table = {"trace": rays.ray_label.values, "fate": [FATES[code] for code in rays.ray_fate.values]}
    for crossing in rays.crossing.values:
        for name in ("longitude", "latitude", "depth"):
            table[f"{crossing}_{name}"] = rays[f"ray_{name}"].sel(crossing=crossing).values
    table["fresnel_radius"] = rays.ray_fresnel_radius.values
    write_table(pd.DataFrame(table | ({"synthetic": 1} if rays.attrs["synthetic"] else {})), path)
