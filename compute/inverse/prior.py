"""What is expected of each quantity before any data: its spread about the start, and its bounds."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy.special import expit

from compute.earth.geodesy import KM_PER_DEGREE
from compute.inverse.crust import FREE, Crust

__all__: list[str] = []

_SHARED = 0.15  # of the variance along an axis: the start may be off everywhere alike
_SOFTNESS = 0.1  # of a spread: how gently a bound is met


class Unknowns(Protocol):
    """Earths as functions of independent unit Gaussians, the draws, which have a last axis of any length."""

    @property
    def shape(self) -> tuple[int, int]:
        """Of one set of draws."""

    def coloured(self, draws: np.ndarray) -> np.ndarray:
        """Departures from the start, as (quantities, nodes, any number)."""

    def pulled(self, departures: np.ndarray) -> np.ndarray:
        """The adjoint of `coloured`."""

    def bounded(self, departure: np.ndarray) -> tuple[Any, np.ndarray]:
        """The Earth of one departure, which has a `model`, and its derivative by that departure."""


def softly_bounded(
    free: np.ndarray, least: np.ndarray, most: np.ndarray, width: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Values that meet their bounds over about `width`, and their derivative, which falls to 0 there."""
    above = (free - least) / width
    beyond = (free - most) / width
    values = least + width * (np.logaddexp(0, above) - np.logaddexp(0, beyond))
    return values, expit(above) - expit(beyond)


class Expectation(NamedTuple):
    """A standard deviation, a correlation length in km, and the bounds."""

    spread: float
    length: float
    least: float
    most: float


@dataclass(frozen=True)
class Prior:
    """The `Unknowns` of a crust. Draws and departures alike are (FREE, plates × nodes, any number)."""

    start: Crust
    expectations: tuple[Expectation, ...]

    @cached_property
    def _table(self) -> np.ndarray:
        return np.array(self.expectations).T[..., None]

    @property
    def shape(self) -> tuple[int, int]:
        return FREE, len(self.start.present)

    @property
    def spread(self) -> np.ndarray:
        return self._table[0]

    @cached_property
    def _roots(self) -> tuple[np.ndarray, np.ndarray]:
        """Of each quantity's correlation from south to north, and from west to east (Matérn, order 3/2)."""
        north = self.start.latitude * KM_PER_DEGREE
        east = self.start.longitude * KM_PER_DEGREE * np.cos(np.radians(self.start.latitude.mean()))

        def root(axis: np.ndarray) -> np.ndarray:
            apart = np.sqrt(3) * np.abs(axis - axis[:, None]) / self._table[1][..., None]
            sizes, vectors = np.linalg.eigh(_SHARED + (1 - _SHARED) * (1 + apart) * np.exp(-apart))
            # The symmetric root keeps each draw at its own place.
            return (vectors * np.sqrt(sizes.clip(0))[:, None] @ vectors.mT).astype(np.float32)

        return root(north), root(east)

    def coloured(self, draws: np.ndarray) -> np.ndarray:
        plates, rows, columns = self.start.shape
        north, east = self._roots
        values = north[:, None] @ draws.reshape(FREE, plates, rows, -1)
        values = values.reshape(FREE, plates * rows, columns, -1).swapaxes(1, 2)
        values = (east @ values.reshape(FREE, columns, -1)).reshape(values.shape).swapaxes(1, 2)
        return values.reshape(draws.shape) * self.spread[..., None].astype(draws.dtype)

    def pulled(self, departures: np.ndarray) -> np.ndarray:
        return self.coloured(departures)  # The roots are symmetric.

    def bounded(self, departure: np.ndarray) -> tuple[Crust, np.ndarray]:
        _, _, least, most = self._table
        width = _SOFTNESS * self.spread + 1e-9
        values, slope = softly_bounded(self.start.values[:FREE] + departure, least, most, width)
        return self.start.with_values(np.vstack([values, self.start.values[FREE:]])), slope
