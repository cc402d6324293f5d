"""What a comparison of models shows."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from compute.earth import Model, comparison
from compute.earth.column import complete_column
from compute.earth.comparison import compare
from compute.earth.geodesy import describe_place
from compute.earth.relief import relief
from compute.errors import InputError
from dashboard.drawing.maps import MapScene, cells_within, padded, unresolved_on_map
from dashboard.drawing.probe import ProbeScene, receiver_function, round_depth_below
from dashboard.drawing.sections import (
    SectionScene,
    borrowed_horizons,
    depth_range,
    exaggeration_of,
    ground_height,
    horizons_of,
    title_along,
    unresolved_on_section,
)
from dashboard.drawing.shading import Shading, shade
from dashboard.features.compare.view import CompareView
from dashboard.views.items import Items
from dashboard.views.values import parse_place, parse_region

MOST_PANELS = 4
_MOST_COLOURS = 6  # models that can be told apart in one plot


def compared_model(view: CompareView, items: Items) -> Model:
    models = chosen_models(view, items)
    return compare(
        [models[index] for index in operands(view)], view.field, view.result, threshold=view.threshold
    )


@dataclass(frozen=True)
class Comparison:
    """The models' panels share one shading; the last panel is the result, with its own."""

    title: str
    panels: list[Any]
    statistics: dict[str, float | None]
    citation: str

    @property
    def shadings(self) -> list[Shading]:
        return [panel.shading for panel in (self.panels[0], self.panels[-1]) if panel.shading]


def chosen_models(view: CompareView, items: Items) -> list[Model]:
    if len(view.models) < 2:
        raise InputError("Choose at least two models to compare.")
    return [items.model(name) for name in view.models]


def operands(view: CompareView) -> list[int]:
    """The places in ``view.models`` of those that the result is made from."""
    if view.result != "difference":
        return list(range(len(view.models)))
    first = view.models.index(view.first) if view.first in view.models else 0
    other = 1 if first == 0 else 0
    second = view.models.index(view.second) if view.second in view.models else other
    return [first, second]


def shared_fields(models: list[Model]) -> dict[str, str]:
    return {
        name: field.title
        for name, field in models[0].fields.items()
        if all(name in model.fields and model.fields[name].volume == field.volume for model in models)
    }


def _result(
    view: CompareView, fields: list[xr.DataArray], among: Any
) -> tuple[xr.DataArray, Shading, Shading]:
    """The result, the models' shading and its own."""
    pooled = np.concatenate([field.values[among].ravel() for field in fields[:MOST_PANELS]])
    shared = shade(fields[0], view.colours, view.min, view.max, among=pooled)
    result = comparison.combine([fields[index] for index in operands(view)], view.result, view.threshold)
    if np.isnan(result.values[among]).all():
        raise InputError("These models have no values in common here: try another place, depth or field.")
    own = shared if view.result == "mean" else shade(result, among=result.values[among])
    if view.result == "votes":
        votes = tuple((float(count), str(count)) for count in range(len(fields) + 1))
        own = replace(own, colours="lajolla_r", low=-0.5, high=len(fields) + 0.5, flags=votes)
    return result, shared, own


def _result_title(view: CompareView, models: list[Model]) -> str:
    if view.result == "difference":
        return comparison.describe([models[index] for index in operands(view)], view.result)
    synthetic = " (some synthetic)" if any(model.synthetic for model in models) else ""
    return f"{view.result.capitalize()} of {len(models)} models{synthetic}"


def _in_any(view: CompareView, masks: list[np.ndarray | None]) -> np.ndarray | None:
    """A result is unresolved where any of its models is."""
    present = [mask for index in operands(view) if (mask := masks[index]) is not None]
    return np.any(present, axis=0) if present else None


def map_comparison(view: CompareView, items: Items, shape: tuple[int, int], pad: bool = False) -> Comparison:
    models = chosen_models(view, items)
    region = parse_region(view.region)
    comparison.common_region(models)
    volume = comparison.is_volume(models, view.field)
    box = padded(region) if pad else region
    fields = [model.map(view.field, view.depth, region=box, shape=shape)[view.field] for model in models]
    framed = cells_within(fields[0], region)
    result, shared, own = _result(view, fields, framed)
    masks = [unresolved_on_map(model, view.field, view.depth, box, shape) for model in models]
    panels = [
        MapScene(field, shared, region, model.title, faded=mask)
        for field, model, mask in zip(fields[:MOST_PANELS], models, masks, strict=False)
    ]
    panels.append(MapScene(result, own, region, _result_title(view, models), faded=_in_any(view, masks)))
    title = fields[0].attrs["long_name"] + (f" at {view.depth:g} km" if volume else "")
    return Comparison(title, panels, comparison.statistics(result.where(framed)), comparison.credit(models))


