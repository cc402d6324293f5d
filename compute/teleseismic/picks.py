"""Teleseismic picks as relative residuals.

Along ``point`` they hold the station (``longitude``, ``latitude``, ``elevation``, ``label``), the ``event``
with ``event_longitude``, ``event_latitude`` and ``event_depth``, the ``phase``, either its ``travel_time``
or its ``residual``, and its ``error``.
"""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from compute.contracts.observations import Observations, variable
from compute.errors import InputError
from compute.teleseismic.waves import Wave
from compute.traveltime.ellipticity import is_tabulated

__all__: list[str] = []

KIND = "teleseismic-picks"


class WavePicks(NamedTuple):
    """One wave, and the stations that picked it."""

    wave: Wave
    longitude: np.ndarray
    latitude: np.ndarray
    elevation: np.ndarray


@dataclass(frozen=True)
class Picks:
    """The picks that can be used, sorted by ``group``: the number of their wave, one phase of one event.

    ``residual`` is against the reference at sea level, less its group's mean. ``rows`` are their places in
    the observations, and ``left_out`` counts the others by reason. ``spherical`` names the phases whose times
    have no ellipticity correction.
    """

    waves: list[Wave]
    group: np.ndarray
    rows: np.ndarray
    longitude: np.ndarray
    latitude: np.ndarray
    elevation: np.ndarray
    residual: np.ndarray
    error: np.ndarray
    left_out: Counter[str]
    spherical: tuple[str, ...] = ()

    def of(self, group: int) -> slice:
        return slice(*np.searchsorted(self.group, [group, group + 1]))

    def stations(self, group: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        rows = self.of(group)
        return self.longitude[rows], self.latitude[rows], self.elevation[rows]

    def by_wave(self) -> list[WavePicks]:
        return [WavePicks(wave, *self.stations(group)) for group, wave in enumerate(self.waves)]

    @property
    def reasons(self) -> tuple[str, ...]:
        counted = (
            f"{count:,} {'pick is' if count == 1 else 'picks are'} left out: {reason}."
            for reason, count in self.left_out.items()
        )
        uncorrected = (
            f"{phase} is not corrected for ellipticity, which may leave 0.1 s across an array."
            for phase in self.spherical
        )
        return *counted, *uncorrected


def wave_types(data: Observations) -> np.ndarray:
    """For each pick, whether the last leg of its phase is "P" or "S"."""
    phases, index = np.unique(data.dataset["phase"].values.astype(str), return_inverse=True)
    return np.array(["S" if phase.rfind("S") > phase.rfind("P") else "P" for phase in phases])[index]


def relative_residuals(data: Observations, wave_type: str, reference: str = "iasp91") -> Picks:
    if data.kind != KIND:
        raise InputError(f"{data.title} holds {data.kind}, not teleseismic picks: choose another set.")
    longitude, latitude, travel_time, given = (
        variable(data, name) for name in ("longitude", "latitude", "travel_time", "residual")
    )
    chosen = np.flatnonzero(wave_types(data) == wave_type)
    keys = np.char.add(
        np.char.add(data.dataset["event"].values.astype(str), " "), data.dataset["phase"].values.astype(str)
    )
    left_out: Counter[str] = Counter()
    waves = []
    rows = []
    residuals = []
    for key in dict.fromkeys(keys[chosen]):
        members = chosen[keys[chosen] == key]
        east, north, depth = (
            float(variable(data, f"event_{name}")[members[0]]) for name in ("longitude", "latitude", "depth")
        )
        wave = Wave(east, north, depth, str(data.dataset["phase"].values[members[0]]), reference)
        known = np.isfinite(longitude[members] + latitude[members])
        left_out["the station's position is unknown"] += int((~known).sum())
        members = members[known]
        try:
            usual = wave.expected_time(longitude[members], latitude[members])
        except InputError as error:
            left_out[str(error).partition(":")[0]] += len(members)
            continue
        residual = np.where(
            np.isnan(given[members]), travel_time[members] - usual, given[members] + 0 * usual
        )
        left_out[f"{reference} has no teleseismic {wave.phase} at that distance"] += int(
            np.isnan(usual).sum()
        )
        left_out["they have no time"] += int((np.isnan(residual) & np.isfinite(usual)).sum())
        members = members[np.isfinite(residual)]
        residual = residual[np.isfinite(residual)]
        if len(members) < 2:
            left_out["an event's only pick has no relative residual"] += len(members)
            continue
        waves.append(wave)
        rows.append(members)
        residuals.append(residual - residual.mean())
    used = np.concatenate([np.empty(0, int), *rows])
    group = np.repeat(np.arange(len(rows)), [len(members) for members in rows]).astype(int)
    elevation = np.nan_to_num(variable(data, "elevation")[used])
    residual = np.concatenate([np.empty(0), *residuals])
    timed = data.dataset["phase"].values[used][np.isnan(given[used])].astype(str)
    return Picks(
        waves,
        group,
        used,
        longitude[used],
        latitude[used],
        elevation,
        residual,
        variable(data, "error")[used],
        +left_out,
        tuple(phase for phase in np.unique(timed).tolist() if not is_tabulated(phase)),
    )
