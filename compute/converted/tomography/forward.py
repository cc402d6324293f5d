"""Synthetic receiver functions of the columns along rays."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from compute.converted._plane_waves import MAIN_PHASES
from compute.converted._propagator import LANES
from compute.converted.tomography import crust as at
from compute.converted.tomography._fitting import DENSITY_STEP, fit_dipping_stacks, fit_stacks
from compute.converted.tomography.crust import CONRAD, GROUND, MOHO, QUANTITIES, SEDIMENT, VP, VS
from compute.earth.completion import brocher_density

__all__: list[str] = []

_SUBLAYERS = 3  # in the gradient of either crustal layer
_MOST_GAIN = 3.0
# Looser than synthetic_rf, and still far below any stack's noise.
_WRAP_AROUND = 1e-3
_BANDWIDTH = 7.0


def _staircase() -> np.ndarray:
    """The linear map from a column to its uniform layers' thickness, Vp and Vs, as (layer, 3, QUANTITIES)."""
    unit = np.eye(QUANTITIES)

    def layer(thickness: np.ndarray, top: int, bottom: int, part: float = 0) -> list[np.ndarray]:
        return [thickness, *((1 - part) * unit[wave + top] + part * unit[wave + bottom] for wave in (VP, VS))]

    parts = (np.arange(_SUBLAYERS) + 0.5) / _SUBLAYERS
    upper = unit[CONRAD] - unit[GROUND] - unit[SEDIMENT]
    lower = unit[MOHO] - unit[CONRAD]
    return np.array(
        [
            layer(unit[SEDIMENT], at.IN_SEDIMENT, at.IN_SEDIMENT),
            *(layer(upper / _SUBLAYERS, at.BELOW_BASEMENT, at.ABOVE_CONRAD, part) for part in parts),
            *(layer(lower / _SUBLAYERS, at.BELOW_CONRAD, at.ABOVE_MOHO, part) for part in parts),
            layer(np.zeros(QUANTITIES), at.IN_MANTLE, at.IN_MANTLE),
        ]
    )


_STAIRCASE = _staircase()
_DENSITIES = brocher_density(np.arange(0, 10, DENSITY_STEP))


def layers_of(columns: np.ndarray) -> np.ndarray:
    """Columns as (column, layer, 4): thickness, Vp, Vs and Brocher's density."""
    layers = np.maximum(np.einsum("lkq,cq->clk", _STAIRCASE, columns), 0)
    return np.concatenate([layers, brocher_density(layers[..., 1:2])], axis=-1)


@dataclass(frozen=True)
class Forward:
    """The Gaussian and the window (s) in which traces are compared.

    With `scaled`, each synthetic is scaled to the stack that it is compared with. `order` says which
    phases follow a dip.
    """

    gauss: float
    window: tuple[float, float]
    scaled: bool = False
    order: int = MAIN_PHASES

    @property
    def time(self) -> np.ndarray:
        """The Gaussian is down to 0.2 % at this sampling's Nyquist frequency."""
        return np.arange(*self.window, 0.625 / self.gauss)

    def fit(self, columns: np.ndarray, rays: np.ndarray, stacks: np.ndarray) -> np.ndarray:
        """For columns as (..., bundle, entry), the mean synthetic over each bundle's `rays`.

        Those are slownesses for flat columns, and arrivals for columns with slopes.
        """
        return self._solve(columns, rays, stacks)[0]

    def misfit(self, columns: np.ndarray, rays: np.ndarray, stacks: np.ndarray) -> np.ndarray:
        """The RMS of stack minus synthetic, for each column."""
        return self._solve(columns, rays, stacks)[1]

    def _solve(self, columns: np.ndarray, rays: np.ndarray, stacks: np.ndarray) -> tuple[np.ndarray, ...]:
        *shape, entries = columns.shape
        rows = np.ascontiguousarray(columns.reshape(-1, entries))
        synthetics = np.empty((len(rows), stacks.shape[1]))
        misfits = np.empty(len(rows))
        gain = _MOST_GAIN if self.scaled else 1.0
        given = (rows, rays, stacks, _STAIRCASE, _DENSITIES, *_transform(self), gain, synthetics, misfits)
        if entries == QUANTITIES:
            fit_stacks(*given)
        else:
            fit_dipping_stacks(*given, self.order)
        return synthetics.reshape(*shape, -1), misfits.reshape(shape)


@lru_cache(maxsize=8)
def _transform(forward: Forward) -> tuple[float, float, np.ndarray]:
    """The step and damping of the complex frequencies, and the matrix from a spectrum to the samples."""
    gauss = forward.gauss
    first, last = forward.window
    period = last - min(first, -5 / gauss)
    step = 2 * math.pi / period
    damping = -math.log(_WRAP_AROUND) / period
    omega = step * np.arange(LANES * math.ceil(_BANDWIDTH * gauss / step / LANES)) - 1j * damping
    waves = (
        np.exp(1j * omega * forward.time[:, None] - (omega / (2 * gauss)) ** 2)
        * step
        / (gauss * math.sqrt(math.pi))
    )
    waves[:, 0] /= 2
    return step, damping, np.hstack([waves.real, -waves.imag]).astype(np.float32)