def _depths(view: CompareView, models: list[Model]) -> tuple[float, float]:
    """A short profile ends a little below the deepest Moho, unless the user says where."""
    top, bottom = depth_range(view, models)
    profile = view.cut()
    if view.bottom is None and all("moho" in model.fields for model in models) and profile.length < 1000:
        mohos = [model.sample("moho", *profile.sample(60)) for model in models]
        below_moho = round_depth_below(np.fmax.reduce(mohos, axis=None, initial=0))
        bottom = max(min(bottom, below_moho), top + 10)
    return top, bottom


def section_comparison(view: CompareView, items: Items, shape: tuple[int, int]) -> Comparison:
    """For a surface, the panels hold interfaces alone, and the statistics are along the profile."""
    models = chosen_models(view, items)
    profile = view.cut()
    _, count = shape
    comparison.common_region(models)
    is_volume = comparison.is_volume(models, view.field)
    depths = _depths(view, models)
    cuts = [model.section(view.field, profile, depths=depths, shape=shape) for model in models]
    fields = [cut[view.field] for cut in cuts]
    result, shared, own = _result(view, fields, ...)
    masks = [unresolved_on_section(model, profile, depths, shape) if is_volume else None for model in models]
    borrowed = borrowed_horizons(view.interfaces, items, profile, count)
    frame = SectionScene(
        profile=profile,
        distance=cuts[0]["distance"].values,
        depths=depths,
        exaggeration=exaggeration_of(view, depths),
        title="",
        values=None,
        shading=None,
        horizons=[],
        height=ground_height(profile, count, relief(), *models),
    )
    panels = []
    for model, field, mask in zip(models[:MOST_PANELS], fields, masks, strict=False):
        panel = replace(frame, title=model.title, horizons=horizons_of(model, profile, count) + borrowed)
        panels.append(replace(panel, values=field, shading=shared, faded=mask) if is_volume else panel)

    surface = view.field if view.field in models[0].interfaces else "moho"
    together = []
    for index in operands(view)[:_MOST_COLOURS]:
        together += horizons_of(models[index], profile, count, index + 1, surface)
    last = replace(frame, title="All together", horizons=together)
    if is_volume:
        title = _result_title(view, models)
        last = replace(last, title=title, values=result, shading=own, faded=_in_any(view, masks))
    heading = title_along(fields[0].attrs["long_name"], profile)
    return Comparison(heading, [*panels, last], comparison.statistics(result), comparison.credit(models))


def describe_statistics(view: CompareView, found: dict[str, Any], unit: str) -> str:
    unit = "" if view.result == "votes" or not unit else f" {unit}"
    rms = f", RMS {found['rms']:.3g}" if view.result == "difference" else ""
    span = f"from {found['min']:.3g} to {found['max']:.3g}{unit}"
    return f"{view.result.capitalize()} in view: mean {found['mean']:.3g}{rms}, {span}."


def probe_comparison(view: CompareView, items: Items) -> ProbeScene:
    """A model that has no column there is left out, and the notes say so."""
    models = chosen_models(view, items)[:_MOST_COLOURS]
    columns = {}
    absent = []
    assumed: dict[str, list[str]] = {}
    for source, model in enumerate(models, 1):
        try:
            columns[source] = complete_column(model, *parse_place(view.probe))
        except InputError:
            absent.append(f"{model.title} has no column here.")
            continue
        for note in columns[source].assumptions:
            assumed.setdefault(note, []).append(model.title)
    if not columns:
        raise InputError("None of these models has a column here: click where they have data.")
    title = f"Columns and synthetic receiver functions at {describe_place(*parse_place(view.probe))}"
    traces = [receiver_function(column, view, models[source - 1].title) for source, column in columns.items()]
    notes = " ".join([*absent, *(f"{', '.join(titles)}: {note}" for note, titles in assumed.items())])
    return ProbeScene(
        title, [*columns.values()], traces, {}, comparison.credit(models), notes, tuple(columns)
    )
