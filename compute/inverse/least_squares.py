"""Damped and smoothed least squares by LSQR, for any linear tomography.

It minimises |(G m - d) / errors|² + damping² |m|² + smoothing² |R m|²: the two factors weight the rows,
not the squared norms.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, lsqr

__all__: list[str] = []


def differences(shape: Sequence[int], weights: Sequence[float] | None = None, order: int = 2) -> Any:
    """First or second differences along each axis of a C-ordered grid, each times its weight."""
    blocks = []
    for axis, count in enumerate(shape):
        if count > order:
            stencil = [-1.0, 1.0] if order == 1 else [1.0, -2.0, 1.0]
            along = sparse.diags_array(stencil, offsets=range(order + 1), shape=(count - order, count))
            factors = [along if other == axis else sparse.eye_array(size) for other, size in enumerate(shape)]
            blocks.append(reduce(sparse.kron, factors) * (1.0 if weights is None else weights[axis]))
    return sparse.csr_array(sparse.vstack(blocks) if blocks else (0, int(np.prod(shape))))


def demeaned(values: np.ndarray, groups: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
    """Each value less the weighted mean of its group, numbered from 0. A NaN stays, and does not count."""
    weights = np.isfinite(values) * (1.0 if weights is None else weights)
    total = np.bincount(groups, weights)
    return (
        values
        - (np.bincount(groups, weights * np.nan_to_num(values)) / np.where(total > 0, total, 1))[groups]
    )


def robust_deviation(values: np.ndarray) -> float:
    """About zero, from the median size: a Gaussian's standard deviation, whatever outliers are mixed in."""
    return 1.4826 * float(np.median(np.abs(values)))


@dataclass(frozen=True)
class LinearProblem:
    """``matrix`` is G, sparse. ``damping`` may be given for each parameter.

    The data of one of the ``groups`` share an unknown constant, such as an origin time, which is projected
    out. Parameters that are not ``free`` stay zero.
    """

    matrix: Any
    errors: np.ndarray
    damping: float | np.ndarray
    smoothing: float = 0.0
    roughness: Any = None
    groups: np.ndarray | None = None
    free: np.ndarray | None = None
    iterations: int = 300

    def _weighted(self, data: np.ndarray) -> np.ndarray:
        relative = data if self.groups is None else demeaned(data, self.groups, self.errors**-2.0)
        return relative / self.errors

    @cached_property
    def _system(self) -> tuple[LinearOperator, np.ndarray]:
        """The stacked rows on columns of unit length, on which LSQR converges much faster; and the scale."""
        count, size = self.matrix.shape
        rows = [sparse.diags_array(np.broadcast_to(np.asarray(self.damping, dtype=float), size))]
        if self.smoothing and self.roughness is not None:
            rows.append(self.smoothing * self.roughness)
        prior = sparse.csr_array(sparse.vstack(rows))
        matrix = sparse.csr_array(self.matrix)
        lengths = np.sqrt(self.errors**-2.0 @ matrix.power(2) + prior.power(2).sum(axis=0))
        scale = (1.0 if self.free is None else self.free) / np.where(lengths > 0, lengths, np.inf)

        def forward(scaled: np.ndarray) -> np.ndarray:
            model = scale * scaled
            return np.concatenate([self._weighted(matrix @ model), prior @ model])

        def adjoint(values: np.ndarray) -> np.ndarray:
            projected = self._weighted(values[:count] * self.errors) / self.errors
            return scale * (projected @ matrix + values[count:] @ prior)

        return LinearOperator((count + prior.shape[0], size), forward, adjoint, dtype=float), scale

    def solve(self, data: np.ndarray) -> np.ndarray:
        """The model. In a non-linear step, pass the residuals plus G times the current model."""
        operator, scale = self._system
        target = np.zeros(operator.shape[0])
        target[: len(data)] = self._weighted(data)
        return scale * lsqr(operator, target, atol=1e-5, btol=1e-5, iter_lim=self.iterations)[0]

    def chi2(self, data: np.ndarray, model: np.ndarray) -> float:
        """Per datum."""
        return float(np.mean(self._weighted(data - self.matrix @ model) ** 2))

    def scaled(self, factor: float) -> "LinearProblem":
        """With both the damping and the smoothing multiplied."""
        return replace(self, damping=self.damping * factor, smoothing=self.smoothing * factor)

    def trade_off(self, data: np.ndarray, factor: float) -> dict[str, float]:
        """One point of the curve of misfit against the model's size."""
        model = self.scaled(factor).solve(data)
        return {"factor": factor, "chi2": self.chi2(data, model), "size": float(np.sqrt(np.mean(model**2)))}
