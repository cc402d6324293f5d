"""Wide-angle picks, shot by shot, and the times that a model predicts for them.

Along ``point`` they hold the receiver (``longitude``, ``latitude``, ``elevation``), the ``shot`` with
``shot_longitude``, ``shot_latitude`` and ``shot_depth``, the ``phase``, its ``travel_time`` and ``error``.
Without a depth or an elevation, a shot or a receiver is on the ground, which at sea is the sea floor. Only
rayinvr's receivers are on the sea's surface, since its marine "shots" are the instruments on the floor.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from compute import costs
from compute.contracts.observations import Observations, variable
from compute.earth import Model
from compute.earth.geodesy import distance_km, geographic, unit_vectors
from compute.errors import InputError
from compute.wideangle.bending import Arrival
from compute.wideangle.medium import Medium, around_shot
from compute.wideangle.phases import Shot
from compute.wideangle.routes import PHASES, is_phase

__all__: list[str] = []

KIND = "wide-angle-picks"
_AT_SEA_LEVEL = 0.05  # km: air guns and hydrophones are towed above this depth


@dataclass(frozen=True)
class Gather:
    """One shot's picks; ``rows`` are their places in the observations.

    Receivers without an elevation are on the surface ``receivers_on``.
    """

    name: str
    place: tuple[float, float]
    depth: float
    rows: np.ndarray
    longitude: np.ndarray
    latitude: np.ndarray
    elevation: np.ndarray
    phase: np.ndarray
    receivers_on: str = "ground"

    def medium(self, model: Model, **grid: float) -> Medium:
        medium = around_shot(model, self.place, self.longitude, self.latitude, **grid)
        strata = medium.strata
        ends = np.vstack(self.ends(medium))
        sea_level = -medium.box.z[0]
        is_afloat = np.abs(ends[:, 0] - sea_level) < _AT_SEA_LEVEL
        is_dry = medium.surface_at("sea", ends) > ends[:, 0] + _AT_SEA_LEVEL
        # A flat model's depths count from a datum of its own.
        if (is_afloat & is_dry).any() and not medium.box.flat:
            strata = strata.flooded()
        return replace(
            medium, strata=replace(strata, assumptions=(*strata.assumptions, *self._notes(medium)))
        )

    def _notes(self, medium: Medium) -> Iterator[str]:
        """Where those without a height were put, if the sea leaves a choice."""
        source, receivers = self.ends(medium)
        groups = {
            "Shots without a depth": (source[None][[np.isnan(self.depth)]], "ground"),
            "Receivers without an elevation": (receivers[np.isnan(self.elevation)], self.receivers_on),
        }
        for who, (points, surface) in groups.items():
            floor = medium.surface_at("ground", points)
            sea = medium.surface_at("sea", points)
            if (
                floor > (sea if medium.box.flat else np.minimum(sea, -medium.box.z[0])) + _AT_SEA_LEVEL
            ).any():
                where = "ground, which at sea is the sea floor" if surface == "ground" else "sea's surface"
                yield f"{who} are on the {where}."

    def ends(self, medium: Medium) -> tuple[np.ndarray, np.ndarray]:
        """The source and the receivers, as points in the medium."""
        source = medium.box.points(*self.place, self.depth)
        receivers = medium.box.points(self.longitude, self.latitude, -self.elevation)
        for points, surface in ((source, "ground"), (receivers, self.receivers_on)):
            usual = medium.surface_at(surface, np.nan_to_num(points))
            points[:, 0] = np.where(np.isnan(points[:, 0]), usual, points[:, 0]).clip(0)
        return source[0], receivers

    def arrivals(self, shot: Shot) -> list[Arrival]:
        receivers = self.ends(shot.medium)[1]
        found: dict[int, Arrival] = {}
        for phase in np.unique(self.phase):
            chosen = np.flatnonzero(self.phase == phase)
            try:
                found |= dict(zip(chosen, shot.arrivals(str(phase), receivers[chosen]), strict=True))
            except InputError as error:
                found |= dict.fromkeys(chosen, Arrival(np.nan, reason=_as_reason(error)))
        return [found[index] for index in range(len(self.rows))]


def _as_reason(error: InputError) -> str:
    cause = str(error).partition(":")[0]
    return cause[0].lower() + cause[1:] if cause.startswith(("The ", "No ", "A ")) else cause


def gathers(data: Observations, chosen: np.ndarray | None = None) -> Iterator[Gather]:
    shots = data.dataset["shot"].values.astype(str)
    phase = variable(data, "phase").astype(str)
    receivers_on = "sea" if data.dataset.attrs.get("format") == "rayinvr picks" else "ground"
    for name in dict.fromkeys(shots if chosen is None else shots[chosen]):
        rows = np.flatnonzero((shots == name) & (True if chosen is None else chosen))
        east, north, depth = (
            float(variable(data, f"shot_{key}")[rows[0]]) for key in ("longitude", "latitude", "depth")
        )
        longitude, latitude, elevation = (
            variable(data, key)[rows] for key in ("longitude", "latitude", "elevation")
        )
        yield Gather(
            str(name), (east, north), depth, rows, longitude, latitude, elevation, phase[rows], receivers_on
        )


def offsets_and_midpoints(data: Observations) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    ends = [variable(data, name) for name in ("shot_longitude", "shot_latitude", "longitude", "latitude")]
    return distance_km(*ends), *geographic(unit_vectors(*ends[:2]) + unit_vectors(*ends[2:]))


def describe_unreached(reasons: Counter[str]) -> tuple[str, ...]:
    return tuple(f"{count:,} without a time: {reason}." for reason, count in reasons.most_common() if reason)


def _has_known_phase(data: Observations) -> np.ndarray:
    names, index = np.unique(variable(data, "phase").astype(str), return_inverse=True)
    return np.array([is_phase(name) for name in names], bool)[index]


def traced(model: Model, data: Observations) -> Iterator[tuple[Gather, Medium | None, list[Arrival]]]:
    """Each shot's picks of the known phases. There is no medium where the model gives none."""
    for gather in costs.steps(list(gathers(data, _has_known_phase(data)))):
        reach = distance_km(*gather.place, gather.longitude, gather.latitude).max()
        try:
            medium = gather.medium(model, spacing=float(np.clip(np.round(reach / 60), 2, 5)))
        except InputError as error:
            yield gather, None, [Arrival(np.nan, reason=_as_reason(error))] * len(gather.rows)
        else:
            yield gather, medium, gather.arrivals(Shot(medium, gather.ends(medium)[0]))


def predict(model: Model, data: Observations) -> tuple[np.ndarray, tuple[str, ...]]:
    """Each pick's time, NaN where no ray reaches it; and sentences on those, and on what was assumed."""
    phase = variable(data, "phase").astype(str)
    times = np.full(len(phase), np.nan)
    notes = dict[str, None]()
    reasons = Counter(
        f"the phase '{name}' is none of {', '.join(PHASES)}, nor a ray code"
        for name in phase[~_has_known_phase(data)]
    )
    for gather, medium, arrivals in traced(model, data):
        times[gather.rows] = [arrival.time for arrival in arrivals]
        reasons.update(arrival.reason for arrival in arrivals)
        notes |= dict.fromkeys(medium.assumptions if medium else ())
    return times, (*describe_unreached(reasons), *notes)
