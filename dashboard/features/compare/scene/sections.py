"""Models side by side, as sections."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from compute.earth import Model, comparison
from compute.earth.relief import relief
from dashboard.drawing.plates import plates_on_section
from dashboard.drawing.probe import round_depth_below
from dashboard.drawing.sections import (
    Horizon,
    SectionScene,
    depth_range,
    exaggeration_of,
    ground_height,
    horizons_of,
    title_along,
    unresolved_on_section,
)
from dashboard.drawing.shading import shade
from dashboard.features.compare.scene.results import (
    MOST_COLOURS,
    MOST_PANELS,
    Comparison,
    chosen_models,
    in_any,
    notes_on,
    operands,
    result_of,
    result_shading,
    result_title,
    shared_shading,
    with_field,
)
from dashboard.features.compare.view import CompareView
from dashboard.views.framing import usual_volume
from dashboard.views.items import Items

_DEEPEST_CRUST = 200  # km: a cube without a Moho that goes deeper is one of the mantle


def _depths(view: CompareView, models: list[Model]) -> tuple[float, float]:
    """A short profile ends a little below the deepest Moho, unless the user says where."""
    top, bottom = depth_range(view, models)
    profile = view.cut()
    mohos = [model.sample("moho", *profile.sample(60)) for model in models if "moho" in model.fields]
    is_crustal = len(mohos) == len(models) or bottom < _DEEPEST_CRUST
    if view.bottom is None and is_crustal and mohos and profile.length < 1000:
        below_moho = round_depth_below(np.fmax.reduce(mohos, axis=None, initial=0))
        bottom = max(min(bottom, below_moho), top + 10)
    return top, bottom


def _own_velocities(model: Model, frame: SectionScene, shape: tuple[int, int]) -> SectionScene | None:
    """What a model without the compared field can show instead."""
    volumes = [name for name, field in model.fields.items() if field.volume]
    if not volumes:
        return None
    name = usual_volume(volumes)
    values = model.section(name, frame.profile, depths=frame.depths, shape=shape)[name]
    return replace(
        frame,
        title=f"{model.title}: {model.fields[name].title}",
        values=values,
        shading=shade(values),
        faded=unresolved_on_section(model, frame.profile, frame.depths, shape),
    )


def section_comparison(view: CompareView, items: Items, shape: tuple[int, int]) -> Comparison:
    """Each model shows what it has. One of interfaces alone is drawn over the others' velocities.

    For a surface, the statistics are along the profile.
    """
    everyone = chosen_models(view, items)
    chosen = view.models
    view = with_field(view, items)
    models = [items.model(name) for name in view.models]
    profile = view.cut()
    _, count = shape
    comparison.common_region(models)
    is_volume = comparison.is_volume(models, view.field)
    depths = _depths(view, everyone)
    cuts = [model.section(view.field, profile, depths=depths, shape=shape) for model in models]
    fields = [cut[view.field] for cut in cuts]
    shared = shared_shading(view, fields, ...)
    masks = [unresolved_on_section(model, profile, depths, shape) if is_volume else None for model in models]
    frame = SectionScene(
        profile=profile,
        distance=cuts[0]["distance"].values,
        depths=depths,
        exaggeration=exaggeration_of(view, depths),
        is_exaggeration_set=bool(view.exaggeration),
        title="",
        values=None,
        shading=None,
        horizons=[],
        height=ground_height(profile, count, relief(), *models),
    )

    def named(names: Iterable[str], only: str = "") -> list[Horizon]:
        """Each model keeps one colour, in every panel and in the probe."""
        order = [*dict.fromkeys([*chosen, *view.interfaces])]
        found = (
            horizons_of(items.model(name), profile, count, order.index(name) + 1, only) for name in names
        )
        return [horizon for horizons in found for horizon in horizons]

    lacking = {name: items.model(name) for name in chosen if name not in view.models}
    stand_ins = {name: _own_velocities(model, frame, shape) for name, model in lacking.items()}
    bare = [name for name, panel in stand_ins.items() if panel is None]
    borrowed = named(dict.fromkeys([*view.interfaces, *bare]))
    surface = view.field if view.field in models[0].interfaces else "moho"

    panels = []
    for model, field, mask in zip(models[:MOST_PANELS], fields, masks, strict=False):
        horizons = horizons_of(model, profile, count) + borrowed
        panel = replace(frame, title=model.title, horizons=horizons, marks=plates_on_section(model, profile))
        panels.append(replace(panel, values=field, shading=shared, faded=mask) if is_volume else panel)
    over_stand_ins = borrowed if is_volume else named(view.models[:MOST_COLOURS], surface) + borrowed
    for name, stand_in in stand_ins.items():
        if stand_in and len(panels) < MOST_PANELS:
            panels.append(
                replace(stand_in, horizons=horizons_of(lacking[name], profile, count) + over_stand_ins)
            )

    statistics = None
    if (result := result_of(view, fields, ...)) is not None:
        together = named([view.models[index] for index in operands(view)[:MOST_COLOURS]], surface)
        last = replace(frame, title="All together", horizons=together)
        if is_volume:
            own = result_shading(view, result, ..., shared)
            title = result_title(view, models)
            last = replace(last, title=title, values=result, shading=own, faded=in_any(view, masks))
        panels.append(last)
        statistics = comparison.statistics(result)
    heading = title_along(fields[0].attrs["long_name"], profile)
    notes = notes_on([*lacking.values()], fields[0], len(models), result is not None)
    return Comparison(heading, panels, statistics, comparison.credit(everyone), shared.unit, notes)
