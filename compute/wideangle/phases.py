"""Wide-angle phases. A chain of eikonal fields finds each one's ray, and bending gives its time."""

from dataclasses import replace

import numpy as np

from compute.traveltime.fields import TimeField, from_interface, from_point
from compute.wideangle.bending import Arrival, Bender
from compute.wideangle.medium import Medium
from compute.wideangle.routes import Legs, depth_of, route_of

__all__: list[str] = []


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
        self, medium: Medium, source: np.ndarray, fields: dict[Legs, TimeField] | None = None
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
        medium = replace(self.medium, strata=self.medium.strata.carrying(surface))
        return Shot(medium.with_surface(surface, depth), self.source, kept)

    def _field(self, legs: Legs) -> TimeField:
        medium = self.medium
        layer, end = legs[-1]
        goes_down = layer == "mantle" and legs[-2][1] == "moho"
        # The first two legs fill their whole layer, so they serve wherever they end.
        key = (*legs[:-1], (layer, "" if len(legs) == 1 or (len(legs) == 2 and goes_down) else end))
        if key not in self._fields:
            spacing = medium.box.spacing
            slowness = getattr(medium, layer)
            if len(legs) == 1:
                levels = int(max(medium.surface("moho").max(), self.source[0]) / spacing[0]) + 4
                self._fields[key] = from_point(slowness[:levels], spacing, self.source)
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
        route = route_of(self.medium, phase)
        fields = [self._field(route.legs[: count + 1]) for count in range(len(route.legs))]
        bender = Bender(self.medium, route, self.source)
        inside = self.medium.is_known("ground", receivers) & self.medium.is_known("ground", self.source)
        return [
            bender.arrival(receiver, _traced(fields, receiver))
            if is_inside
            else Arrival(np.nan, reason="the ray leaves the model")
            for receiver, is_inside in zip(receivers, inside, strict=True)
        ]
