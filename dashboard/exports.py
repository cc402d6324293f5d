"""Writes a map, section or comparison as data or as a figure, and names the command that does so."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from compute import formats
from compute.earth import Model
from compute.earth.comparison import compare
from compute.earth.geodesy import describe_region
from compute.earth.model import sites_of
from compute.errors import InputError
from compute.formats.rows import as_text
from compute.formats.writing import atomically
from dashboard.scenes.comparison import (
    CompareView,
    chosen_models,
    map_comparison,
    operands,
    section_comparison,
)
from dashboard.scenes.maps import map_data, map_scene
from dashboard.scenes.sections import section_data, section_scene
from dashboard.scenes.teleseismic import TeleseismicView, delay_data, delay_scene
from dashboard.scenes.view import Items, ModelView, parse_region

if TYPE_CHECKING:
    import pandas as pd

FIGURE_ENDINGS = (".pdf", ".svg", ".png")
_MOST_SYMBOLS = 20_000


def is_figure(path: Path) -> bool:
    if not path.parent.is_dir():
        raise InputError(f"There is no folder {path.parent} to write {path.name} in: create it first.")
    return path.suffix.lower() in FIGURE_ENDINGS


def write_map(view: ModelView, items: Items, path: Path, *, whole: bool = False) -> None:
    """Data come on the model's own nodes: those in the view's region, or the ``whole`` model's."""
    if is_figure(path):
        from dashboard.figures.paper import maps, sheet  # Matplotlib is slow to import.

        sheet.save(
            maps.map_sheet, map_scene(view, items, shape=(500, 700), most=_MOST_SYMBOLS), view.width, path
        )
    else:
        formats.write(map_data(view, items, region=None if whole else parse_region(view.region)), path)


def write_section(view: ModelView, items: Items, path: Path, shape: tuple[int, int] = (200, 500)) -> None:
    if is_figure(path):
        from dashboard.figures.paper import sections, sheet

        sheet.save(
            sections.section_sheet,
            section_scene(view, items, shape=(600, 1400), most=_MOST_SYMBOLS),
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


def command(words: list[str], flags: dict[str, Any], output: str = "") -> str:
    """A shell command. A flag that is None is left out, and one that is a tuple is repeated."""
    parts = ["mohoscope", *map(shlex.quote, words)]
    for flag, value in flags.items():
        for each in value if isinstance(value, tuple) else () if value is None else (value,):
            parts.append(f"--{flag}={shlex.quote(f'{each:.10g}' if isinstance(each, float) else str(each))}")
    return " ".join([*parts, "-o", output] if output else parts)


def cut_flags(view: Any) -> dict[str, Any]:
    return {"path": view.path} if view.path else {"profile": view.profile}


def map_command(view: ModelView, items: Items) -> str:
    field = items.model(view.model).fields.get(view.field)
    flags = {
        "depth": (view.level or view.depth) if field and field.volume else None,
        **({} if field else {"wave": view.wave, "period": view.period}),
        "region": view.region.replace(" ", ""),
        "reference": view.reference,
        "colours": view.map_colours,
        "min": view.map_min,
        "max": view.map_max,
        "layers": None if view.layers == ModelView().layers else ",".join(view.layers),
        "overlay": view.overlays,
        **cut_flags(view),
        "width": None if view.width == "double" else view.width,
    }
    return command(["map", view.model, view.field], flags, "map.pdf")


def section_command(view: ModelView) -> str:
    flags = {
        **cut_flags(view),
        "top": view.top,
        "bottom": view.bottom,
        "reference": view.reference,
        "colours": view.section_colours,
        "min": view.section_min,
        "max": view.section_max,
        "contours": view.contours,
        "exaggeration": view.exaggeration,
        "overlay": view.overlays,
        "swath": None if view.swath == ModelView().swath else view.swath,
        "interfaces": view.interfaces,
        "width": None if view.width == "double" else view.width,
    }
    return command(["section", view.model, view.section_field], flags, "section.pdf")


def compared_model(view: CompareView, items: Items) -> Model:
    models = chosen_models(view, items)
    return compare(
        [models[index] for index in operands(view)], view.field, view.result, threshold=view.threshold
    )


def write_comparison(view: CompareView, items: Items, path: Path) -> None:
    """A figure of the view, or else the whole result as a model."""
    if not is_figure(path):
        formats.write(compared_model(view, items), path)
        return
    from dashboard.figures.paper import comparison, sheet

    if view.mode == "map":
        sheet.save(comparison.maps_sheet, map_comparison(view, items, (300, 420)), view.width, path)
    else:
        sheet.save(comparison.sections_sheet, section_comparison(view, items, (400, 1200)), view.width, path)


def compare_command(view: CompareView) -> str:
    section = {
        **cut_flags(view),
        "top": view.top,
        "bottom": view.bottom,
        "exaggeration": view.exaggeration,
        "interfaces": view.interfaces,
    }
    flags = {
        "field": view.field,
        "result": view.result,
        "first": view.first if view.first in view.models else None,
        "second": view.second if view.second in view.models else None,
        "threshold": view.threshold if view.result == "votes" else None,
        **(
            section
            if view.mode == "section"
            else {"depth": view.depth, "region": view.region.replace(" ", "")}
        ),
        "colours": view.colours,
        "min": view.min,
        "max": view.max,
        "width": None if view.width == "double" else view.width,
    }
    return command(["compare", *view.models], flags, "comparison.pdf")


def write_delays(view: TeleseismicView, items: Items, path: Path) -> None:
    is_printed = is_figure(path)
    data = delay_data(view, items, nodes=2_000_000)
    if is_printed:
        from dashboard.figures.paper import maps, sheet

        sheet.save(maps.map_sheet, delay_scene(view, data), view.width, path)
    else:
        formats.write(data, path)


def write_table(table: "pd.DataFrame", path: Path, *, synthetic: bool) -> None:
    """As CSV, with text that a spreadsheet shows and does not run."""
    texts = {name: table[name].astype(str).map(as_text) for name in table.select_dtypes(exclude="number")}
    with atomically(path) as draft:
        table.assign(**texts, **({"synthetic": 1} if synthetic else {})).to_csv(
            draft, index=False, float_format="%.7g"
        )
