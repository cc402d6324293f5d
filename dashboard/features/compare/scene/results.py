"""Which models are compared, and the result of them."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from compute.earth import Model, comparison
from compute.earth.comparison import compare
from compute.errors import InputError
from dashboard.drawing.shading import Shading, shade
from dashboard.features.compare.view import CompareView
from dashboard.views.framing import area_of
from dashboard.views.items import Items

MOST_PANELS = 4
MOST_COLOURS = 6  # models that can be told apart in one plot


@dataclass(frozen=True)
class Comparison:
    """The models' panels share one shading. If there are ``statistics``, the last panel is the result.

    ``notes`` say which models lack the field, and what is drawn instead.
    """

    title: str
    panels: list[Any]
    statistics: dict[str, float | None] | None
    citation: str
    unit: str = ""
    notes: str = ""

    @property
    def shadings(self) -> list[Shading]:
        return list(dict.fromkeys(panel.shading for panel in self.panels if panel.shading))


def chosen_models(view: CompareView, items: Items) -> list[Model]:
    if len(view.models) < 2:
        raise InputError("Choose at least two models to compare.")
    return [items.model(name) for name in view.models]


def smallest_model(view: CompareView, items: Items) -> Model:
    """The one that limits where they can be compared."""
    return min(chosen_models(view, items), key=lambda model: area_of(model.region))


def with_field(view: CompareView, items: Items) -> CompareView:
    """The view of those models that have its field."""
    chosen_models(view, items)
    having = tuple(name for name in view.models if view.field in items.model(name).fields)
    if not having:
        raise InputError(f"None of these models has a field '{view.field}': choose another under Field.")
    return view.but(models=having)


def operands(view: CompareView) -> list[int]:
    """The places in ``view.models`` of those that the result is made from."""
    if view.result != "difference":
        return list(range(len(view.models)))
    first = view.models.index(view.first) if view.first in view.models else 0
    other = 1 if first == 0 else 0
    second = view.models.index(view.second) if view.second in view.models else other
    return [first, second]


def compared_model(view: CompareView, items: Items) -> Model:
    models = chosen_models(view, items)
    return compare(
        [models[index] for index in operands(view)], view.field, view.result, threshold=view.threshold
    )


def offered_fields(models: list[Model]) -> dict[str, str]:
    """Every field of any of the models; those that more of them have come first."""
    titles = {name: field.title for model in models for name, field in model.fields.items()}
    counts = {name: sum(name in model.fields for model in models) for name in titles}
    return {
        name: titles[name] if count == len(models) else f"{titles[name]} ({count} of {len(models)})"
        for name, count in sorted(counts.items(), key=lambda item: -item[1])
    }


def shared_shading(view: CompareView, fields: list[xr.DataArray], among: Any) -> Shading:
    pooled = np.concatenate([field.values[among].ravel()[::3] for field in fields[:MOST_PANELS]])
    return shade(fields[0], view.colours, view.min, view.max, among=pooled)


def result_of(view: CompareView, fields: list[xr.DataArray], among: Any) -> xr.DataArray | None:
    """None if there is one model alone, or no value in common."""
    if len(fields) < 2:
        return None
    result = comparison.combine([fields[index] for index in operands(view)], view.result, view.threshold)
    return None if np.isnan(result.values[among]).all() else result


def result_shading(view: CompareView, result: xr.DataArray, among: Any, shared: Shading) -> Shading:
    own = shared if view.result == "mean" else shade(result, among=result.values[among])
    if view.result != "votes":
        return own
    votes = tuple((float(count), str(count)) for count in range(len(view.models) + 1))
    return replace(own, colours="lajolla_r", low=-0.5, high=len(view.models) + 0.5, flags=votes)


def notes_on(lacking: list[Model], field: xr.DataArray, count: int, has_result: bool) -> str:
    """``count`` is of the models that have the field."""
    notes = [f"{model.title} has no {field.attrs['long_name']}." for model in lacking]
    if count > 1 and not has_result:
        notes.append("The models have no values in common here.")
    if count > MOST_PANELS:
        notes.append(f"The first {MOST_PANELS} of {count} models are drawn.")
    return " ".join(notes)


def result_title(view: CompareView, models: list[Model]) -> str:
    if view.result == "difference":
        return comparison.describe([models[index] for index in operands(view)], view.result)
    synthetic = " (some synthetic)" if any(model.synthetic for model in models) else ""
    return f"{view.result.capitalize()} of {len(models)} models{synthetic}"


def in_any(view: CompareView, masks: list[np.ndarray | None]) -> np.ndarray | None:
    """A result is unresolved where any of its models is."""
    present = [mask for index in operands(view) if (mask := masks[index]) is not None]
    return np.any(present, axis=0) if present else None


def describe_outcome(view: CompareView, found: Comparison) -> str:
    numbers: Any = found.statistics
    if numbers is None:
        return found.notes
    unit = "" if view.result == "votes" or not found.unit else f" {found.unit}"
    rms = f", RMS {numbers['rms']:.3g}" if view.result == "difference" else ""
    span = f"from {numbers['min']:.3g} to {numbers['max']:.3g}{unit}"
    return (
        f"{view.result.capitalize()} in view: mean {numbers['mean']:.3g}{rms}, {span}. {found.notes}".strip()
    )
