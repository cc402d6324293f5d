"""Maps of paths, and the azimuth diagram."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from compute.earth.geodesy import wrap_longitude
from dashboard.drawing.maps import heightened, region_around
from dashboard.drawing.palette import GRID, INK, MUTED, SERIES
from dashboard.drawing.screen.maps import map_axes, outline_traces
from dashboard.drawing.screen.style import compact, figure, line
from dashboard.features.surface.scene.paths import PathScene, great_circles


def paths_figure(ends: np.ndarray, chosen: int = 0, failed: np.ndarray | None = None) -> go.Figure:
    """``ends`` is (paths, 4), from the event to the station."""
    west = float(ends[chosen, 2]) - 180
    every = great_circles(ends, west)
    region = region_around(*every[:, np.isfinite(every[0])])
    around = heightened(region, 0.5)
    failed = np.zeros(len(ends), bool) if failed is None else failed
    x, y = great_circles(ends[~failed], west)
    traces = [*outline_traces(around, ("coasts", "towns"), MUTED), line(x, y, SERIES[0], 0.6, opacity=0.4)]
    if failed.any():
        x, y = great_circles(ends[failed], west)
        traces.append(line(x, y, SERIES[3], 1, "dash", name="Left out"))
    x, y = great_circles(ends[[chosen]], west)
    traces.append(line(x, y, SERIES[1], 2.5))
    for name, symbol, places in (("Event", "star", ends[:, :2]), ("Station", "triangle-up", ends[:, 2:])):
        marker = {"symbol": symbol, "size": 7 if len(ends) > 1 else 13, "color": INK}
        traces.append(
            line(
                wrap_longitude(places[:, 0], west),
                places[:, 1],
                INK,
                mode="markers",
                marker=marker,
                name=name,
            )
        )
    x_axis, y_axis = map_axes(region)
    return figure(traces, xaxis=x_axis, yaxis=y_axis, dragmode="pan", margin={"l": 40, "b": 22})


def azimuth_figure(scene: PathScene) -> go.Figure:
    def both_ways(heading: np.ndarray, velocity: np.ndarray, **trace: Any) -> dict[str, Any]:
        theta = compact(np.r_[heading, heading + 180])
        radius = compact(np.r_[velocity, velocity])
        hover = "%{r:.3f} km/s at %{theta:.0f}<extra></extra>"
        return {"type": "scatterpolar", "theta": theta, "r": radius, "hovertemplate": hover, **trace}

    faint = {"size": 3, "color": SERIES[0], "opacity": 0.25 if len(scene.heading) > 500 else 0.6}
    traces = [
        both_ways(scene.heading, scene.velocity, name="Paths", mode="markers", marker=faint),
        both_ways(
            scene.binned.x,
            scene.binned.y,
            name=scene.binned.title,
            mode="markers",
            marker={"size": 7, "color": INK},
        ),
    ]
    if scene.fitted:
        traces.append(
            both_ways(
                scene.fitted.x,
                scene.fitted.y,
                name=scene.fitted.title,
                mode="lines",
                line={"color": SERIES[1]},
            )
        )
    low, high = np.percentile(scene.velocity, [0.5, 99.5])
    frame = {"gridcolor": GRID, "linecolor": MUTED}
    polar = {
        "bgcolor": "rgba(0,0,0,0)",
        "angularaxis": {"rotation": 90, "direction": "clockwise", "dtick": 30, **frame},
        "radialaxis": {
            "range": [low - 0.4 * (high - low) - 0.01, high + 0.01],
            "nticks": 5,
            "title": {"text": "km/s"},
            **frame,
        },
    }
    return figure(traces, polar=polar, margin={"l": 40, "r": 40, "t": 50, "b": 30}, legend={"y": 1.04})
