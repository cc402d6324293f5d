"""The time that a model's crust, and its mantle, add to a teleseismic wave."""

import numpy as np
from numpy.typing import ArrayLike

from compute.earth import Model
from compute.earth.completion import Completion
from compute.earth.frame import Frame, even_axis
from compute.earth.geodesy import KM_PER_DEGREE, distance_km
from compute.earth.model import store_of
from compute.errors import InputError
from compute.teleseismic.waves import Wave, on_nodes, propagate, reference_model, reference_slowness
from compute.traveltime.box import Box, mean_slowness

__all__: list[str] = []

_BASE = 70.0  # km, as in the paper, unless the Moho is deeper
_MARGIN = 60.0  # km: a ray from the base to any place stays clear of the sides, where the Earth is 1-D
_WIDEST = 2500.0  # km from the centre
_DEEPEST_MANTLE = 800.0  # km, as for the study


def frame_of(longitude: ArrayLike, latitude: ArrayLike) -> Frame:
    frame = Frame.around(longitude, latitude)
    if (reach := distance_km(frame.longitude, frame.latitude, longitude, latitude).max()) > _WIDEST:
        raise InputError(
            f"These places reach {reach:,.0f} km from their centre: split them into regions within "
            f"{_WIDEST:,.0f} km."
        )
    return frame


def box_around(
    frame: Frame, x: np.ndarray, y: np.ndarray, margin: float, levels: np.ndarray, spacing: float
) -> Box:
    return Box(frame, levels, *(even_axis(at.min() - margin, at.max() + margin, spacing) for at in (y, x)))


class CrustGrid:
    """A model from the ground to 70 km around some places, on at most ``nodes`` nodes with levels
    ``step`` km apart. Outside the model the Earth is the reference."""

    def __init__(
        self,
        model: Model,
        longitude: ArrayLike,
        latitude: ArrayLike,
        reference: str = "iasp91",
        *,
        nodes: int = 1_000_000,
        step: float = 1.0,
    ) -> None:
        self.reference = reference
        self.at_places = Completion(model, longitude, latitude, reference=reference_model(reference))
        if not self.at_places.covered.any():
            raise InputError(
                f"{model.title} has no Moho or velocity at these places: choose a model that covers them."
            )
        frame = frame_of(longitude, latitude)
        x, y = frame.to_km(longitude, latitude)
        self.base = max(_BASE, 10 * np.ceil(self.at_places.moho.max() / 10 + 0.5))
        levels = even_axis(-6, self.base, step)
        area = (np.ptp(x) + 2 * _MARGIN) * (np.ptp(y) + 2 * _MARGIN)
        # Columns much closer than the model's own would add nothing.
        grid = store_of(model).grid
        finest = np.clip(grid.spacing * KM_PER_DEGREE / 6, 3, 8) if grid.dims else 25
        spacing = np.ceil(max(np.sqrt(area * len(levels) / nodes), finest))
        self.box = box_around(frame, x, y, _MARGIN + spacing, levels, spacing)
        self.earth = Completion(model, *self.box.places, reference=reference_model(reference), outside=True)
        self.assumptions: dict[str, None] = {}
        self._media: dict[str, tuple[np.ndarray, np.ndarray]] = {}

    def prepare(self, kind: str) -> tuple[np.ndarray, np.ndarray]:
        """The model's slowness and the reference's, for "vp" or "vs"."""
        if kind not in self._media:
            cells, notes = mean_slowness(self.earth, kind, self.box.z)
            self._media[kind] = (
                on_nodes(cells).reshape(self.box.shape),
                reference_slowness(self.box, kind, self.reference),
            )
            self.assumptions |= dict.fromkeys(notes)
        return self._media[kind]

    def times(
        self, wave: Wave, longitude: ArrayLike, latitude: ArrayLike, elevation: ArrayLike
    ) -> np.ndarray:
        slowness, background = self.prepare(wave.table.wave)
        points = self.box.points(longitude, latitude, -np.asarray(elevation))
        return propagate(self.box, slowness, wave, background).at(points)

    def delays(
        self, wave: Wave, longitude: ArrayLike, latitude: ArrayLike, elevation: ArrayLike
    ) -> np.ndarray:
        """The time at each station's elevation, less the reference's at sea level."""
        # The table goes on past its ends, where a phase may still arrive by the geocentric distance.
        usual = np.interp(wave.distance(longitude, latitude), wave.table.distance, wave.table.time)
        return self.times(wave, longitude, latitude, elevation) - np.ravel(usual)


class MantleGrid:
    """What a model holds below a CrustGrid's base, on a coarser grid. Its delay adds to the crust's."""

    def __init__(self, model: Model, crust: CrustGrid, bottom: float) -> None:
        sites = crust.at_places.sites
        x, y = crust.box.frame.to_km(sites.longitude, sites.latitude)
        spacing = max(np.ceil((max(np.ptp(x), np.ptp(y)) + 2 * bottom) / 100), 8)
        self.box = box_around(crust.box.frame, x, y, bottom, even_axis(0, 1.06 * bottom, 10), spacing)
        self._earth = Completion(
            model, *self.box.places, reference=reference_model(crust.reference), outside=True
        )
        self._crust = crust
        self._cells: dict[str, np.ndarray] = {}

    @classmethod
    def below(cls, model: Model, crust: CrustGrid) -> "MantleGrid | None":
        """None if the model has nothing there that changes from place to place."""
        store = store_of(model)
        deepest = max([*store.depth[-1:], np.fmax.reduce(crust.earth.sites.boundaries, axis=None, initial=0)])
        is_deep = store.grid.dims and store.volumes and deepest > crust.base + 5
        return cls(model, crust, min(deepest, _DEEPEST_MANTLE)) if is_deep else None

    def delays(self, wave: Wave, longitude: ArrayLike, latitude: ArrayLike) -> np.ndarray:
        kind = wave.table.wave
        box = self.box
        background = reference_slowness(box, kind, wave.reference)
        if kind not in self._cells:
            cells = mean_slowness(self._earth, kind, box.z)[0]
            self._cells[kind] = np.where(
                (box.z[:-1] >= self._crust.base)[:, None], cells, background[:, None]
            )
        # The reference goes through the same grid, so that the grid's own error cancels.
        own, plain = (
            propagate(box, on_nodes(cells).reshape(box.shape), wave, background).at(
                box.points(longitude, latitude, 0)
            )
            for cells in (self._cells[kind], np.broadcast_to(background[:, None], self._cells[kind].shape))
        )
        return own - plain
