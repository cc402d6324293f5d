"""What printed maps and sections share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patheffects import withStroke

from dashboard.drawing.marks import Marks
from dashboard.drawing.palette import ACCENT, PLATE_EDGE, SERIES, UNRESOLVED
from dashboard.drawing.paper.sheet import colours
from dashboard.drawing.shading import Shading

HALO: Any = [withStroke(linewidth=1.6, foreground="white")]
VEIL: dict[str, Any] = {"cmap": ListedColormap([(0, 0, 0, 0), (0.8, 0.82, 0.84, 0.85)]), "vmin": 0, "vmax": 1}

_OPEN = {"facecolors": "white", "edgecolors": "black", "linewidths": 0.4}
_MARKERS: dict[str, dict[str, Any]] = {
    "point": {"marker": "o", "s": 12, **_OPEN},
    "station": {"marker": "^", "s": 13, **_OPEN},
    "earthquake": {"marker": "o", "s": 1.2, "facecolors": "#a4133c", "linewidths": 0, "alpha": 0.55},
    "line": {"marker": "|", "s": 50, "facecolors": SERIES[1], "linewidths": 0.9},
    "reflection": {"marker": "o", "s": 1.2, "facecolors": "black", "linewidths": 0, "alpha": 0.6},
    "resolved": {"marker": "o", "s": 4, "facecolors": "black", "edgecolors": "white", "linewidths": 0.25},
    "filled": {"marker": "o", "s": 4, **_OPEN, "facecolors": "none"},
    "rejected": {"marker": "x", "s": 7, "facecolors": "#c1121f", "linewidths": 0.6},
}
_LABEL_FROM_MARK = 6  # mm
_LABEL_FROM_LABEL = 15  # mm


def _name_plates(axes: Axes, marks: Marks, x: np.ndarray, y: np.ndarray) -> None:
    style: dict[str, Any] = {"size": 7, "weight": "bold", "ha": "center", "va": "top", "path_effects": HALO}
    for name, *place in zip(() if marks.text is None else marks.text, x, y, strict=False):
        axes.annotate(name.upper(), tuple(place), (0, -3), textcoords="offset points", zorder=7, **style)


def draw_marks(
    axes: Axes, marks: Marks, x: np.ndarray, y: np.ndarray, shading: Shading | None = None
) -> None:
    """``x`` and ``y`` are the marks' places on these axes."""
    if marks.symbol == "plate":
        _name_plates(axes, marks, x, y)
        return
    if marks.symbol == "edge":
        axes.plot(x, y, color=PLATE_EDGE, linewidth=1, label=marks.title, zorder=4.5)
        return
    if marks.symbol == "profile":
        axes.plot(x, y, color=ACCENT, linewidth=0.7, label=marks.title, path_effects=HALO, zorder=4.5)
        return
    if marks.symbol == "horizon":
        axes.plot(x, y, color=SERIES[3], linewidth=1.3, label=marks.title, zorder=5)
        if marks.size is not None:
            axes.scatter(
                x,
                y,
                s=marks.size**2 / 5,
                c=SERIES[3],
                marker="D",
                edgecolors="black",
                linewidths=(0.3 * (marks.size > 0)).tolist(),
                zorder=5,
            )
        return
    if marks.symbol == "line" and not marks.on_ground:
        axes.plot(x, y, color="#9b1c1c", linewidth=0.5, label=marks.title, zorder=4)
        return
    style = dict(_MARKERS[marks.symbol])
    if len(x) > 200 and marks.symbol in ("point", "station"):
        style |= {"s": 5, "linewidths": 0.25 if len(x) < 3000 else 0}
    if not (marks.on_ground and marks.symbol == "station" and marks.text is None):
        axes.scatter(
            [],
            [],
            label=marks.title + (" (stations)" if marks.on_ground and marks.symbol == "station" else ""),
            **style,
        )
    if marks.size is not None:
        style["s"] = marks.size**2 / 5
    if marks.value is not None and shading:
        style |= {"c": marks.value, "facecolors": None, **colours(shading)}
    if marks.errors is not None:
        axes.errorbar(
            x,
            y,
            np.nan_to_num(marks.errors),
            fmt="none",
            color="black",
            elinewidth=0.5,
            capsize=1.2,
            capthick=0.5,
            zorder=5,
        )
    axes.scatter(x, y, zorder=6, rasterized=len(x) > 3000, clip_on=not marks.on_ground, **style)


def draw_contours(
    axes: Axes, lines: list[tuple[float, np.ndarray]], millimetres: float, taken: Sequence[np.ndarray] = ()
) -> None:
    """Labels go on the longest lines, clear of one another, the frame and the ``taken`` points."""
    left, right = axes.get_xlim()
    foot, head = axes.get_ylim()
    marks = np.vstack([np.empty((0, 2)), *taken])
    labelled = np.empty((0, 2))  # as shares of the frame
    for level, points in sorted(lines, key=lambda line: -len(line[1])):
        axes.plot(*points.T, color="black", alpha=0.35, linewidth=0.3, zorder=3)
        if len(points) <= 10:
            continue
        shares = (points - (left, foot)) / (right - left, head - foot)
        from_middle = np.abs(np.arange(len(points)) - len(points) / 2)
        for index in np.argsort(from_middle, kind="stable"):
            to_marks = np.hypot(*(marks - points[index]).T)
            to_labels = np.hypot(*(labelled - shares[index]).T)
            is_inside = (np.abs(shares[index] - 0.5) < 0.41).all()
            hides_mark = (to_marks < _LABEL_FROM_MARK * (right - left) / millimetres).any()
            if is_inside and not hides_mark and (to_labels > _LABEL_FROM_LABEL / millimetres).all():
                x, y = points[index]
                axes.text(
                    x,
                    y,
                    f"{level:g}",
                    size=5,
                    style="italic",
                    ha="center",
                    va="center",
                    path_effects=HALO,
                    zorder=3.5,
                )
                labelled = np.vstack([labelled, shares[index]])
                break


def label_veil(axes: Axes) -> None:
    axes.scatter([], [], marker="s", color=UNRESOLVED, label="Unresolved")
