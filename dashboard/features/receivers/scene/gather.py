"""One station's traces, one above the other."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from compute.converted import traces as rf
from compute.errors import InputError
from dashboard.features.receivers.view import ORDERS, ReceiversView

_MOST_SINGLE_TRACES = 40
_BIN_DEGREES = {"back_azimuth": 20.0, "distance": 5.0}


@dataclass(frozen=True)
class Gather:
    """Waveforms from the bottom up. `rows` are single traces' places in the dataset, or None for bins."""

    time: np.ndarray
    waveforms: np.ndarray
    synthetics: np.ndarray | None
    labels: list[str]
    rejected: np.ndarray
    rows: np.ndarray | None
    axis: str
    scale: float


def gather(view: ReceiversView, traces: xr.Dataset, rows: np.ndarray, predicted: xr.Dataset | None) -> Gather:
    """One station's traces in order; of many, the means in bins of those that are used."""
    if view.component not in traces:
        raise InputError("These receiver functions have no transverse component: choose Radial.")
    shown = {"time": slice(-5, 40)}
    time = traces.time.sel(shown).values
    waveforms = traces[view.component].sel(shown).values
    synthetics = predicted.radial.sel(shown).values if predicted and view.component == "radial" else None
    key = traces[view.order].values
    rejected = traces.rejected.values != ""
    scale = float(np.nanmedian(np.fmax.reduce(np.abs(traces.radial.sel(shown).values), axis=1)))
    if len(rows) <= _MOST_SINGLE_TRACES or rejected.all() or np.isnan(key).any():
        order = np.argsort(key, kind="stable")[:: 1 + len(rows) // 200]
        labels = ["?" if np.isnan(value) else f"{value:.0f}°" for value in key[order]]
        synthetics = None if synthetics is None else synthetics[order]
        return Gather(
            time,
            waveforms[order],
            synthetics,
            labels,
            rejected[order],
            rows[order],
            ORDERS[view.order],
            scale,
        )
    width = _BIN_DEGREES[view.order]
    bins = {
        start: ~rejected & (key // width * width == start)
        for start in np.unique(key[~rejected] // width * width)
    }

    def means(values: np.ndarray) -> np.ndarray:
        return np.array([rf.mean_trace(values[members]) for members in bins.values()])

    return Gather(
        time,
        means(waveforms),
        None if synthetics is None else means(synthetics),
        [f"{start:.0f}–{start + width:.0f}° ({members.sum()})" for start, members in bins.items()],
        np.zeros(len(bins), bool),
        None,
        f"{ORDERS[view.order]} (traces in the mean)",
        scale,
    )
