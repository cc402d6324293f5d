"""A printed map's meridians, parallels and scale bar."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from compute.earth.geodesy import wrap_longitude
from dashboard.drawing.paper.layers import HALO
from dashboard.drawing.paper.projection import Projection
from dashboard.drawing.shading import round_step

_MERIDIANS_APART = 13  # mm
_PARALLELS_APART = 9  # mm


def _degree_step(span: float, count: int) -> float:
    step = round_step(span, max(count, 2))
    return {20: 20, 50: 60, 100: 90, 200: 180}.get(round(step), step)


def _lean(projection: Projection, latitude: float) -> float:
    """How far the western edge runs sideways for each step north."""
    (x1, x2), (y1, y2) = projection(projection.region.west, [latitude - 0.01, latitude + 0.01])
    return float((x2 - x1) / (y2 - y1))


def _round_degrees(low: float, high: float, room: float) -> np.ndarray:
    """At most ``room`` round values between two."""
    step = _degree_step(high - low, int(room))
    return step * np.arange(np.ceil(low / step), np.floor(high / step) + 1)


def _degrees_text(angle: float, negative: str, positive: str) -> str:
    side = positive if angle > 0 else negative
    if abs(angle) in (0, 180):
        side = ""
    return f"{abs(round(angle, 6)):g}°{side}"


def _draw_line(axes: Axes, x: np.ndarray, y: np.ndarray) -> None:
    axes.plot(x, y, color="black", alpha=0.22, linewidth=0.3, zorder=3)


def _label(axes: Axes, text: str, at: tuple[float, float], shift: tuple[float, float], **align: Any) -> None:
    axes.annotate(text, at, shift, textcoords="offset points", size=6, annotation_clip=False, **align)


def draw_graticule(axes: Axes, projection: Projection, millimetres: float) -> None:
    west, east, south, north = projection.region
    width, height = projection.size
    scale = millimetres / width
    x, y = projection([west, east], south)
    foot = np.hypot(x[1] - x[0], y[1] - y[0]) * scale
    for longitude in _round_degrees(west, east, foot / _MERIDIANS_APART):
        x, y = projection(longitude, np.linspace(south, north, 60))
        _draw_line(axes, x, y)
        text = _degrees_text(float(wrap_longitude(longitude)), "W", "E")
        _label(axes, text, (x[0], y[0]), (0, -2.5), ha="center", va="top")
    for latitude in _round_degrees(south, north, height * scale / _PARALLELS_APART):
        x, y = projection(np.linspace(west, east, 60), latitude)
        _draw_line(axes, x, y)
        if abs(latitude) != 90:
            shift = (-2.5 - 5 * abs(_lean(projection, latitude)), 0)
            _label(axes, _degrees_text(latitude, "S", "N"), (x[0], y[0]), shift, ha="right", va="center")


def draw_scale(axes: Axes, projection: Projection) -> None:
    west, east, south, north = projection.region
    length = round_step(projection.size[0], 10)
    x, y = map(float, projection(west + 0.05 * (east - west), south + 0.05 * (north - south)))
    axes.plot(
        [x, x + length],
        [y, y],
        color="black",
        linewidth=1.6,
        solid_capstyle="butt",
        path_effects=HALO,
        zorder=8,
    )
    axes.annotate(
        f"{length:g} km",
        (x + length / 2, y),
        (0, 2.5),
        textcoords="offset points",
        ha="center",
        size=6,
        path_effects=HALO,
        zorder=8,
    )
