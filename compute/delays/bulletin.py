"""A bulletin's readings: which to use, and their delays against any 1-D model.

Along ``point`` a bulletin holds what teleseismic picks do, with a ``travel_time``, and also the event's
``magnitude`` and the ``printed_residual``.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from compute.contracts import Observations
from compute.contracts.study import Settings, setting, source
from compute.earth import Model
from compute.earth.geodesy import KM_PER_DEGREE, Region, geographic, unit_vectors
from compute.errors import InputError
from compute.naming import takes_names
from compute.traveltime.ellipticity import Arc, ellipticity
from compute.traveltime.radial import RadialEarth, Steps

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["convert_delays", "travel_times"]

KIND_NAME = "bulletin"
CITATION = "Inverted with Mohoscope after Zielhuis (1992), Geologica Ultraiectina 88"
LARGEST_DELAY = 25.0  # s: beyond it, section 3.4 takes a reading for another phase
# The depths in km between the layers of cells in chapter 3
LAYER_EDGES = (0, 33, 70, 128, 171, 226, 276, 340, 405, 490, 570, 660, 760, 880, 1040, 1220, 1370)
_CRUSTAL_PHASES_FIRST = 1.5  # degrees: farther out, Pg and Sg are not first arrivals
_TEXTS = ("event", "label", "phase")
_PLACES = ("longitude", "latitude", "event_longitude", "event_latitude", "event_depth")
_NUMBERS = (*_PLACES, "elevation", "travel_time", "magnitude")

Bounds = tuple[float, float, float, float]


class Selection(Settings):
    """Section 3.3 gives the defaults."""

    data: str = source(KIND_NAME, help="A bulletin")
    wave: Literal["S", "P"] = setting("S", help="The first arrivals of this wave")
    least_magnitude: float = setting(4.0, help="Of an event; one without a magnitude passes only at 0")
    least_stations: int = setting(10, ge=1, help="That reported an event")
    distances: tuple[float, float] = setting((3.0, 82.0), unit="°", help="The nearest and the farthest")
    turning_region: Bounds | None = setting(
        None, unit="°", help="West, east, south and north of where rays may turn"
    )
    phases: tuple[str, ...] = setting(
        (), rare=True, help="The phases' names; by default P and Pn, or S and Sn"
    )
    deepest_event: float = setting(
        700.0, unit="km", ge=0, le=790, rare=True, help="Deeper events are left out"
    )


def radial_earth(model: Model, wave: str) -> RadialEarth:
    return _radial_earth(model, model.digest, wave)


@lru_cache(maxsize=16)
def _radial_earth(model: Model, _digest: str, wave: str) -> RadialEarth:
    """By the digest too, since a script may have changed its model."""
    if wave not in ("P", "S"):
        raise InputError(f"The wave '{wave}' is neither P nor S: name one of the two.")
    return RadialEarth.of(model, wave)


@takes_names
def travel_times(model: Model, distance: ArrayLike, depth: ArrayLike = 0.0, *, wave: str = "S") -> np.ndarray:
    """The time of the first direct wave at sea level.

    Parameters
    ----------
    model
        A 1-D model. A 3-D one counts by its central column.
    distance, depth
        In degrees, and the source's in km. They broadcast.
    wave
        "P" or "S".

    Returns
    -------
    numpy.ndarray
        In s, with NaN in a shadow.

    Examples
    --------
    >>> float(compute.delays.travel_times("iasp91", 30, wave="P").round())
    370.0
    """
    times = radial_earth(model, wave).first_arrivals(distance, depth)[0]
    return times.reshape(np.broadcast_shapes(np.shape(distance), np.shape(depth)))


@takes_names
def convert_delays(
    delay: ArrayLike, distance: ArrayLike, depth: ArrayLike, old: Model, new: Model, *, wave: str = "S"
) -> np.ndarray:
    """Refer delays to another model.

    Parameters
    ----------
    delay
        In s, against `old`.
    distance, depth
        In degrees, and the source's in km. They broadcast.
    old, new
        1-D models.
    wave
        "P" or "S".

    Returns
    -------
    numpy.ndarray
        The delays in s against `new`.

    Examples
    --------
    >>> float(compute.delays.convert_delays(1.5, 10, 0, "ak135", "ak135").round(3))
    1.5
    """
    return (
        np.asarray(delay)
        + travel_times(old, distance, depth, wave=wave)
        - travel_times(new, distance, depth, wave=wave)
    )


def along(
    readings: "pd.DataFrame", rows: np.ndarray | slice, share: ArrayLike
) -> tuple[np.ndarray, np.ndarray]:
    """The longitude and latitude at a share of the way from the event to the station, for some rows."""
    start, end = (
        unit_vectors(readings[f"{end}longitude"].to_numpy(), readings[f"{end}latitude"].to_numpy())
        for end in ("event_", "")
    )
    arc = np.maximum(np.arccos(np.sum(start * end, axis=1).clip(-1, 1)), 1e-9)[rows]
    return geographic(
        np.sin((1 - np.asarray(share)) * arc)[:, None] * start[rows]
        + np.sin(share * arc)[:, None] * end[rows]
    )


def arcs_of(readings: "pd.DataFrame") -> Arc:
    names = ("event_longitude", "event_latitude", "longitude", "latitude")
    return Arc.between(*(readings[name].to_numpy(dtype=float) for name in names))


def as_bulletin(readings: "pd.DataFrame", wave: str, **attrs: Any) -> Observations:
    """Rows with places, an ``event``, a ``label`` and a ``travel_time``, as first arrivals of this wave."""
    table = readings.assign(phase=wave)
    variables = {
        name: ("point", table[name].to_numpy(dtype=str if name in _TEXTS else float))
        for name in (*_TEXTS, *_NUMBERS)
        if name in table
    }
    return Observations(xr.Dataset(variables, attrs={"kind": KIND_NAME, **attrs}))


def steps_of(readings: "pd.DataFrame", earth: RadialEarth, longest: float) -> Iterator[Steps]:
    slowness, depth, dives = (readings[name].to_numpy() for name in ("slowness", "event_depth", "dives"))
    return earth.steps(slowness, depth, dives, longest)


@dataclass(frozen=True)
class Selected:
    """``readings`` are the bulletin's rows, with a ``distance``; ``counts`` is what each test left."""

    readings: "pd.DataFrame"
    counts: dict[str, int]
    wave: str

    def with_delays(self, model: Model) -> "pd.DataFrame":
        """With each ray's ``slowness``, whether it ``dives``, and its ``delay`` at sea level.

        The delay is corrected for ellipticity.
        """
        earth = radial_earth(model, self.wave)
        readings = self.readings
        time, slowness, dives = earth.first_arrivals(readings["distance"], readings["event_depth"])
        vertical = np.sqrt(np.maximum(earth.velocity[0] ** -2 - (slowness / KM_PER_DEGREE) ** 2, 0))
        time += ellipticity(self.wave, readings["event_depth"].to_numpy(), arcs_of(readings))
        delay = readings["travel_time"] - time - readings["elevation"].fillna(0) * vertical
        return readings.assign(slowness=slowness, dives=dives, delay=delay)

    def require(self, least: int, title: str) -> None:
        if len(self.readings) < least:
            steps = "; ".join(f"{count:,} {test}" for test, count in self.counts.items())
            raise InputError(f"Too few readings of {title} are left ({steps}): loosen the selection.")


