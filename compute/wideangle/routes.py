"""The phases: which surfaces the ray of each passes, and where it turns."""

import re
from dataclasses import dataclass

import numpy as np

from compute.errors import InputError
from compute.wideangle.medium import Medium
from compute.wideangle.strata import boundary_name

__all__: list[str] = []

# The surface that each reflected phase turns at.
REFLECTS_AT = {"PmP": "moho", "PcP": "conrad", "PIP": "reflector", "multiple": "reflector"}
PHASES = ("Pg", "Pn", *REFLECTS_AT)
# As in rayinvr: L.1 turns within layer L, L.2 is reflected from its bottom, and L.3 is the head wave there.
_RAY_CODE = re.compile(r"([1-9]\d?)\.([123])")
_CLEARANCE = 0.2  # km between a reflector and the top of its layer

Legs = tuple[tuple[str, str], ...]
_DOWN = ("crust", "moho")
_UP = ("crust", "ground")


@dataclass(frozen=True)
class Route:
    """The ray passes below the surface ``roof``, and stays above ``floor``, or else above the base.

    It is reflected from the floor ``bounces`` times, and between them from under the roof. If the floor is
    the roof, it is a head wave. ``legs`` are its eikonal fields, if it has any: for each, the layer and the
    surface where it ends.
    """

    phase: str
    roof: str
    floor: str | None
    bounces: int = 0
    legs: Legs = ()


def is_phase(name: str) -> bool:
    return name in PHASES or bool(_RAY_CODE.fullmatch(name))


def _reflection(medium: Medium, phase: str, surface: str) -> Route:
    if surface not in medium.strata.surfaces:
        raise InputError(f"The model has no {surface} for {phase} to turn at: choose one that has.")
    bounces = 2 if phase == "multiple" else 1
    if medium.layer_of(surface) == "mantle":
        legs = _DOWN, *(("mantle", surface), ("mantle", "moho")) * bounces, _UP
        return Route(phase, "moho", surface, bounces, legs)
    if bounces > 1:
        raise InputError("The multiple needs a reflector below the Moho: lower the reflector.")
    return Route(phase, "ground", surface, bounces, (("crust", surface), _UP))


def _by_code(medium: Medium, phase: str, layer: int, kind: str) -> Route:
    top, bottom = boundary_name(layer), boundary_name(layer + 1)
    if (boundary_name(layer + 2) if kind == "3" else bottom) not in medium.strata.surfaces:
        raise InputError(f"The model has no layer for the ray code {phase}: give a rayinvr model that has.")
    if kind == "2":
        return _reflection(medium, phase, bottom)
    return Route(phase, top if kind == "1" else bottom, bottom)


def route_of(medium: Medium, phase: str) -> Route:
    if code := _RAY_CODE.fullmatch(phase):
        return _by_code(medium, phase, int(code[1]), code[2])
    if phase not in PHASES:
        raise InputError(f"No wide-angle phase is called '{phase}': name one of {', '.join(PHASES)}.")
    if phase == "Pg":
        return Route(phase, "ground", "moho", legs=(_UP,))
    if (
        phase in ("Pn", "PmP")
        and boundary_name(1) in medium.strata.surfaces
        and not medium.strata.known["moho"].any()
    ):
        raise InputError(f"The model has no Moho for {phase}: name one of its boundaries with --boundaries.")
    if phase == "Pn":
        return Route(phase, "moho", None, legs=(_DOWN, ("mantle", "moho"), _UP))
    return _reflection(medium, phase, REFLECTS_AT[phase])


def depth_of(medium: Medium, surface: str) -> np.ndarray:
    """A surface on the box's columns, kept within its layer."""
    depth = medium.surface(surface)
    moho = medium.surface("moho")
    if surface in ("moho", "ground"):
        return depth
    if medium.layer_of(surface) == "crust":
        return np.clip(depth, medium.surface("ground") + _CLEARANCE, moho)
    return np.clip(depth, moho + _CLEARANCE, np.ptp(medium.box.z))
