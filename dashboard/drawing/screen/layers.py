"""The traces that maps and sections share."""

import base64
import io
from typing import Any

import numpy as np
import xarray as xr
from PIL import Image

from dashboard.drawing.lines import parts_as_line
from dashboard.drawing.marks import Marks
from dashboard.drawing.palette import ACCENT, DARK, INK, MUTED, PAPER, PLATE_EDGE, SERIES, UNRESOLVED
from dashboard.drawing.screen.style import compact, escaped, line
from dashboard.drawing.shading import Shading, colour_table

Trace = dict[str, Any]

_MARKERS: dict[str, dict[str, Any]] = {
    "point": {"symbol": "circle", "size": 8, "color": "#ffffff", "line": {"color": DARK, "width": 1}},
    "station": {"symbol": "triangle-up", "size": 8, "color": "#ffffff", "line": {"color": DARK, "width": 1}},
    "earthquake": {"symbol": "circle", "size": 3, "color": "#a4133c", "opacity": 0.7, "line": {"width": 0}},
    "line": {"symbol": "line-ns-open", "size": 16, "color": SERIES[1], "line": {"width": 2}},
    "reflection": {"symbol": "circle", "size": 3, "color": DARK, "opacity": 0.6, "line": {"width": 0}},
    "resolved": {"symbol": "circle", "size": 5, "color": DARK, "line": {"color": "#ffffff", "width": 0.6}},
    "filled": {"symbol": "circle-open", "size": 5, "color": DARK},
    "rejected": {"symbol": "x-thin-open", "size": 6, "color": "#c1121f", "line": {"width": 1.5}},
}
_MOST_CONTOUR_LABELS = 12
_SHADES = 240
_HALO = "0 0 2px #fff, 0 0 2px #fff, 0 0 3px #fff"


def _heatmap_grid(values: xr.DataArray, every: int = 1) -> Trace:
    y, x = (values[dim].values[::every] for dim in values.dims)
    return {"type": "heatmap", "x0": x[0], "dx": x[1] - x[0], "y0": y[0], "dy": y[1] - y[0]}


def shaded(values: xr.DataArray, shading: Shading, place: str, **trace: Any) -> Trace:
    """An evenly sampled field. ``place`` is the hover's template for x and y."""
    return {
        **_heatmap_grid(values),
        "z": compact(values.values),
        "coloraxis": "coloraxis",
        "hoverongaps": False,
        "hovertemplate": f"<b>%{{z:.4~r}} {escaped(shading.unit)}</b><br>{place}<extra></extra>",
        **trace,
    }


def png_address(image: Image.Image, **options: Any) -> str:
    png = io.BytesIO()
    image.save(png, "PNG", **options)
    return "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()


def picture(values: xr.DataArray, shading: Shading, **trace: Any) -> Trace:
    """A field's colours without its numbers: a tenth of the bytes, so it can be as fine as the screen."""
    share = np.clip((values.values - shading.low) / (shading.high - shading.low), 0, 1)
    image = Image.fromarray(np.nan_to_num(1.5 + (_SHADES - 1) * share).astype(np.uint8))  # 0 is blank.
    rows = np.linspace(0, 255, _SHADES).round().astype(int)
    palette = 255 * colour_table(shading.colours)[[0, *rows]]
    image.putpalette(palette.round().astype(np.uint8).tobytes())
    return {
        **_heatmap_grid(values),
        "type": "image",
        "source": png_address(image, transparency=0, compress_level=4),
        "zsmooth": False if shading.flags else "fast",
        "hoverinfo": "skip",
        **trace,
    }


def veil(values: xr.DataArray, faded: np.ndarray | None, every: int = 2, **trace: Any) -> list[Trace]:
    """Fades what an inversion did not resolve."""
    if faded is None or not faded.any():
        return []
    scale = [[0, "rgba(205,209,214,0)"], [1, "rgba(205,209,214,0.85)"]]
    mask = (faded & np.isfinite(values.values))[::every, ::every].astype(np.uint8)
    style = {
        "colorscale": scale,
        "zmin": 0,
        "zmax": 1,
        "showscale": False,
        "hoverinfo": "skip",
        "zsmooth": "best",
        "series": "Unresolved (1) or resolved (0)",
    }
    key = {
        "x": [None],
        "y": [None],
        "mode": "markers",
        "marker": {"symbol": "square", "size": 10, "color": UNRESOLVED},
    }
    return [
        {**_heatmap_grid(values, every), "z": mask, **style, **trace},
        {**key, "name": "Unresolved", **trace},
    ]


