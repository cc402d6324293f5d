"""The travel times of one wave through one smooth medium, on a Cartesian grid.

Grids are (z, y, x), and so are points and spacings, in km from the first node. A grid with a single row
is a vertical plane. A wave crosses or leaves a sharp interface by starting a new field there.
"""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from compute.traveltime import _marching, _paths, _queue
from compute.traveltime._paths import Triple

__all__: list[str] = []

_NO_FRONT = np.empty((0, 1, 1))
_NOWHERE = (0.0, 0.0, 0.0)
# A layer's field reaches this many levels past its interfaces, so that it can be read on them.
_OVERLAP = 2.5
_NODES_OF_A_SPAN = 2  # of the queue, were the nodes' times spread evenly over all its spans


def _triple(values: ArrayLike) -> Triple:
    first, second, third = np.asarray(values, dtype=float).tolist()
    return first, second, third


def _rows(points: ArrayLike) -> np.ndarray:
    return np.ascontiguousarray(points, dtype=float).reshape(-1, 3)


def slopes(values: np.ndarray, spacing: Triple) -> list[np.ndarray]:
    """A map's derivatives along y and x."""
    return [
        np.gradient(values, spacing[axis + 1], axis=axis) if values.shape[axis] > 1 else 0 * values
        for axis in (0, 1)
    ]


def cube_at(values: np.ndarray, spacing: Triple, points: ArrayLike) -> np.ndarray:
    return _paths.sample(np.ascontiguousarray(values, dtype=float), spacing, _rows(points))


def map_at(values: np.ndarray, spacing: Triple, points: ArrayLike) -> np.ndarray:
    """A map's values beneath points."""
    return cube_at(values[None], spacing, points)


@dataclass(frozen=True)
class TimeField:
    """``ratios`` are times over the distance from the ``source``, or plain times where there is none.

    The grid begins ``top`` km below the origin of the points. ``front`` is the interface it started from.
    """

    ratios: np.ndarray
    slowness: np.ndarray
    spacing: Triple
    source: Triple | None = None
    front: np.ndarray = field(default_factory=lambda: _NO_FRONT)
    top: float = 0.0

    def _local(self, points: ArrayLike) -> np.ndarray:
        return _rows(points) - (self.top, 0, 0)

    @property
    def times(self) -> np.ndarray:
        if self.source is None:
            return self.ratios
        z, y, x = (
            nodes * step - at
            for nodes, step, at in zip(
                np.ix_(*map(np.arange, self.ratios.shape)), self.spacing, self.source, strict=True
            )
        )
        times = z**2 + (y**2 + x**2)
        return np.multiply(np.sqrt(times, out=times), self.ratios, out=times)

    def at(self, points: ArrayLike) -> np.ndarray:
        local = self._local(points)
        ratios = _paths.sample(self.ratios, self.spacing, local)
        return ratios if self.source is None else ratios * np.linalg.norm(local - self.source, axis=1)

    def slowness_at(self, points: ArrayLike) -> np.ndarray:
        return _paths.sample(self.slowness, self.spacing, self._local(points))

    def on(self, depth: np.ndarray) -> np.ndarray:
        """The times on a surface, given as (y, x)."""
        y, x = np.indices(depth.shape) * np.reshape(self.spacing[1:], (2, 1, 1))
        points = np.stack([depth, y, x], axis=-1).reshape(-1, 3)
        times = self.at(points)
        if self.front.size:  # Close to the start there may be no node between the two surfaces.
            near = np.abs(depth - self.top - self.front[0]).ravel() < self.spacing[0]
            times[near] = np.fmin(
                times[near],
                _paths.departures(self.front, self.slowness, self.spacing, self._local(points[near])),
            )
        return times.reshape(depth.shape)

    def gradient(self, point: ArrayLike) -> np.ndarray:
        place = _triple(self._local(point)[0])
        return np.array(
            _paths.gradient(
                self.ratios, self.spacing, self.source or _NOWHERE, self.source is not None, *place
            )
        )

    def ray(self, point: ArrayLike) -> np.ndarray | None:
        """The points from here back to where the wave began, down the gradient; None if the way is lost."""
        step = min(self.spacing[0], self.spacing[2]) / (1 if self.front.size else 2)
        origin = self.source or _NOWHERE, self.source is not None, self.front
        path, arrived = _paths.descend(
            self.ratios, self.slowness, self.spacing, *origin, _triple(self._local(point)[0]), step
        )
        return path + np.array([self.top, 0, 0]) if arrived else None


def _source(slowness: np.ndarray, spacing: Triple, place: Triple | None, rim: np.ndarray) -> _marching.Source:
    if place is None:
        return _marching.Source(False, _NOWHERE, 0.0, _NOWHERE)
    return _marching.Source(
        factored=True,
        place=_triple(place + rim * spacing),
        slowness=_paths.in_cube(slowness, spacing, *place),
        gradient=_paths.gradient(slowness, spacing, _NOWHERE, False, *place),
    )


