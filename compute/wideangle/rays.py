"""Initial-value and two-point rays (section 3.2): a check on the other solver, and something to draw.

They are shot through the grid, which blurs thin layers and has no sea.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from compute.traveltime import _shooting
from compute.traveltime.fields import cube_at, map_at, slopes
from compute.wideangle.medium import Medium
from compute.wideangle.routes import depth_of, route_of

__all__: list[str] = []

_CLOSE_ENOUGH = 0.02  # km; the rest of the way is added at the ray's own slowness


@dataclass(frozen=True)
class Ray:
    """``slowness`` is the vector with which it arrives."""

    path: np.ndarray
    time: float
    slowness: np.ndarray


class Shooter:
    """Rays of one phase from one source. Angles are in radians: below the horizontal, and from x to y."""

    def __init__(self, medium: Medium, source: np.ndarray, phase: str) -> None:
        self.medium = medium
        self.source = source
        self.legs = route_of(medium, phase).legs
        names = {"ground", *(end for _, end in self.legs), "moho"}
        self._depths = {name: np.ascontiguousarray(depth_of(medium, name)) for name in names}
        self._depths["base"] = np.full(medium.box.shape[1:], np.ptp(medium.box.z))
        self._dips = {name: slopes(self._depths[name], medium.box.spacing) for name in names}
        turn = next((end for _, end in self.legs if end not in ("moho", "ground")), None)
        in_crust = turn and medium.layer_of(turn) == "crust"
        self._floors = {"crust": turn if turn and in_crust else "moho", "mantle": turn or "base"}

    def shoot(self, plunge: float, heading: float = 0.0, level: float | None = None) -> Ray | None:
        """To the ground, or to a ``level``; None if it takes another phase's way, or leaves the box."""
        medium = self.medium
        spacing = self.medium.box.spacing
        point = self.source
        direction = np.array(
            [np.sin(plunge), *(np.cos(plunge) * np.array([np.sin(heading), np.cos(heading)]))]
        )
        roof = self._depths["ground"] if level is None else np.full(medium.box.shape[1:], level)
        parts = []
        time = 0.0
        for index, (layer, end) in enumerate(self.legs):
            top = self._depths["moho"] if layer == "mantle" else roof if end == "ground" else 0 * roof
            slowness = getattr(medium, layer)
            floor = self._floors[layer]
            path, spent, direction, left = _shooting.shoot(
                slowness, spacing, top, self._depths[floor], tuple(point), tuple(direction)
            )
            if left != (_shooting.BOTTOM if end == floor else _shooting.TOP):
                return None
            parts.append(path)
            point = path[-1]
            time = time + spent
            vector = direction * cube_at(slowness, spacing, point)[0]
            if end == "ground":
                break
            # Snell's law keeps the slowness along the surface.
            normal = np.array([1, *(-map_at(dip, spacing, point)[0] for dip in self._dips[end])])
            normal /= np.linalg.norm(normal)
            across = vector @ normal
            next_layer = self.legs[index + 1][0]
            square = cube_at(getattr(medium, next_layer), spacing, point)[0] ** 2 - (
                vector @ vector - across**2
            )
            if square < 0:
                return None
            direction = (
                vector
                + (np.copysign(np.sqrt(square), -across if next_layer == layer else across) - across) * normal
            )
            direction /= np.linalg.norm(direction)
        return Ray(np.concatenate(parts), time, vector)

    def fan(self, heading: float, count: int = 90, level: float | None = None) -> list[tuple[float, Ray]]:
        """Rays by plunge. More are shot towards each end of the phase, where it spreads fastest."""
        rays = {plunge: self.shoot(plunge, heading, level) for plunge in np.linspace(0.002, np.pi / 2, count)}
        for _ in range(9):
            plunges = sorted(rays)
            for low, high in pairwise(plunges):
                first = rays[low]
                second = rays[high]
                apart = (
                    np.linalg.norm(first.path[-1] - second.path[-1])
                    if first and second
                    else np.inf
                    if first or second
                    else 0
                )
                if apart > 25:
                    rays[(low + high) / 2] = self.shoot((low + high) / 2, heading, level)
        return [(plunge, ray) for plunge in sorted(rays) if (ray := rays[plunge])]

    def two_point(self, receiver: np.ndarray, plunge: float | None = None) -> tuple[Ray, float] | None:
        """The ray to a receiver and its plunge, by Newton's method from a ``plunge`` or from a fan."""
        towards = receiver[1:] - self.source[1:]
        heading = float(np.arctan2(*towards))
        if plunge is None:
            fan = self.fan(heading, 45, receiver[0])
            plunge = (
                min(fan, key=lambda each: float(np.linalg.norm(each[1].path[-1] - receiver)))[0]
                if fan
                else np.nan
            )

        def aimed(angles: np.ndarray) -> Ray | None:
            return self.shoot(angles[0], angles[1], receiver[0])

        angles = np.array([plunge, heading])
        ray = aimed(angles) if np.isfinite(plunge) else None
        for _ in range(25):
            if ray is None:
                return None
            miss = (receiver - ray.path[-1])[1:]
            if np.linalg.norm(miss) < _CLOSE_ENOUGH:
                return Ray(ray.path, ray.time + ray.slowness[1:] @ miss, ray.slowness), float(angles[0])
            nudged = [aimed(angles + nudge) or ray for nudge in 2e-6 * np.eye(2)]
            jacobian = np.transpose([(each.path[-1] - ray.path[-1])[1:] / 2e-6 for each in nudged])
            step = np.linalg.lstsq(jacobian, miss)[0]
            ray = None
            for share in 0.5 ** np.arange(8):
                trial = aimed(angles + share * step)
                if trial and np.linalg.norm(receiver - trial.path[-1]) < np.linalg.norm(miss):
                    angles = angles + share * step
                    ray = trial
                    break
        return None
