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
from dashboard.drawing.maps import MapScene, padded, unresolved_on_map
from dashboard.drawing.probe import ProbeScene, receiver_function
from dashboard.drawing.sections import (
    SectionScene,
    depth_range,
    exaggeration_of,
    ground_height,
    horizons_of,
    unresolved_on_section,
)
from dashboard.drawing.shading import Shading, shade
from dashboard.features.compare.view import CompareView
from dashboard.views.items import Items
from dashboard.views.values import parse_place, parse_region

MOST_PANELS = 4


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
    return [first, view.models.index(view.second) if view.second in view.models else int(first == 0)]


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
    framed = region.contains(fields[0]["longitude"].values, fields[0]["latitude"].values[:, None])
    result, shared, own = _result(view, fields, framed)
    masks = [unresolved_on_map(model, view.field, view.depth, box, shape) for model in models]
    panels = [
        MapScene(field, shared, region, model.title, faded=mask)
        for field, model, mask in zip(fields[:MOST_PANELS], models, masks, strict=False)
    ]
    panels.append(MapScene(result, own, region, _result_title(view, models), faded=_in_any(view, masks)))
    title = fields[0].attrs["long_name"] + (f" at {view.depth:g} km" if volume else "")
    return Comparison(title, panels, comparison.statistics(result.where(framed)), comparison.credit(models))


def section_comparison(view: CompareView, items: Items, shape: tuple[int, int]) -> Comparison:
    """For a surface, the panels hold interfaces alone, and the statistics are along the profile."""
    models = chosen_models(view, items)
    profile = view.cut()
    count = shape[1]
    comparison.common_region(models)
    volume = comparison.is_volume(models, view.field)
    depths = depth_range(view, models)
    if view.bottom is None and all("moho" in model.fields for model in models) and profile.length < 1000:
        moho = [model.sample("moho", *profile.sample(60)) for model in models]
        depths = (
            depths[0],
            max(
                min(depths[1], 10 * np.ceil(np.fmax.reduce(moho, axis=None, initial=0) / 10 + 1.5)),
                depths[0] + 10,
            ),
        )
    cuts = [model.section(view.field, profile, depths=depths, shape=shape) for model in models]
    result, shared, own = _result(view, [cut[view.field] for cut in cuts], ...)
    masks = [unresolved_on_section(model, profile, depths, shape) if volume else None for model in models]
    extra = [
        each
        for source, name in enumerate(view.interfaces, 1)
        for each in horizons_of(items.model(name), profile, count, source)
    ]
    frame = SectionScene(
        profile,
        cuts[0]["distance"].values,
        depths,
        exaggeration_of(view, depths),
        "",
        None,
        None,
        [],
        ground_height(profile, count, relief(), *models),
    )
    panels = [
        replace(
            frame,
            title=model.title,
            horizons=[*horizons_of(model, profile, count), *extra],
            values=cut[view.field] if volume else None,
            shading=shared if volume else None,
            faded=mask,
        )
        for model, cut, mask in zip(models[:MOST_PANELS], cuts, masks, strict=False)
    ]
    surface = view.field if view.field in models[0].interfaces else "moho"
    all_of_them = [
        each
        for index in operands(view)[:6]
        for each in horizons_of(models[index], profile, count, index + 1, surface)
    ]
    title = _result_title(view, models) if volume else "All together"
    panels.append(
        replace(
            frame,
            title=title,
            horizons=all_of_them,
            values=result if volume else None,
            shading=own if volume else None,
            faded=_in_any(view, masks),
        )
    )
    heading = cuts[0][view.field].attrs["long_name"] + (f" along {profile.name}" if profile.name else "")
    return Comparison(heading, panels, comparison.statistics(result), comparison.credit(models))


def describe_statistics(view: CompareView, found: dict[str, Any], unit: str) -> str:
    unit = "" if view.result == "votes" or not unit else f" {unit}"
    rms = f", RMS {found['rms']:.3g}" if view.result == "difference" else ""
    span = f"from {found['min']:.3g} to {found['max']:.3g}{unit}"
    return f"{view.result.capitalize()} in view: mean {found['mean']:.3g}{rms}, {span}."


def probe_comparison(view: CompareView, items: Items) -> ProbeScene:
    """A model that has no column there is left out, and the notes say so."""
    models = chosen_models(view, items)[:6]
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
