"""One station's receiver functions: the gather, the stack and the H-κ surface."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from compute.converted.comparison import StationStack
from compute.converted.hk import HKStack
from dashboard.drawing.lines import parts_as_line, stride
from dashboard.drawing.palette import DARK, INK, MUTED, SERIES
from dashboard.drawing.screen import layers
from dashboard.drawing.screen.probe import TIME_HOVER, TIME_TITLE
from dashboard.drawing.screen.style import colour_axis, compact, escaped, figure, line, titled
from dashboard.drawing.screen.wiggles import lobes, wiggles
from dashboard.drawing.shading import Shading, contour_lines
from dashboard.features.receivers.scene.gather import Gather

_MOST_SAMPLES = 500


def gather_figure(gather: Gather, model: str) -> go.Figure:
    every = stride(len(gather.time), _MOST_SAMPLES)
    time = gather.time[::every]
    levels = np.arange(len(gather.labels))
    used = ~gather.rejected
    gain = min(0.7 + len(levels) / 12, 2.2) / gather.scale
    heights = gain * gather.waveforms[:, ::every]
    traces = [
        *lobes(time, heights[used], levels[used]),
        line(*wiggles(time, (heights + levels[:, None])[used]), INK, 0.7),
    ]
    if not used.all():
        faint = (np.clip(heights, -1, 1.5) + levels[:, None])[~used]
        traces.append(line(*wiggles(time, faint), MUTED, 0.8, "dot", name="Rejected"))
    if gather.synthetics is not None:
        predicted = (gain * gather.synthetics[:, ::every] + levels[:, None])[used]
        traces.append(line(*wiggles(time, predicted), SERIES[2], 1.1, name=escaped(model)))
    if gather.rows is not None:
        along = np.linspace(time[0], time[-1], 45)
        handles = {"x": compact(np.tile(along, len(levels))), "y": compact(np.repeat(levels, len(along)))}
        traces.append(
            {
                **handles,
                "customdata": np.repeat(gather.rows, len(along)).tolist(),
                "mode": "markers",
                "marker": {"opacity": 0, "size": 12},
                "hovertemplate": "Click to reject or restore<extra></extra>",
                "showlegend": False,
            }
        )
    top = levels[-1] + gain * gather.scale + 0.3
    return figure(
        traces,
        xaxis=titled(TIME_TITLE, range=[time[0], time[-1]]),
        yaxis=titled(
            gather.axis, tickvals=levels.tolist(), ticktext=gather.labels, showgrid=False, range=[-1, top]
        ),
        showlegend=True,
    )


def stack_figure(
    observed: StationStack, synthetic: StationStack | None, model: str, delays: Sequence[float]
) -> go.Figure:
    """`delays` are those of Ps, PpPs and PpSs at the H-κ peak."""
    known = np.isfinite(observed.radial)
    time = observed.time[known]
    mean = observed.radial[known]
    error = observed.error[known]
    band = np.append(time, time[::-1]), np.append(mean + 2 * error, (mean - 2 * error)[::-1])
    traces = [
        line(*band, MUTED, 0, fill="toself", fillcolor="rgba(123,135,148,0.3)", name="±2 standard errors"),
        line(time, mean, INK, 1.6, name=f"Mean of {observed.count}", hovertemplate=TIME_HOVER),
    ]
    if synthetic:
        traces.append(
            line(synthetic.time, synthetic.radial, SERIES[2], name=escaped(model), hovertemplate=TIME_HOVER)
        )
    upright = {
        "yref": "y domain",
        "y0": 0,
        "y1": 0.9,
        "line": {"color": SERIES[1], "width": 1, "dash": "dot"},
    }
    phases = list(zip(("Ps", "PpPs", "PpSs"), delays, strict=False))
    return figure(
        traces,
        xaxis=titled(TIME_TITLE, range=[time[0], min(time[-1], 40)]),
        yaxis=titled("Radial"),
        shapes=[{"type": "line", "x0": delay, "x1": delay, **upright} for _, delay in phases],
        annotations=[
            {"text": name, "x": delay, "xanchor": side, "y": 0.9, "yref": "y domain", "yanchor": "bottom"}
            # Under a thin crust the multiples are close, so their names lean apart.
            for (name, delay), side in zip(phases, ("center", "right", "left"), strict=False)
        ],
    )


def hk_figure(stack: HKStack) -> go.Figure:
    surface = stack.surface[:, :: 1 + stack.surface.shape[1] // 300]
    shading = Shading("batlow", 0, 1, "Stack over its peak")
    contours = contour_lines(stack.surface, Shading("batlow", 0.85, 0.95, ""), 0.9)
    x, y = parts_as_line(points for _, points in contours)
    bars = {"color": DARK, "thickness": 1.2, "width": 3}
    peak = {
        "x": [stack.thickness],
        "y": [stack.vpvs],
        "error_x": {"array": [np.nan_to_num(stack.thickness_error)], **bars},
        "error_y": {"array": [np.nan_to_num(stack.vpvs_error)], **bars},
        "mode": "markers",
        "marker": {"size": 7, "color": "#ffffff", "line": {"color": DARK, "width": 1}},
        "name": "Peak, ±1 deviation",
        "hoverinfo": "skip",
    }
    limits = {name: surface[name].values[[0, -1]].tolist() for name in ("thickness", "vpvs")}
    return figure(
        [
            layers.shaded(surface, shading, "%{x:.1f} km, Vp/Vs %{y:.3f}", zsmooth="best"),
            line(x, y, SERIES[1], 1.5, name="90 % of the peak"),
            peak,
        ],
        xaxis=titled("Crustal thickness (km)", range=limits["thickness"], showgrid=False),
        yaxis=titled("Vp/Vs", range=limits["vpvs"], showgrid=False),
        coloraxis=colour_axis(shading),
    )
