"""A Cartesian box in the round Earth.

Depths and velocities go through the Earth-flattening transformation, which is exact for travel times.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from compute.earth.completion import Completion
from compute.earth.frame import Frame
from compute.earth.geodesy import EARTH_RADIUS
from compute.earth.sites import HAIR
from compute.traveltime import _paths
from compute.traveltime._paths import Triple

__all__: list[str] = []


def flatten(depth: ArrayLike) -> np.ndarray:
    return -EARTH_RADIUS * np.log1p(-np.asarray(depth) / EARTH_RADIUS)


def unflatten(depth: ArrayLike) -> np.ndarray:
    return -EARTH_RADIUS * np.expm1(-np.asarray(depth) / EARTH_RADIUS)


@dataclass(frozen=True)
class Box:
    """Evenly spaced axes in a frame; ``z`` is flattened depth. A point is (z, y, x) from the first node.

    In an Earth that is ``flat`` already, ``z`` is the true depth.
    """

    frame: Frame
    z: np.ndarray
    y: np.ndarray
    x: np.ndarray
    flat: bool = field(default=False, kw_only=True)

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.z), len(self.y), len(self.x)

    @property
    def spacing(self) -> Triple:
        across = float(self.x[1] - self.x[0])
        return float(self.z[1] - self.z[0]), across, across

    @property
    def origin(self) -> np.ndarray:
        return np.array([self.z[0], self.y[0], self.x[0]])

    @cached_property
    def places(self) -> tuple[np.ndarray, np.ndarray]:
        """The longitude and latitude of each column, as (y, x)."""
        return self.frame.to_degrees(*np.meshgrid(self.x, self.y))

    @cached_property
    def stretch(self) -> np.ndarray:
        return 1 + (self.x**2 + self.y[:, None] ** 2) / (2 * EARTH_RADIUS) ** 2

    def level_of(self, depth: ArrayLike) -> np.ndarray:
        return np.asarray(depth) if self.flat else flatten(depth)

    def depth_of(self, level: ArrayLike) -> np.ndarray:
        return np.asarray(level) if self.flat else unflatten(level)

    def speeding(self, depth: np.ndarray) -> np.ndarray | float:
        """The box's velocity over the true one."""
        return 1.0 if self.flat else 1 / (1 - depth / EARTH_RADIUS)

    def points(self, longitude: ArrayLike, latitude: ArrayLike, depth: ArrayLike) -> np.ndarray:
        x, y = self.frame.to_km(longitude, latitude)
        return np.stack(np.broadcast_arrays(self.level_of(depth), y, x), axis=-1).reshape(-1, 3) - self.origin

    def locate(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The longitude, latitude and true depth of points."""
        z, y, x = (points + self.origin).T
        return *self.frame.to_degrees(x, y), self.depth_of(z)

    def surface(self, depth: ArrayLike) -> np.ndarray:
        """True depths at the columns, as the z of points."""
        return (
            np.broadcast_to(self.level_of(depth), self.shape[1] * self.shape[2]).reshape(self.shape[1:])
            - self.z[0]
        )


def linear_pieces(
    earth: Completion, wave: str, knots: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, tuple[str, ...]]:
    """The distinct ``knots``, "vp" or "vs" just below each and just above the next, and what was assumed."""
    knots = np.ascontiguousarray(knots[np.append(True, (np.diff(knots, axis=0) > 0).any(axis=1))])
    inside = np.concatenate([knots[:-1] + 2 * HAIR, knots[1:] - 2 * HAIR]).clip(
        knots[0] + 2 * HAIR, knots[-1] - 2 * HAIR
    )
    elastic = earth.at(inside)
    upper, lower = np.split(np.ascontiguousarray(getattr(elastic, wave)), 2)
    other = "Vs" if wave == "vp" else "Vp"
    notes = tuple(
        note for note in elastic.assumptions if not note.startswith(("Density", other, "The water"))
    )
    return knots, upper, lower, notes


def mean_slowness(earth: Completion, wave: str, levels: np.ndarray) -> tuple[np.ndarray, tuple[str, ...]]:
    """The flattened slowness of "vp" or "vs" between flattened ``levels``, as (levels - 1, N), and what was
    assumed.

    It is the exact mean, so a discontinuity between two levels costs a vertical wave the right time.
    """
    depths = unflatten(levels)
    *pieces, notes = linear_pieces(earth, wave, earth.knots(np.maximum(depths[-1], earth.top + 0.01)))
    return np.diff(_paths.vertical_times(*pieces, depths), axis=0) / np.diff(levels)[:, None], notes