def _solve(
    slowness: np.ndarray,
    spacing: Triple,
    seeded: tuple[np.ndarray, ...],
    seeds: np.ndarray,
    *,
    source: Triple | None = None,
    active: np.ndarray | None = None,
    behind: np.ndarray | None = None,
    stretch: np.ndarray | None = None,
) -> np.ndarray:
    """The ratios at the ``active`` nodes, from ``seeds`` of them at the nodes ``seeded``; else infinite."""
    rim = np.array([1, slowness.shape[1] > 1, 1])
    widths = np.column_stack([rim, rim])
    inner = tuple(slice(low, low + size) for low, size in zip(rim, slowness.shape, strict=True))
    padded = np.pad(slowness, widths)
    nodes = np.ravel_multi_index(tuple(np.add(seeded, rim[:, None])), padded.shape)
    if not len(nodes):
        return np.full(slowness.shape, np.inf)
    start, end = (0.0, 0.0) if source else (float(seeds.min()), float(seeds.max()))
    end += 1.5 * float(slowness.mean() * np.linalg.norm(np.multiply(slowness.shape, spacing)))
    # The front is nearly always a small part of the grid.
    for room in (len(nodes) + slowness.size // 4 + 64, slowness.size + 64):
        ratios = np.full(padded.shape, np.inf)
        ratios.flat[nodes] = seeds
        state = np.full(padded.shape, _marching.BLOCKED, np.int32)
        state[inner] = _marching.FAR if active is None else np.where(active, _marching.FAR, _marching.BLOCKED)
        grid = _marching.Grid(
            slowness=padded.ravel(),
            ratios=ratios.ravel(),
            state=state.ravel(),
            behind=np.empty(0, bool) if behind is None else np.pad(behind, widths).ravel(),
            stretch=np.empty(0) if stretch is None else np.pad(stretch, widths[1:], mode="edge").ravel(),
            shape=padded.shape,
            spacing=_triple(spacing),
        )
        queue = _queue.empty_queue(room, start, end, spans=slowness.size // _NODES_OF_A_SPAN + 1)
        front = np.empty((room, _marching.ENTRY_SIZE)), np.empty(room, np.int32)
        if _marching.march(grid, _source(slowness, spacing, source, rim), nodes, *front, queue):
            break
    return np.ascontiguousarray(ratios[inner])


def from_point(slowness: np.ndarray, spacing: Triple, source: ArrayLike) -> TimeField:
    """A point source, on a node or off it. The corners of its cell start from straight rays."""
    slowness = np.ascontiguousarray(slowness, dtype=float)
    at = np.asarray(source, dtype=float)
    corners = [
        np.unique(np.clip([np.floor(cell), np.ceil(cell)], 0, count - 1)).astype(int)
        for cell, count in zip(at / spacing, slowness.shape, strict=True)
    ]
    seeded = tuple(index.ravel() for index in np.meshgrid(*corners))
    seeds = (slowness[seeded] + _paths.in_cube(slowness, spacing, *_triple(at))) / 2
    ratios = _solve(slowness, spacing, seeded, seeds, source=_triple(at))
    return TimeField(ratios, slowness, spacing, _triple(at))


def from_wavefront(
    slowness: np.ndarray, spacing: Triple, seeds: np.ndarray, stretch: np.ndarray | None = None
) -> TimeField:
    """A wave whose times are given where ``seeds`` is finite, such as on the base and the sides.

    ``stretch`` is the scale of a conformal map at each column.
    """
    slowness = np.ascontiguousarray(slowness, dtype=float)
    seeded = np.nonzero(np.isfinite(seeds))
    start = seeds.min()  # Small times lose fewer digits when they are squared.
    times = _solve(slowness, spacing, seeded, seeds[seeded] - start, stretch=stretch)
    return TimeField(times + start, slowness, spacing)


def from_interface(
    slowness: np.ndarray, spacing: Triple, start: np.ndarray, times: np.ndarray, end: np.ndarray
) -> TimeField:
    """The wave that leaves the surface ``start`` at ``times`` towards the surface ``end``; all are (y, x).

    ``slowness`` is that of the layer between them, continued smoothly past both. The nodes next to the
    start take their times from Huygens' principle, so the surface need not lie on nodes.
    """
    dz = spacing[0]
    shallow = np.minimum(start, end) - _OVERLAP * dz
    deep = np.maximum(start, end) + _OVERLAP * dz
    first = int(np.clip(shallow.min() // dz, 0, len(slowness) - 2))
    slowness = np.ascontiguousarray(slowness[first : max(int(deep.max() // dz) + 2, first + 2)], dtype=float)
    depth = (first + np.arange(len(slowness)))[:, None, None] * dz
    dip = slopes(start, spacing)
    front = np.array([start - first * dz, *dip, times, *slopes(times, spacing)])

    # On a steep interface a column must reach as far as its neighbours, or the wave would leak between them.
    steep = np.abs(dip[0]) * spacing[1] + np.abs(dip[1]) * spacing[2]
    beyond = (depth - start) * (1 if end.mean() > start.mean() else -1)
    margin = steep + sum(
        np.abs(slope) * step for slope, step in zip(slopes(end, spacing), spacing[1:], strict=True)
    )
    # Behind its start a wave gets one level only, or it would cross a crustal root at the mantle's speed.
    active = (depth >= shallow - margin) & (depth <= deep + margin) & (beyond >= -1.001 * dz - steep)
    seeded = np.nonzero(active & (beyond >= 0) & (beyond < 2 * dz + steep))
    seeds = _paths.departures(front, slowness, spacing, np.ascontiguousarray(np.transpose(seeded) * spacing))
    solved = _solve(slowness, spacing, seeded, seeds, active=active, behind=beyond < 0)
    return TimeField(_continued(solved), slowness, spacing, None, front, first * dz)


def _continued(times: np.ndarray) -> np.ndarray:
    """Each column's first and last time, repeated through the nodes that took no part."""
    known = np.isfinite(times)
    level = np.arange(len(times))[:, None, None]
    nearest = np.clip(level, known.argmax(axis=0), len(times) - 1 - known[::-1].argmax(axis=0))
    return np.take_along_axis(times, nearest, axis=0)
