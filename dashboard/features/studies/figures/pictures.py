"""The pictures on which a result opens."""

from collections.abc import Callable
from typing import Any

import numpy as np
import plotly.graph_objects as go

from compute.contracts import Observations
from compute.converted import traces as rf
from compute.earth import Model
from compute.earth.model import store_of
from compute.errors import InputError
from compute.joint.station.stored import KIND as POSTERIOR
from dashboard.drawing.lines import rows_as_line, stride
from dashboard.drawing.maps import map_scene
from dashboard.drawing.palette import DARK, INK, SERIES
from dashboard.drawing.posterior import posterior_scene
from dashboard.drawing.screen.maps import map_figure
from dashboard.drawing.screen.posterior import column_figure, stacks_figure
from dashboard.drawing.screen.probe import TIME_TITLE
from dashboard.drawing.screen.sections import section_figure
from dashboard.drawing.screen.style import figure, line, message_figure, titled
from dashboard.drawing.sections import section_scene
from dashboard.views import framing
from dashboard.views.highlight import opening_view
from dashboard.views.items import Items
from dashboard.views.model import has_sections

_MOST_TRACES = 40
_DEEPEST = 1000  # km of a 1-D model

Picture = tuple[go.Figure, str]


def _map(items: Items, name: str) -> Picture:
    view = opening_view(items.model(name), name)
    scene = map_scene(view, items, shape=(116, 176), most=0, pad=True)
    if not has_sections(items.model(name)):
        return map_figure(scene), scene.title
    longitude, latitude = view.cut().sample(40)
    ends: dict[str, Any] = {
        "mode": "lines+text",
        "text": ["A", *[""] * 38, "A′"],
        "textposition": "top center",
    }
    font = {"color": DARK, "size": 14, "weight": 700, "shadow": "0 0 2px #fff, 0 0 2px #fff"}
    profile = [
        line(longitude, latitude, "#ffffff", 4, decoration=True),
        line(longitude, latitude, DARK, 2, decoration=True, textfont=font, **ends),
    ]
    return map_figure(scene, profile), scene.title


def _section(items: Items, name: str) -> Picture:
    scene = section_scene(opening_view(items.model(name), name), items, shape=(300, 380), most=0)
    return section_figure(scene), scene.title


def _velocities(items: Items, name: str) -> Picture:
    model = items.model(name)
    depth = np.linspace(0, min(framing.depth_limits(model)[1], _DEEPEST), 1000)
    curves = [
        line(model.sample(wave, 0, 0, depth), depth, colour, 2, name=model.fields[wave].title)
        for wave, colour in zip(("vp", "vs"), SERIES, strict=False)
        if wave in model.fields
    ]
    axes = {"xaxis": titled("Velocity (km/s)"), "yaxis": titled("Depth (km)", range=[depth[-1], 0])}
    return figure(curves, showlegend=True, **axes), model.title


def _traces(items: Items, name: str) -> Picture:
    """Those of the station that has the most, by back-azimuth."""
    observations = items.observations(name)
    usable = rf.usable(observations).sel(time=slice(-5, 30))
    station, rows = max(rf.by_station(usable).items(), key=lambda item: len(item[1]))
    rows = rows[np.argsort(usable.back_azimuth.values[rows])][:: stride(len(rows), _MOST_TRACES)]
    shown = usable.isel(trace=rows, time=slice(None, None, stride(usable.sizes["time"], 400)))
    levels = np.arange(len(rows))
    heights = 1.5 * shown.radial.values / np.nanmax(np.abs(shown.radial.values)) + levels[:, None]
    labels = [f"{degrees:.0f}°" for degrees in shown.back_azimuth.values]
    drawn = figure(
        [line(*rows_as_line(shown.time.values, heights), INK, 1.1)],
        xaxis=titled(TIME_TITLE),
        yaxis=titled("Back-azimuth", tickvals=levels.tolist(), ticktext=labels),
    )
    return drawn, f"{observations.title}: radial traces at {station}"


def _posterior(items: Items, name: str) -> Picture:
    scene = posterior_scene(items.observations(name))
    return column_figure(scene), scene.title


def _stacks(items: Items, name: str) -> Picture:
    return stacks_figure(
        posterior_scene(items.observations(name))
    ), "Receiver functions and their predictions"


_PICTURES: dict[str, Callable[[Items, str], Picture]] = {
    "map": _map,
    "section": _section,
    "velocities": _velocities,
    "traces": _traces,
    "posterior": _posterior,
    "stacks": _stacks,
}


def pictures_for(item: Model | Observations) -> list[str]:
    if isinstance(item, Observations):
        return {rf.KIND: ["traces"], POSTERIOR: ["posterior", "stacks"]}.get(item.kind, [])
    if not store_of(item).grid.dims:
        return ["velocities"]
    return ["map", "section"] if has_sections(item) else ["map"]


def picture_of(items: Items, name: str, kind: str) -> Picture:
    try:
        return _PICTURES[kind](items, name)
    except InputError as error:
        return message_figure(str(error)), kind.capitalize()
