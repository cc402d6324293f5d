"""Vs in layers on cells of equal area, as the unknowns of the engine, and the paths' term for them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from compute.earth import Model
from compute.inverse.prior import softly_bounded
from compute.surface.layers import local_velocities
from compute.surface.path_derivative import Branch, PathDerivative, path_derivative
from compute.surface.path_inversion import PathInversion
from compute.surface.term import DispersionTerm

__all__: list[str] = []

_LARGEST_IN_CRUST = 25.0  # per cent of Vs
_LARGEST_IN_MANTLE = 12.0
_SOFTNESS = 0.05  # of a bound: how gently it is met
_LEAST_DAMPING = 1e-3  # Without any, the level of a layer that no period feels would be undefined.
_NUDGE = 0.5  # per cent


@dataclass(frozen=True)
class LayeredEarth:
    """`anomaly` is (layers, cells), in per cent."""

    unknowns: "LayeredVs"
    anomaly: np.ndarray

    @cached_property
    def model(self) -> Model:
        return self.unknowns.deliver(self.anomaly)

    def kernels(self, branch: Branch, cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        longitude, latitude = (values[cells] for values in self.unknowns.geometry.cells.centres)

        def slowness(model: Model) -> np.ndarray:
            periods, wave, mode, _ = branch
            return 1 / local_velocities(model, longitude, latitude, periods, wave, mode)[0]

        usual = slowness(self.model)
        nudges = _NUDGE * np.eye(len(self.anomaly))[..., None]
        nudged = [slowness(self.unknowns.deliver(self.anomaly + nudge)) for nudge in nudges]
        return usual, np.nan_to_num((nudged - usual) / _NUDGE)


@dataclass(frozen=True)
class LayeredVs:
    """The prior is the `geometry`'s damping and smoothing, with a draw for each of their rows."""

    geometry: PathInversion
    is_crust: np.ndarray
    deliver: Callable[[np.ndarray], Model]

    @cached_property
    def _rows(self) -> Any:
        damping = max(self.geometry.damping, _LEAST_DAMPING) * self.geometry.cells.size
        roughness = self.geometry.roughness
        return sparse.vstack([damping * sparse.eye_array(roughness.shape[1]), roughness], format="csr")

    @cached_property
    def _covariance(self) -> Callable[[np.ndarray], np.ndarray]:
        precision = sparse.csc_array(self._rows.T @ self._rows)
        return splu(precision, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}).solve

    @property
    def shape(self) -> tuple[int, int]:
        return 1, self._rows.shape[0]

    def coloured(self, draws: np.ndarray) -> np.ndarray:
        return self._covariance(self._rows.T @ draws[0]).reshape(*self.geometry.shape, -1)

    def pulled(self, departures: np.ndarray) -> np.ndarray:
        columns = departures.reshape(-1, departures.shape[-1]).astype(float)
        return (self._rows @ self._covariance(columns))[None]

    def bounded(self, departure: np.ndarray) -> tuple[LayeredEarth, np.ndarray]:
        limit = np.where(self.is_crust, _LARGEST_IN_CRUST, _LARGEST_IN_MANTLE)[:, None]
        anomaly, slope = softly_bounded(departure, -limit, limit, _SOFTNESS * limit)
        return LayeredEarth(self, anomaly), slope


class LayeredTerm(DispersionTerm):
    """Each row's `group` is the number of its path in the geometry."""

    leads = True

    def linearise(self, crust: Any, rows: np.ndarray) -> PathDerivative:
        """About a LayeredEarth."""
        shares = crust.unknowns.geometry.shares
        return path_derivative(self.table.iloc[rows], self.group[rows], shares, crust.kernels)
