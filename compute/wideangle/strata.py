"""A model's layers and surfaces on a map of columns, as sharp as the model has them. Depths are true ones."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import ndimage

from compute.earth import Model, derived
from compute.earth.completion import Completion
from compute.earth.model import store_of
from compute.earth.sites import HAIR, Sites
from compute.errors import InputError
from compute.traveltime.box import linear_pieces
from compute.traveltime.layers import Stack

__all__: list[str] = []

WATER = 1.5  # km/s, where the model has none of its own
_FASTEST_WATER = 1.6  # km/s
_HIGHEST = -9.0  # km: no sea's surface, on any datum, is above this
_THINNEST_CRUST = 0.5  # km
_LEAST_STEP = 0.01  # of the velocity
_COVER = 12.0  # km: the depth above which slow layers make the time change quickly from place to place
_SECONDS_PER_KM = 0.15  # of a reflector's depth, for a wide-angle reflection


def is_flat(model: Model) -> bool:
    """Whether it was made for a flat Earth, in which alone its velocities give the times that they should."""
    attrs = model.dataset.attrs
    return bool(attrs.get("flat_earth", attrs.get("format") == "rayinvr model"))  # as the release stored it


def boundary_name(number: int) -> str:
    """The top of a layered model's layer of this number, from 1."""
    return f"boundary {number}"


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


@dataclass(frozen=True)
class Strata:
    """``sampled`` is the rock from the ground down, as the model has it, and maps are (y, x).

    The ``surfaces`` include the "ground" and the "sea", which is the ground where there is none. ``known``
    says where each is the model's own, and not carried on from its edge. ``steps`` has the sampled depths of
    the surfaces that take a step in velocity with them when they move.
    """

    sampled: Stack
    water: np.ndarray
    surfaces: dict[str, np.ndarray]
    known: dict[str, np.ndarray]
    steps: dict[str, np.ndarray]
    assumptions: tuple[str, ...] = ()

    @cached_property
    def rock(self) -> Stack:
        """With each step where its surface now is, and the velocity on either side continued to it."""
        rock = self.sampled
        top, base = rock.depth[[0, -1]]
        for name, old in self.steps.items():
            new = self.surfaces[name]
            if not np.array_equal(old, new):
                rock = rock.cut(top, old).cut(top, new) + rock.cut(old, base).cut(new, base)
        return rock

    @property
    def crust_and_mantle(self) -> tuple[Stack, Stack]:
        top, base = self.sampled.depth[[0, -1]]
        moho = self.steps["moho"]
        return self.sampled.cut(top, moho), self.sampled.cut(moho, np.maximum(base, moho + 1))

    def with_surface(self, name: str, depth: np.ndarray) -> "Strata":
        """A new surface, or an old one elsewhere. Only the Moho and the ``steps`` change the velocities."""
        known = {**self.known, name: np.ones(depth.shape, bool)}
        return replace(self, surfaces={**self.surfaces, name: depth}, known=known)

    def carrying(self, name: str) -> "Strata":
        """If the velocity has a step at this surface, that moves with it from now on."""
        if name in self.steps or name not in self.surfaces:
            return self
        top, base = self.sampled.depth[[0, -1]]
        depth = self.surfaces[name]
        jump = self.sampled.cut(depth, base).upper[0] / self.sampled.cut(top, depth).lower[-1] - 1
        return (
            replace(self, steps={**self.steps, name: depth}) if np.median(abs(jump)) > _LEAST_STEP else self
        )

    def with_gradient(self, gradient: float | None) -> "Strata":
        """With a mantle that rises from Pn by ``gradient`` in 1/s; None keeps the model's own."""
        if gradient is None:
            return self
        crust, mantle = self.crust_and_mantle
        depth = mantle.depth[[0, -1]]
        pn = mantle.upper[:1]
        return replace(self, sampled=crust + Stack(depth, pn, pn + gradient * np.diff(depth, axis=0)))

    def flooded(self) -> "Strata":
        """With a sea over all ground below sea level."""
        note = f"A shot or receiver is afloat where the model has no water, so the sea is {WATER} km/s."
        surfaces = {**self.surfaces, "sea": np.minimum(self.surfaces["sea"], 0)}
        return replace(self, surfaces=surfaces, assumptions=(*self.assumptions, note))

    def roughness(self, axis: int) -> float:
        """The seconds by which a time may be off, since the model has kinks between the columns."""
        times = [self.sampled.vertical_times(np.array([_COVER]))[0]]
        times += [_SECONDS_PER_KM * depth for name, depth in self.surfaces.items() if name != "lab"]
        inside = ndimage.minimum_filter1d(self.known["ground"], 3, axis)
        kinks = ndimage.convolve1d(np.array(times), [1.0, -2.0, 1.0], axis + 1, mode="nearest")
        inner = (slice(None),) * (axis + 1) + (slice(1, -1),)
        return float(np.abs(kinks * inside)[inner].max(initial=0)) / 4