def select(data: Observations, chosen: Selection) -> Selected:
    """The earliest reading of the wave for each event and station that passes every test."""
    if data.kind != KIND_NAME:
        raise InputError(f"{data.title} holds {data.kind}, not a bulletin: open it with --kind {KIND_NAME}.")
    table = data.dataset.to_dataframe().reset_index(drop=True)
    for name in {"elevation", "magnitude", "printed_residual"} - {*table}:
        table[name] = np.nan
    table["distance"] = arcs_of(table).distance
    phase = table["phase"]
    wave = chosen.wave
    is_named = phase.isin(chosen.phases or (wave, f"{wave}n", f"{wave}N"))
    if not chosen.phases:
        is_named |= phase.isin([wave + end for end in "gGbB*"]) & (table["distance"] < _CRUSTAL_PHASES_FIRST)
    stations = table.groupby("event")["label"].transform("nunique")
    magnitude = table["magnitude"].fillna(0)
    tests = {
        "readings": np.ones(len(table), bool),
        f"of {', '.join(chosen.phases) or f'first {wave}'}": is_named & table["travel_time"].notna(),
        "at known stations": table["distance"].notna(),
        f"of magnitude {chosen.least_magnitude:g} or more": magnitude >= chosen.least_magnitude,
        f"of events at {chosen.least_stations} stations or more": stations >= chosen.least_stations,
        f"from above {chosen.deepest_event:g} km": table["event_depth"] <= chosen.deepest_event,
        "at {:g} to {:g}°".format(*chosen.distances): table["distance"].between(*chosen.distances),
    }
    if chosen.turning_region:  # A ray from a shallow event turns half-way.
        tests["turning in the region"] = Region.checked(chosen.turning_region).contains(
            *along(table, slice(None), 0.5)
        )
    passed = np.logical_and.accumulate([np.asarray(test, dtype=bool) for test in tests.values()])
    readings = (
        table[passed[-1]]
        .sort_values("travel_time", kind="stable")
        .drop_duplicates(["event", "label"])
        .sort_index()
    )
    counts = dict(zip(tests, passed.sum(axis=1).tolist(), strict=True)) | {"without repeats": len(readings)}
    return Selected(readings, counts, wave)
