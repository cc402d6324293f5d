"""Wide-angle phases as chains of eikonal fields, each leg through one layer from a sharp surface."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from compute.errors import InputError
from compute.traveltime.fields import TimeField, cube_at, from_interface, from_point, map_at, slopes
from compute.wideangle.medium import Medium

__all__: list[str] = []

# The surface that each reflected phase turns at.
REFLECTS_AT = {"PmP": "moho", "PcP": "conrad", "PIP": "reflector", "multiple": "reflector"}
PHASES = ("Pg", "Pn", *REFLECTS_AT)

_GRAZING = 0.004  # The cosine of incidence below which a wave only creeps along a surface
_CRITICAL = 0.1  # The cotangent below which a wave in the mantle runs along the Moho
_Route = tuple[tuple[str, str], ...]


def route(medium: Medium, phase: str) -> _Route:
    """For each leg, its layer and the surface where it ends."""
    if phase not in PHASES:
        raise InputError(f"No wide-angle phase is called '{phase}': name one of {', '.join(PHASES)}.")
    down = ("crust", "moho")
    up = ("crust", "ground")
    if phase in ("Pg", "Pn"):
        return (up,) if phase == "Pg" else (down, ("mantle", "moho"), up)
    surface = REFLECTS_AT[phase]
    if surface not in medium.surfaces:
        raise InputError(f"The model has no {surface} for {phase} to turn at: choose one that has.")
    if medium.layer_of(surface) == "mantle":
        return down, *(("mantle", surface), ("mantle", "moho")) * (1 + (phase == "multiple")), up
    if phase == "multiple":
        raise InputError("The multiple needs a reflector below the Moho: lower the reflector.")
    return ("crust", surface), up


def depth_of(medium: Medium, surface: str) -> np.ndarray:
    """A surface, kept within its layer."""
    depth = medium.surfaces[surface]
    moho = medium.surfaces["moho"]
    if surface in ("moho", "ground"):
        return depth
    if medium.layer_of(surface) == "crust":
        return np.clip(depth, medium.surfaces["ground"] + 0.2, moho)
    return np.clip(depth, moho + 0.2, np.ptp(medium.box.z))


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
    """Where no ray reaches the receiver the time is NaN, and ``reason`` says why."""

    time: float
    path: np.ndarray | None = None
    contacts: tuple[Contact, ...] = ()
    reason: str = ""


def _traced(fields: list[TimeField], receiver: np.ndarray) -> list[np.ndarray] | None:
    """The ray's part in each leg, from the source on."""
    parts = [receiver[None]]
    for field in reversed(fields):
        if (part := field.ray(parts[0][0])) is None:
            return None
        parts.insert(0, part[::-1])
    return parts[:-1]


class Shot:
    """One source in a medium. Legs that phases share are solved once."""

    def __init__(
        self, medium: Medium, source: np.ndarray, fields: dict[_Route, TimeField] | None = None
    ) -> None:
        self.medium = medium
        self.source = source
        self._fields = fields or {}

    def moved(self, surface: str, depth: np.ndarray) -> "Shot":
        """The same shot with one surface elsewhere, keeping the legs that never met it."""
        kept = {
            legs: field
            for legs, field in self._fields.items()
            if surface != "moho" and all(end != surface for _, end in legs[:-1])
        }
        return Shot(self.medium.with_surface(surface, depth), self.source, kept)

    def _field(self, legs: _Route) -> TimeField:
        medium = self.medium
        layer, end = legs[-1]
        goes_down = layer == "mantle" and legs[-2][1] == "moho"
        # The first two legs fill their whole layer, so they serve wherever they end.
        key = (*legs[:-1], (layer, "" if len(legs) == 1 or (len(legs) == 2 and goes_down) else end))
        if key not in self._fields:
            spacing = medium.box.spacing
            slowness = getattr(medium, layer)
            if len(legs) == 1:
                self._fields[key] = from_point(
                    slowness[: int(medium.surfaces["moho"].max() / spacing[0]) + 4], spacing, self.source
                )
            else:
                start = depth_of(medium, legs[-2][1])
                far = np.full(start.shape, np.ptp(medium.box.z) if goes_down else 0.0)
                far = depth_of(medium, end) if key[-1][1] not in ("", "ground") else far
                self._fields[key] = from_interface(
                    slowness, spacing, start, self._field(legs[:-1]).on(start), far
                )
        return self._fields[key]

    def arrivals(self, phase: str, receivers: np.ndarray) -> list[Arrival]:
        """Each time comes with the ray that shows it to be that phase, and not a wave that creeps past."""
        legs = route(self.medium, phase)
        fields = [self._field(legs[: count + 1]) for count in range(len(legs))]
        times = fields[-1].at(receivers)
        paths = [_traced(fields, receiver) for receiver in receivers]
        dips = {end: slopes(depth_of(self.medium, end), self.medium.box.spacing) for _, end in legs[:-1]}
        return [
            self._checked(phase, legs, fields, dips, time, parts)
            for time, parts in zip(times, paths, strict=True)
        ]

    def _checked(
        self,
        phase: str,
        legs: _Route,
        fields: list[TimeField],
        dips: dict[str, list[np.ndarray]],
        time: float,
        parts: list[np.ndarray] | None,
    ) -> Arrival:
        medium = self.medium
        spacing = self.medium.box.spacing
        if parts is None or not np.isfinite(time):
            return Arrival(np.nan, reason="no ray could be traced")
        contacts = []
        for index, ((layer, surface), (next_layer, _)) in enumerate(pairwise(legs)):
            point = parts[index][-1]
            normal = np.array([1, *(-map_at(dip, spacing, point)[0] for dip in dips[surface])])
            normal /= np.linalg.norm(normal)
            # The crust's field is the smooth one at the Moho, whichever way the wave goes.
            rises = layer == "mantle" and next_layer == "crust"
            gradient = fields[index + rises].gradient(point - (1.5 * spacing[0] * rises, 0, 0))
            if layer == next_layer:
                cosine = float(normal @ gradient / np.linalg.norm(gradient))
                if abs(cosine) < _GRAZING or (cosine < 0) != (layer == "mantle" and surface == "moho"):
                    return Arrival(np.nan, reason=f"the ray only grazes the {surface}")
                contacts.append(
                    Contact(surface, point, 2 * cosine * np.linalg.norm(gradient) * normal[0], abs(cosine))
                )
            else:
                along = gradient @ gradient - (normal @ gradient) ** 2
                above, below = (
                    np.sqrt(max(cube_at(cube, spacing, point)[0] ** 2 - along, 0))
                    for cube in (medium.crust, medium.mantle)
                )
                is_reflected = phase == "Pn" and np.linalg.norm(parts[1][-1] - parts[1][0]) < spacing[2]
                if is_reflected and rises and below > _CRITICAL * np.sqrt(along):
                    return Arrival(np.nan, reason="Pn does not arrive before the critical distance")
                contacts.append(Contact(surface, point, (above - below) * normal[0], None))
        if phase == "Pg" and (parts[0][:, 0] > map_at(medium.surfaces["moho"], spacing, parts[0])).any():
            return Arrival(np.nan, reason="Pg would dive through the Moho")
        for surface, point in (
            ("ground", parts[0][0]),
            ("ground", parts[-1][-1]),
            *((c.surface, c.point) for c in contacts if c.cosine),
        ):
            if map_at(medium.known[surface], spacing, point)[0] < 0.5:
                return Arrival(np.nan, reason="the ray leaves the model")
        return Arrival(float(time), np.concatenate(parts), tuple(contacts))
