"""Rays that sample the same crust, stacked (Colavitti 2020, section 5.2.3)."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr
from scipy import sparse

from compute.converted.incidence import alike_groups
from compute.converted.tomography import _fitting as fitting
from compute.converted.tomography.crust import GROUND, SOURCES, Crust
from compute.converted.tomography.rays import Fate, Rays

__all__: list[str] = []

# Where along a ray each quantity is taken: at the ground (0), the Conrad (1) or the Moho (2).
_LEVEL = np.array([0, 0, 1, 2, *[0, 0, 1, 1, 2, 2] * 2])
_ARRIVALS = 3


@dataclass(frozen=True)
class Sampler:
    """The columns along rays, as a linear function of the nodes' values.

    `nodes` and `weights` are (ray, entry, corner), with an entry for each of the QUANTITIES and, with dips,
    for each slope. `fixed` is added: it holds the ground, which is the station's own and not the mesh's.
    """

    nodes: np.ndarray
    weights: np.ndarray
    fixed: np.ndarray

    @classmethod
    def along(cls, crust: Crust, path: np.ndarray, plate: np.ndarray, dips: bool = False) -> "Sampler":
        nodes, weights = (part[:, _LEVEL] for part in crust.mesh.stencil(path[..., :2]))
        weights[:, GROUND] = 0
        if dips:
            around, shares = (
                part.reshape(len(path), 4, 8) for part in crust.mesh.slope_stencil(path[:, 1:, :2])
            )
            nodes = np.hstack([np.tile(nodes, 2), around])
            weights = np.hstack([np.concatenate([weights, 0 * weights], axis=-1), shares])
        fixed = np.zeros(weights.shape[:2])
        fixed[:, GROUND] = path[:, 0, 2]
        return cls(nodes + crust.mesh.size * plate[:, None, None], weights, fixed)

    @property
    def sources(self) -> np.ndarray:
        return SOURCES[: self.nodes.shape[1]]

    def columns(self, values: np.ndarray, rays: np.ndarray | slice = slice(None)) -> np.ndarray:
        return self.fixed[rays] + np.vecdot(
            values[self.nodes[rays], self.sources[:, None]], self.weights[rays]
        )


@dataclass(frozen=True)
class Bundles:
    """Each bundle's stack, mean path and the node in whose block it pierces the Moho.

    `slowness` is (bundle, 2): the rays' mean, less and plus their standard deviation. The mean of the two
    synthetics blurs the multiples as stacking does. With dips, `arrivals` stand for the rays instead.
    `station` is the one with the most rays. Trace `members[i]` belongs to bundle `group[i]`.
    """

    stack: np.ndarray
    count: np.ndarray
    slowness: np.ndarray
    back_azimuth: np.ndarray
    station: np.ndarray
    node: np.ndarray
    sampler: Sampler
    members: np.ndarray
    group: np.ndarray
    arrivals: np.ndarray | None = None

    @property
    def rays(self) -> np.ndarray:
        """What the forward model takes."""
        return self.slowness if self.arrivals is None else self.arrivals

    def with_mean_rays(self) -> "Bundles":
        """With one arrival each, which is enough to find the right valley, and quicker."""
        if self.arrivals is None:
            return self
        mean = np.einsum("ba,bae->be", self.arrivals[..., fitting.WEIGHT], self.arrivals)
        mean[:, fitting.WEIGHT] = 1
        away = mean[:, fitting.AWAY : fitting.OFFSETS]
        away /= np.linalg.norm(away, axis=1, keepdims=True)
        return replace(self, arrivals=mean[:, None])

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
    dips: bool = False,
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
    bundles = stack_groups(traces, waveforms, members, bundle, node, Sampler.along(crust, path, plate, dips))
    if dips and len(bundles):
        own = traces.isel(trace=members)
        away = -crust.mesh.heading(own.longitude.values, own.latitude.values, own.back_azimuth.values)
        offsets = rays.path[members, :1, :2] - path[bundle, 1:, :2]
        bundles = replace(bundles, arrivals=typical_arrivals(own.slowness.values, away, offsets, bundle))
    return bundles, fate


def typical_arrivals(
    slowness: np.ndarray, away: np.ndarray, offsets: np.ndarray, bundle: np.ndarray
) -> np.ndarray:
    """A few arrivals for each bundle, as (bundle, arrival, ARRIVAL_SIZE): means of rays that are alike.

    Over a dip the multiples' times change too fast with the back-azimuth for one mean ray.
    `offsets` are (ray, 2, 2): the station's place from the column's Conrad and from its Moho.
    """
    arrivals = np.zeros((bundle.max() + 1, _ARRIVALS, fitting.ARRIVAL_SIZE))
    order = np.argsort(bundle, kind="stable")
    for own, rays in zip(arrivals, np.split(order, np.cumsum(np.bincount(bundle))[:-1]), strict=True):
        for arrival, rows in zip(
            own, alike_groups(slowness[rays, None] * away[rays], _ARRIVALS), strict=False
        ):
            alike = rays[rows]
            heading = away[alike].sum(axis=0)
            arrival[fitting.WEIGHT] = len(alike) / len(rays)
            arrival[fitting.SLOWNESS] = slowness[alike].mean()
            arrival[fitting.AWAY : fitting.OFFSETS] = heading / np.linalg.norm(heading)
            arrival[fitting.OFFSETS :] = offsets[alike].mean(axis=0).ravel()
    return arrivals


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
        stack=group_means(waveforms, members, group),
        count=np.bincount(group),
        slowness=np.column_stack([mean - spread, mean + spread]),
        back_azimuth=np.degrees(np.arctan2(east, north)) % 360,
        station=names[votes.argmax(axis=1)] if len(node) else names,
        node=node,
        sampler=sampler,
        members=members,
        group=group,
    )
