"""The change of a 1-D Earth that fits a curve, by tapered singular values (Wiggins 1972)."""

from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
import pandas as pd

from compute.delays.reference.curve import TimeCurve
from compute.earth.fields import largest_anomaly
from compute.earth.geodesy import EARTH_RADIUS
from compute.traveltime.radial import RadialEarth

__all__: list[str] = []

# The mantle's nodes and the thick layers of the resolution table, as in Tables 2.1 and 2.2; in km.
_NODES = np.array([33, 67, 108, 128, 171, 226, 276, 340, 405, 500, 600, 660, 725, 800, 850, 950, 1100.0])
_LAYERS = (0, 33, 67, 149, 251, 405, 533, 660, 830)
_NEAREST_NODE = 15.0  # km below the Moho
PRIOR = 3.0  # per cent: the change that a unit of the parameters stands for
_LID_BASES = (110, 150)  # km
_LID_SIZES = (0.5, 1, 1.5)
_STEP_SHARES = (0, 0.15, 0.4, 1)
_UNSEEN_ERROR = 1.0  # s
_LEAST_SHORTFALL = 1e-4
_LARGEST_ERROR = 0.25  # of the velocity


class Linearised(NamedTuple):
    """Over the errors: the residuals, and their derivatives by parameter and by a layer's log velocity."""

    residual: np.ndarray
    by_parameter: np.ndarray
    by_layer: np.ndarray


class Solution(NamedTuple):
    """The matrices are the last step's. The covariance has the noise, and what is left of the prior."""

    change: np.ndarray
    resolution: np.ndarray
    covariance: np.ndarray


