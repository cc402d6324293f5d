"""The inversion at one node, and the misfit from round to round."""

import numpy as np
import plotly.graph_objects as go
import xarray as xr

from compute.converted.tomography.station import NodeFit
from compute.converted.tomography.unknowns import UNKNOWNS
from compute.earth.column import Column
from dashboard.figures.probe import RIGHT, beside_column
from dashboard.figures.receivers import TIME, joined_rows
from dashboard.figures.style import (
    DARK,
    INK,
    MUTED,
    SERIES,
    colour_axis,
    compact,
    figure,
    line,
    plain,
    titled,
)
from dashboard.scenes.probe import deepest_shown
from dashboard.scenes.shading import Shading

_MOST_BUNDLES = 12


def label(name: str) -> str:
    unknown = UNKNOWNS[name]
    return f"{unknown.title} ({unknown.unit})" if unknown.unit else unknown.title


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
            line(*joined_rows(fit.time, gain * rows[shown] + levels[:, None]), colour, width, dash, name=name)
            for name, rows, colour, width, dash in styles
        ],
        xaxis=titled(TIME, range=[fit.time[0], fit.time[-1]]),
        yaxis={
            "tickvals": levels.tolist(),
            "ticktext": [f"{plain(fit.labels[row])}, {fit.rays[row]} rays" for row in shown],
            "showgrid": False,
            "tickfont": {"size": 10},
        },
    )


def describe_value(fit: NodeFit, name: str) -> tuple[str, str, str]:
    """The value with its error, the start, and which bound the value is at, if any."""
    index = fit.names.index(name)
    digits = 1 if name in ("moho", "conrad") else 3 if name.endswith("vpvs") else 2
    value, error, start = (f"{values[index]:.{digits}f}" for values in (fit.values, fit.errors, fit.start))
    return f"{value} ± {error}", start, ("", "at its upper bound", "at its lower bound")[fit.at_bound[index]]


def station_fit_figure(fit: NodeFit, start: Column, synthetic: bool) -> go.Figure:
    """For the probe: the fitted column over the model's, and the mean of the waveforms."""
    assert fit.column is not None
    observed, initial, fitted = (
        np.average(rows, axis=0, weights=fit.rays) for rows in (fit.observed, fit.initial, fit.fitted)
    )
    name = f"{plain(fit.title)}{' (synthetic)' * synthetic}, {fit.rays.sum()} traces"
    traces = [
        line(fit.time, initial, MUTED, 1.2, "dot", name="Start", **RIGHT),
        line(fit.time, observed, SERIES[2], 1.5, "solid", name=name, **RIGHT),
        line(fit.time, fitted, INK, 1.5, "solid", name="Fitted", **RIGHT),
    ]
    described = {name: describe_value(fit, name) for name in fit.names}
    text = "<br>".join(f"{label(name)} <b>{value}</b> {flag}" for name, (value, _, flag) in described.items())
    corner = {
        "x": 1,
        "xref": "x2 domain",
        "xanchor": "right",
        "y": 0.01,
        "yref": "y2 domain",
        "yanchor": "bottom",
    }
    low = min(observed.min(), fitted.min())
    high = max(observed.max(), fitted.max())
    return beside_column(
        fit.column,
        start,
        traces,
        deepest_shown([fit.column]),
        xaxis2=titled(TIME, range=[fit.time[0], fit.time[-1]]),
        yaxis2=titled(
            "Radial receiver function", range=[low - 0.45 * (high - low), high + 0.05 * (high - low)]
        ),
        annotations=[{"text": text, "align": "right", **corner}],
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
        xaxis=titled(label(across)),
        yaxis=titled(label(up)),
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
        xaxis=titled("Round", domain=[0, 0.4], dtick=1),
        yaxis=titled("RMS misfit", rangemode="tozero"),
        xaxis2=titled("Nodes, sorted (%)", domain=[0.53, 1], anchor="y2"),
        yaxis2=titled("Final over initial misfit", anchor="x2", rangemode="tozero"),
        legend={"x": 1, "xanchor": "right"},
    )
