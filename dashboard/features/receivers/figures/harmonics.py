"""A station's back-azimuth harmonics, one above the other."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
import xarray as xr

from compute.errors import InputError
from dashboard.drawing.lines import stride
from dashboard.drawing.palette import INK, MUTED
from dashboard.drawing.screen.layers import Trace
from dashboard.drawing.screen.probe import TIME_TITLE
from dashboard.drawing.screen.style import compact, figure, line, titled

_LABELS = {"constant": "constant", "cos": "cos φ", "sin": "sin φ", "cos2": "cos 2φ", "sin2": "sin 2φ"}
_MOST_SAMPLES = 400
_PEAK_HEIGHT = 1.3  # of the radial constant, in rows


def harmonics_figure(terms: xr.Dataset, component: str) -> go.Figure:
    """All to one scale, each in a band of two standard errors."""
    if component not in terms:
        raise InputError("These receiver functions have no transverse component: choose Radial.")
    gain = _PEAK_HEIGHT / float(np.abs(terms.radial.sel(term="constant")).max())
    terms = terms.isel(time=slice(None, None, stride(terms.sizes["time"], _MOST_SAMPLES)))
    levels = -np.arange(len(_LABELS))
    traces: list[Trace] = []
    missing = []
    for term, level in zip(_LABELS, levels.tolist(), strict=True):
        own = terms.sel(term=term).dropna("time", subset=[component])
        time = own.time.values
        if not len(time):
            missing.append({"text": "Not separable", "x": 0.5, "xref": "x domain", "y": level})
            continue
        values = own[component].values
        middle = level + gain * values
        width = 2 * gain * np.nan_to_num(own[f"{component}_error"].values)
        band = np.append(time, time[::-1]), np.append(middle + width, (middle - width)[::-1])
        named: dict[str, Any] = {} if traces else {"name": "±2 standard errors"}
        hover: dict[str, Any] = {
            "customdata": compact(values),
            "hovertemplate": "%{customdata:.3f} at %{x:.1f} s<extra></extra>",
        }
        traces += [
            line(*band, MUTED, 0, fill="toself", fillcolor="rgba(123,135,148,0.3)", **named),
            line(time, middle, INK, 1.3, **hover),
        ]
    return figure(
        traces,
        xaxis=titled(TIME_TITLE, range=terms.time.values[[0, -1]].tolist()),
        yaxis=titled(
            f"Term of the {component}, for a back-azimuth φ",
            tickvals=levels.tolist(),
            ticktext=list(_LABELS.values()),
            range=[levels[-1] - 0.8, _PEAK_HEIGHT + 0.3],
        ),
        annotations=missing,
        showlegend=True,
    )
