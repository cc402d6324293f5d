"""Hole's (1992) update of a surface: depth changes at the rays' contacts, gridded and smoothed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage
from scipy.sparse.linalg import splu

from compute.inverse.least_squares import differences
from compute.traveltime.box import Frame
from compute.traveltime.fields import map_at

__all__: list[str] = []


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

    def gridder(self, cells: np.ndarray, weights: np.ndarray) -> Callable[[np.ndarray, int], np.ndarray]:
        """A function from values at these places to a map, after a moving average of so many nodes.

        Nodes with values take their weighted mean, and the rest obey Laplace's equation.
        """
        node, count = self.nearest(cells), self.shape[0] * self.shape[1]
        total = np.bincount(node, weights, count)
        fixed, first = total > 0, differences(self.shape, order=1)
        laplacian = (first.T @ first).tocsr()[~fixed]
        factors = splu(laplacian[:, ~fixed].tocsc(), permc_spec="MMD_AT_PLUS_A")

        def grid(values: np.ndarray, window: int) -> np.ndarray:
            gridded = np.bincount(node, weights * values, count) / np.where(fixed, total, 1)
            gridded[~fixed] = factors.solve(-(laplacian[:, fixed] @ gridded[fixed]))
            return ndimage.uniform_filter(gridded.reshape(self.shape), window, mode="nearest")

        return grid


@dataclass(frozen=True)
class Resampler:
    """Repeats the updates on resampled shots, with the rays held where they ended.

    Each contact wants the surface at its ``target`` depth.
    """

    grid: SurfaceGrid
    start: np.ndarray
    windows: Sequence[int]
    cells: np.ndarray
    target: np.ndarray
    weights: np.ndarray
    shot: np.ndarray

    def __call__(self, seed: tuple[int, int]) -> np.ndarray:
        shots, member = np.unique(self.shot, return_inverse=True)
        draws = np.bincount(
            np.random.default_rng(seed).integers(len(shots), size=len(shots)), minlength=len(shots)
        )
        grid, depth = self.grid.gridder(self.cells, self.weights * draws[member]), self.start
        for window in self.windows:
            depth = depth + grid(self.target - self.grid.at(depth, self.cells), window)
        return depth
