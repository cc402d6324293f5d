"""Seismograms, the fits of a path, maps of paths, and the azimuth diagram."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
import xarray as xr

from compute.earth.geodesy import wrap_longitude
from dashboard.drawing.maps import heightened, region_around
from dashboard.drawing.palette import GRID, INK, MUTED, SERIES
from dashboard.drawing.screen.maps import map_axes, outline_traces
from dashboard.drawing.screen.sections import section_traces
from dashboard.drawing.screen.style import colour_axis, compact, escaped, figure, line, message_figure, titled
from dashboard.drawing.sections import SectionScene
from dashboard.features.surface.scene.paths import PathScene, great_circles
from dashboard.features.surface.scene.seismogram import SeismogramScene

_STAGES = ("Initial", "Individual", "Final")
_COLOURS = (SERIES[4], SERIES[0], SERIES[1])


def seismogram_figure(scene: SeismogramScene) -> go.Figure:
    hover = "%{y:.3g} µm at %{x:.0f} s<extra></extra>"
    curves = [
        (curve, colour) for curve, colour in ((scene.observed, INK), (scene.synthetic, SERIES[1])) if curve
    ]
    traces = [
        line(curve.x, curve.y, colour, 1.6, name=escaped(curve.title), hovertemplate=hover)
        for curve, colour in curves
    ]
    for trace in traces:
        trace["line"]["shape"] = "spline"
    upright = {
        "type": "line",
        "y0": 0,
        "y1": 1,
        "yref": "paper",
        "line": {"color": MUTED, "width": 1, "dash": "dot"},
    }
    foot = {"y": 0, "yref": "paper", "yanchor": "bottom", "xanchor": "left", "font": {"color": MUTED}}
    return figure(
        traces,
        xaxis=titled("Time after the centroid (s)", range=scene.span, showgrid=False),
        yaxis=titled("Upward displacement (µm)"),
        shapes=[{**upright, "x0": time, "x1": time} for time in scene.arrivals.values()],
        annotations=[{**foot, "text": name, "x": time} for name, time in scene.arrivals.items()],
        showlegend=True,
    )


def paths_figure(ends: np.ndarray, chosen: int = 0, failed: np.ndarray | None = None) -> go.Figure:
    """``ends`` is (paths, 4), from the event to the station."""
    west = float(ends[chosen, 2]) - 180
    every = great_circles(ends, west)
    region = region_around(*every[:, np.isfinite(every[0])])
    around = heightened(region, 0.5)
    failed = np.zeros(len(ends), bool) if failed is None else failed
    x, y = great_circles(ends[~failed], west)
    traces = [*outline_traces(around, ("coasts",), MUTED), line(x, y, SERIES[0], 0.6, opacity=0.4)]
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


def fit_figure(path: xr.Dataset) -> go.Figure:
    """A row for each fit, and a column for each window, the S waves first."""
    windows = [which for which in (1, 0) if np.isfinite(path["window_start"].values[which])]
    if not windows:
        return message_figure(f"This record is left out: {path['fault'].item()}.")
    traces: list[dict[str, Any]] = []
    layout: dict[str, Any] = {}
    for column, which in enumerate(windows):
        waves = path["traces"].values[which]
        waves = waves[:, np.isfinite(waves[0])] / (2.2 * np.nanmax(np.abs(waves)))
        time = path["window_start"].values[which] + path.attrs["dt"] * np.arange(waves.shape[1])
        axis = {"xaxis": f"x{column + 1}" if column else "x"}
        for row, colour in enumerate(_COLOURS):
            first = {"name": "Record"} if row + column == 0 else {}
            traces += [
                line(time, waves[0] - row, INK, 1.4, **first, **axis),
                line(time, waves[row + 1] - row, colour, 1.6, **axis),
            ]
        domain = [column / len(windows) + 0.015 * column, (column + 1) / len(windows)]
        layout[f"xaxis{column + 1}" if column else "xaxis"] = titled(
            f"Time (s): {path['window_title'].values[which]}", domain=domain, anchor="y"
        )
    labels = [
        f"{stage}<br>{misfit:.2f}" for stage, misfit in zip(_STAGES, path["misfit"].values, strict=True)
    ]
    y_axis = titled(
        "Fit and its misfit", tickvals=[0, -1, -2], ticktext=labels, range=[-2.55, 0.55], showgrid=False
    )
    for trace in traces:
        trace["line"]["shape"] = "spline"
    return figure(traces, yaxis=y_axis, showlegend=True, **layout)


def average_figure(path: xr.Dataset) -> go.Figure:
    from compute.surface import basis

    depth = np.arange(0.0, 800, 2)
    curves = path["anomaly"].values @ basis.depth_functions(depth, 35).T
    hover = "%{x:.1f}% at %{y:.0f} km<extra></extra>"
    reach = 1.1 * np.fmax.reduce(np.abs(curves), axis=None, initial=1)
    return figure(
        [
            line(curve, depth, colour, 2, name=name, hovertemplate=hover)
            for curve, colour, name in zip(curves, _COLOURS[1:], _STAGES[1:], strict=True)
        ],
        xaxis=titled("Mean Vs anomaly (%)", range=[-reach, reach], zeroline=True, zerolinecolor=MUTED),
        yaxis=titled("Depth (km)", range=[800, 0]),
    )


def profile_figure(scene: SectionScene) -> go.Figure:
    """A section that fills a small panel."""
    return figure(
        section_traces(scene),
        xaxis=titled(
            "Distance (km), not to the scale of depth", range=[0, scene.profile.length], showgrid=False
        ),
        yaxis=titled("Depth (km)", range=scene.depths[::-1], showgrid=False),
        coloraxis=colour_axis(scene.shading) if scene.shading else {},
        showlegend=False,
        margin={"t": 4},
    )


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
