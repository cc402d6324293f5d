"""Direct P or S waves in any 1-D Earth, for very many rays at once. Distances are in degrees."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from compute.earth import Model
from compute.earth.column import complete_column
from compute.earth.geodesy import EARTH_RADIUS, KM_PER_DEGREE
from compute.traveltime import _radial
from compute.traveltime.box import flatten, unflatten
from compute.traveltime.curves import earliest, passages

__all__: list[str] = []

_BASE = 2880.0  # km: just above the core in every reference model
_RAYS_AT_ONCE = 5000


class Fan(NamedTuple):
    """Rays from one depth, from straight up to the core. ``slowness`` is in s/degree; a NaN is a shadow."""

    distance: np.ndarray
    time: np.ndarray
    slowness: np.ndarray
    dives: np.ndarray


class Steps(NamedTuple):
    """Short stretches of rays: whose each is, its ``share`` of the way to the station, its depth and time."""

    ray: np.ndarray
    share: np.ndarray
    depth: np.ndarray
    time: np.ndarray


class RadialEarth:
    """One velocity, linear between depths from sea level down; a repeated depth is a discontinuity."""

    def __init__(self, depth: np.ndarray, velocity: np.ndarray) -> None:
        self.depth = depth
        self.velocity = velocity
        rows = []
        for top, bottom, first, last in zip(depth[:-1], depth[1:], velocity[:-1], velocity[1:], strict=True):
            if bottom > top:
                nodes = np.linspace(top, bottom, int((bottom - top) / (15 if top < 800 else 40)) + 2)
                speed = np.interp(nodes, (top, bottom), (first, last)) / (1 - nodes / EARTH_RADIUS)
                flat = flatten(nodes)
                rows.append(np.column_stack([flat[:-1], np.diff(flat), speed[:-1], speed[1:]]))
        self._pieces = np.concatenate(rows)
        self._slowness, self._turns = self._ray_parameters()
        self._descents = _radial.descents(self._slowness, self._pieces)

    @classmethod
    def of(
        cls, model: Model, wave: str, longitude: float | None = None, latitude: float | None = None
    ) -> "RadialEarth":
        """The completed column of "P" or "S" at a place, by default the model's centre."""
        place = model.region.centre if longitude is None or latitude is None else (longitude, latitude)
        column = complete_column(model, *place, _BASE)
        depth = np.maximum(column.depth.ravel(), 0)
        depth[0] = 0
        return cls(depth, (column.vp if wave == "P" else column.vs).ravel())

    def _ray_parameters(self) -> tuple[np.ndarray, np.ndarray]:
        """Ascending, and whether each ray's neighbour before it turns close by, with no slow zone between."""
        speeds = self._pieces[:, 2:].ravel()
        fastest = np.maximum.accumulate(speeds)
        turning = [speeds[0] * (1 + 1e-12)]
        joined = [False]
        for index in np.flatnonzero(np.diff(fastest) > 1e-9):
            is_past_slow_zone = speeds[index] < fastest[index] - 1e-9
            shares = np.array([1e-5, 0.01, 0.05, 0.2, 0.5, 0.8, 1 - 1e-9])
            turning += list(fastest[index] + shares * (fastest[index + 1] - fastest[index]))
            joined[-1] = not is_past_slow_zone
            joined += [True] * len(shares)
        steep = np.linspace(0, 1 / fastest[-1], 30, endpoint=False)
        return np.append(steep, 1 / np.array(turning[::-1])), np.append(np.zeros(31, bool), joined[-2::-1])

    def fan(self, depth: float) -> Fan:
        flat = max(float(flatten(depth)), 0.0)
        index = int(np.searchsorted(self._pieces[:, 0], flat, side="right")) - 1
        top, height, first, last = self._pieces[index]
        here = first + (last - first) * (flat - top) / height
        above = max(self._pieces[:index, 2:].max(initial=0), first, here)
        count = int(np.searchsorted(self._slowness, (1 - 1e-10) / above))
        # The flattest ray that reaches the surface joins those that rise to those that dive.
        flattest = np.array([(1 - 1e-11) / above])
        p = np.append(self._slowness[:count], flattest)
        offsets, times = np.concatenate(
            [
                self._descents[:, [index, -1], :count],
                _radial.descents(flattest, self._pieces)[:, [index, -1]],
            ],
            axis=2,
        )
        rising = np.array([offsets[0], times[0]]) + passages(p, [(flat - top, first, here)])
        diving = (2 * np.array([offsets[1], times[1]]) - rising)[:, ::-1]
        is_joined = np.append(self._turns[:count], self._turns[min(count, len(self._turns) - 1)])[::-1]
        rays = np.vstack([np.hstack([rising, diving]), np.append(p, p[::-1]), np.repeat([0, 1], len(p))])
        distance, time, slowness, dives = np.insert(
            rays, len(p) + 1 + np.flatnonzero(~is_joined), np.nan, axis=1
        )
        return Fan(distance / KM_PER_DEGREE, time, slowness * KM_PER_DEGREE, dives == 1)

    def first_arrivals(
        self, distances: ArrayLike, depths: ArrayLike
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The time in s (NaN in a shadow), the slowness in s/degree, and whether the ray leaves downward.

        Source depths count to the nearest 100 m.
        """
        distance, depth = (np.ravel(array).astype(float) for array in np.broadcast_arrays(distances, depths))
        depth = np.maximum(depth, 0).round(1)
        time = np.full(len(distance), np.inf)
        slowness = np.zeros(len(distance))
        dives = np.zeros(len(distance), bool)
        order = np.lexsort((distance, depth))
        order = order[np.isfinite(distance[order]) & (depth[order] < 800)]
        for rows in np.split(order, np.flatnonzero(np.diff(depth[order])) + 1) if len(order) else ():
            fan = self.fan(depth[rows[0]])
            time[rows], slowness[rows] = earliest(distance[rows], fan.distance, fan.time, fan.slowness)
            rising = slice(np.argmax(fan.dives))
            dives[rows] = time[rows] < earliest(distance[rows], *(values[rising] for values in fan[:3]))[0]
        return np.where(np.isfinite(time), time, np.nan), slowness, dives

    def steps(
        self, slowness: np.ndarray, depth: np.ndarray, dives: np.ndarray, longest: float = 40.0
    ) -> Iterator[Steps]:
        """The paths of rays, a few thousand rays at a time, in steps of at most ``longest`` km."""
        for start in range(0, len(slowness), _RAYS_AT_ONCE):
            part = slice(start, start + _RAYS_AT_ONCE)
            rays = (
                slowness[part] / KM_PER_DEGREE,
                flatten(np.maximum(depth[part], 0)),
                np.ascontiguousarray(dives[part]),
            )
            ray, share, flat, time = _radial.walk(self._pieces, *rays, longest, 150 * len(rays[0])).T
            yield Steps(start + ray.astype(int), share, unflatten(flat), time)
