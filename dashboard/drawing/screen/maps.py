"""Maps on plain axes of longitude and latitude, which need nothing from the network."""

import base64
import io
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
from PIL import Image

from compute.earth import Model
from compute.earth.geodesy import Region
from dashboard.drawing import basemap
from dashboard.drawing.maps import MapScene, padded, parallel_scale
from dashboard.drawing.palette import DARK, MUTED, PAPER
from dashboard.drawing.screen import layers
from dashboard.drawing.screen.layers import Trace
from dashboard.drawing.screen.style import colour_axis, figure, line, note

PLACE = "%{x:.2f}°E %{y:.2f}°N"
MAP_MARGIN = {"l": 40, "r": 10, "t": 4, "b": 22}
MAP_LEGEND = {"orientation": "v", "x": 0.995, "xanchor": "right", "y": 0.01, **layers.LEGEND_BOX}


def outline_traces(
    region: Region, shown: Sequence[str] = ("coasts", "borders"), colour: str = DARK, **trace: Any
) -> list[Trace]:
    """Coasts and borders in and around a region."""
    traces = []
    for name, width, opacity in (("coasts", 0.9, 0.85), ("borders", 0.7, 0.55)):
        if name in shown:
            x, y = basemap.outlines(padded(region), name == "borders").T
            if len(x):
                traces.append(line(x, y, colour, width, opacity=opacity, **trace))
    return traces


def map_axes(region: Region, x: str = "x") -> tuple[dict[str, Any], dict[str, Any]]:
    """An x and a y axis whose scales are true at the region's centre."""
    stretch = 1 / parallel_scale(region.centre[1])
    frame = {"showgrid": False, "mirror": True, "ticksuffix": "°"}
    if region.east - region.west > 200:  # Filling the panel would show latitudes past the poles.
        frame["constrain"] = "domain"
    return (
        {**frame, "range": [region.west, region.east]},
        {**frame, "range": [region.south, region.north], "scaleanchor": x, "scaleratio": stretch},
    )


def box_trace(region: Region, colour: str, width: float, dash: str = "solid") -> Trace:
    west, east, south, north = region
    return line([west, east, east, west, west], [south, south, north, north, south], colour, width, dash)


def _light_as_png(light: np.ndarray) -> str:
    """In 15 shades of black or white, each the more opaque the further it is from level ground."""
    shades = np.linspace(-1, 1, 15)
    is_lit = shades > 0
    image = Image.fromarray(np.round(7 + 7 * light[::-1]).astype(np.uint8))
    image.putpalette(np.repeat(np.where(is_lit, 255, 0), 3).astype(np.uint8).tobytes())
    opacity = np.abs(shades) * np.where(is_lit, 45, 60)
    png = io.BytesIO()
    image.save(png, "PNG", transparency=opacity.astype(np.uint8).tobytes(), bits=4)
    return "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()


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


def map_traces(scene: MapScene, **trace: Any) -> list[Trace]:
    axes = {key: value for key, value in trace.items() if key in ("xaxis", "yaxis")}
    smooth = False if scene.shading.flags or scene.shading.colours.startswith("romaO") else "best"
    covered = np.isfinite(scene.values.values).mean() > 0.9
    return [
        layers.shaded(scene.values, scene.shading, PLACE, zsmooth=smooth, **trace),
        *layers.veil(scene.values, scene.faded, **axes),
        *layers.contours(scene.contours, **axes),
        *outline_traces(scene.region, scene.layers, DARK if covered else "#52606d", **axes),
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
        dragmode="pan",
        margin=MAP_MARGIN,
        **layout,
    )