def contours(lines: list[tuple[float, np.ndarray]], **trace: Any) -> list[Trace]:
    if not lines:
        return []
    longest = sorted(lines, key=lambda item: -len(item[1]))[:_MOST_CONTOUR_LABELS]
    places = []
    for index, (_, points) in enumerate(longest):
        sixths = 2 + index % 3  # Staggered, so that the labels of neighbours do not touch.
        places.append(points[len(points) * sixths // 6])
    x, y = np.transpose(places)
    labels = {
        "x": compact(x),
        "y": compact(y),
        "text": [f"{level:g}" for level, _ in longest],
        "mode": "text",
        "textfont": {"size": 9, "color": "#3a3a3a", "style": "italic", "shadow": "0 0 2px #fff"},
        "decoration": True,
        "hoverinfo": "skip",
        "showlegend": False,
    }
    x, y = parts_as_line(points for _, points in lines)
    return [line(x, y, "rgba(32,32,32,0.42)", 0.6, decoration=True, **trace), {**labels, **trace}]


def _picked_horizon(marks: Marks, place: str, **trace: Any) -> Trace:
    name = escaped(marks.title)
    colour = SERIES[3]
    marker = {
        "symbol": "diamond",
        "size": 5 if marks.size is None else compact(marks.size),
        "color": colour,
        "opacity": 1,
        "line": {"color": DARK, "width": 0.6},
    }
    style = {"mode": "lines+markers", "marker": marker, "hovertemplate": f"{name}<br>{place}<extra></extra>"}
    return line(marks.x, marks.y, colour, 2.5, "solid", name=name, **style, **trace)


def _marker(marks: Marks) -> dict[str, Any]:
    marker = dict(_MARKERS[marks.symbol])
    if len(marks.x) > 200 and marks.symbol in ("point", "station"):
        marker |= {"size": 6, "line": {"color": DARK, "width": 0.5}}
    if marks.size is not None:
        marker["size"] = compact(marks.size)
    if marks.value is not None:
        marker |= {"color": compact(marks.value), "coloraxis": "coloraxis"}
    return marker


def _plate_names(marks: Marks, **trace: Any) -> Trace:
    return {
        "x": compact(marks.x),
        "y": compact(marks.y),
        "text": [] if marks.text is None else [escaped(text) for text in marks.text],
        "mode": "text",
        "textposition": "bottom center",
        "textfont": {"size": 13, "color": DARK, "weight": 700, "textcase": "upper", "shadow": _HALO},
        "hoverinfo": "skip",
        "showlegend": False,
        "decoration": True,
        **trace,
    }


def symbols(marks: Marks, place: str, **trace: Any) -> Trace:
    name = escaped(marks.title)
    if marks.symbol == "plate":
        return _plate_names(marks, **trace)
    if marks.symbol == "edge":
        return line(marks.x, marks.y, PLATE_EDGE, 2, name=name, **trace)
    if marks.symbol == "profile":
        return line(marks.x, marks.y, ACCENT, 1.6, name=name, **trace)
    if marks.symbol == "horizon":
        return _picked_horizon(marks, place, **trace)
    if marks.symbol == "line" and not marks.on_ground:
        return line(marks.x, marks.y, "#9b1c1c", 1.1, name=name, **trace)
    if marks.text is not None:
        trace["text"] = [escaped(text) for text in marks.text]
    if marks.errors is not None:
        up, down = compact(np.nan_to_num(marks.errors))
        bars = {"symmetric": False, "color": INK, "thickness": 1, "width": 3}
        trace["error_y"] = {"array": down, "arrayminus": up, **bars}
    heading = "<b>%{text}</b>" if marks.text is not None else name
    value = " %{marker.color:.4~r}" if marks.value is not None else ""
    return {
        "x": compact(marks.x),
        "y": compact(marks.y),
        "mode": "markers",
        "marker": _marker(marks),
        "name": name,
        "hovertemplate": f"{heading}{value}<br>{place}<extra></extra>",
        **trace,
    }


LEGEND_BOX = {"bgcolor": PAPER, "bordercolor": MUTED, "borderwidth": 0.5, "font": {"size": 10}}
