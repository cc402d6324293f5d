"""A model around one shot, twice: blurred on a grid for the eikonal solver, and as its sharp layers."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from compute import costs
from compute.earth import Model, Profile
from compute.earth.frame import Frame, even_axis
from compute.earth.geodesy import azimuth
from compute.errors import InputError
from compute.traveltime._paths import Triple
from compute.traveltime.box import Box
from compute.traveltime.fields import map_at
from compute.traveltime.layers import Stack
from compute.wideangle.strata import Strata, completed, is_flat, sample, surfaces_of

__all__: list[str] = []

_MARGIN = 24.0  # km around the shot and its receivers
_FARTHEST = 1200.0  # km
_DEEPEST = 260.0  # km
_KINK_ERROR = 0.008  # s that the relief between two columns may cost
_CLOSEST_COLUMNS = 0.2  # km
_TOO_COARSE = 4  # times the wanted distance between columns
_MOST_PIECES = 300_000  # columns times layers

_Locator = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]


@dataclass(frozen=True)
class Medium:
    """``crust`` and ``mantle`` are slownesses on the box's nodes, each continued past the Moho.

    The ``strata`` have ``finer`` columns along y and x for each of the box's. Where they are ``rough``, a ray
    may have a choice of neighbouring paths.
    """

    box: Box
    crust: np.ndarray
    mantle: np.ndarray
    strata: Strata
    finer: tuple[int, int]
    rough: bool

    @property
    def assumptions(self) -> tuple[str, ...]:
        return self.strata.assumptions

    @property
    def strata_spacing(self) -> Triple:
        step, across, along = self.box.spacing
        return step, across / self.finer[0], along / self.finer[1]

    def surface(self, name: str) -> np.ndarray:
        """On the box's columns, in km below the first node."""
        return self.box.surface(self._coarse(self.strata.surfaces[name]).ravel())

    def surface_at(self, name: str, points: np.ndarray) -> np.ndarray:
        """Beneath points, in km below the first node."""
        depth = map_at(self.strata.surfaces[name], self.strata_spacing, points)
        return self.box.level_of(depth) - self.box.z[0]

    def is_known(self, name: str, points: np.ndarray) -> np.ndarray:
        return map_at(self.strata.known[name], self.strata_spacing, points) >= 0.5

    def _coarse(self, values: np.ndarray) -> np.ndarray:
        return values[..., :: self.finer[0], :: self.finer[1]]

    def with_surface(self, name: str, depth: np.ndarray | float) -> "Medium":
        """With a surface at true depths on the box's columns."""
        coarse = np.broadcast_to(np.ravel(depth), np.prod(self.box.shape[1:])).reshape(self.box.shape[1:])
        y, x = np.indices(self.strata.water.shape) / np.reshape(self.finer, (2, 1, 1))
        fine = map_at(coarse, (1.0, 1.0, 1.0), np.stack([0 * y, y, x], axis=-1)).reshape(y.shape)
        return replace(self, strata=self.strata.with_surface(name, fine))

    def with_gradient(self, gradient: float | None) -> "Medium":
        """With a mantle that rises from Pn by ``gradient`` in 1/s; None keeps the model's own."""
        if gradient is None:
            return self
        strata = self.strata.with_gradient(gradient)
        _, mantle = strata.crust_and_mantle
        coarse = Stack(*map(self._coarse, (mantle.depth, mantle.upper, mantle.lower)))
        return replace(self, mantle=_on_nodes(coarse, self.box), strata=strata)

    def layer_of(self, surface: str) -> str:
        depths = self.strata.surfaces
        return "mantle" if np.median(depths[surface] - depths["moho"]) > 1e-3 else "crust"


def _on_nodes(stack: Stack, box: Box) -> np.ndarray:
    """The mean slowness around each node."""
    step = box.spacing[0]
    edges = np.append(box.z - step / 2, box.z[-1] + step / 2)
    return np.diff(stack.vertical_times(box.depth_of(edges)), axis=0) / step


def _columns_wanted(strata: Strata, spacing: float) -> tuple[int, int]:
    """How many the relief needs along y and x, for each of these."""
    most = max(int(spacing / _CLOSEST_COLUMNS), 1)
    across, along = (int(np.clip(np.ceil(strata.roughness(axis) / _KINK_ERROR), 1, most)) for axis in (0, 1))
    return across, along


