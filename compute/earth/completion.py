"""Completes a model to the Vp, Vs and density that a forward solver needs, and says what it assumed."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from compute.earth import derived
from compute.earth.model import Model, default_reference, sites_of
from compute.earth.sites import HAIR

__all__: list[str] = []

# Brocher (2005), BSSA 95, 2081-2092, equations 6, 9 and 1, from the constant term up.
_VS_FROM_VP = (0.7858, -1.2344, 0.7949, -0.1238, 0.0064)
_VP_FROM_VS = (0.9409, 2.0947, -0.8206, 0.2683, -0.0251)
DENSITY_FROM_VP = (0.0, 1.6612, -0.4721, 0.0671, -0.0043, 0.000106)
# km/s: where a model has no Moho, faster rock is mantle.
_MANTLE_VP = 7.6
_MANTLE_VS = 4.3
_THIN_GAP = 5.0  # km: a model that starts this near the ground is continued up to it.


def brocher_density(vp: np.ndarray) -> np.ndarray:
    return np.asarray(polyval(np.clip(vp, 1.5, 8.5), DENSITY_FROM_VP))


def brocher_vp(vs: np.ndarray) -> np.ndarray:
    return np.asarray(polyval(vs, _VP_FROM_VS))


class Elastic(NamedTuple):
    vp: np.ndarray
    vs: np.ndarray
    density: np.ndarray
    assumptions: tuple[str, ...]


class Completion:
    """A whole, solid Earth beneath N places, from the model and from a 1-D ``reference`` (iasp91).

    ``top``, ``conrad`` and ``moho`` are depths as (N,). ``covered`` is False where the model says
    nothing; values there are NaN, or with ``outside=True`` the reference's. ``ground`` is the height in
    km to assume where the model has no topography.
    """

    def __init__(
        self,
        model: Model,
        longitude: ArrayLike,
        latitude: ArrayLike,
        *,
        reference: Model | None = None,
        ground: ArrayLike | None = None,
        outside: bool = False,
    ) -> None:
        self.sites = sites = sites_of(model, longitude, latitude)
        self.reference = reference or default_reference()
        self._background = sites_of(self.reference, sites.longitude, sites.latitude)
        self._outside = outside
        self._notes: list[str] = []

        self.top = np.nan_to_num(derived.solid_surface(sites))
        self.water = np.maximum(self.top, 0)
        unstated = np.isnan(sites.map("topography")) & (self.top == 0)
        if ground is not None:
            self.top = np.where(unstated, -np.nan_to_num(np.ravel(ground)), self.top)
        elif unstated.any():
            self._notes.append("The model has no topography, so the ground is at sea level.")
        if (self.water > 0.05).any():
            self._notes.append("The water above is left out, as for a receiver on the sea floor.")

        usual_moho = self._background.map("moho")
        usual_conrad = self._background.map("conrad")
        usual_moho = np.nan_to_num(usual_moho, nan=35.0)
        usual_conrad = np.where(np.isnan(usual_conrad), usual_moho / 2, usual_conrad)
        self._usual = usual_conrad, usual_moho
        self._own_moho = np.isfinite(sites.map("moho"))
        self.moho = np.maximum(np.where(self._own_moho, sites.map("moho"), usual_moho), self.top + 0.1)
        scaled = self.top + (self.moho - self.top) * usual_conrad / usual_moho
        conrad = np.where(np.isnan(sites.map("conrad")), scaled, sites.map("conrad"))
        self.conrad = np.clip(conrad, self.top, self.moho)

    @cached_property
    def covered(self) -> np.ndarray:
        sites = self.sites
        known = self._own_moho | np.isfinite(sites.map("conrad"))
        for name in ("vp", "vs", "vpvs"):
            known = known | np.isfinite(sites.map(name))
        if sites.store.volumes and not known.all():
            nodes = sites.store.depth[:: max(1, len(sites.store.depth) // 12), None]
            middles = (sites.boundaries[1:] + sites.boundaries[:-1]) / 2
            for name in {"vp", "vs", "vpvs", "dvp", "dvs"} & {*sites.store.volumes}:
                for depth in (nodes, middles):
                    if len(depth):
                        known = known | np.isfinite(sites.volume(name, depth)).any(axis=0)
        return known

    @cached_property
    def _first_known(self) -> np.ndarray:
        """Where the model's velocities start, if that is just below the ground; else the ground."""
        knots = self.sites.knots(self.top, self.top + _THIN_GAP)
        known = (derived.vp(self.sites, knots + HAIR) > 1.55) | (derived.vs(self.sites, knots + HAIR) > 0.01)
        return np.take_along_axis(knots, np.argmax(known, axis=0)[None], axis=0)[0]

    def knots(self, bottom: ArrayLike) -> np.ndarray:
        """Depths from the ground to ``bottom``, as (K, N), between which the completed column is smooth."""
        bottom = np.broadcast_to(np.asarray(bottom, dtype=float), self.top.shape)
        usual = np.unique(self._background.store.depth)
        mantle = usual[(usual > self._usual[1].max()) & (usual < bottom.max())]
        surfaces = np.array([self.conrad, self.moho, self.sites.map("basement")])
        return self.sites.knots(self.top, bottom, surfaces, mantle[:, None])

    def _reference_depth(self, depth: np.ndarray) -> np.ndarray:
        """The depth in the reference whose rock belongs here: its crust is stretched to the model's."""
        conrad, moho = self._usual
        upper = conrad * (depth - self.top) / np.maximum(self.conrad - self.top, HAIR)
        lower = conrad + (moho - conrad) * (depth - self.conrad) / np.maximum(self.moho - self.conrad, HAIR)
        return np.where(
            depth < self.conrad, upper, np.where(depth < self.moho, lower, np.maximum(depth, moho))
        )

    def at(self, depths: ArrayLike) -> Elastic:
        """Values as (K, N) at depths of (K,) or (K, N). Above the ground they are the ground's."""
        depth = np.asarray(depths, dtype=float)
        depth = np.maximum(depth[:, None] if depth.ndim == 1 else depth, self._first_known + HAIR)
        sites = self.sites
        title = self.reference.title
        notes = list(self._notes)
        if (self._first_known > self.top + 0.01).any():
            notes.append("The model's shallowest values are continued up to the ground.")

        def fill(values: np.ndarray, filler: np.ndarray, note: str, where: ArrayLike = True) -> np.ndarray:
            filled = np.isnan(values) & np.isfinite(filler) & where
            if (filled & self.covered).any():
                notes.append(note)
            return np.where(filled, filler, values)

        usual_depth = self._reference_depth(depth)
        usual_vp, usual_vs = (wave(self._background, usual_depth) for wave in (derived.vp, derived.vs))
        usual_ratio = usual_vp / np.where(usual_vs > 0, usual_vs, np.nan)
        above_moho = depth < self.moho
        vp = derived.vp(sites, depth)
        vs = derived.vs(sites, depth)
        ratio = sites.volume("vpvs", depth)

        if {"vp", "vs", "vpvs"} & {*sites.store.maps}:
            note = "The crust has the model's average values throughout."
            vp = fill(vp, sites.map("vp"), note, above_moho)
            vs = fill(vs, sites.map("vs"), note, above_moho)
            ratio = fill(ratio, sites.map("vpvs"), note, above_moho)
        if {"dvp", "dvs"} & {*sites.store.volumes}:
            note = f"The model's anomalies are applied to {title}."
            vp = fill(vp, usual_vp * (1 + sites.volume("dvp", depth) / 100), note)
            vs = fill(vs, usual_vs * (1 + sites.volume("dvs", depth) / 100), note)

        blank = np.isnan(vp) & np.isnan(vs)
        vp = fill(
            vp, usual_vp, f"Where the model has no crust, that of {title} is fitted in.", blank & above_moho
        )
        vp = fill(vp, usual_vp, f"Where the model has no mantle, it is that of {title}.", blank)
        vp, vs = np.where(np.isnan(vp), vs * ratio, vp), np.where(np.isnan(vs), vp / ratio, vs)
        vs = np.where(blank & np.isnan(vs), usual_vs, vs)

        crust = np.where(self._own_moho, above_moho, depth < 80) & ~(vp > _MANTLE_VP) & ~(vs > _MANTLE_VS)
        by_brocher = "in the crust follows Brocher (2005)."
        vs = fill(vs, polyval(np.maximum(vp, 1.5), _VS_FROM_VP), f"Vs {by_brocher}", crust)
        vp = fill(vp, brocher_vp(vs), f"Vp {by_brocher}", crust)
        vs = fill(vs, vp / usual_ratio, f"Vs in the mantle follows from the Vp/Vs of {title}.")
        vp = fill(vp, vs * usual_ratio, f"Vp in the mantle follows from the Vp/Vs of {title}.")

        usual_density = self._background.volume("density", usual_depth)
        density = sites.volume("density", depth)
        density = np.where(blank & np.isnan(density), usual_density, density)
        density = fill(density, brocher_density(vp), f"Density {by_brocher}", crust | np.isnan(usual_density))
        density = fill(density, usual_density, f"Density in the mantle is that of {title}.")

        if not self._outside:
            vp, vs, density = (np.where(self.covered, values, np.nan) for values in (vp, vs, density))
        elif not self.covered.all():
            notes.append(f"Outside the model, the Earth is {title}.")
        return Elastic(vp, vs, density, tuple(dict.fromkeys(notes)))
