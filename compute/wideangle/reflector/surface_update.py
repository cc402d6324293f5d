"""Hole's (1992) update of a surface: depth changes at the rays' contacts, gridded and smoothed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.linalg import splu

from compute.earth.frame import Frame
from compute.inverse.least_squares import differences
from compute.traveltime.fields import map_at

__all__: list[str] = []

Gridder = Callable[[np.ndarray, int], np.ndarray]
_FOLDS = 4
_FEWEST_SHOTS_TO_RESAMPLE = 3
_FADING = 40.0  # km over which a stiff map returns to the mean


@dataclass(frozen=True)
class SurfaceGrid:
    """Evenly spaced nodes in a frame; maps on it are (y, x)."""

    frame: Frame
    y: np.ndarray
    x: np.ndarray

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.y), len(self.x)

    @property
    def spacing(self) -> float:
        return float(self.x[1] - self.x[0])

    @cached_property
    def places(self) -> tuple[np.ndarray, np.ndarray]:
        return self.frame.to_degrees(*np.meshgrid(self.x, self.y))

    def cells(self, longitude: np.ndarray, latitude: np.ndarray) -> np.ndarray:
        """Places as (n, 3) fractional indices, of which the first is not used."""
        x, y = self.frame.to_km(np.ravel(longitude), np.ravel(latitude))
        return np.column_stack([0 * x, y - self.y[0], x - self.x[0]]) / self.spacing

    def nearest(self, cells: np.ndarray) -> np.ndarray:
        return np.ravel_multi_index(tuple(np.round(cells[:, 1:]).astype(int).T), self.shape, mode="clip")

    @staticmethod
    def at(values: np.ndarray, cells: np.ndarray) -> np.ndarray:
        return map_at(values, (1.0, 1.0, 1.0), cells)

    def gridder(self, cells: np.ndarray, weights: np.ndarray, stiffness: float = 0.0) -> Gridder:
        """A function from values at these places to a map, after a moving average of so many nodes.

        Nodes with values take their weighted mean, and the rest obey Laplace's equation. With a
        ``stiffness``, in the units of the weights, the map also resists the values, and far from them
        returns to their mean.
        """
        node = self.nearest(cells)
        count = self.shape[0] * self.shape[1]
        total = np.bincount(node, weights, count)
        first = differences(self.shape, order=1)
        fading = (self.spacing / _FADING) ** 2 if stiffness > 0 else 0.0
        prior = first.T @ first + fading * sparse.eye_array(count)
        strength = stiffness or 1e-7 * total[total > 0].min()
        system = sparse.csc_array(prior + sparse.diags_array(total / strength))
        factors = splu(
            system, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
        )

        def grid(values: np.ndarray, window: int) -> np.ndarray:
            mean = np.average(values, weights=weights)
            gridded = factors.solve(np.bincount(node, weights * (values - mean), count) / strength)
            return mean + ndimage.uniform_filter(gridded.reshape(self.shape), window, mode="nearest")

        return grid


@dataclass(frozen=True)
class FrozenRays:
    """The updates, repeated on some of the shots with the rays held where they are.

    Each contact wants the surface at its ``target`` depth; ``shot`` numbers its shot from 0.
    """

    grid: SurfaceGrid
    start: np.ndarray
    windows: Sequence[int]
    cells: np.ndarray
    target: np.ndarray
    weights: np.ndarray
    shot: np.ndarray

    @property
    def shots(self) -> int:
        return int(self.shot.max()) + 1

    def _surface(self, counts: np.ndarray, stiffness: float) -> np.ndarray:
        grid = self.grid.gridder(self.cells, self.weights * counts, stiffness)
        depth = self.start
        for window in self.windows:
            depth = depth + grid(self.target - self.grid.at(depth, self.cells), window)
        return depth

    def resampled(self, stiffness: float, seed: tuple[int, int]) -> np.ndarray:
        """From shots drawn at random; or, where they are too few for that, from picks with new noise."""
        random = np.random.default_rng(seed)
        if self.shots < _FEWEST_SHOTS_TO_RESAMPLE:
            return self.response(random.normal(0, self.weights**-0.5), stiffness)
        draws = random.integers(self.shots, size=self.shots)
        return self._surface(np.bincount(draws, minlength=self.shots)[self.shot], stiffness)

    def response(self, shift: np.ndarray, stiffness: float) -> np.ndarray:
        """How far the surface moves if each contact's target does by ``shift``."""
        return replace(self, start=0 * self.start, target=shift)._surface(np.ones(len(shift)), stiffness)

    def cross_validated(self, stiffness: float) -> float:
        """χ² of each quarter of the shots against the surface from the others."""
        misfit = np.empty(len(self.target))
        fold = self.shot % _FOLDS
        for left_out in (fold == each for each in np.unique(fold)):
            predicted = self.grid.at(self._surface(~left_out, stiffness), self.cells)
            misfit[left_out] = (self.target - predicted)[left_out]
        return float(np.mean(self.weights * misfit**2))
