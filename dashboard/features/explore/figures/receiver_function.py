"""The probe's column beside its receiver function, as it is or fitted to a station."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from compute.converted.tomography.node_fit import NodeFit
from compute.earth.column import Column
from dashboard.drawing.palette import INK, MUTED, SERIES
from dashboard.drawing.probe import Curve, deepest_shown
from dashboard.drawing.screen.probe import RIGHT, TIME_HOVER, TIME_TITLE, beside_column
from dashboard.drawing.screen.style import escaped, line, titled
from dashboard.drawing.unknowns import describe_value, unknown_label


class Unedited(NamedTuple):
    column: Column
    trace: Curve


def receiver_function_figure(
    column: Column,
    trace: Curve,
    delays: dict[str, float],
    original: Unedited | None = None,
    observed: Sequence[Curve] = (),
    transverse: Curve | None = None,
) -> go.Figure:
    traces = [
        line(
            trace.x,
            np.maximum(trace.y, 0),
            INK,
            0,
            fill="tozeroy",
            fillcolor="rgba(213,94,0,0.25)",
            decoration=True,
            **RIGHT,
        )
    ]
    if original:
        traces.append(
            line(
                original.trace.x,
                original.trace.y,
                MUTED,
                1.3,
                "dot",
                name="Original",
                hovertemplate=TIME_HOVER,
                **RIGHT,
            )
        )
    for curve in observed:
        traces.append(
            line(
                curve.x, curve.y, SERIES[2], 1.5, name=escaped(curve.title), hovertemplate=TIME_HOVER, **RIGHT
            )
        )
    if transverse:
        hover = {"name": transverse.title, "hovertemplate": TIME_HOVER}
        traces.append(line(transverse.x, transverse.y, SERIES[0], 1.3, **hover, **RIGHT))
    named = {"name": trace.title} if original or observed or transverse else {"series": trace.title}
    traces.append(line(trace.x, trace.y, INK, 1.6, hovertemplate=TIME_HOVER, **named, **RIGHT))
    phases = [
        {
            "text": f"<b>{phase}</b><br>{delay:.1f} s",
            "x": delay,
            "y": float(np.interp(delay, trace.x, trace.y)),
            "xref": "x2",
            "yref": "y2",
            "showarrow": True,
            "arrowcolor": MUTED,
            "arrowwidth": 1,
            "standoff": 3,
            "ax": 0,
            "ay": 28 if phase == "PpSs" else -34,
            "font": {"size": 10},
        }
        for phase, delay in delays.items()
    ]
    low = min(trace.y.min(), transverse.y.min() if transverse else 0)
    high = max(trace.y.max(), *(curve.y.max() for curve in observed), 0.01)
    return beside_column(
        column,
        original.column if original else None,
        traces,
        xaxis2=titled(TIME_TITLE, range=[trace.x[0], trace.x[-1]]),
        yaxis2=titled(
            "Receiver function" if transverse else "Radial receiver function",
            range=[low - 0.22 * (high - low), high + 0.16 * (high - low)],
        ),
        annotations=phases,
    )


def station_fit_figure(fit: NodeFit, start: Column, synthetic: bool) -> go.Figure:
    """For the probe: the fitted column over the model's, and the mean of the waveforms."""
    assert fit.column is not None
    observed, initial, fitted = (
        np.average(rows, axis=0, weights=fit.rays) for rows in (fit.observed, fit.initial, fit.fitted)
    )
    station = f"{fit.title} (synthetic)" if synthetic else fit.title
    name = f"{escaped(station)}, {fit.rays.sum()} traces"
    traces = [
        line(fit.time, initial, MUTED, 1.2, "dot", name="Start", **RIGHT),
        line(fit.time, observed, SERIES[2], 1.5, "solid", name=name, **RIGHT),
        line(fit.time, fitted, INK, 1.5, "solid", name="Fitted", **RIGHT),
    ]
    described = {name: describe_value(fit, name) for name in fit.names}
    lines = [f"{unknown_label(name)} <b>{each.value}</b> {each.bound}" for name, each in described.items()]
    if "moho" in described and described["moho"].from_vp:
        lines[0] += f" ({described['moho'].from_vp})"
    text = "<br>".join(lines)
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
        xaxis2=titled(TIME_TITLE, range=[fit.time[0], fit.time[-1]]),
        yaxis2=titled(
            "Radial receiver function", range=[low - 0.45 * (high - low), high + 0.05 * (high - low)]
        ),
        annotations=[{"text": text, "align": "right", **corner}],
    )
