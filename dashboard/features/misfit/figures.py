"""How well a model fits one quantity, and with what spread."""

import numpy as np
import plotly.graph_objects as go

from compute.contracts import Residuals
from dashboard.drawing.lines import stride
from dashboard.drawing.palette import MUTED, SERIES
from dashboard.drawing.screen.residuals import MOST_POINTS, point_names
from dashboard.drawing.screen.style import compact, escaped, figure, line, titled
from dashboard.drawing.shading import round_step, with_unit


def _drawn(residuals: Residuals) -> np.ndarray:
    """The points that have a residual; an even share of them, if they are too many."""
    index = np.flatnonzero(np.isfinite(residuals.values))
    return index[:: stride(len(index), MOST_POINTS)]


def residual_scatter(residuals: Residuals, against: str | None = None) -> go.Figure:
    """Observed against predicted, or the residual against one of its ``groups``."""
    index = _drawn(residuals)
    few = len(index) < 200
    points = {
        "mode": "markers",
        "text": point_names(residuals, index),
        "marker": {"color": SERIES[0], "size": 7 if few else 4, "opacity": 0.9 if few else 0.5},
        "hovertemplate": "<b>%{text}</b> %{x}, %{y:.4~r}<extra></extra>",
        "showlegend": False,
    }
    if against and against in residuals.groups:
        group = residuals.groups[against][index]
        x = compact(group) if group.dtype.kind in "fiu" else [escaped(name) for name in group]
        return figure(
            [{**points, "x": x, "y": compact(residuals.values[index])}],
            xaxis=titled(against),
            yaxis=titled(with_unit("Residual", residuals.unit), zeroline=True, zerolinecolor=MUTED),
        )
    observed = residuals.observed[index]
    predicted = residuals.predicted[index]
    if few and residuals.error is not None:
        error = compact(np.nan_to_num(residuals.error[index]))
        points["error_y"] = {"array": error, "color": "rgba(0,114,178,0.35)", "thickness": 1, "width": 0}
    ends = [min(observed.min(), predicted.min()), max(observed.max(), predicted.max())]
    return figure(
        [
            line(ends, ends, MUTED, 1, "dash", decoration=True),
            {**points, "x": compact(predicted), "y": compact(observed)},
        ],
        xaxis=titled(with_unit("Predicted", residuals.unit), hoverformat=".4~r"),
        yaxis=titled(with_unit("Observed", residuals.unit)),
        margin={"t": 8},
    )


def residual_histogram(residuals: Residuals) -> go.Figure:
    values = residuals.values[np.isfinite(residuals.values)]
    step = round_step(np.ptp(values) or 1, int(np.clip(3 * np.sqrt(len(values)), 8, 60)))
    edges = step * np.arange(np.floor(values.min() / step), np.floor(values.max() / step) + 2)
    counts = np.histogram(values, edges)[0]
    bars = {"type": "bar", "x": edges[:-1] + step / 2, "y": counts, "width": step * 0.92, "showlegend": False}
    mean = line([values.mean()] * 2, [0, counts.max() * 1.05], SERIES[1], 1.5, "dash", name="Mean")
    return figure(
        [{**bars, "hovertemplate": "%{y} near %{x:.3~r}<extra></extra>"}, mean],
        xaxis=titled(with_unit("Observed − predicted", residuals.unit)),
        yaxis=titled("Count"),
        legend={"x": 1, "xanchor": "right", "yanchor": "top"},
        margin={"t": 8},
    )
