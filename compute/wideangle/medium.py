"""A model around one shot: a crust and a mantle, each smooth, with sharp surfaces between the nodes."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from compute.earth import Model, Profile
from compute.earth.completion import Completion
from compute.earth.frame import Frame, even_axis
from compute.earth.geodesy import EARTH_RADIUS, azimuth
from compute.earth.sites import HAIR
from compute.errors import InputError
from compute.traveltime.box import Box, mean_slowness, unflatten

__all__: list[str] = []

_WATER = 1.5  # km/s
_MARGIN = 24.0  # km around the shot and its receivers


@dataclass(frozen=True)
class Medium:
    """``crust`` and ``mantle`` are slownesses on the box's nodes, each continued past the Moho.

    ``surfaces`` are (y, x) in km below the first node, and ``known`` says where each is the model's own and
    not carried on from its edge. ``pn`` is the true velocity under the Moho.
    """

    box: Box
    crust: np.ndarray
    mantle: np.ndarray
    pn: np.ndarray
    surfaces: dict[str, np.ndarray]
    known: dict[str, np.ndarray]
    assumptions: tuple[str, ...] = ()

    def with_surface(self, name: str, depth: np.ndarray | float) -> "Medium":
        """With a surface at true depths."""
        everywhere = np.ones(self.box.shape[1:])
        return replace(
            self,
            surfaces={**self.surfaces, name: self.box.surface(np.ravel(depth))},
            known={**self.known, name: everywhere},
        )

    def with_gradient(self, gradient: float | None) -> "Medium":
        """With a mantle that rises from Pn by ``gradient`` in 1/s; None keeps the model's own."""
        if gradient is None:
            return self
        depth = unflatten(self.box.z)[:, None, None]
        moho = unflatten(self.surfaces["moho"] + self.box.z[0])
        return replace(
            self, mantle=(1 - depth / EARTH_RADIUS) / (self.pn + gradient * np.maximum(depth - moho, 0))
        )

    def layer_of(self, surface: str) -> str:
        return "mantle" if np.median(self.surfaces[surface] - self.surfaces["moho"]) > 0 else "crust"


def filled(values: np.ndarray) -> np.ndarray:
    """A map whose holes take the nearest value."""
    return values[
        tuple(ndimage.distance_transform_edt(np.isnan(values), return_distances=False, return_indices=True))
    ]


def surface_of(earth: Completion, name: str, shape: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
    """A surface's depth without holes, and where it is known. An inversion keeps its own filling."""
    depth = earth.sites.map(name).reshape(shape)
    whole = earth.sites.map(f"{name}_filled").reshape(shape)
    whole = np.where(np.isnan(whole), depth, whole)
    return whole if np.isnan(whole).all() else filled(whole), np.isfinite(depth)


def _build(
    model: Model,
    frame: Frame,
    y: np.ndarray,
    x: np.ndarray,
    places: tuple[np.ndarray, np.ndarray],
    step: float,
    deepest: float,
) -> Medium:
    if "moho" not in model.fields:
        raise InputError(
            f"{model.title} has no Moho to refract and reflect at: give it one with Compose on the "
            "Compare page."
        )
    earth = Completion(model, *places, outside=True)
    shape = (len(y), len(x))
    found = {name: surface_of(earth, name, shape) for name in model.interfaces}
    found = {name: pair for name, pair in found.items() if np.isfinite(pair[0]).all()}
    if "moho" not in found:
        raise InputError(f"{model.title} has no Moho near this shot: choose a model that covers it.")
    moho = np.maximum(found["moho"][0].ravel(), earth.top + 0.5)
    # Where a Moho is missing, the velocities are the reference's, and change at its own depth.
    is_own = found["moho"][1].ravel() | np.isfinite(earth.sites.map("moho_filled"))
    divide = np.where(is_own, moho, earth.moho)
    diving = moho.max() + 12 + 0.012 * np.hypot(np.ptp(x), np.ptp(y)) ** 2 / 64  # Pn, for a steep gradient
    reflectors = [depth.max() + 8 for name, (depth, _) in found.items() if name != "lab"]
    box = Box(
        frame,
        even_axis(min(earth.top.min(), -3) - step, min(max(diving, deepest + 8, *reflectors), 260), step),
        y,
        x,
    )

    edges = np.append(box.z - step / 2, box.z[-1] + step / 2)
    crust, notes = mean_slowness(earth, "vp", edges, bottom=divide)
    mantle, more = mean_slowness(earth, "vp", edges, top=divide)
    if (is_sea := earth.water > 0.05).any():
        wet = np.clip((earth.top - edges[:-1, None]) / step, 0, 1) * is_sea
        crust = (1 - wet) * crust + wet / _WATER
        notes += (f"The sea is {_WATER} km/s, and its floor is blurred over {step:g} km.",)
    surfaces = {name: box.surface(depth.ravel()) for name, (depth, _) in found.items()}
    surfaces |= {"moho": box.surface(moho), "ground": box.surface(earth.top)}
    known = {name: 1.0 * mask for name, (_, mask) in found.items()} | {
        "ground": 1.0 * earth.covered.reshape(shape)
    }
    pn = earth.at((divide + 2 * HAIR)[None]).vp.reshape(shape)
    return Medium(
        box,
        crust.reshape(box.shape),
        mantle.reshape(box.shape),
        pn,
        surfaces,
        known,
        tuple(dict.fromkeys(notes + more)),
    )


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
    if (offset := np.hypot(*spans[best]).max()) > 1200:
        raise InputError(
            f"A receiver is {offset:,.0f} km from its shot, and 1,200 km is the most: check the positions."
        )
    x, y = (even_axis(axis.min() - _MARGIN, axis.max() + _MARGIN, spacing) for axis in spans[best])
    return _build(model, frames[best], y, x, frames[best].to_degrees(*np.meshgrid(x, y)), step, deepest)


def along_profile(model: Model, profile: Profile, deepest: float = 0.0) -> Medium:
    """The vertical plane of a section: a box of one row, whose x is the distance along it."""
    if profile.length > 1200:
        raise InputError(
            f"This profile is {profile.length:,.0f} km long, and 1,200 km is the most for a shot: "
            "draw a shorter one."
        )
    x = np.linspace(0, profile.length, int(np.clip(profile.length, 40, 300)) + 1)
    return _build(
        model, Frame(*profile.points[0], conformal=False), np.zeros(1), x, profile.locate(x), 1.0, deepest
    )
