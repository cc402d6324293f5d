"""A printed map's meridians, parallels and scale bar."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from compute.earth.geodesy import wrap_longitude
from dashboard.drawing.paper.layers import HALO
from dashboard.drawing.paper.projection import Projection
from dashboard.drawing.shading import round_step


def _degree_step(span: float, count: int) -> float:
    step = round_step(span, max(count, 2))
    return {20: 20, 50: 60, 100: 90, 200: 180}.get(round(step), step)


def _lean(projection: Projection, latitude: float) -> float:
    """How far the western edge runs sideways for each step north."""
    (x1, x2), (y1, y2) = projection(projection.region.west, [latitude - 0.01, latitude + 0.01])
    return float((x2 - x1) / (y2 - y1))


def draw_graticule(axes: Axes, projection: Projection, millimetres: float, labels: tuple[bool, bool]) -> None:
    west, east, south, north = projection.region
    scale = millimetres / projection.size[0]
    foot = np.hypot(*np.diff(projection([west, east], south))[:, 0]) * scale
    for meridians, low, high, room in (
        (True, west, east, foot / 13),
        (False, south, north, projection.size[1] * scale / 9),
    ):
        step = _degree_step(high - low, int(room))
        for value in step * np.arange(np.ceil(low / step), np.floor(high / step) + 1):
            across = np.linspace(*((south, north) if meridians else (west, east)), 60)
            x, y = projection(value, across) if meridians else projection(across, value)
            axes.plot(x, y, color="black", alpha=0.22, linewidth=0.3, zorder=3)
            angle = float(wrap_longitude(value)) if meridians else value
            side = "" if abs(angle) in (0, 180) else ("WE" if meridians else "SN")[int(angle > 0)]
            if labels[meridians] and abs(value) != (90 if not meridians else None):
                align: dict[str, Any] = (
                    {"ha": "center", "va": "top"} if meridians else {"ha": "right", "va": "center"}
                )
                shift = (0, -2.5) if meridians else (-2.5 - 5 * abs(_lean(projection, value)), 0)
                axes.annotate(
                    f"{abs(round(angle, 6)):g}°{side}",
                    (x[0], y[0]),
                    shift,
                    textcoords="offset points",
                    size=6,
                    annotation_clip=False,
                    **align,
                )  # type: ignore[arg-type]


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