def _affordable(strata: Strata, across: int, along: int) -> tuple[int, int]:
    while across * along > max(_MOST_PIECES / strata.sampled.upper.size, 1):
        across, along = (across - 1, along) if across >= along else (across, along - 1)
    return across, along


def _build(
    model: Model, frame: Frame, y: np.ndarray, x: np.ndarray, locate: _Locator, step: float, deepest: float
) -> Medium:
    earth, covered = completed(model, *locate(*np.meshgrid(x, y)))
    found = surfaces_of(model, earth, covered.shape)
    # Pn dives this far in a steep gradient.
    diving = found["moho"][0].max() + 12 + 0.012 * np.hypot(np.ptp(x), np.ptp(y)) ** 2 / 64
    reflectors = [depth.max() + 8 for name, (depth, _) in found.items() if name != "lab"]
    bottom = min(max(diving, deepest + 8, *reflectors), _DEEPEST)
    box = Box(frame, even_axis(min(earth.top.min(), -3) - step, bottom, step), y, x, flat=is_flat(model))
    base = float(box.depth_of(box.z[-1]))
    strata = sample(model, earth, covered, base)
    crust, mantle = (_on_nodes(stack, box) for stack in strata.crust_and_mantle)

    wanted = _columns_wanted(strata, box.spacing[2])
    finer = _affordable(strata, *wanted)
    if finer != (1, 1):
        rows, columns = (
            np.linspace(axis[0], axis[-1], (len(axis) - 1) * factor + 1)
            for axis, factor in zip((y, x), finer, strict=True)
        )
        strata = sample(model, *completed(model, *locate(*np.meshgrid(columns, rows))), base)
    if np.divide(wanted, finer).max() > _TOO_COARSE:
        note = "The model has relief that is finer than the columns on which it is sampled around a shot."
        strata = replace(strata, assumptions=(*strata.assumptions, note))
    return Medium(box, crust, mantle, strata, finer, rough=max(wanted) > 2)


def around_shot(
    model: Model,
    shot: tuple[float, float],
    longitude: np.ndarray,
    latitude: np.ndarray,
    *,
    spacing: float = 4.0,
    step: float = 2.0,
    deepest: float = 0.0,
) -> Medium:
    """The narrowest box that holds a shot and its receivers, down to at least ``deepest`` km."""
    headings = azimuth(*shot, longitude, latitude)[:: -(-len(longitude) // 20)]
    frames = [Frame(*shot, float(heading), conformal=False) for heading in headings]
    spans = [[np.append(axis, 0) for axis in frame.to_km(longitude, latitude)] for frame in frames]
    best = int(np.argmin([(np.ptp(x) + 2 * _MARGIN) * (np.ptp(y) + 2 * _MARGIN) for x, y in spans]))
    if (offset := np.hypot(*spans[best]).max()) > _FARTHEST:
        raise InputError(
            f"A receiver is {offset:,.0f} km from its shot, and {_FARTHEST:,.0f} km is the most: "
            "check the positions."
        )
    x, y = (even_axis(axis.min() - _MARGIN, axis.max() + _MARGIN, spacing) for axis in spans[best])
    return _build(model, frames[best], y, x, frames[best].to_degrees, step, deepest)


def along_profile(model: Model, profile: Profile, deepest: float = 0.0) -> Medium:
    """The vertical plane of a section: a box of one row, whose x is the distance along it."""
    if profile.length > _FARTHEST:
        raise InputError(
            f"This profile is {profile.length:,.0f} km long, and {_FARTHEST:,.0f} km is the most for a shot: "
            "draw a shorter one."
        )
    costs.expect(f"Tracing a shot through {model.title}", seconds=profile.length / 1000)

    def locate(distance: np.ndarray, _: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        longitude, latitude = profile.locate(distance[0])
        return longitude[None], latitude[None]

    x = np.linspace(0, profile.length, int(np.clip(profile.length, 40, 300)) + 1)
    return _build(model, Frame(*profile.points[0], conformal=False), np.zeros(1), x, locate, 1.0, deepest)
