"""An item on the map: a model with its footprint, points, or paths."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from compute.contracts import Observations
from compute.earth import Model
from compute.earth.geodesy import Region, azimuth, destination, distance_km
from compute.earth.model import store_of
from compute.formats.normalise.axes import continuous
from compute.gravity import measurements as gravity
from compute.gravity.field import Sampler
from compute.wording import counted
from dashboard.drawing.lines import end_to_end, stride
from dashboard.drawing.maps import heightened, map_scene, region_around
from dashboard.drawing.marks import OVERLAY_KINDS, on_map
from dashboard.drawing.palette import INK, MUTED, SERIES
from dashboard.drawing.screen import layers
from dashboard.drawing.screen.maps import PLACE, box_trace, map_axes, map_figure, outline_traces
from dashboard.drawing.screen.residuals import dense_map
from dashboard.drawing.screen.style import colour_axis, figure, line, message_figure
from dashboard.drawing.shading import shade
from dashboard.views.model import ModelView
from dashboard.views.values import format_region

_SHAPE = (150, 190)
_MOST_SYMBOLS = 5000
_BAR_LENGTH = 0.6
_TALLNESS = 1.4
_MOST_PATHS = 1500
_POINTS_ON_PATH = 6
_PATH_ENDS = {
    "dispersion-paths": ("first_", "second_"),
    "wide-angle-picks": ("shot_", ""),
    "record-section": ("shot_", ""),
    "bulletin": ("event_", ""),
    "waveforms": ("event_", ""),
}


@dataclass(frozen=True)
class _OneModel:
    """Stands in for the library, which does not hold a draft yet."""

    held: Model

    def model(self, name: str) -> Model:
        return self.held

    item = model

    def observations(self, name: str) -> Observations:
        raise LookupError(name)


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
    return dict(zip(("xaxis", "yaxis"), map_axes(region), strict=True))


def of_model(model: Model, field: str) -> tuple[go.Figure, str]:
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
    drawn = map_figure(replace(scene, marks=[], region=heightened(scene.region, 0.35))).to_dict()
    drawn["layout"]["coloraxis"]["colorbar"]["len"] = _BAR_LENGTH
    footprint = box_trace(model.region, INK, 1, "dot")
    return figure([*drawn["data"], footprint], **drawn["layout"] | _axes(scene.region)), scene.title


def of_places(item: Observations) -> go.Figure:
    if paths := _paths(item):
        return _of_paths(*paths)
    if "longitude" not in item.dataset.variables or "latitude" not in item.dataset.variables:
        return message_figure(f"{item.title} has no picture here; open it on the Misfit page.")
    longitude, latitude = (item.dataset[name].values.ravel() for name in ("longitude", "latitude"))
    placed = np.isfinite(longitude + latitude)
    if not placed.any():
        return message_figure(f"{item.title} has no positions.")
    if item.kind == gravity.KIND:
        name = next(name for name in gravity.QUANTITIES if name in item.dataset)
        return dense_map(
            Sampler.of(longitude, latitude), item.dataset[name].values, gravity.QUANTITIES[name], "mGal"
        )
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


def _paths(item: Observations) -> tuple[np.ndarray, np.ndarray] | None:
    """The longitudes and the latitudes of the distinct paths' two ends, each as (2, paths)."""
    ends = _PATH_ENDS.get(item.kind)
    if ends is None:
        return None
    places = [item.dataset[f"{end}{axis}"].values for axis in ("longitude", "latitude") for end in ends]
    distinct = pd.DataFrame(np.column_stack(places)).dropna().drop_duplicates().to_numpy().T
    return (distinct[:2], distinct[2:]) if distinct.size else None


def _of_paths(longitude: np.ndarray, latitude: np.ndarray) -> go.Figure:
    count = longitude.shape[1]
    every = stride(count, _MOST_PATHS)
    (one_x, two_x), (one_y, two_y) = longitude[:, ::every, None], latitude[:, ::every, None]
    along = distance_km(one_x, one_y, two_x, two_y) * np.linspace(0, 1, _POINTS_ON_PATH)
    east, north = destination(one_x, one_y, azimuth(one_x, one_y, two_x, two_y), along)
    east = continuous(east.ravel()).reshape(east.shape)
    region = _frame(Region(east.min(), east.max(), north.min(), north.max()))
    name = counted(count, "path") if every == 1 else f"{len(east):,} of {count:,} paths"
    faintness = float(np.clip(8 / np.sqrt(len(east)), 0.4, 1))
    paths = line(end_to_end(east), end_to_end(north), SERIES[0], 0.8, name=name, opacity=faintness)
    ends = np.unique(np.column_stack([east[:, [0, -1]].ravel(), north[:, [0, -1]].ravel()]).round(4), axis=0)
    marks = line(ends[:, 0], ends[:, 1], INK, mode="markers", marker={"color": INK, "size": 4})
    traces = [*outline_traces(region, colour=MUTED), paths, marks]
    return figure(traces, dragmode="pan", showlegend=True, **_axes(region))
