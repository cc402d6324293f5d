"""Wide-angle picks, shot by shot, and the times that a model predicts for them.

Along ``point`` they hold the receiver (``longitude``, ``latitude``, ``elevation``), the ``shot`` with
``shot_longitude``, ``shot_latitude`` and ``shot_depth``, the ``phase``, its ``travel_time`` and ``error``.
Without a depth a shot is on the model's ground; without an elevation a receiver is on the ground or the sea.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from compute.contracts.observations import Observations, variable
from compute.earth import Model
from compute.earth.geodesy import distance_km, geographic, unit_vectors
from compute.errors import InputError
from compute.traveltime.fields import map_at
from compute.wideangle.medium import Medium, around_shot
from compute.wideangle.phases import PHASES, Arrival, Shot

__all__: list[str] = []

KIND = "wide-angle-picks"


@dataclass(frozen=True)
class Gather:
    """One shot's picks; ``rows`` are their places in the observations."""

    name: str
    place: tuple[float, float]
    depth: float
    rows: np.ndarray
    longitude: np.ndarray
    latitude: np.ndarray
    elevation: np.ndarray
    phase: np.ndarray

    def medium(self, model: Model, **grid: float) -> Medium:
        return around_shot(model, self.place, self.longitude, self.latitude, **grid)

    def ends(self, medium: Medium) -> tuple[np.ndarray, np.ndarray]:
        """The source and the receivers, as points in the medium."""
        box = medium.box
        ground = medium.surfaces["ground"]
        source = box.points(*self.place, self.depth)
        receivers = box.points(self.longitude, self.latitude, -self.elevation)
        for points, surface in ((source, ground), (receivers, np.minimum(ground, -box.z[0]))):
            points[:, 0] = np.where(
                np.isnan(points[:, 0]), map_at(surface, box.spacing, np.nan_to_num(points)), points[:, 0]
            ).clip(0)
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
    for name in dict.fromkeys(shots if chosen is None else shots[chosen]):
        rows = np.flatnonzero((shots == name) & (True if chosen is None else chosen))
        east, north, depth = (
            float(variable(data, f"shot_{key}")[rows[0]]) for key in ("longitude", "latitude", "depth")
        )
        receivers = (variable(data, key)[rows] for key in ("longitude", "latitude", "elevation"))
        yield Gather(str(name), (east, north), depth, rows, *receivers, phase[rows])  # type: ignore[call-arg]


def offsets_and_midpoints(data: Observations) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    ends = [variable(data, name) for name in ("shot_longitude", "shot_latitude", "longitude", "latitude")]
    return distance_km(*ends), *geographic(unit_vectors(*ends[:2]) + unit_vectors(*ends[2:]))


def describe_unreached(reasons: Counter[str]) -> tuple[str, ...]:
    return tuple(f"{count:,} without a time: {reason}." for reason, count in reasons.most_common() if reason)


def traced(model: Model, data: Observations) -> Iterator[tuple[Gather, Medium | None, list[Arrival]]]:
    """Each shot's picks of the known phases. There is no medium where the model gives none."""
    for gather in gathers(data, np.isin(variable(data, "phase").astype(str), PHASES)):
        reach = distance_km(*gather.place, gather.longitude, gather.latitude).max()
        try:
            medium = gather.medium(
                model, spacing=float(np.clip(np.round(reach / 60), 2, 5)), step=1.0 if reach < 120 else 2.0
            )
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
        f"the phase '{name}' is none of {', '.join(PHASES)}" for name in phase[~np.isin(phase, PHASES)]
    )
    for gather, medium, arrivals in traced(model, data):
        times[gather.rows] = [arrival.time for arrival in arrivals]
        reasons.update(arrival.reason for arrival in arrivals)
        notes |= dict.fromkeys(medium.assumptions if medium else ())
    return times, (*describe_unreached(reasons), *notes)
