"""One station's traces, one above the other."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from compute.converted import traces as rf
from compute.errors import InputError
from dashboard.features.receivers.view import ORDERS, ReceiversView

_MOST_SINGLE_TRACES = 40
_BIN_DEGREES = {"back_azimuth": 20.0, "distance": 5.0}
_MOST_SHOWN = 200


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


def _singly(whole: Gather, order: np.ndarray, labels: list[str]) -> Gather:
    assert whole.rows is not None
    order = order[:: 1 + len(order) // _MOST_SHOWN]
    return replace(
        whole,
        waveforms=whole.waveforms[order],
        synthetics=None if whole.synthetics is None else whole.synthetics[order],
        labels=[labels[row] for row in order],
        rejected=whole.rejected[order],
        rows=whole.rows[order],
    )


def _by_slowness(whole: Gather, traces: xr.Dataset) -> Gather:
    """Traces of one Gaussian stay together."""
    slowness = traces.slowness.values
    axis = f"Slowness (s/km): the files give no {whole.axis.lower()}"
    order = np.lexsort([slowness, traces.gauss.values])
    return _singly(replace(whole, axis=axis), order, [f"{value:.3f}" for value in slowness])


def _in_bins(whole: Gather, key: np.ndarray, width: float) -> Gather:
    used = ~whole.rejected
    starts = key // width * width
    bins = {start: used & (starts == start) for start in np.unique(starts[used])}

    def means(values: np.ndarray) -> np.ndarray:
        return np.array([rf.mean_trace(values[members]) for members in bins.values()])

    return replace(
        whole,
        waveforms=means(whole.waveforms),
        synthetics=None if whole.synthetics is None else means(whole.synthetics),
        labels=[f"{start:.0f}–{start + width:.0f}° ({members.sum()})" for start, members in bins.items()],
        rejected=np.zeros(len(bins), bool),
        rows=None,
        axis=f"{whole.axis} (traces in the mean)",
    )


def gather(view: ReceiversView, traces: xr.Dataset, rows: np.ndarray, predicted: xr.Dataset | None) -> Gather:
    """One station's traces in order; of many, the means in bins of those that are used."""
    if view.component not in traces:
        raise InputError("These receiver functions have no transverse component: choose Radial.")
    shown = {"time": slice(-5, 40)}
    peaks = np.fmax.reduce(np.abs(traces.radial.sel(shown).values), axis=1)
    whole = Gather(
        time=traces.time.sel(shown).values,
        waveforms=traces[view.component].sel(shown).values,
        synthetics=predicted[view.component].sel(shown).values if predicted else None,
        labels=[],
        rejected=traces.rejected.values != "",
        rows=rows,
        axis=ORDERS[view.order],
        scale=float(np.nanmedian(peaks)),
    )
    key = traces[view.order].values
    if np.isnan(key).all():
        return _by_slowness(whole, traces)
    if len(rows) <= _MOST_SINGLE_TRACES or whole.rejected.all() or np.isnan(key).any():
        labels = ["?" if np.isnan(value) else f"{value:.0f}°" for value in key]
        return _singly(whole, np.argsort(key, kind="stable"), labels)
    return _in_bins(whole, key, _BIN_DEGREES[view.order])
