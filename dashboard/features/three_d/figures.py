"""The 3-D view."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.drawing import basemap
from dashboard.drawing.palette import ACCENT, MUTED, SERIES
from dashboard.drawing.screen.layers import Trace
from dashboard.drawing.screen.style import colour_axis, compact, escaped, figure, titled
from dashboard.features.three_d.scene.block import BlockScene, Isosurface, Surface

_LIGHT = {"ambient": 0.75, "diffuse": 0.45, "specular": 0.05, "roughness": 0.9}
_PLACE = "%{x:.2f}°E %{y:.2f}°N, %{z:.1f} km<extra></extra>"
_TINTS = {"conrad": SERIES[5], "basement": SERIES[4], "lab": SERIES[3]}


def _surface(surface: Surface, **style: Any) -> Trace:
    x, y, z = np.broadcast_arrays(
        surface.longitude, surface.latitude, np.where(np.isnan(surface.values), np.nan, surface.depth)
    )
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


def _isosurface(mesh: Isosurface) -> Trace:
    return {
        "type": "mesh3d",
        **dict(zip("xyz", compact(mesh.vertices), strict=True)),
        **dict(zip("ijk", np.ascontiguousarray(mesh.triangles.T, dtype=np.uint32), strict=True)),
        "color": SERIES[2],
        "lighting": {
            **_LIGHT,
            "ambient": 0.35,
            "diffuse": 0.7,
            "facenormalsepsilon": 0,
            "vertexnormalsepsilon": 0,
        },
        "showlegend": True,
        "name": escaped(mesh.title),
        "hovertemplate": _PLACE,
    }


def block_figure(scene: BlockScene) -> go.Figure:
    traces = [*_surfaces(scene), *map(_fence, scene.fences)]
    if scene.isosurface:
        traces.append(_isosurface(scene.isosurface))
    for borders, width in ((False, 2.5), (True, 1)):
        x, y = compact(basemap.outlines(scene.region, borders, 500).T)
        style = {
            "mode": "lines",
            "line": {"color": "#52606d", "width": width},
            "hoverinfo": "skip",
            "showlegend": False,
        }
        traces.append({"type": "scatter3d", "x": x, "y": y, "z": np.zeros_like(x), **style})
    if scene.events.size:
        x, y, z = compact(scene.events)
        marker = {"size": 1.5, "color": ACCENT}
        traces.append(
            {
                "type": "scatter3d",
                "x": x,
                "y": y,
                "z": z,
                "mode": "markers",
                "marker": marker,
                "name": "Earthquakes",
                "hovertemplate": _PLACE,
            }
        )
    labels = [
        {
            "x": float(fence.longitude[end]),
            "y": float(fence.latitude[end]),
            "z": scene.depths[0],
            "text": escaped(fence.title),
            "showarrow": False,
            "yshift": 10,
        }
        for fence in scene.fences
        for end in np.flatnonzero(np.isfinite(fence.values).any(axis=0))[:1]
    ]
    sizes = np.array([*scene.extent, scene.exaggeration * (scene.depths[1] - scene.depths[0])])
    axis = {
        "color": MUTED,
        "gridcolor": "#aab3bd",
        "showbackground": False,
        "showspikes": False,
        "zeroline": False,
    }
    bars = {"coloraxis": (scene.shading, 0.74), "coloraxis2": (scene.moho_shading, 0.28)}
    return figure(
        traces,
        scene={
            "xaxis": titled("Longitude (°)", range=scene.region[:2], **axis),
            "yaxis": titled("Latitude (°)", range=scene.region[2:], **axis),
            "zaxis": titled("Depth (km)", range=scene.depths[::-1], nticks=5, **axis),
            "aspectmode": "manual",
            "aspectratio": dict(zip("xyz", (2.45 * sizes / np.linalg.norm(sizes)).tolist(), strict=True)),
            "camera": {"eye": {"x": -0.5, "y": -1.85, "z": 1.25}, "center": {"x": 0, "y": 0, "z": -0.18}},
            "annotations": labels,
        },
        **{
            key: colour_axis(shading, y=middle, len=0.4) for key, (shading, middle) in bars.items() if shading
        },
        legend={"y": 1, "yanchor": "top", "itemsizing": "constant"},
        showlegend=True,
        uirevision="camera",
        margin={"l": 0, "r": 90, "t": 0, "b": 0},
    )
