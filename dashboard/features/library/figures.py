"""The picture of an item: a map with its footprint, or a 1-D model against depth."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import plotly.graph_objects as go

from compute.contracts import Observations
from compute.earth import Model
from compute.earth.geodesy import Region
from compute.earth.model import store_of
from compute.formats.normalise.axes import continuous
from dashboard.drawing.maps import map_scene, region_around
from dashboard.drawing.marks import OVERLAY_KINDS, on_map
from dashboard.drawing.palette import INK, MUTED, SERIES
from dashboard.drawing.screen import layers
from dashboard.drawing.screen.maps import PLACE, box_trace, map_axes, map_figure, outline_traces
from dashboard.drawing.screen.style import colour_axis, figure, line, message_figure, titled
from dashboard.drawing.shading import shade
from dashboard.views.model import ModelView
from dashboard.views.values import format_region

_SHAPE = (260, 300)
_MOST_SYMBOLS = 5000
_BAR_LENGTH = 0.6
_TALLNESS = 1.4


@dataclass(frozen=True)
class _OneModel:
    """Stands in for the library, which does not hold a draft yet."""

    held: Model

    def model(self, name: str) -> Model:
        return self.held

    item = model

    def observations(self, name: str) -> Observations:
        raise LookupError(name)


def preview(item: Model | Observations, field: str | None) -> tuple[go.Figure, str]:
    """The figure and its title."""
    if isinstance(item, Observations):
        return _points(item), item.title
    if field is None:
        return _column(item), item.title
    return _map(item, field)


def _frame(region: Region) -> Region:
    """Enough of the surroundings to fill the tall panel, and to see where on Earth an item lies."""
    if region.east - region.west >= 300:
        return region
    box = region_around(np.array(region[:2]), np.array(region[2:]))
    middle = box.centre[1]
    half = max(box.north - box.south, _TALLNESS * (box.east - box.west) * np.cos(np.radians(middle))) / 2
    half = min(half, 90 - abs(middle))
    return box._replace(south=middle - half, north=middle + half)


def _axes(region: Region) -> dict[str, Any]:
    """The frame shrinks around a global map, and does not run on past the poles."""
    return {
        name: axis | {"constrain": "domain"}
        for name, axis in zip(("xaxis", "yaxis"), map_axes(region), strict=True)
    }


def _map(model: Model, field: str) -> tuple[go.Figure, str]:
    store = store_of(model)
    is_cube = len(store.depth) and not store.layers
    quarter_down = (len(store.depth) - 1) // 4
    depth = float(store.depth[quarter_down]) if is_cube else 10
    view = ModelView().but(
        field=field,
        depth=depth,
        region=format_region(_frame(model.region)),
        layers=("coasts", "borders"),
        overlays=(),
        profile=None,
    )
    scene = map_scene(view, _OneModel(model), shape=_SHAPE, most=_MOST_SYMBOLS)
    drawn = map_figure(replace(scene, marks=[])).to_dict()
    drawn["layout"]["coloraxis"]["colorbar"]["len"] = _BAR_LENGTH
    footprint = box_trace(model.region, INK, 1, "dot")
    return figure([*drawn["data"], footprint], **drawn["layout"] | _axes(scene.region)), scene.title


def _points(item: Observations) -> go.Figure:
    if "longitude" not in item.dataset.variables or "latitude" not in item.dataset.variables:
        return message_figure(f"{item.title} has no picture here; open it on the Misfit page.")
    longitude, latitude = (item.dataset[name].values.ravel() for name in ("longitude", "latitude"))
    placed = np.isfinite(longitude + latitude)
    if not placed.any():
        return message_figure(f"{item.title} has no positions.")
    east = continuous(longitude[placed])
    north = latitude[placed]
    region = _frame(Region(east.min(), east.max(), north.min(), north.max()))
    drawable = item if item.kind in OVERLAY_KINDS else item.with_attrs(kind="stations")
    marks = on_map(drawable, "moho", region, _MOST_SYMBOLS)
    colours = {}
    if marks.value is not None:
        moho = item.dataset["longitude"].copy(data=np.resize(marks.value, len(longitude))).rename("moho")
        shading = shade(moho.assign_attrs(long_name="Moho depth", units="km"))
        colours["coloraxis"] = colour_axis(shading, len=_BAR_LENGTH)
    traces = [*outline_traces(region, colour=MUTED), layers.symbols(marks, PLACE)]
    return figure(traces, dragmode="pan", showlegend=True, **_axes(region), **colours)


def _column(model: Model) -> go.Figure:
    store = store_of(model)
    if not len(store.depth):
        return message_figure(f"{model.title} is the same everywhere.")
    names = [name for name in store.cubes if name in ("vp", "vs", "density")] or list(store.cubes)
    traces = [
        line(
            model.dataset[name],
            store.depth,
            colour,
            2,
            name=model.fields[name].label,
            hovertemplate="%{x:.3f} at %{y:.1f} km",
        )
        for name, colour in zip(names, SERIES, strict=False)
    ]
    # A half-space is drawn only far enough to be seen.
    uniform = all(np.ptp(model.dataset[name].values[-2:]) == 0 for name in names)
    bottom = min(store.depth[-1], 1.3 * store.depth[-2] + 10) if uniform else store.depth[-1]
    return figure(traces, yaxis=titled("Depth (km)", range=[bottom, store.depth[0]]), showlegend=True)