class RadialProblem:
    """A change of the crust as a whole, and of the mantle at nodes, in units of the prior."""

    def __init__(self, start: RadialEarth, moho: float, curve: TimeCurve) -> None:
        self.curve = curve
        self.moho = moho
        self.nodes = np.append(moho, _NODES[moho + _NEAREST_NODE < _NODES])
        extra = np.setdiff1d(self.nodes, start.depth)
        order = np.argsort(np.append(start.depth, extra), kind="stable")
        self.depth = np.append(start.depth, extra)[order]
        self.velocity = np.append(start.velocity, np.interp(extra, start.depth, start.velocity))[order]
        is_upper_side = np.append(np.diff(self.depth) == 0, False)
        self.shapes = self.basis(self.depth - 1e-6 * is_upper_side)

    def basis(self, depth: np.ndarray) -> np.ndarray:
        """(depths, parameters). The last node holds still, so that the change fades out."""
        tents = [np.interp(depth, self.nodes, unit, 0, 0) for unit in np.eye(len(self.nodes))[:-1]]
        return np.column_stack([depth < self.moho, *tents]) * PRIOR / 100

    def earth(self, change: np.ndarray) -> RadialEarth:
        limit = largest_anomaly(self.depth) / 100
        return RadialEarth(
            self.depth, self.velocity * np.exp(self.shapes @ change).clip(1 - limit, 1 + limit)
        )

    def slow_zone(self, change: np.ndarray, depth: np.ndarray) -> np.ndarray:
        """Whether each depth is in mantle that is slower than some above it, where no ray can turn."""
        velocity = self.earth(change).velocity
        # On a sphere, a ray turns where the velocity over the radius reaches a new height.
        angular = velocity / (EARTH_RADIUS - self.depth)
        shortfall = np.interp(depth, self.depth, 1 - angular / np.maximum.accumulate(angular))
        return (shortfall > _LEAST_SHORTFALL) & (depth > self.moho)

    def linearised(self, change: np.ndarray) -> Linearised:
        """The curve's points, and after them the arrivals that should be later, or in a shadow."""
        earth = self.earth(change)
        curve = self.curve
        unseen = curve.unseen(earth)
        residual, slowness, dives = np.hstack([curve.nearest_rays(earth), unseen])
        error = np.append(curve.error, np.full(len(unseen.residual), _UNSEEN_ERROR))
        (steps,) = earth.steps(slowness, np.full(len(error), curve.depth), dives == 1)
        spent = (steps.ray == np.arange(len(error))[:, None]) * -steps.time / error[:, None]
        layers = np.column_stack(
            [(steps.depth >= top) & (steps.depth < bottom) for top, bottom in pairwise(_LAYERS)]
        )
        return Linearised(residual / error, spent @ self.basis(steps.depth), spent @ layers)

    def best_start(self, iterations: int) -> np.ndarray:
        """Small steps grow no shadow from nothing, so fast lids over slow zones are tried too."""
        guesses = [np.zeros(self.shapes.shape[1])]
        for base, size in product(_LID_BASES, _LID_SIZES):
            depths = (33, 60, base, base + 50, base + 110, base + 200)
            lid = np.interp(self.nodes[:-1], depths, (0, 0.7, 0.7, -1, -1, 0))
            guesses.append(np.append(0, size * lid))
        found = [self.solve(guess, len(guess), iterations).change for guess in guesses]
        return min(found, key=lambda change: self.cost(change, 1))

    def cost(self, change: np.ndarray, knee: float) -> float:
        """The thesis set the shadow's extent by hand; here an arrival that nobody read has a cost."""
        earth = self.earth(change)
        misfit = len(self.curve.time) * self.curve.xi(earth) ** 2
        misfit += np.sum((self.curve.unseen(earth).residual / _UNSEEN_ERROR) ** 2)
        return misfit + knee**2 * float(change @ change)

    def solve(self, change: np.ndarray, vectors: int, iterations: int) -> Solution:
        for _ in range(iterations):
            residual, matrix, _ = self.linearised(change)
            left, values, right = np.linalg.svd(matrix, full_matrices=False)
            # However many vectors are asked for, none counts that the prior outweighs.
            knee = max(values[min(vectors, len(values)) - 1], 1.0)
            inverse = right.T * (values / (values**2 + knee**2)) @ left.T
            step = inverse @ (residual + matrix @ change) - change
            trials = [share * step for share in _STEP_SHARES]
            costs = [self.cost(change + trial, knee) for trial in trials]
            if np.argmin(costs) == 0:  # At the edge of a shadow, the rock below it may still move.
                trials = [
                    share * self._step_below_shadow(matrix, residual, change, knee) for share in _STEP_SHARES
                ]
                costs = [self.cost(change + trial, knee) for trial in trials]
            if np.argmin(costs) == 0:
                break
            change = change + trials[int(np.argmin(costs))]
        resolution = inverse @ matrix
        unresolved = np.eye(len(change)) - resolution
        return Solution(change, resolution, inverse @ inverse.T + unresolved @ unresolved.T)

    def _step_below_shadow(
        self, matrix: np.ndarray, residual: np.ndarray, change: np.ndarray, knee: float
    ) -> np.ndarray:
        slow = np.flatnonzero(self.slow_zone(change, self.nodes[:-1]))
        is_free = np.arange(len(change)) > 1 + (slow.max() if len(slow) else len(change))
        part = matrix * is_free
        normal = part.T @ part + knee**2 * np.eye(len(change))
        return np.linalg.solve(normal, part.T @ residual - knee**2 * change * is_free)

    def resolution_table(self, change: np.ndarray) -> pd.DataFrame:
        """The errors of thick uniform layers, few enough to be solved for without damping (Table 2.2)."""
        earth = self.earth(change)
        matrix = self.linearised(change).by_layer
        crossed = np.abs(matrix).sum(axis=0) > 0
        normal = matrix[:, crossed].T @ matrix[:, crossed] + 1e-6 * np.eye(crossed.sum())
        errors = np.full(len(crossed), np.nan)
        errors[crossed] = np.sqrt(np.diag(np.linalg.inv(normal)))
        insides = [np.linspace(top, bottom, 42)[1:-1] for top, bottom in pairwise(_LAYERS)]
        errors[self.slow_zone(change, np.array(insides)).mean(axis=1) > 0.5] = np.nan
        means = np.interp(insides, earth.depth, earth.velocity).mean(axis=1)
        return pd.DataFrame(
            {
                "Top (km)": _LAYERS[:-1],
                "Bottom (km)": _LAYERS[1:],
                "Velocity (km/s)": means,
                "Error (km/s)": np.where(errors < _LARGEST_ERROR, errors * means, np.nan),
            }
        )
