"""One phase's ray to a receiver: bent in the sharp layers from several starts, and then checked."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from compute.traveltime.layers import FREE, Layers, Path, Stack
from compute.wideangle.medium import Medium
from compute.wideangle.routes import Route

__all__: list[str] = []

_ROCK = 2  # The first layer of rock. Above it are the air, which has the ground's velocity, and the sea.
_THIN = 1e-3  # km
_THICKEST = 40.0  # km of a layer whose velocity is still linear in the flattened Earth
_GRAZING = 0.004  # The cosine of incidence below which a wave only creeps along a surface
_LEAST_RUN = 0.005  # of its length: a refraction that runs less far below its roof is a reflection from it
_LEAST_STEP = 1.01  # A velocity that rises this much at a boundary gives a branch of its own.
_BLURRED_CELLS = 4
_NEAR = 30.0  # km: within this offset, every layer is tried for the turning point

_Start = tuple[np.ndarray, np.ndarray]


class Contact(NamedTuple):
    """Where a ray meets a surface, and the seconds that it loses for each km that the surface sinks there.

    That is eq. E.44 for a reflection, whose ``cosine`` of incidence is given, and E.46 for a refraction.
    """

    surface: str
    point: np.ndarray
    derivative: float
    cosine: float | None


@dataclass(frozen=True)
class Arrival:
    """Where no ray reaches the receiver the time is NaN, and ``reason`` says why.

    ``in_crust`` and ``in_mantle`` are the seconds of it that are spent there.
    """

    time: float
    path: np.ndarray | None = None
    contacts: tuple[Contact, ...] = ()
    reason: str = ""
    in_crust: float = np.nan
    in_mantle: float = np.nan


def _layers_of(medium: Medium, route: Route) -> tuple[Layers, int]:
    """All that lies above the floor, in the box's coordinates; and the first layer below the roof."""
    box = medium.box
    strata = medium.strata
    rock = strata.rock
    sea, ground, roof = (strata.surfaces[name] for name in ("sea", "ground", route.roof))
    floor = strata.surfaces[route.floor] if route.floor else rock.depth[-1]
    if route.floor and medium.layer_of(route.floor) == "crust":
        floor = np.minimum(floor, strata.surfaces["moho"])
    air = Stack.uniform(np.minimum(box.depth_of(box.z[0]), sea), sea, rock.upper[0])
    stack = air + Stack.uniform(sea, np.clip(floor, sea, ground), strata.water)
    if (roof > ground + _THIN).any():
        stack += rock.cut(ground, roof).subdivided(_THICKEST)
    first_below = len(stack)
    if route.roof == route.floor:  # A head wave runs in a layer of no thickness.
        stack += Stack.uniform(roof, roof, rock.cut(roof, roof + 1).upper[0])
    elif (floor > ground + _THIN).any():
        stack += rock.cut(np.maximum(roof, ground), floor).subdivided(_THICKEST)
    else:  # The ray stays in the water.
        first_below -= 1
    flattened = Stack(
        box.level_of(stack.depth) - box.z[0],
        stack.upper * box.speeding(stack.depth[:-1]),
        stack.lower * box.speeding(stack.depth[1:]),
    )
    return Layers(flattened, medium.strata_spacing, rough=medium.rough), first_below


