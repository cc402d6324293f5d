"""Writes what follows from receiver functions, for the commands and the downloads alike."""

from pathlib import Path

import pandas as pd
import xarray as xr

from compute import formats
from compute.converted.hk import hk_stack
from compute.converted.tomography.rays import FATES
from compute.errors import InputError
from dashboard.drawing.files import is_figure, write_table
from dashboard.features.receivers.scene.migration import migrated, migration_scene
from dashboard.features.receivers.scene.posterior import posterior_of
from dashboard.features.receivers.scene.traces import observations_of, station_rows
from dashboard.features.receivers.view import ReceiversView
from dashboard.views.items import Items


def write_migration(view: ReceiversView, items: Items, path: Path) -> None:
    """Data or a figure, by the file's ending."""
    section = migrated(view, items)
    if is_figure(path):
        from dashboard.drawing.paper import (
            sections,
            sheet,  # Matplotlib is slow to import.
        )

        sheet.save(sections.section_sheet, migration_scene(view, items, section), view.width, path)
    else:
        formats.write(section, path)


def write_posterior(view: ReceiversView, items: Items, path: Path) -> None:
    from dashboard.drawing.paper import posterior, sheet  # Matplotlib is slow to import.

    if not is_figure(path):
        raise InputError(f"{path.name} is to hold a figure: give it the ending .pdf, .svg or .png.")
    sheet.save(posterior.posterior_sheet, posterior_of(view, items), view.width, path)


def write_stack(view: ReceiversView, items: Items, path: Path) -> None:
    from dashboard.drawing.paper import sheet
    from dashboard.features.receivers.paper import hk_sheet

    if not is_figure(path):
        raise InputError(f"{path.name} is to hold a figure: give it the ending .pdf, .svg or .png.")
    observations = observations_of(view, items)
    station, _ = station_rows(view, observations)
    (stack,) = hk_stack(observations, station, **view.hk_settings())
    sheet.save(hk_sheet, stack, view.width, path)


def write_csv(table: pd.DataFrame, path: Path, *, synthetic: bool) -> None:
    if path.suffix.lower() != ".csv":
        raise InputError(f"{path.name} is to hold a table: give it the ending .csv.")
    write_table(table, path, synthetic=synthetic)


def write_rays(rays: xr.Dataset, path: Path) -> None:
    """One row a ray: where it meets the ground, the Conrad and the Moho."""
    table = {"trace": rays.ray_label.values, "fate": [FATES[code] for code in rays.ray_fate.values]}
    for crossing in rays.crossing.values:
        for name in ("longitude", "latitude", "depth"):
            table[f"{crossing}_{name}"] = rays[f"ray_{name}"].sel(crossing=crossing).values
    table["fresnel_radius"] = rays.ray_fresnel_radius.values
    write_csv(pd.DataFrame(table), path, synthetic=bool(rays.attrs["synthetic"]))


def harmonics_table(terms: xr.Dataset) -> pd.DataFrame:
    """One row a time, and a column for each term and its standard error."""
    table = {"time": terms.time.values}
    for component in ("radial", "transverse"):
        if component in terms:
            for term in terms.term.values:
                table[f"{component}_{term}"] = terms[component].sel(term=term).values
                table[f"{component}_{term}_error"] = terms[f"{component}_error"].sel(term=term).values
    return pd.DataFrame(table)
