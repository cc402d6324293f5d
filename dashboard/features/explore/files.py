"""Writes a map, a section or the probe, as data or as a figure."""

from pathlib import Path

import numpy as np
import xarray as xr

from compute import formats
from compute.earth import netcdf
from compute.earth.geodesy import describe_region
from compute.earth.model import sites_of
from compute.errors import InputError
from compute.formats.tables.spreadsheet_text import comment_line
from dashboard.drawing.files import is_figure
from dashboard.drawing.maps import map_data, map_scene
from dashboard.drawing.marks import MOST_PRINTED
from dashboard.drawing.probe import ProbeScene
from dashboard.drawing.sections import section_data, section_scene
from dashboard.views.items import Items
from dashboard.views.model import ModelView
from dashboard.views.values import parse_region

_PRINTED_MAP = (500, 700)  # cells
_PRINTED_SECTION = (600, 1400)


def write_map(view: ModelView, items: Items, path: Path, *, whole: bool = False) -> None:
    """Data come on the model's own nodes: those in the view's region, or the ``whole`` model's."""
    if is_figure(path):
        from dashboard.drawing.paper import (
            maps,
            sheet,  # Matplotlib is slow to import.
        )

        sheet.save(
            maps.map_sheet, map_scene(view, items, shape=_PRINTED_MAP, most=MOST_PRINTED), view.width, path
        )
    else:
        formats.write(map_data(view, items, region=None if whole else parse_region(view.region)), path)


def write_section(view: ModelView, items: Items, path: Path, shape: tuple[int, int] = (200, 500)) -> None:
    if is_figure(path):
        from dashboard.drawing.paper import sections, sheet

        sheet.save(
            sections.section_sheet,
            section_scene(view, items, shape=_PRINTED_SECTION, most=MOST_PRINTED),
            view.width,
            path,
        )
        return
    model = items.model(view.model)
    if not np.any(sites_of(model, *view.cut().sample(shape[1])).inside):
        raise InputError(
            f"The profile does not cross {model.title}: choose one within {describe_region(model.region)}."
        )
    formats.write(section_data(view, items, shape=shape), path)


def _write_probe_table(columns: dict[str, tuple[np.ndarray, str]], scene: ProbeScene, path: Path) -> None:
    """The first column is the axis."""
    axis = next(iter(columns))
    attrs = {"title": scene.title, "citation": scene.citation, "comment": scene.notes}
    if path.suffix == ".nc":
        netcdf.save(
            xr.Dataset(
                {name: (axis, values, {"units": unit}) for name, (values, unit) in columns.items()},
                attrs=attrs,
            ),
            path,
        )
        return
    comments = [comment_line(key, text) for key, text in attrs.items()]
    names = ",".join(name if unit == "1" else f"{name} ({unit})" for name, (_, unit) in columns.items())
    table = np.column_stack([values for values, _ in columns.values()])
    np.savetxt(path, table, "%.6g", ",", header="\n".join([*comments, names]), comments="", encoding="utf-8")


def write_column(scene: ProbeScene, path: Path) -> None:
    (column,) = scene.columns
    units = {"depth": "km", "vp": "km/s", "vs": "km/s", "density": "g/cm3"}
    _write_probe_table(
        {name: (getattr(column, name).ravel(), unit) for name, unit in units.items()}, scene, path
    )


def write_receiver_function(scene: ProbeScene, width: str, path: Path) -> None:
    if is_figure(path):
        from dashboard.drawing.paper import probe, sheet

        sheet.save(probe.probe_sheet, scene, width, path)
    else:
        (trace,) = scene.traces
        table = {"time": (trace.x, "s"), "radial": (trace.y, "1")}
        if scene.transverse:
            table["transverse"] = scene.transverse.y, "1"
        _write_probe_table(table, scene, path)
