"""The look that all figures share.

A figure is drawn once for both themes: its background is clear, and the style sheet recolours
its text, its grid and whatever is drawn in INK or PAPER.
"""

import html
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from dashboard.drawing.palette import GRID, INK, MUTED, SERIES
from dashboard.drawing.shading import Shading, colour_table

_LONGEST_LABEL = 54  # letters
_FOR_SCRIPTS = ("series", "decoration", "towns")  # keys of a trace that are not Plotly's
_AXIS = {
    "gridcolor": GRID,
    "linecolor": MUTED,
    "tickcolor": MUTED,
    "showline": True,
    "ticks": "outside",
    "ticklen": 3,
    "zeroline": False,
    "automargin": True,
    "title": {"standoff": 5, "font": {"size": 12}},
}
_TEMPLATE = go.layout.Template(
    layout={
        "font": {"family": "system-ui, sans-serif", "size": 11, "color": INK},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "colorway": SERIES,
        "margin": {"l": 50, "r": 14, "t": 24, "b": 38},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "#323f4b", "bordercolor": "#323f4b", "font": {"color": "#ffffff"}},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "bgcolor": "rgba(0,0,0,0)"},
        "annotationdefaults": {"showarrow": False},
    }
).to_plotly_json()


def _finished(given: dict[str, Any]) -> dict[str, Any]:
    trace = {"type": "scatter", **given}
    if "name" in trace:
        trace["name"] = _shortened(trace["name"])
    if meta := {key: trace.pop(key) for key in _FOR_SCRIPTS if key in trace}:
        trace["meta"] = meta
    return trace


def figure(traces: Sequence[dict[str, Any]], **layout: Any) -> go.Figure:
    """A figure from plain dictionaries, without the ``a_b`` shorthand: checking them would take longer
    than computing them. Its ``meta`` gains the axes' ranges, for the scripts that undo a zoom."""
    data = [_finished(trace) for trace in traces]
    ranges = {
        name: [float(end) for end in axis["range"]]
        for name, axis in layout.items()
        if name.startswith(("xaxis", "yaxis")) and "range" in axis
    }
    layout["meta"] = {**layout.get("meta", {}), "ranges": ranges}
    return go.Figure({"data": data, "layout": {"template": _TEMPLATE, **layout}}, _validate=False)


def escaped(text: object) -> str:
    """Text from a file or a user: Plotly would read tags and templates in it."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;")


def abridged(text: str, most: int = _LONGEST_LABEL) -> str:
    """Cut in the middle, but never by the word that says it is synthetic."""
    if len(text) <= most:
        return text
    end = text[-most // 3 :]
    start = text[: most - len(end) - 1]
    if "synthetic" in text and "synthetic" not in f"{start} {end}":
        end = " (synthetic)"
    return f"{start.rstrip()}…{end}"


def _shortened(text: str) -> str:
    """Of escaped text: Plotly would shrink the figure to make room for all of it."""
    return text if len(text) <= _LONGEST_LABEL else escaped(abridged(html.unescape(text)))


def titled(text: str, **axis: Any) -> dict[str, Any]:
    return {"title": {"text": escaped(abridged(text))}, **axis}


def compact(values: ArrayLike) -> np.ndarray:
    """Single precision, which halves what is sent."""
    return np.ascontiguousarray(values, dtype=np.float32)


def line(
    x: ArrayLike, y: ArrayLike, colour: str, width: float = 1.5, dash: str = "solid", **trace: Any
) -> dict[str, Any]:
    """A line that has no legend entry unless it has a ``name``, and no hover unless it has a template.

    Exported data call it by its name or its ``series``, and leave it out if it is a ``decoration``.
    """
    hover = {} if "hovertemplate" in trace else {"hoverinfo": "skip"}
    style = {"color": colour, "width": width, "dash": dash}
    return {
        "x": compact(x),
        "y": compact(y),
        "mode": "lines",
        "line": style,
        "showlegend": "name" in trace,
        **hover,
        **trace,
    }


def note(text: str, x: float = 0.5, y: float = 0.5, **style: Any) -> dict[str, Any]:
    """Words at a place given in fractions of the figure."""
    wrapped = " <br>".join(map(escaped, textwrap.wrap(text, 46)))
    return {"text": wrapped, "x": x, "y": y, "xref": "paper", "yref": "paper", **style}


def message_figure(sentence: str) -> go.Figure:
    hidden = {"visible": False, "fixedrange": True}
    return figure(
        [],
        xaxis=hidden,
        yaxis=hidden,
        annotations=[note(sentence, font={"size": 13})],
        meta={"message": sentence},
    )


def idle_figure() -> go.Figure:
    """For a panel that does not apply: it gives up its room."""
    hidden = {"visible": False, "fixedrange": True}
    return figure([], xaxis=hidden, yaxis=hidden, meta={"idle": True})


def colour_axis(shading: Shading, **bar: Any) -> dict[str, Any]:
    table = (255 * colour_table(shading.colours)).round().astype(int)
    # The two in the middle keep the sharp step of a colour map for land and sea.
    scale = [
        [i / 255, "#{:02x}{:02x}{:02x}".format(*table[i])] for i in sorted({*range(0, 256, 15), 127, 128})
    ]
    ticks = {
        "tickvals": [code for code, _ in shading.flags],
        "ticktext": [escaped(name) for _, name in shading.flags],
    }
    title = {
        "text": escaped(abridged(f"{shading.label}, clipped" if shading.clipped else shading.label)),
        "side": "right",
        "font": {"size": 12},
    }
    colour_bar = {
        "title": title,
        "thickness": 12,
        "outlinewidth": 0,
        "ypad": 0,
        "xpad": 8,
        "ticks": "outside",
        "ticklen": 3,
    }
    return {
        "colorscale": scale,
        "cmin": shading.low,
        "cmax": shading.high,
        "colorbar": {**colour_bar, **(ticks if shading.flags else {}), **bar},
    }
