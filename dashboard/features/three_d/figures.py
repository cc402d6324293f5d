"""The 3-D view."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.drawing import basemap
from dashboard.drawing.palette import ACCENT, MUTED, PAPER, SERIES
from dashboard.drawing.screen.layers import Trace
from dashboard.drawing.screen.style import colour_axis, compact, escaped, figure, titled
from dashboard.features.three_d.scene.block import BlockScene, Isosurface, Surface

_LIGHT = {"ambient": 0.75, "diffuse": 0.45, "specular": 0.05, "roughness": 0.9}
_PLACE = "%{x:.2f}°E %{y:.2f}°N, %{z:.1f} km<extra></extra>"
_TINTS = {"conrad": SERIES[5], "basement": SERIES[4], "lab": SERIES[3]}


def _surface(surface: Surface, **style: Any) -> Trace:
    z = np.where(np.isnan(surface.values), np.nan, surface.depth)
    x = surface.longitude
    # Plotly takes a single row of y to run down the columns, as a map's does and a fence's does not.
    y = surface.latitude[:, 0] if surface.latitude.ndim == 2 else np.broadcast_to(surface.latitude, z.shape)
    quiet = {axis: {"highlight": False} for axis in "xyz"}
    return {
        "type": "surface",
        "x": compact(x),
        "y": compact(y),
        "z": compact(z),
        "name": escaped(surface.title),
        "hovertemplate": f"<b>{escaped(surface.title)}</b><br>{_PLACE}",
        "lighting": _LIGHT,
        "contours": quiet,
        **style,
    }


def _surfaces(scene: BlockScene) -> list[Trace]:
    traces = []
    for name, surfaces in scene.surfaces.items():
        if name == "moho":
            style: dict[str, Any] = {"coloraxis": "coloraxis2"}
        elif name == "topography":
            style = {
                "colorscale": [[0, "#5a4a3a"], [1, "#d9d9d2"]],
                "opacity": 0.3,
                "showscale": False,
                "hovertemplate": None,
                "hoverinfo": "skip",
            }
        else:
            tint = _TINTS.get(name, SERIES[2])
            style = {
                "colorscale": [[0, tint], [1, tint]],
                "opacity": 0.6,
                "showscale": False,
                "showlegend": True,
            }
        traces += [_surface(surface, **style) for surface in surfaces]
    return traces


def _fence(surface: Surface) -> Trace:
    """A missing colour would bleed into the cells beside it, so each takes the last one above."""
    known = np.where(np.isfinite(surface.values), np.arange(len(surface.values))[:, None], 0)
    colours = np.take_along_axis(surface.values, np.maximum.accumulate(known, axis=0), axis=0)
    colours = np.nan_to_num(colours, nan=float(np.nanmin(surface.values)))
    return _surface(
        surface,
        surfacecolor=compact(colours),
        coloraxis="coloraxis",
        lighting={"ambient": 1, "diffuse": 0, "specular": 0},
    )


def _isosurface(isosurface: Isosurface) -> Trace:
    index_type = np.uint16 if isosurface.vertices.shape[1] < 2**16 else np.uint32
    return {
        "type": "mesh3d",
        **dict(zip("xyz", compact(isosurface.vertices), strict=True)),
        **dict(zip("ijk", np.ascontiguousarray(isosurface.triangles.T, dtype=index_type), strict=True)),
        "color": SERIES[2],
        "lighting": {
            **_LIGHT,
            "ambient": 0.35,
            "diffuse": 0.7,
            "facenormalsepsilon": 0,
            "vertexnormalsepsilon": 0,
        },
        "showlegend": True,
        "name": escaped(isosurface.title),
        "hovertemplate": _PLACE,
    }


def _outlines(scene: BlockScene, borders: bool, width: float) -> Trace:
    x, y = compact(basemap.outlines(scene.region, borders, 300).T)
    return {
        "type": "scatter3d",
        "x": x,
        "y": y,
        "z": np.zeros_like(x),
        "mode": "lines",
        "line": {"color": "#52606d", "width": width},
        "hoverinfo": "skip",
        "decoration": True,
        "showlegend": False,
    }


def _earthquakes(events: np.ndarray) -> Trace:
    x, y, z = compact(events)
    return {
        "type": "scatter3d",
        "x": x,
        "y": y,
        "z": z,
        "mode": "markers",
        "marker": {"size": 1.5, "color": ACCENT},
        "name": "Earthquakes",
        "hovertemplate": _PLACE,
    }


def _fence_label(fence: Surface, top: float) -> dict[str, Any]:
    """Over the first column that has a value."""
    first = np.isfinite(fence.values).any(axis=0).argmax()
    return {
        "x": float(fence.longitude[first]),
        "y": float(fence.latitude[first]),
        "z": top,
        "text": escaped(fence.title),
        "showarrow": False,
        "yshift": 10,
    }


def _plate_labels(scene: BlockScene) -> list[dict[str, Any]]:
    plates = scene.surfaces.get("moho", [])
    labels = []
    for plate in plates if len(plates) > 1 else ():
        nodes = np.argwhere(np.isfinite(plate.depth))
        row, column = nodes[np.abs(nodes - nodes.mean(axis=0)).sum(axis=1).argmin()]
        place = {"x": plate.longitude[column], "y": plate.latitude[row, 0], "z": plate.depth[row, column]}
        name = escaped(plate.title.partition(", ")[2].upper())
        labels.append({**place, "text": f"<b>{name}</b>", "showarrow": False, "bgcolor": PAPER})
    return labels


def _box(scene: BlockScene) -> dict[str, Any]:
    top, bottom = scene.depths
    west, east, south, north = scene.region
    sizes = np.array([*scene.extent, scene.exaggeration * (bottom - top)])
    axis = {
        "color": MUTED,
        "gridcolor": "#aab3bd",
        "showbackground": False,
        "showspikes": False,
        "zeroline": False,
    }
    return {
        "xaxis": titled("Longitude (°)", range=(west, east), **axis),
        "yaxis": titled("Latitude (°)", range=(south, north), **axis),
        "zaxis": titled("Depth (km)", range=(bottom, top), nticks=5, **axis),
        "aspectmode": "manual",
        "aspectratio": dict(zip("xyz", (2.45 * sizes / np.linalg.norm(sizes)).tolist(), strict=True)),
        "camera": {"eye": {"x": -0.5, "y": -1.85, "z": 1.25}, "center": {"x": 0, "y": 0, "z": -0.18}},
        "annotations": [*(_fence_label(fence, top) for fence in scene.fences), *_plate_labels(scene)],
    }


def block_figure(scene: BlockScene) -> go.Figure:
    traces = [*_surfaces(scene), *map(_fence, scene.fences)]
    if scene.isosurface:
        traces.append(_isosurface(scene.isosurface))
    traces += [_outlines(scene, borders=False, width=2.5), _outlines(scene, borders=True, width=1)]
    if scene.events.size:
        traces.append(_earthquakes(scene.events))
    bars = {}
    if scene.shading:
        bars["coloraxis"] = colour_axis(scene.shading, y=0.74, len=0.4)
    if scene.moho_shading:
        bars["coloraxis2"] = colour_axis(scene.moho_shading, y=0.28, len=0.4)
    return figure(
        traces,
        scene=_box(scene),
        **bars,
        legend={"y": 1, "yanchor": "top", "itemsizing": "constant"},
        showlegend=True,
        uirevision="camera",
        margin={"l": 0, "r": 90, "t": 0, "b": 0},
    )