def completed(model: Model, longitude: np.ndarray, latitude: np.ndarray) -> tuple[Completion, np.ndarray]:
    """The Earth beneath a map of places, and where the model covers them.

    A flat model is carried on past its edges, since a reference Earth beside it would be a short cut.
    """
    earth = Completion(model, longitude, latitude, outside=True)
    covered = earth.covered.reshape(longitude.shape)
    if not is_flat(model) or covered.all() or not covered.any():
        return earth, covered
    nearest = (filled(np.where(covered, values, np.nan)) for values in (longitude, latitude))
    # A shot at the very end of a line may fall a hair outside.
    return Completion(model, *nearest, outside=True), ndimage.binary_dilation(covered)


def surfaces_of(model: Model, earth: Completion, shape: tuple[int, ...]) -> dict[str, tuple[np.ndarray, ...]]:
    """The model's interfaces that reach these places, as from `surface_of`. One of them is the Moho."""
    found: dict[str, tuple[np.ndarray, ...]] = {
        name: surface_of(earth, name, shape) for name in model.interfaces
    }
    found = {name: pair for name, pair in found.items() if np.isfinite(pair[0]).all()}
    if is_flat(model) and earth.covered.all():
        for number, depth in enumerate(earth.sites.boundaries.reshape(-1, *shape), 1):
            found[boundary_name(number)] = depth, np.isfinite(depth)
        if "moho" not in model.fields:  # Its crust goes on to its base.
            found["moho"] = depth, np.zeros(shape, bool)
    elif "moho" not in model.fields:
        raise InputError(
            f"{model.title} has no Moho to refract and reflect at: give it one with Compose on the "
            "Compare page."
        )
    if "moho" not in found:
        raise InputError(f"{model.title} has no Moho near this shot: choose a model that covers it.")
    return found


def _sea(sites: Sites, ground: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The depth of the surface of the model's own water, or else of the ground; and the water's velocity."""
    knots = sites.knots(np.minimum(ground, _HIGHEST), ground, np.zeros((1, 1)))
    is_water = (derived.vp(sites, knots + HAIR) < _FASTEST_WATER) & (knots < ground - 100 * HAIR)
    surface = np.where(is_water, knots, ground).min(axis=0)
    return surface, np.nan_to_num(
        (ground - surface) / derived.vertical_time(sites, "vp", surface, ground), nan=WATER
    )


def _pieces(
    model: Model, earth: Completion, top: np.ndarray, bottom: np.ndarray, shape: tuple[int, ...]
) -> tuple[Stack, tuple[str, ...]]:
    sites = earth.sites
    knots = np.maximum(earth.knots(bottom), top)
    if is_layered := "vp_top" in store_of(model).layers:
        # Knots that only the completion needs would cross the layers' boundaries, and so mix the layers.
        knots = sites.knots(top, bottom, np.where(np.isnan(derived.vp(sites, knots)), knots, np.nan))
    knots, upper, lower, notes = linear_pieces(earth, "vp", knots)
    if is_layered:  # The completion takes very slow ground for water.
        upper, lower = (
            np.where((own := derived.vp(sites, depth)) < _FASTEST_WATER, own, values)
            for depth, values in ((knots[:-1] + 2 * HAIR, upper), (knots[1:] - 2 * HAIR, lower))
        )
        if np.isfinite(derived.vp(sites, earth.top[None] + HAIR))[0, earth.covered].all():
            notes = tuple(note for note in notes if "shallowest values" not in note)
    return Stack(*(values.reshape(-1, *shape) for values in (knots, upper, lower))).tidied(), notes


def sample(model: Model, earth: Completion, covered: np.ndarray, base: float) -> Strata:
    """From what `completed` gives, down to ``base`` km, or to the base of a flat model."""
    shape = covered.shape
    found = surfaces_of(model, earth, shape)
    moho = np.maximum(found["moho"][0].ravel(), earth.top + _THINNEST_CRUST)
    # Where a Moho is missing, the velocities are the reference's, and change at its own depth.
    is_own = found["moho"][1].ravel() | np.isfinite(earth.sites.map("moho_filled")) | is_flat(model)
    divide = np.where(is_own, moho, earth.moho)
    floor = np.fmin(earth.sites.boundaries[-1], base) if is_flat(model) else np.full(divide.shape, base)
    rock, notes = _pieces(model, earth, earth.top, divide, shape)
    if (floor > divide + 0.01).any():
        mantle, more = _pieces(model, earth, divide, np.maximum(floor, divide + 0.01), shape)
        rock, notes = rock + mantle, notes + more
    if is_flat(model):
        notes += ("The Earth is flat, as it was for the program that made the model.",)
    sea, water = _sea(earth.sites, earth.top)
    own = {"moho": moho, "ground": earth.top, "sea": sea}
    return Strata(
        sampled=rock,
        water=water.reshape(shape),
        surfaces={name: depth for name, (depth, _) in found.items()}
        | {name: depth.reshape(shape) for name, depth in own.items()},
        known={name: mask for name, (_, mask) in found.items()} | {"ground": covered},
        steps={"moho": divide.reshape(shape)},
        assumptions=tuple(dict.fromkeys(notes)),
    )
