"""The fits of one path, and the average structure along it."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
import xarray as xr

from dashboard.drawing.palette import INK, MUTED, SERIES
from dashboard.drawing.screen.style import figure, line, message_figure, note, titled

_STAGES = ("Initial", "Individual", "Final")
_COLOURS = (SERIES[4], SERIES[0], SERIES[1])
_RAYLEIGH = 0  # among a path's windows
_S_WAVES = 1


def fit_figure(path: xr.Dataset) -> go.Figure:
    """A row for each fit, and a column for each window, the S waves first."""
    windows = [which for which in (_S_WAVES, _RAYLEIGH) if np.isfinite(path["window_start"].values[which])]
    if not windows:
        return message_figure(f"This record is left out: {path['fault'].item()}.")
    traces: list[dict[str, Any]] = []
    layout: dict[str, Any] = {}
    notes = []
    for column, which in enumerate(windows):
        waves = path["traces"].values[which]
        waves = waves[:, np.isfinite(waves[0])] / (2.2 * np.nanmax(np.abs(waves)))
        time = path["window_start"].values[which] + path.attrs["dt"] * np.arange(waves.shape[1])
        record, *synthetics = waves
        axis = {"xaxis": f"x{column + 1}" if column else "x"}
        for row, colour in enumerate(_COLOURS):
            first = {"name": "Record"} if row + column == 0 else {"series": "Record"}
            traces += [
                line(time, record - row, INK, 1.4, **first, **axis),
                line(time, synthetics[row] - row, colour, 1.6, series=_STAGES[row], **axis),
            ]
        domain = [column / len(windows) + 0.015 * column, (column + 1) / len(windows)]
        layout[f"xaxis{column + 1}" if column else "xaxis"] = titled("Time (s)", domain=domain, anchor="y")
        notes.append(
            note(str(path["window_title"].values[which]), sum(domain) / 2, 1, xanchor="center", yanchor="top")
        )
    labels = [
        f"{stage}<br>{misfit:.2f}" for stage, misfit in zip(_STAGES, path["misfit"].values, strict=True)
    ]
    y_axis = titled(
        "Fit and its misfit", tickvals=[0, -1, -2], ticktext=labels, range=[-2.55, 0.55], showgrid=False
    )
    for trace in traces:
        trace["line"]["shape"] = "spline"
    return figure(traces, yaxis=y_axis, showlegend=True, annotations=notes, **layout)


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
