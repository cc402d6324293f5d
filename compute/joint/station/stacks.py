"""One station's receiver functions as stacks in bins of slowness, ready for the chains."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from scipy import fft

from compute.converted import traces as rf
from compute.converted.synthetic import plan_transform
from compute.errors import InputError
from compute.joint.station.problem import Traces
from compute.joint.station.settings import StationSettings

__all__: list[str] = []

_SHORTEST = 10.0  # s after the direct P
_MOST_VP = 1.8  # times the fastest Vs


@dataclass(frozen=True)
class Stacks:
    """Of the `traces` that are used, each in one of the `bins`. All share one Gaussian."""

    traces: xr.Dataset
    bins: np.ndarray
    gauss: float
    window: tuple[float, float]
    left_out: int

    @property
    def counts(self) -> np.ndarray:
        return np.bincount(self.bins)

    @property
    def slowness(self) -> np.ndarray:
        return np.bincount(self.bins, self.traces.slowness.values) / self.counts

    def rows(self, time: np.ndarray) -> np.ndarray:
        return rf.smoothed(self.traces, self.gauss, time).astype(float)

    def at(self, time: np.ndarray) -> np.ndarray:
        """As (stacks, times)."""
        rows = self.rows(time)
        return np.array([rows[self.bins == each].mean(axis=0) for each in range(len(self.counts))])

    def for_chains(self) -> Traces:
        dt = 1 / self.gauss  # Finer samples would hold nothing but what the Gaussian has taken out.
        time = np.arange(*self.window, dt)
        observed = fft.dct(self.at(time), norm="ortho")
        transform = plan_transform(self.gauss, dt, len(time), -time[0])
        unit_spectra = np.kron(np.diag(transform.pulse), [[1], [1j]])
        responses = np.empty((len(unit_spectra), len(time)))
        transform.to_time(unit_spectra, responses)
        omega = np.pi / dt * np.arange(len(time)) / len(time)
        shares = self.counts / self.counts.sum()
        mean = shares @ observed
        return Traces(
            slowness=self.slowness,
            shares=shares,
            observed=observed,
            mean=mean,
            variance=shares @ (observed - mean) ** 2,
            operator=np.ascontiguousarray(fft.dct(responses, norm="ortho").T),
            step=transform.step,
            damping=transform.damping,
            omega=omega,
            band=np.exp(-0.5 * (omega / self.gauss) ** 2),
        )


def no_traces() -> Traces:
    none = np.empty(0)
    return Traces(none, none, np.empty((0, 0)), none, none, np.empty((0, 2)), 1.0, 1.0, none, none)


def stacks_of(traces: xr.Dataset, settings: StationSettings) -> Stacks:
    """Each event once, at the sharpest Gaussian that half of the events have, and as far as half reach."""
    station = traces.station.values[0]
    traces = _once_each(traces)
    events = traces.sizes["trace"]
    gauss = min(settings.gauss, float(np.quantile(traces.gauss, 0.5, method="lower")))
    time = traces.time.values
    is_known = np.isfinite(traces.radial.values)
    first = np.where(is_known, time, np.inf).min(axis=1)
    last = np.where(is_known, time, -np.inf).max(axis=1)
    start = max(settings.window[0], float(np.quantile(first, 0.5, method="higher")))
    end = min(settings.window[1], float(np.quantile(last, 0.5, method="lower")))
    if start > 0 or end < _SHORTEST:
        raise InputError(
            f"The traces of {station} run from {start:g} to {end:g} s: give some that hold the direct P and "
            f"at least {_SHORTEST:g} s after it."
        )
    is_used = is_known[:, (time >= start) & (time <= end)].all(axis=1) & (traces.gauss.values >= gauss)
    is_used &= traces.slowness.values * settings.vs[1] * max(_MOST_VP, settings.vpvs[1]) < 1
    if not is_used.any():
        raise InputError(
            f"No trace of {station} is whole and teleseismic: check that the slowness is in s/km, and under "
            "0.1."
        )
    traces = traces.isel(trace=is_used)
    slowness = traces.slowness.values
    count = max(round(np.ptp(slowness) / settings.slowness_step), 1)
    bins = np.digitize(slowness, np.linspace(slowness.min(), slowness.max(), count + 1)[1:-1])
    return Stacks(
        traces, np.unique_inverse(bins).inverse_indices, gauss, (start, end), events - len(slowness)
    )


def _once_each(traces: xr.Dataset) -> xr.Dataset:
    """An event at two Gaussians is one measurement, so only its sharper trace counts."""
    table = traces[["event", "gauss"]].to_dataframe().reset_index(drop=True)
    sharpest = table.groupby("event")["gauss"].transform("max")
    return traces.isel(trace=(table["gauss"] == sharpest).to_numpy())
