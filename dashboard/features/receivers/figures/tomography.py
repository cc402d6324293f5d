"""The inversion at one node, and the misfit from round to round."""

import numpy as np
import plotly.graph_objects as go
import xarray as xr

from compute.converted.tomography.node_fit import NodeFit
from dashboard.drawing.lines import rows_as_line
from dashboard.drawing.palette import DARK, INK, MUTED, SERIES
from dashboard.drawing.screen.probe import TIME_TITLE
from dashboard.drawing.screen.style import colour_axis, compact, escaped, figure, line, titled
from dashboard.drawing.shading import Shading
from dashboard.drawing.unknowns import unknown_label

_MOST_BUNDLES = 12


def fits_figure(fit: NodeFit) -> go.Figure:
    """The bundles with the most rays: each stack under its first and its last synthetic."""
    shown = np.sort(np.argsort(-fit.rays, kind="stable")[:_MOST_BUNDLES])
    levels = np.arange(len(shown))
    gain = (1.2 + len(shown) / 4) / np.abs(fit.observed[shown]).max()
    styles = (
        ("Start", fit.initial, MUTED, 1, "dot"),
        ("Observed", fit.observed, INK, 1.3, "solid"),
        ("Fitted", fit.fitted, SERIES[1], 1.3, "solid"),
    )
    return figure(
        [
            line(
                *rows_as_line(fit.time, gain * rows[shown] + levels[:, None]), colour, width, dash, name=name
            )
            for name, rows, colour, width, dash in styles
        ],
        xaxis=titled(TIME_TITLE, range=[fit.time[0], fit.time[-1]]),
        yaxis={
            "tickvals": levels.tolist(),
            "ticktext": [f"{escaped(fit.labels[row])}, {fit.rays[row]} rays" for row in shown],
            "showgrid": False,
            "tickfont": {"size": 10},
        },
    )


def samples_figure(fit: NodeFit, across: str, up: str) -> go.Figure:
    """The points that the search tried, in the plane of two unknowns."""
    i = fit.names.index(across)
    j = fit.names.index(up)
    order = np.argsort(-fit.search.misfits)
    points = fit.search.points[order]
    misfits = fit.search.misfits[order]
    shading = Shading(
        "batlow", float(misfits[-1]), float(np.percentile(misfits[np.isfinite(misfits)], 90)) + 1e-9, "Misfit"
    )
    bars = {"color": INK, "thickness": 1.2, "width": 3}

    def mark(values: np.ndarray, name: str, symbol: str) -> dict:
        marker = {"symbol": symbol, "size": 10, "color": "#ffffff", "line": {"color": DARK, "width": 1.3}}
        return {"x": [values[i]], "y": [values[j]], "mode": "markers", "marker": marker, "name": name}

    tried = {
        "x": compact(points[:, i]),
        "y": compact(points[:, j]),
        "mode": "markers",
        "marker": {"size": 5, "color": compact(misfits), "coloraxis": "coloraxis"},
        "hovertemplate": "<b>%{marker.color:.4f}</b> at %{x:.3~f}, %{y:.3~f}<extra></extra>",
        "showlegend": False,
    }
    errors = {"error_x": {"array": [fit.errors[i]], **bars}, "error_y": {"array": [fit.errors[j]], **bars}}
    return figure(
        [tried, mark(fit.start, "Start", "square"), mark(fit.values, "Result", "diamond") | errors],
        xaxis=titled(unknown_label(across)),
        yaxis=titled(unknown_label(up)),
        coloraxis=colour_axis(shading),
    )


def rounds_figure(evidence: xr.Dataset) -> go.Figure:
    """The survey's misfit after each round, and the thesis's Figure 6.1.3 for the nodes."""
    misfit = evidence.round_misfit.values
    ratios = evidence.round_ratio.values
    hover = "%{y:.4f} after round %{x}<extra></extra>"
    share = np.linspace(0, 100, ratios.shape[1])
    return figure(
        [
            line(np.arange(len(misfit)), misfit, INK, mode="lines+markers", hovertemplate=hover),
            *(
                line(
                    share, row, SERIES[index % len(SERIES)], name=f"Round {index + 1}", xaxis="x2", yaxis="y2"
                )
                for index, row in enumerate(ratios)
            ),
        ],
        xaxis=titled("Round", domain=[0, 0.45], dtick=1),
        yaxis=titled("RMS misfit", rangemode="tozero"),
        xaxis2=titled("Nodes, sorted (%)", domain=[0.53, 1], anchor="y2"),
        yaxis2=titled("Final over initial misfit", anchor="x2", side="right", rangemode="tozero"),
        legend={"x": 1, "xanchor": "right"},
    )
