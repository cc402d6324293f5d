"""An item on axes of its own: traces, curves, times against distance, or a 1-D model against depth."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
import xarray as xr

from compute.contracts import Observations
from compute.earth import Model
from compute.earth.geodesy import distance_km
from compute.earth.model import store_of
from dashboard.drawing.lines import parts_as_line, stride
from dashboard.drawing.palette import INK, SERIES
from dashboard.drawing.screen.style import abridged, escaped, figure, line, message_figure, titled
from dashboard.features.library.scene import CURVES, REJECTED, TIMES

_MOST_TRACES = 24
_MOST_SAMPLES = 600
_MOST_POINTS = 6000
_LONGEST_LABEL = 24  # letters
_CLOCK = re.compile(r"T\d\d:\d\d:\d\d")
_SWING = 0.6  # of the space between two traces
_AFTER_P = slice(-5, 30)  # s

Wiggle = tuple[str, np.ndarray, np.ndarray]  # a label, the times and the samples


def of_observations(item: Observations, shown: str) -> tuple[go.Figure, str]:
    if shown == CURVES:
        return _curves(item.dataset), item.title
    if shown == TIMES:
        return _times(item.dataset), item.title
    if "radial" in item.dataset:
        rows = np.flatnonzero((item.dataset["rejected"].values != "") == (shown == REJECTED))
        wiggles = _receiver_functions(item.dataset, _some(rows))
        axis = "Time after the direct P (s)"
    elif "amplitude" in item.dataset:
        rows = np.argsort(_offsets(item.dataset))
        wiggles = _shot_traces(item.dataset, _some(rows))
        axis = "Time after the shot (s)"
    else:
        rows = np.arange(item.dataset["length"].size)
        wiggles = _records(item.dataset, rows[:_MOST_TRACES])
        axis = "Time after the first sample (s)"
    share = f": {len(wiggles)} of {len(rows):,} traces" if len(wiggles) < len(rows) else ""
    return _stack(wiggles, axis, SERIES[1] if shown == REJECTED else INK), item.title + share


def _some(rows: np.ndarray) -> np.ndarray:
    return rows[:: stride(len(rows), _MOST_TRACES)]


def _offsets(data: xr.Dataset) -> np.ndarray:
    places = (data[name].values for name in ("shot_longitude", "shot_latitude", "longitude", "latitude"))
    return distance_km(*places)


def _receiver_functions(data: xr.Dataset, rows: np.ndarray) -> list[Wiggle]:
    shown = data.isel(trace=rows).sel(time=_AFTER_P)
    pairs = zip(shown["label"].values, shown["radial"].values, strict=True)
    return [(str(label), shown["time"].values, samples) for label, samples in pairs]


def _shot_traces(data: xr.Dataset, rows: np.ndarray) -> list[Wiggle]:
    time = data.attrs["dt"] * np.arange(data.sizes["sample"])
    offsets = _offsets(data)
    return [
        (f"{offsets[row]:.1f} km", data["start"].values[row] + time, data["amplitude"].values[row])
        for row in rows
    ]


def _records(data: xr.Dataset, rows: np.ndarray) -> list[Wiggle]:
    """They lie end to end."""
    ends = np.cumsum(data["length"].values)
    wiggles = []
    for row in rows:
        samples = data["samples"].values[ends[row] - data["length"].values[row] : ends[row]]
        label = " ".join(str(data[name].values[row]) for name in ("station", "component") if name in data)
        wiggles.append((label, data["dt"].values[row] * np.arange(len(samples)), samples - samples.mean()))
    return wiggles


def _thinned(time: np.ndarray, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least and the greatest of each stretch, so that no peak is lost."""
    if len(samples) <= 2 * _MOST_SAMPLES:
        return time, samples
    starts = np.arange(0, len(samples), stride(len(samples), _MOST_SAMPLES // 2))
    extremes = np.column_stack([np.fmin.reduceat(samples, starts), np.fmax.reduceat(samples, starts)])
    return np.repeat(time[starts], 2), extremes.ravel()


def _stack(wiggles: Sequence[Wiggle], axis: str, colour: str) -> go.Figure:
    """Each to its own scale, the first at the top."""
    parts = []
    for level, (_, *series) in enumerate(wiggles):
        time, samples = _thinned(*series)
        peak = np.nanmax(np.abs(samples), initial=0) or 1
        parts.append(np.column_stack([time, _SWING * samples / peak - level]))
    labels = [escaped(abridged(_CLOCK.sub("", label), _LONGEST_LABEL)) for label, _, _ in wiggles]
    levels = {"tickvals": [-level for level in range(len(labels))], "ticktext": labels}
    return figure([line(*parts_as_line(parts), colour, 1)], xaxis=titled(axis), yaxis=levels)


def _points(x: np.ndarray, y: np.ndarray, groups: np.ndarray, x_title: str, y_title: str) -> go.Figure:
    every = stride(len(x), _MOST_POINTS)
    x, y, groups = x[::every], y[::every], groups[::every]
    traces = []
    for index, name in enumerate(np.unique(groups)):
        colour = SERIES[index % len(SERIES)]
        style: dict[str, Any] = {
            "mode": "markers",
            "marker": {"color": colour, "size": 6 if len(x) < 500 else 3},
        }
        traces.append(line(x[groups == name], y[groups == name], colour, name=escaped(name), **style))
    return figure(traces, xaxis=titled(x_title), yaxis=titled(y_title), showlegend=True)


def _curves(data: xr.Dataset) -> go.Figure:
    sorts = np.where(data["group"].values, " group", " phase")
    groups = np.char.add(np.char.capitalize(data["wave"].values.astype(str)), sorts)
    return _points(data["period"].values, data["velocity"].values, groups, "Period (s)", "Velocity (km/s)")


def _times(data: xr.Dataset) -> go.Figure:
    phases = data["phase"].values.astype(str)
    return _points(_offsets(data), data["travel_time"].values, phases, "Offset (km)", "Travel time (s)")


def column(model: Model) -> go.Figure:
    store = store_of(model)
    if not len(store.depth):
        return message_figure(f"{model.title} is the same everywhere.")
    names = [name for name in store.cubes if name in ("vp", "vs", "density")] or list(store.cubes)
    traces = [
        line(
            model.dataset[name],
            store.depth,
            colour,
            2,
            name=model.fields[name].label,
            hovertemplate="%{x:.3f} at %{y:.1f} km",
        )
        for name, colour in zip(names, SERIES, strict=False)
    ]
    # A half-space is drawn only far enough to be seen.
    uniform = all(np.ptp(model.dataset[name].values[-2:]) == 0 for name in names)
    bottom = min(store.depth[-1], 1.3 * store.depth[-2] + 10) if uniform else store.depth[-1]
    return figure(traces, yaxis=titled("Depth (km)", range=[bottom, store.depth[0]]), showlegend=True)
