"""The probe's dispersion curves and depth kernels."""

from dataclasses import replace
from typing import Any

import numpy as np
import plotly.graph_objects as go

from compute.earth.column import Column
from dashboard.drawing.palette import GRID, INK, MUTED, SERIES
from dashboard.drawing.screen.probe import RIGHT, beside_column
from dashboard.drawing.screen.style import escaped, line, titled
from dashboard.features.explore.scene.dispersion import PERIODS, DispersionScene, KernelScene

_LEGEND = {
    "x": 1,
    "xanchor": "right",
    "y": 0.01,
    "yanchor": "bottom",
    "orientation": "v",
    "font": {"size": 10},
}
_MEASURED_COLOURS = 10 * SERIES[3:6]  # Those that the model's curves leave free, for at most 30 sets.


def dispersion_figure(column: Column, original: Column | None, scene: DispersionScene) -> go.Figure:
    shown: dict[str, Any] = {"hovertemplate": "%{y:.3f} km/s at %{x:.1f} s<extra></extra>", **RIGHT}
    phase = scene.modes.phase_velocity
    group = scene.modes.group_velocity[0]
    low = np.fmin.reduce(group, initial=3) - (0.5 if scene.measured else 0.1)
    high = np.fmax.reduce(phase[0], initial=4) + 0.4
    traces = [line([scene.period] * 2, [low, high], GRID, 2, decoration=True, **RIGHT)]
    for points, colour in zip(scene.measured, _MEASURED_COLOURS, strict=False):
        marker = {"size": 4, "color": colour}
        traces.append(
            line(
                points.x, points.y, colour, name=escaped(points.title), mode="markers", marker=marker, **shown
            )
        )
    if scene.original:
        traces.append(
            line(PERIODS, scene.original.phase_velocity[0], MUTED, 1.3, "dot", name="Original", **shown)
        )
        traces.append(
            line(
                PERIODS, scene.original.group_velocity[0], MUTED, 1.3, "dot", series="Original group", **shown
            )
        )
    traces += [
        line(PERIODS, phase[0], INK, 2, name="Phase", **shown),
        line(PERIODS, group, SERIES[2], 2, name="Group", **shown),
    ]
    traces += [
        line(PERIODS, overtone, INK, 0.8, name="Overtones", showlegend=index == 0, **shown)
        for index, overtone in enumerate(phase[1:])
    ]
    return beside_column(
        column,
        original,
        traces,
        xaxis2=titled(
            "Period (s)",
            type="log",
            tickvals=[2, 5, 10, 20, 50, 100],
            range=np.log10(PERIODS[[0, -1]]).tolist(),
        ),
        yaxis2=titled(f"{scene.wave.capitalize()} velocity (km/s)", range=[low, high]),
        legend=_LEGEND,
    )


def kernel_figure(scene: KernelScene) -> go.Figure:
    hover = "%{x:.2e} per km at %{y:.1f} km<extra></extra>"
    traces = [
        line(curve.x, curve.y, colour, 1.8, name=curve.title, hovertemplate=hover, **RIGHT)
        for curve, colour in zip(scene.curves, SERIES, strict=False)
    ]
    seen = scene.column.depth[:, 0] < scene.bottom
    column = replace(
        scene.column, **{name: getattr(scene.column, name)[seen] for name in ("depth", "vp", "vs", "density")}
    )
    return beside_column(
        replace(column, interfaces={name: at for name, at in column.interfaces.items() if at < scene.bottom}),
        None,
        traces,
        scene.bottom,
        xaxis2=titled("∂ ln c / ∂ ln value (1/km)", zeroline=True, zerolinecolor=MUTED),
        yaxis2={"matches": "y"},
        legend={**_LEGEND, "title": {"text": scene.title}},
    )
