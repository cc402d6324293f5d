"""Maps on plain axes of longitude and latitude, which need nothing from the network."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
from PIL import Image

from compute.earth import Model
from compute.earth.geodesy import Region
from dashboard.drawing import basemap
from dashboard.drawing.maps import MapScene, padded, parallel_scale
from dashboard.drawing.palette import BLANK, DARK, MUTED, PAPER
from dashboard.drawing.screen import layers
from dashboard.drawing.screen.layers import Trace
from dashboard.drawing.screen.style import colour_axis, figure, line, note

_MOST_TOWNS = 160

PLACE = "%{x:.2f}°E %{y:.2f}°N"
MAP_MARGIN = {"l": 40, "r": 10, "t": 4, "b": 22}
MAP_LEGEND = {
    "orientation": "v",
    "x": 0.995,
    "xanchor": "right",
    "y": 0.01,
    "itemsizing": "constant",
    **layers.LEGEND_BOX,
}


def _town_list(region: Region, **trace: Any) -> Trace:
    """A script writes as many of them as the zoom leaves room for. As text, Plotly copies them faster."""
    listed = json.dumps(basemap.towns(region, _MOST_TOWNS))
    return {"towns": listed, "visible": False, **trace}


def outline_traces(
    region: Region,
    shown: Sequence[str] = ("coasts", "borders", "towns"),
    colour: str = DARK,
    detail: int = 900,
    **trace: Any,
) -> list[Trace]:
    """Dark coasts, white or dashed borders, and towns, in and around a region."""
    trace["decoration"] = True
    traces = []
    if "borders" in shown:
        x, y = basemap.outlines(padded(region), True, detail * 2 // 3).T
        if colour == DARK:  # Over colours, of which some are as pale as the line.
            traces += [line(x, y, DARK, 2.3, opacity=0.25, **trace), line(x, y, "#ffffff", 1.1, **trace)]
        else:
            traces.append(line(x, y, colour, 0.8, "3px,2px", opacity=0.55, **trace))
    if "coasts" in shown:
        x, y = basemap.outlines(padded(region), False, detail).T
        traces.append(line(x, y, colour, 1.3 if colour == DARK else 1, **trace))
    traces = [each for each in traces if len(each["x"])]
    if "towns" in shown:
        traces.append(_town_list(padded(region), **trace))
    return traces


def map_axes(region: Region, x: str = "x") -> tuple[dict[str, Any], dict[str, Any]]:
    """An x and a y axis whose scales are true at the region's centre. The scripts know a map by them."""
    stretch = 1 / parallel_scale(region.centre[1])
    frame = {"showgrid": False, "mirror": True, "ticksuffix": "°"}
    # Filling the panel may show the room past the poles, which has no latitude.
    is_vast = region.east - region.west > 200 or region.north - region.south > 60
    ticks = {"tickvals": list(range(-90, 91, 15))} if is_vast else {}
    return (
        {**frame, "range": [region.west, region.east]},
        {**frame, **ticks, "range": [region.south, region.north], "scaleanchor": x, "scaleratio": stretch},
    )


def box_trace(region: Region, colour: str, width: float, dash: str = "solid") -> Trace:
    west, east, south, north = region
    return line(
        [west, east, east, west, west],
        [south, south, north, north, south],
        colour,
        width,
        dash,
        decoration=True,
    )


def _light_as_png(light: np.ndarray) -> str:
    """In 15 shades of black or white, each the more opaque the further it is from level ground."""
    shades = np.linspace(-1, 1, 15)
    is_lit = shades > 0
    image = Image.fromarray(np.round(7 + 7 * light[::-1]).astype(np.uint8))
    image.putpalette(np.repeat(np.where(is_lit, 255, 0), 3).astype(np.uint8).tobytes())
    opacity = np.abs(shades) * np.where(is_lit, 50, 48)
    return layers.png_address(image, transparency=opacity.astype(np.uint8).tobytes(), bits=4)


def relief_images(ground: Model, region: Region) -> list[dict[str, Any]]:
    """The hillshade, as a faint picture to lay over the colours."""
    shaded = basemap.hillshade(ground, padded(region), 360)
    if shaded is None:
        return []
    light, box = shaded
    rows, columns = light.shape
    dx = (box.east - box.west) / (columns - 1)
    dy = (box.north - box.south) / (rows - 1)
    return [
        {
            "source": _light_as_png(light),
            "xref": "x",
            "yref": "y",
            "x": box.west - dx / 2,
            "y": box.north + dy / 2,
            "sizex": box.east - box.west + dx,
            "sizey": box.north - box.south + dy,
            "sizing": "stretch",
            "layer": "above",
        }
    ]


def map_traces(scene: MapScene, detail: int = 900, **trace: Any) -> list[Trace]:
    axes = {key: value for key, value in trace.items() if key in ("xaxis", "yaxis")}
    smooth = False if scene.shading.flags or scene.shading.colours.startswith("romaO") else "best"
    return [
        layers.shaded(scene.values, scene.shading, PLACE, zsmooth=smooth, **trace),
        *layers.veil(scene.values, scene.faded, **axes),
        *layers.contours(scene.contours, **axes),
        *outline_traces(scene.region, scene.layers, detail=detail, **axes),
        *(layers.symbols(marks, PLACE, **axes) for marks in scene.marks),
    ]


def map_figure(scene: MapScene, more: Sequence[Trace] = (), **layout: Any) -> go.Figure:
    x_axis, y_axis = map_axes(scene.region)
    notice = note(scene.notice, bgcolor=PAPER, bordercolor=MUTED, borderpad=8)
    return figure(
        [*map_traces(scene), *more],
        xaxis=x_axis,
        yaxis=y_axis,
        coloraxis=colour_axis(scene.shading),
        images=relief_images(scene.ground, scene.region) if scene.ground and "relief" in scene.layers else [],
        annotations=[notice] if scene.notice else [],
        legend=MAP_LEGEND,
        showlegend=True,
        plot_bgcolor=BLANK,
        dragmode="pan",
        # Fixed, or a legend that is wider than the map would squeeze it.
        margin={**MAP_MARGIN, "r": 124 if scene.shading.flags else 82, "autoexpand": False},
        **layout,
    )
