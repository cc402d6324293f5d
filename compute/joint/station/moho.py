"""The Moho of each sample, and what their distribution says."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks

__all__: list[str] = []

_SPAN = 5.0  # km above and below an interface, over which Vs is averaged
_SHALLOWEST = 8.0  # km
_USUAL_CRUST = 3.7  # km/s
_FASTEST_CRUST = 4.3
_LEAST_RISE = 0.2
_LEAST_SHARE = 0.6  # of the samples, in the two largest peaks
_NEAR = 8.0  # km: a peak with too few of the samples this near is only a slope
_BIN = 0.25  # km
_BLUR = 1.0  # km
_RIVAL_SHARE = 0.1  # of the samples
_LEAST_APART = 4.0  # km


class Columns(NamedTuple):
    """Samples as (samples, layers), with NaN below each half-space. `top` is in km below the station."""

    top: np.ndarray
    vp: np.ndarray
    vs: np.ndarray
    density: np.ndarray

    @classmethod
    def of(cls, layers: np.ndarray) -> "Columns":
        thickness, vp, vs, density = np.moveaxis(layers, -1, 0)
        return cls(np.cumsum(thickness, axis=1) - thickness, vp, vs, density)

    @property
    def counts(self) -> np.ndarray:
        return np.isfinite(self.top).sum(axis=1)

    def vs_at(self, depths: np.ndarray) -> np.ndarray:
        """As (samples, depths)."""
        layer = np.zeros((len(self.top), len(depths)), int)
        for top in self.top.T[1:]:
            layer += top[:, None] <= depths
        return np.take_along_axis(self.vs, layer, axis=1)

    def integral(self, values: np.ndarray, depths: np.ndarray) -> np.ndarray:
        """Of a value of each layer, from the station down to `depths`, which is (samples, any number)."""
        steps = np.nan_to_num(np.diff(values, axis=1, prepend=0))
        total = np.zeros(depths.shape)
        for top, step in zip(np.nan_to_num(self.top).T, steps.T, strict=True):
            total += step[:, None] * np.maximum(depths - top[:, None], 0)
        return total


def mohos_of(columns: Columns) -> np.ndarray:
    """The interface across which Vs rises most, of those from crust to mantle; NaN where there is none.

    Only the rise beyond a usual crust's Vs counts, so that no basement or Conrad is taken for it.
    """
    upper, at, lower = (columns.integral(columns.vs, columns.top + side * _SPAN) for side in (-1, 0, 1))
    above = (at - upper) / _SPAN
    beneath = (lower - at) / _SPAN
    rise = beneath - np.maximum(above, _USUAL_CRUST)
    is_moho = (columns.top >= _SHALLOWEST) & (above < _FASTEST_CRUST) & (rise >= _LEAST_RISE)
    chosen = np.where(is_moho, rise, 0).argmax(axis=1)
    return np.where(is_moho.any(axis=1), columns.top[np.arange(len(chosen)), chosen], np.nan)


def peaks_of(mohos: np.ndarray) -> list[tuple[float, float]]:
    """The depth of each distinct peak and its share of the samples, the largest first. None may stand out."""
    found = mohos[np.isfinite(mohos)]
    if len(found) < _LEAST_SHARE * len(mohos):
        return []
    edges = np.arange(0, found.max() + 4 * _BLUR, _BIN)
    density = gaussian_filter1d(np.histogram(found, edges)[0].astype(float), _BLUR / _BIN)
    # Between two distinct peaks, the density falls to half of the lower one's.
    places, _ = find_peaks(density, prominence=density / 2, distance=_LEAST_APART / _BIN)
    if not len(places):
        return []
    valleys = [first + density[first:second].argmin() for first, second in pairwise(places)]
    nearest = np.digitize(found, edges[valleys])
    depths = edges[places] + _BIN / 2
    shares = np.bincount(nearest, np.abs(found - depths[nearest]) < _NEAR, len(places)) / len(mohos)
    order = [peak for peak in np.argsort(-shares) if shares[peak] >= _RIVAL_SHARE]
    if shares[order[:2]].sum() < _LEAST_SHARE:
        return []
    return [(float(depths[peak]), float(shares[peak])) for peak in order]
