"""Layers between sharp boundaries, however thin, and the quickest path through them from a rough one.

A grid blurs what is thinner than its cells. Its ray is still near the true one, so bending that ray in the
layers themselves gives the true time.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from compute.traveltime import _bending, _detours, _paths, _strata
from compute.traveltime._paths import Triple

__all__: list[str] = []

FREE = _strata.FREE
_ABSENT = 1e-4  # km: a layer this thin has pinched out
_LONGEST_SEGMENT = (4.0, 10.0)  # km, where the columns are close and where they are far apart
_MOST_ROUNDS = 5
_SMALL_STRETCH = 0.25
_SHORT = 0.2  # km
_SETTLED = 5e-4  # s


@dataclass(frozen=True)
class Stack:
    """``depth`` is (layers + 1, y, x). The velocity runs linearly from ``upper`` to ``lower`` in each."""

    depth: np.ndarray
    upper: np.ndarray
    lower: np.ndarray

    def __len__(self) -> int:
        return len(self.upper)

    def __add__(self, below: "Stack") -> "Stack":
        return Stack(
            np.concatenate([self.depth, below.depth[1:]]),
            np.concatenate([self.upper, below.upper]),
            np.concatenate([self.lower, below.lower]),
        )

    @classmethod
    def uniform(cls, top: np.ndarray, bottom: np.ndarray, velocity: np.ndarray) -> "Stack":
        return cls(np.array([top, bottom]), velocity[None], velocity[None])

    def cut(self, top: np.ndarray, bottom: np.ndarray) -> "Stack":
        """The part between two surfaces. Past the stack's ends, their velocities go on."""
        bottom = np.maximum(bottom, top)
        depth = np.clip(self.depth, top, bottom)
        gradient = (self.lower - self.upper) / np.maximum(np.diff(self.depth, axis=0), _ABSENT)
        upper, lower = (
            self.upper + gradient * (np.clip(side, self.depth[:-1], self.depth[1:]) - self.depth[:-1])
            for side in (depth[:-1], depth[1:])
        )
        over = Stack.uniform(top, depth[0], self.upper[0])
        under = Stack.uniform(depth[-1], bottom, self.lower[-1])
        return (over + Stack(depth, upper, lower) + under).tidied()

    def tidied(self) -> "Stack":
        """Without empty layers. Where one pinches out it has its neighbour's velocity, so is no short cut."""
        present = np.diff(self.depth, axis=0) > _ABSENT
        kept = np.asarray(present.any(axis=(1, 2)))
        kept[0] |= not kept.any()
        present, upper, lower = present[kept], self.upper[kept], self.lower[kept]
        neighbour = np.take_along_axis(upper, present.argmax(axis=0)[None], axis=0)[0]
        for index, is_there in enumerate(present):
            upper[index] = np.where(is_there, upper[index], neighbour)
            lower[index] = neighbour = np.where(is_there, lower[index], neighbour)
        depth = self.depth[np.append(True, kept)]
        depth[-1] = self.depth[-1]
        return Stack(depth, upper, lower)

    def subdivided(self, thickest: float) -> "Stack":
        """With each layer in equal parts, none of them much thicker than this."""
        parts = np.ceil(np.diff(self.depth, axis=0).mean(axis=(1, 2)) / thickest).clip(1).astype(int)
        layer = np.repeat(np.arange(len(self)), parts)
        begun = np.concatenate([np.arange(count) / count for count in parts])[:, None, None]
        ended = begun + 1 / parts[layer, None, None]
        change = (self.lower - self.upper)[layer]
        tops = self.depth[layer] + begun * np.diff(self.depth, axis=0)[layer]
        upper = self.upper[layer]
        return Stack(np.concatenate([tops, self.depth[-1:]]), upper + begun * change, upper + ended * change)

    def vertical_times(self, levels: np.ndarray) -> np.ndarray:
        """From the top down to each level, as (levels, y, x)."""
        arrays = (np.ascontiguousarray(each).reshape(len(each), -1) for each in vars(self).values())
        return _paths.vertical_times(*arrays, levels).reshape(len(levels), *self.depth.shape[1:])


def _lengths(points: np.ndarray) -> np.ndarray:
    return np.sqrt(np.sum((points[1:] - points[:-1]) ** 2, axis=1))


