"""A distant earthquake's wavefront, handed from the reference Earth to a local box."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from compute.earth import Model, catalogue
from compute.earth.completion import Completion
from compute.earth.geodesy import KM_PER_DEGREE, azimuth, destination, distance_km
from compute.errors import InputError
from compute.traveltime.box import Box, mean_slowness
from compute.traveltime.ellipticity import Arc, ellipticity
from compute.traveltime.fields import TimeField, from_wavefront
from compute.traveltime.phases import REFERENCES, PhaseTable, phase_table

__all__: list[str] = []

VERTICAL = "vertical"
NEAREST = 20.0  # degrees: a nearer wave turns too shallow to come in through a box's base
_PLANE = PhaseTable("vp", np.linspace(0, 180, 3601), np.zeros(3601), np.zeros(3601), np.ones(3601, bool))


@dataclass(frozen=True)
class Wave:
    """One ``phase`` of one earthquake, in a ``reference`` Earth. The phase "vertical" is a plane P wave."""

    longitude: float
    latitude: float
    depth: float
    phase: str = "P"
    reference: str = "iasp91"

    @classmethod
    def towards(
        cls,
        longitude: float,
        latitude: float,
        back_azimuth: float,
        distance: float,
        phase: str,
        reference: str,
    ) -> "Wave":
        """As it reaches a place from a shallow source ``distance`` degrees away."""
        if not (NEAREST <= distance <= 180 and np.isfinite(back_azimuth)):
            raise InputError(f"A distance of {distance:g}° is not teleseismic: give {NEAREST:g} to 180°.")
        source = destination(longitude, latitude, back_azimuth, distance * KM_PER_DEGREE)
        wave = cls(float(source[0]), float(source[1]), 10.0, phase, reference)
        if np.isnan(wave.reference_time(longitude, latitude)):
            reach = wave.table.distance[wave.table.exists]
            raise InputError(
                f"{phase} does not arrive at {distance:g}°: choose {reach[0]:.0f} to "
                f"{reach[-1]:.0f}°, or another phase."
            )
        return wave

    @property
    def table(self) -> PhaseTable:
        return _PLANE if self.phase == VERTICAL else phase_table(self.phase, self.depth, self.reference)

    def distance(self, longitude: ArrayLike, latitude: ArrayLike) -> np.ndarray:
        """On the sphere of the maps and boxes."""
        return distance_km(longitude, latitude, self.longitude, self.latitude) / KM_PER_DEGREE

    def back_azimuth(self, longitude: ArrayLike, latitude: ArrayLike) -> np.ndarray:
        return azimuth(longitude, latitude, self.longitude, self.latitude)

    def _time_at(self, distance: np.ndarray) -> np.ndarray:
        return np.where(distance >= NEAREST - 1e-6, self.table.time_at(distance), np.nan)

    def reference_time(self, longitude: ArrayLike, latitude: ArrayLike) -> np.ndarray:
        """At sea level on that sphere; NaN where the phase does not arrive, or is not teleseismic.

        A delay is a difference from this. An observed time is compared with `expected_time`.
        """
        return self._time_at(self.distance(longitude, latitude))

    def arc(self, longitude: ArrayLike, latitude: ArrayLike) -> Arc:
        return Arc.between(self.longitude, self.latitude, longitude, latitude)

    def expected_time(self, longitude: ArrayLike, latitude: ArrayLike) -> np.ndarray:
        """The reference's time at sea level on the real, flattened Earth."""
        arc = self.arc(longitude, latitude)
        return self._time_at(arc.distance) + ellipticity(self.phase, self.depth, arc)


def reference_model(name: str) -> Model:
    if name not in REFERENCES:
        raise InputError(f"Travel times come from {' or '.join(REFERENCES)}, not '{name}'.")
    return catalogue.model(name)


def reference_slowness(box: Box, wave: str, reference: str) -> np.ndarray:
    """Between the box's levels."""
    return mean_slowness(Completion(reference_model(reference), 0, 0), wave, box.z)[0][:, 0]


def on_nodes(cells: np.ndarray) -> np.ndarray:
    """From the mean slowness between levels to values on them.

    The solver's second-order difference undoes exactly this extrapolation, so that a rising wave crosses a
    discontinuity in the right time wherever it lies between two levels.
    """
    below = np.concatenate([cells, cells[-1:], cells[-1:]])
    return np.maximum(1.5 * below[:-1] - 0.5 * below[1:], 0.6 * below[:-1])


def propagate(box: Box, slowness: np.ndarray, wave: Wave, background: np.ndarray) -> TimeField:
    """The wave through the box, from its base and sides; ``background`` is the reference's slowness.

    Each ray of the reference is traced back from sea level to every level, as in the paper's Figure 5.
    """
    distance = wave.distance(*box.places)
    table = wave.table
    near = (table.distance > distance.min() - 2) & (table.distance < distance.max() + 20)
    cells = background[:, None]
    horizontal = np.minimum(table.slowness[near] / KM_PER_DEGREE, 0.995 * cells.min())
    across = box.spacing[0] / np.sqrt(cells**2 - horizontal**2)
    offset, delay = (
        np.vstack([0 * horizontal, np.cumsum(across * part, axis=0)]) for part in (horizontal, cells**2)
    )
    sea_level = int(np.argmin(np.abs(box.z)))
    reached = np.maximum.accumulate(
        table.distance[near] - (offset - offset[sea_level]) / KM_PER_DEGREE, axis=1
    )
    times = table.time[near] - (delay - delay[sea_level])

    rim = np.ones(distance.shape, bool)
    rim[1:-1, 1:-1] = False
    seeds = np.full(box.shape, np.inf)
    for level in range(len(box.z) - 1):
        seeds[level, rim] = np.interp(distance[rim], reached[level], times[level])
    # On the sides the wave has risen through the model, and not through the reference.
    squared = (
        np.minimum(np.interp(distance[rim], table.distance, table.slowness) / KM_PER_DEGREE, cells.min()) ** 2
    )
    own, usual = (
        np.sqrt(np.maximum(values**2 - squared, 0)) for values in (slowness[:, rim], on_nodes(cells))
    )
    seeds[:-1, rim] += box.spacing[0] * np.cumsum((own - usual)[-2::-1], axis=0)[::-1]
    seeds[-1] = np.interp(distance, reached[-1], times[-1])
    return from_wavefront(slowness, box.spacing, seeds, box.stretch)
