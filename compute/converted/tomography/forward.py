"""Synthetic receiver functions of the columns along rays."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from compute.converted.synthetic import BANDWIDTH, plan_transform
from compute.converted.tomography import crust as at
from compute.converted.tomography.crust import CONRAD, GROUND, MOHO, QUANTITIES, SEDIMENT, VP, VS
from compute.earth.completion import brocher_density

__all__: list[str] = []

_SUBLAYERS = 3  # in the gradient of either crustal layer
_GAINS = (1 / 3, 3.0)


def _staircase() -> np.ndarray:
    """The linear map from a column to its uniform layers' thickness, Vp, Vs and (zero) density."""
    unit = np.eye(QUANTITIES)
    none = np.zeros(QUANTITIES)

    def layer(thickness: np.ndarray, top: int, bottom: int, part: float = 0) -> list[np.ndarray]:
        speeds = [(1 - part) * unit[wave + top] + part * unit[wave + bottom] for wave in (VP, VS)]
        return [thickness, *speeds, none]

    parts = (np.arange(_SUBLAYERS) + 0.5) / _SUBLAYERS
    upper, lower = unit[CONRAD] - unit[GROUND] - unit[SEDIMENT], unit[MOHO] - unit[CONRAD]
    layers = [
        layer(unit[SEDIMENT], at.IN_SEDIMENT, at.IN_SEDIMENT),
        *(layer(upper / _SUBLAYERS, at.BELOW_BASEMENT, at.ABOVE_CONRAD, part) for part in parts),
        *(layer(lower / _SUBLAYERS, at.BELOW_CONRAD, at.ABOVE_MOHO, part) for part in parts),
        layer(none, at.IN_MANTLE, at.IN_MANTLE),
    ]
    return np.reshape(layers, (-1, QUANTITIES)).T.copy()


_STAIRCASE = _staircase()


def layers_of(columns: np.ndarray) -> np.ndarray:
    """Columns as (column, layer, 4): thickness, Vp, Vs and Brocher's density."""
    layers = np.maximum(columns.reshape(-1, QUANTITIES) @ _STAIRCASE, 0).reshape(-1, 2 * _SUBLAYERS + 2, 4)
    layers[..., 3] = brocher_density(layers[..., 1])
    return layers


@dataclass(frozen=True)
class Forward:
    """The Gaussian and the window (s) in which traces are compared, sampled as coarsely as is exact.

    With `scaled`, each synthetic is scaled to the stack that it is compared with.
    """

    gauss: float
    window: tuple[float, float]
    scaled: bool = False

    @cached_property
    def time(self) -> np.ndarray:
        return np.arange(*self.window, 0.999 * math.pi / (BANDWIDTH * self.gauss))

    def predict(self, columns: np.ndarray, slowness: np.ndarray) -> np.ndarray:
        """For columns as (..., QUANTITIES), the mean trace over `slowness`, given as (..., k)."""
        time, shape, count = self.time, columns.shape[:-1], slowness.shape[-1]
        transform = plan_transform(self.gauss, float(time[1] - time[0]), len(time), -self.window[0])
        every = np.broadcast_to(slowness, (*shape, count)).flatten()
        traces = transform.traces(np.repeat(layers_of(columns), count, axis=0), every)
        return traces.reshape(*shape, count, len(time)).sum(axis=-2) / count

    def fit(self, columns: np.ndarray, slowness: np.ndarray, stacks: np.ndarray) -> np.ndarray:
        """The synthetics as they are compared with `stacks`."""
        predicted = self.predict(columns, slowness)
        if self.scaled:
            gain = np.vecdot(predicted, stacks) / np.vecdot(predicted, predicted)
            predicted *= np.clip(gain, *_GAINS)[..., None]
        return predicted

    def misfit(self, columns: np.ndarray, slowness: np.ndarray, stacks: np.ndarray) -> np.ndarray:
        """The RMS of stack minus synthetic, for each column."""
        residual = self.fit(columns, slowness, stacks) - stacks
        return np.sqrt(np.vecdot(residual, residual) / residual.shape[-1])
