"""How velocities along paths change with the unknowns beneath the nodes that they cross."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

__all__: list[str] = []

BRANCH = ["wave", "mode", "group"]
_MOST_PERIODS = 16  # of a branch, at which derivatives are found
_USUAL_SLOWNESS = 0.25  # s/km, where a node has no such mode


class Branch(NamedTuple):
    periods: np.ndarray
    wave: str
    mode: int
    group: bool


# For a branch and some nodes: the slowness as (nodes, periods), and its derivatives along a new first axis.
Kernels = Callable[[Branch, np.ndarray], tuple[np.ndarray, np.ndarray]]


@dataclass(frozen=True)
class PathDerivative:
    """`kernels` is (nodes in use, maps, quantities), of slowness. `shares` is (paths, nodes in use).

    `picks` is (rows, paths × maps), and turns each row's own slowness into its velocity.
    """

    nodes: np.ndarray
    size: int
    kernels: np.ndarray
    shares: sparse.csr_array
    picks: sparse.csr_array

    def forward(self, change: np.ndarray) -> np.ndarray:
        maps = self.kernels @ change[:, self.nodes].swapaxes(0, 1)
        return self.picks @ (self.shares @ maps.reshape(len(maps), -1)).reshape(-1, change.shape[-1])

    def adjoint(self, values: np.ndarray) -> np.ndarray:
        paths = (self.picks.T @ values).reshape(self.shares.shape[0], -1)
        maps = (self.shares.T @ paths).reshape(len(self.nodes), -1, values.shape[-1])
        change = np.zeros((self.kernels.shape[-1], self.size, values.shape[-1]), values.dtype)
        change[:, self.nodes] = (self.kernels.mT @ maps).swapaxes(0, 1)
        return change


def path_derivative(
    table: pd.DataFrame, path: np.ndarray, shares: sparse.csr_array, kernels_of: Kernels
) -> PathDerivative:
    """`path` is each row's number, and `shares` is (paths, nodes)."""
    paths, size = shares.shape
    nodes = np.unique(shares.indices)
    shares = shares[:, nodes]
    kernels: list[np.ndarray] = []
    place = np.empty(len(table))  # of each row among the maps
    slowness = np.empty(len(table))
    for (wave, mode, group), own in table.reset_index(drop=True).groupby(BRANCH):
        periods = np.unique(own["period"])
        if len(periods) > _MOST_PERIODS:
            periods = np.geomspace(periods[0], periods[-1], _MOST_PERIODS)
        between = np.interp(np.log(own["period"]), np.log(periods), np.arange(len(periods)))
        place[own.index] = sum(each.shape[-1] for each in kernels) + between
        at_nodes, derivatives = kernels_of(Branch(periods, wave, int(mode), bool(group)), nodes)
        kernels.append(derivatives)
        along = shares @ np.nan_to_num(at_nodes, nan=_USUAL_SLOWNESS)
        slowness[own.index] = along[path[own.index], np.rint(between).astype(int)]

    stacked = np.ascontiguousarray(np.concatenate(kernels, axis=-1).transpose(1, 2, 0), np.float32)
    maps = stacked.shape[1]
    sides = np.array([np.floor(place), np.ceil(place)], int)
    weights = np.array([1 - place % 1, place % 1]) * -(slowness**-2)
    where = np.tile(np.arange(len(table)), 2), (path * maps + sides).ravel()
    picks = sparse.csr_array((weights.ravel(), where), (len(table), paths * maps), np.float32)
    return PathDerivative(nodes, size, stacked, shares.astype(np.float32), picks)
