"""Chooses the printed figure for whatever a script holds."""

from dataclasses import dataclass
from typing import Any

import xarray as xr

from compute.contracts import Observations, Residuals
from compute.contracts.study import Result
from compute.converted import traces as rf
from compute.converted.hk import HKStack
from compute.earth import Model
from compute.earth.model import store_of
from compute.errors import InputError
from compute.joint.station.stored import KIND as POSTERIOR
from dashboard.drawing.maps import map_scene
from dashboard.drawing.marks import MOST_PRINTED
from dashboard.drawing.paper import column, maps, points, posterior, sections
from dashboard.drawing.paper.sheet import Sheet
from dashboard.drawing.posterior import posterior_scene
from dashboard.drawing.sections import section_scene
from dashboard.features.receivers import paper as receivers
from dashboard.features.receivers.scene.gather import gather
from dashboard.features.receivers.view import ReceiversView
from dashboard.notebook import names
from dashboard.notebook.scenes import Style, map_of, section_of
from dashboard.views.highlight import opening_view
from dashboard.views.model import has_sections

__all__: list[str] = []

_MOST_PARTS = 12
_PRINTED_MAP = (400, 560)  # cells
_PRINTED_SECTION = (400, 1000)


@dataclass(frozen=True)
class Request:
    what: Any
    style: Style
    station: str | None
    model: Model | None


@dataclass(frozen=True)
class _Held:
    """Stands in for the library."""

    items: dict[str, Any]

    def item(self, name: str) -> Any:
        return self.items[name]

    model = observations = item


def draw(sheet: Sheet, request: Request) -> None:
    parts = request.what if isinstance(request.what, list | tuple) else [request.what]
    if not 0 < len(parts) <= _MOST_PARTS:
        raise InputError(
            f"A figure holds from 1 to {_MOST_PARTS} parts, not {len(parts)}: plot some of them."
        )
    for index, part in enumerate(parts):
        sheet.skip(4 if index else 0)
        _draw_part(sheet, part, request)


def _draw_part(sheet: Sheet, what: Any, request: Request) -> None:
    if isinstance(what, Result):
        what = what.extras.get("posterior", what.item)
    if isinstance(what, Residuals):
        points.residuals_sheet(sheet, what)
    elif isinstance(what, HKStack):
        receivers.hk_sheet(sheet, what)
    elif isinstance(what, xr.Dataset) and (what.attrs.keys() & {"field", "column"}):
        _draw_cut(sheet, what, request.style)
    elif isinstance(item := names.item(what), Model):
        _draw_model(sheet, item, request.style)
    else:
        _draw_observations(sheet, item, request)


def _draw_cut(sheet: Sheet, data: xr.Dataset, style: Style) -> None:
    if "column" in data.attrs:
        column.column_sheet(sheet, data)
    elif data.attrs["field"] in data and "distance" in data.dims:
        sections.section_sheet(sheet, section_of(data, style))
    elif data.attrs["field"] in data and {"longitude", "latitude"} <= set(data.dims):
        maps.map_sheet(sheet, map_of(data, style))
    else:
        raise InputError("This dataset is no longer a map or a section: plot it by its own `.plot()`.")


def _draw_model(sheet: Sheet, model: Model, style: Style) -> None:
    """As Explore would open it."""
    if not store_of(model).grid.dims:
        column.column_sheet(sheet, model.column(0, 0))
        return
    overlays = {f"overlay {number}": item for number, item in enumerate(style.overlays)}
    items = _Held({"model": model, **overlays})
    low, high = style.limits
    view = opening_view(model, "model").but(
        overlays=tuple(overlays), map_colours=style.colours, map_min=low, map_max=high
    )
    maps.map_sheet(sheet, map_scene(view, items, shape=_PRINTED_MAP, most=MOST_PRINTED))
    if has_sections(model):
        sheet.skip(4)
        sections.section_sheet(sheet, section_scene(view, items, shape=_PRINTED_SECTION, most=MOST_PRINTED))


def _draw_observations(sheet: Sheet, item: Observations, request: Request) -> None:
    if item.kind == POSTERIOR:
        if request.station and request.station not in item.dataset["label"].values:
            raise InputError(f"{item.title} has no station '{request.station}': choose one of its labels.")
        posterior.posterior_sheet(sheet, posterior_scene(item, request.station, request.model))
    elif item.kind == rf.KIND:
        traces = rf.usable(item)
        stations = rf.by_station(traces)
        traces = rf.of_station(traces, request.station or max(stations, key=lambda name: len(stations[name])))
        shown = gather(ReceiversView(), traces, traces["trace"].values, None)
        receivers.gather_sheet(sheet, shown, f"{item.title} at {traces.station.values[0]}", item.citation)
    else:
        points.observations_sheet(sheet, item)