class Path(NamedTuple):
    """For each point, the ``layer`` of the segment after it, and the ``boundary`` that it is on, or FREE.

    ``seconds`` has the time spent in each layer.
    """

    points: np.ndarray
    layer: np.ndarray
    boundary: np.ndarray
    seconds: np.ndarray

    @property
    def time(self) -> float:
        return float(self.seconds.sum())

    @property
    def lengths(self) -> np.ndarray:
        return _lengths(self.points)


class Column(NamedTuple):
    """Each has one more value than there are layers: the last top is the floor."""

    top: np.ndarray
    upper: np.ndarray
    lower: np.ndarray


class Layers:
    """A stack on columns ``spacing`` apart, in the coordinates of a Cartesian grid.

    Where it is ``rough``, paths are sought with more care.
    """

    def __init__(self, stack: Stack, spacing: Triple, *, rough: bool) -> None:
        self._rough = rough
        self.count = len(stack)
        self.fastest = np.maximum.accumulate(np.maximum(stack.upper, stack.lower).max(axis=(1, 2)))
        self._spacing = spacing
        velocities = (np.concatenate([each, each[-1:]]) for each in (stack.upper, stack.lower))
        self._table = np.ascontiguousarray(np.transpose([stack.depth, *velocities], (2, 3, 1, 0)))
        self._longest = float(np.clip(8 * min(spacing[1:]), *_LONGEST_SEGMENT))

    def column(self, point: np.ndarray) -> Column:
        return Column(*_strata.column_at(self._table, self._spacing, point[1], point[2]))

    def floor_at(self, points: np.ndarray) -> np.ndarray:
        return _paths.sample(self._table[None, :, :, -1, _strata.TOP], self._spacing, points)

    def bent(self, points: np.ndarray, limits: np.ndarray) -> Path:
        """The path of least time near a line, which crosses the same boundaries in the same order.

        ``limits`` has a row for each point: the first and the last layer that it may be in, and the boundary
        that it must stay on, or FREE.
        """
        return self._settled(_strata.threaded(self._table, self._spacing, points, limits))

    def _settled(self, nodes: _strata.Path) -> Path:
        """Once bending has stretched the segments, they need laying out again."""
        best, stretch = self._relaxed(nodes)
        for _ in range(_MOST_ROUNDS):
            if stretch < _SMALL_STRETCH and not self._rough:
                break
            path, stretch = self._relaxed(best[:3])
            gain = best.time - path.time
            best = path if gain > 0 else best
            if not gain > _SETTLED:
                break
        return best

    def _relaxed(self, nodes: _strata.Path) -> tuple[Path, float]:
        """The path after bending, and the largest share by which that changed a segment's length."""
        medium = self._table, self._spacing
        nodes = _strata.respaced(*medium, nodes, self._longest)
        before = _lengths(nodes[0])
        _bending.bend(*medium, nodes)
        stretch = np.max(np.abs(_lengths(nodes[0]) - before) / (before + _SHORT))
        for _ in range(_MOST_ROUNDS):
            count = len(nodes[0])
            nodes = _detours.around_corners(*medium, nodes)
            if len(nodes[0]) == count:
                break
            _bending.bend(*medium, nodes)
        return Path(*nodes, _strata.layer_times(*medium, nodes, min(self._spacing[1:]) / 2)), float(stretch)

    def quickest_near(self, path: Path) -> Path:
        """Rough boundaries have many places of least time, and bending finds only the nearest."""
        medium = self._table, self._spacing
        for _ in range(_MOST_ROUNDS if self._rough else 0):
            rivals = [path]
            for node in _detours.turning_nodes(*medium, path[:3]):
                points, kept = _detours.detour(*medium, path[:3], node)
                if len(kept):
                    rivals.append(self._settled((points, path.layer[kept], path.boundary[kept])))
            best = min(rivals, key=lambda each: each.time)
            if not path.time - best.time > 10 * _SETTLED:
                return best
            path = best
        return path

    def meeting(self, path: Path, node: int) -> tuple[float, float]:
        """At a node on a boundary: the seconds lost for each km that the boundary sinks there, and the
        cosine of incidence on the flatter side."""
        assert path.boundary[node] != FREE
        sides = [_strata.side_of(self._table, self._spacing, path[:3], node, way) for way in (-1, 1)]
        downward, cosines = np.transpose(sides)
        return -float(np.nansum(downward)), float(np.fmin.reduce(cosines, initial=1.0))
