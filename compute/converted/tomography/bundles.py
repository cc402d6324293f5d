"""Rays that sample the same crust, stacked (Colavitti 2020, section 5.2.3)."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from scipy import sparse

from compute.converted.tomography.crust import GROUND, QUANTITIES, Crust
from compute.converted.tomography.rays import Fate, Rays

__all__: list[str] = []

# Where along a ray each quantity is taken: at the ground (0), the Conrad (1) or the Moho (2).
_LEVEL = np.array([0, 0, 1, 2, *[0, 0, 1, 1, 2, 2] * 2])


@dataclass(frozen=True)
class Sampler:
    """The columns along rays, as a linear function of the nodes' values.

    `nodes` and `weights` are (ray, QUANTITIES, 4). The ground is the station's own, not the mesh's.
    """

    nodes: np.ndarray
    weights: np.ndarray
    ground: np.ndarray

    @classmethod
    def along(cls, crust: Crust, path: np.ndarray, plate: np.ndarray) -> "Sampler":
        nodes, weights = (part[:, _LEVEL] for part in crust.mesh.stencil(path[..., :2]))
        weights[:, GROUND] = 0
        return cls(nodes + crust.mesh.size * plate[:, None, None], weights, path[:, 0, 2])

    def columns(self, values: np.ndarray, rays: np.ndarray | slice = slice(None)) -> np.ndarray:
        columns = np.vecdot(values[self.nodes[rays], np.arange(QUANTITIES)[:, None]], self.weights[rays])
        columns[:, GROUND] = self.ground[rays]
        return columns


@dataclass(frozen=True)
class Bundles:
    """Each bundle's stack, mean path and the node in whose block it pierces the Moho.

    `slowness` is (bundle, 2): the rays' mean, less and plus their standard deviation. The mean of the two
    synthetics blurs the multiples as stacking does. `station` is the one with the most rays.
    """

    stack: np.ndarray
    count: np.ndarray
    slowness: np.ndarray
    back_azimuth: np.ndarray
    station: np.ndarray
    node: np.ndarray
    sampler: Sampler

    def __len__(self) -> int:
        return len(self.count)


def make_bundles(
    crust: Crust,
    rays: Rays,
    traces: xr.Dataset,
    waveforms: np.ndarray,
    block: float,
    sector: float,
    fewest: int,
) -> tuple[Bundles, np.ndarray]:
    """Bundles of at least `fewest` rays by plate, `block` (km) and `sector` (°), and each ray's fate."""
    used = np.flatnonzero(rays.fate == Fate.USED)
    cell = np.floor((rays.path[used, 2, :2] + crust.mesh.spacing / 2) / block)
    keys = np.column_stack([rays.plate[used], cell, traces.back_azimuth.values[used] % 360 // sector])
    _, group, sizes = np.unique(keys, axis=0, return_inverse=True, return_counts=True)
    fate = rays.fate.copy()
    fate[used[sizes[group] < fewest]] = Fate.SPARSE
    members = used[sizes[group] >= fewest]
    _, first, bundle = np.unique(group[sizes[group] >= fewest], return_index=True, return_inverse=True)

    path = group_means(np.nan_to_num(rays.path).reshape(-1, 9), members, bundle).reshape(-1, 3, 3)
    plate = rays.plate[members[first]]
    node = crust.mesh.nearest(path[:, 2, :2]) + crust.mesh.size * plate
    return stack_groups(traces, waveforms, members, bundle, node, Sampler.along(crust, path, plate)), fate


def group_means(values: np.ndarray, members: np.ndarray, group: np.ndarray) -> np.ndarray:
    """The mean row of `values` in each group, where row members[i] belongs to group[i]."""
    count = np.bincount(group)
    weights = (1 / count[group]).astype(values.dtype)
    return np.asarray(
        sparse.csr_array((weights, (group, members)), (len(count), len(values))) @ values, float
    )


def stack_groups(
    traces: xr.Dataset,
    waveforms: np.ndarray,
    members: np.ndarray,
    group: np.ndarray,
    node: np.ndarray,
    sampler: Sampler,
) -> Bundles:
    p = traces.slowness.values
    angle = np.radians(np.nan_to_num(traces.back_azimuth.values))
    mean, square, east, north = group_means(
        np.column_stack([p, p * p, np.sin(angle), np.cos(angle)]), members, group
    ).T
    spread = np.sqrt(np.maximum(square - mean**2, 0))
    names, station = np.unique(traces.station.values[members].astype(str), return_inverse=True)
    votes = sparse.csr_array((np.ones(len(members)), (group, station)), (len(node), len(names)))
    return Bundles(
        group_means(waveforms, members, group),
        np.bincount(group),
        np.column_stack([mean - spread, mean + spread]),
        np.degrees(np.arctan2(east, north)) % 360,
        names[votes.argmax(axis=1)] if len(node) else names,
        node,
        sampler,
    )