class Bender:
    """The rays of one phase from one source."""

    def __init__(self, medium: Medium, route: Route, source: np.ndarray) -> None:
        self.medium = medium
        self.route = route
        self.source = source
        self.layers, self._roof = _layers_of(medium, route)
        self._last = self.layers.count - 1
        # The grid blurs the top few cells, so its ray is a poor start for a phase that turns in them.
        turns_at = medium.strata.surfaces[route.floor if route.floor and route.bounces else route.roof]
        is_shallow = (
            turns_at - medium.strata.surfaces["ground"]
        ).min() < _BLURRED_CELLS * medium.box.spacing[0]
        self._doubts_grid = is_shallow or medium.rough
        self._end = (0, self._last, FREE)
        self._reflections = [
            (self._last, self._last, self.layers.count),
            (self._roof, self._roof, self._roof),
        ]

    def arrival(self, receiver: np.ndarray, parts: list[np.ndarray] | None) -> Arrival:
        """``parts`` are the legs of the grid's ray, if it has one."""
        ends = np.array([self.source, receiver])
        if (ends[:, 0] > self.layers.floor_at(ends) + _THIN).any():
            return Arrival(
                np.nan, reason=f"the shot or the receiver is below the {self.route.floor or 'model'}"
            )
        best = self.layers.bent(*self._from_grid(parts, ends)) if parts else None
        if best is None or self._doubts_grid or not (self.route.bounces or self._runs_below_roof(best)):
            starts = self._plain_starts(ends)
        else:
            starts = self._plain_refractions(ends, self._roof + 1)
        for soonest, start in starts:
            if best is None or soonest < best.time:
                path = self.layers.bent(*start)
                best = path if best is None or path.time < best.time else best
        assert best is not None
        return self._checked(self.layers.quickest_near(best))

    def _from_grid(self, parts: list[np.ndarray], ends: np.ndarray) -> _Start:
        rock = min(_ROCK, self._last)
        has_mantle = self.route.roof == "moho"
        spans = {
            "crust": (rock, self._roof - 1 if has_mantle else self._last),
            "mantle": (self._roof, self._last),
        }
        limits = [
            np.full((len(part), 3), (*spans[layer], FREE))
            for part, (layer, _) in zip(parts, self.route.legs, strict=True)
        ]
        if self.route.bounces:
            for index, each in enumerate(limits[has_mantle : -1 - has_mantle]):
                each[-1] = self._reflections[index % 2]
        return np.vstack([ends[0], *parts, ends[1]]), np.vstack([self._end, *limits, self._end])

    def _through(
        self, ends: np.ndarray, shares: np.ndarray, depth: float, limits: list[tuple[int, int, int]]
    ) -> _Start:
        inner = ends[0] + shares[:, None] * (ends[1] - ends[0])
        inner[:, 0] = depth
        return np.vstack([ends[0], inner, ends[1]]), np.array([self._end, *limits, self._end])

    def _plain_starts(self, ends: np.ndarray) -> Iterator[tuple[float, _Start]]:
        """Starts that owe nothing to the grid, each after a time that it cannot beat."""
        if self.route.bounces:
            count = 2 * self.route.bounces - 1
            limits = [self._reflections[index % 2] for index in range(count)]
            # A curved reflector may return a ray from either side of the midpoint.
            for shift in (0, -0.25, 0.25):
                yield 0.0, self._through(ends, (np.arange(1, count + 1) + shift) / (count + 1), 0.0, limits)
        elif self.route.phase == "Pg" and all(end[0] < self.layers.column(end).top[1] for end in ends):
            yield 0.0, (ends, np.array([self._end] * 2))  # Both ends are above the model's ground.
        yield from self._plain_refractions(ends, self._roof)

    def _plain_refractions(self, ends: np.ndarray, first: int) -> Iterator[tuple[float, _Start]]:
        """One along each layer that may have a branch of its own, from the last up to the ``first``."""
        if self.route.bounces:
            return
        offset = float(np.linalg.norm(np.diff(ends[:, 1:], axis=0)))
        top, upper, lower = self.layers.column(ends.mean(axis=0))
        for layer in range(self._last, first - 1, -1):
            if layer == self._roof or offset < _NEAR or upper[layer] > _LEAST_STEP * lower[layer - 1]:
                drop = np.array([max(self.layers.column(end).top[layer] - end[0], 0) for end in ends])
                entry, leaving = np.minimum(drop / max(offset, 1e-6), 0.25)
                depth = top[layer] + min(0.3 * (top[layer + 1] - top[layer]), 0.02 * offset)
                shares = np.array([entry + 0.02, 0.5, 0.98 - leaving])
                start = self._through(ends, shares, depth, [(layer, layer, FREE)] * 3)
                yield offset / self.layers.fastest[layer], start

    def _contacts(self, path: Path) -> Iterator[Contact]:
        route = self.route
        surfaces = {self.layers.count: route.floor, self._roof: route.roof}
        for node in np.flatnonzero(path.boundary >= self._roof).tolist():
            is_reflected = path.layer[node - 1] == path.layer[node]
            surface = surfaces.get(path.boundary[node])
            if surface and (is_reflected or surface == "moho"):
                derivative, cosine = self.layers.meeting(path, node)
                yield Contact(surface, path.points[node], derivative, cosine if is_reflected else None)

    def _runs_below_roof(self, path: Path) -> bool:
        is_below = (path.layer >= self._roof) | ((path.layer == 0) & (self._roof <= _ROCK))
        lengths = path.lengths
        return bool(lengths[is_below[:-1]].sum() >= _LEAST_RUN * lengths.sum())

    def _fault(self, path: Path, contacts: tuple[Contact, ...]) -> str:
        route = self.route
        points = path.points
        for contact in contacts:
            if contact.cosine is not None and contact.cosine < _GRAZING:
                return f"the ray only grazes the {contact.surface}"
            if contact.cosine is not None and not self.medium.is_known(contact.surface, contact.point)[0]:
                return "the ray leaves the model"
        if not route.bounces:
            if not self._runs_below_roof(path):
                return f"{route.phase} does not arrive before the critical distance"
            inner = points[1:-1][path.boundary[1:-1] == FREE]
            if (
                route.floor not in (None, route.roof)
                and (inner[:, 0] > self.layers.floor_at(inner) - 1e-6).any()
            ):
                floor = "Moho" if route.floor == "moho" else "bottom of its layer"
                return f"{route.phase} would dive through the {floor}"
        return ""

    def _checked(self, path: Path) -> Arrival:
        contacts = tuple(self._contacts(path))
        fault = self._fault(path, contacts) if np.isfinite(path.time) else "no ray could be traced"
        if fault:
            return Arrival(np.nan, reason=fault)
        in_mantle = path.seconds[self._roof :].sum() if self.route.roof == "moho" else 0.0
        in_crust = path.seconds[_ROCK:].sum() - in_mantle
        return Arrival(path.time, path.points, contacts, in_crust=in_crust, in_mantle=in_mantle)
