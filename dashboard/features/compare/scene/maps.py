"""Models side by side, as maps."""

from compute.earth import comparison
from dashboard.drawing.maps import MapScene, cells_within, padded, unresolved_on_map
from dashboard.drawing.plates import plates_on_map
from dashboard.features.compare.scene.results import (
    MOST_PANELS,
    Comparison,
    chosen_models,
    in_any,
    notes_on,
    result_of,
    result_shading,
    result_title,
    shared_shading,
    with_field,
)
from dashboard.features.compare.view import CompareView
from dashboard.views.items import Items
from dashboard.views.values import parse_region


def map_comparison(view: CompareView, items: Items, shape: tuple[int, int], pad: bool = False) -> Comparison:
    everyone = chosen_models(view, items)
    view = with_field(view, items)
    models = [items.model(name) for name in view.models]
    region = parse_region(view.region)
    comparison.common_region(models)
    volume = comparison.is_volume(models, view.field)
    box = padded(region) if pad else region
    fields = [model.map(view.field, view.depth, region=box, shape=shape)[view.field] for model in models]
    framed = cells_within(fields[0], region)
    shared = shared_shading(view, fields, framed)
    masks = [unresolved_on_map(model, view.field, view.depth, box, shape) for model in models]
    panels = [
        MapScene(field, shared, region, model.title, faded=mask, marks=plates_on_map(model, box, region))
        for field, model, mask in zip(fields[:MOST_PANELS], models, masks, strict=False)
    ]
    statistics = None
    if (result := result_of(view, fields, framed)) is not None:
        own = result_shading(view, result, framed, shared)
        panels.append(MapScene(result, own, region, result_title(view, models), faded=in_any(view, masks)))
        statistics = comparison.statistics(result.where(framed))
    title = fields[0].attrs["long_name"] + (f" at {view.depth:g} km" if volume else "")
    lacking = [model for model in everyone if view.field not in model.fields]
    notes = notes_on(lacking, fields[0], len(models), result is not None)
    return Comparison(title, panels, statistics, comparison.credit(models), shared.unit, notes)
