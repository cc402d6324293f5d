"""The physics of the derived fields."""

from collections.abc import Callable

import numpy as np

from compute.earth.geodesy import KM_PER_DEGREE, destination
from compute.earth.sites import HAIR, Sites

__all__: list[str] = []


def _stored_or(sites: Sites, name: str, depth: np.ndarray, derive: Callable[[], np.ndarray]) -> np.ndarray:
    """A stored volume, or what follows from the other two of Vp, Vs and Vp/Vs where it is missing."""
    values = sites.volume(name, depth)
    if {"vp", "vs", "vpvs"} - {name} <= {*sites.store.volumes} and np.isnan(values).any():
        return np.where(np.isnan(values), derive(), values)
    return values


def _ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    return top / np.where(bottom > 0, bottom, np.nan)


def vp(sites: Sites, depth: np.ndarray) -> np.ndarray:
    return _stored_or(sites, "vp", depth, lambda: sites.volume("vs", depth) * sites.volume("vpvs", depth))


def vs(sites: Sites, depth: np.ndarray) -> np.ndarray:
    return _stored_or(
        sites, "vs", depth, lambda: _ratio(sites.volume("vp", depth), sites.volume("vpvs", depth))
    )


def vpvs(sites: Sites, depth: np.ndarray) -> np.ndarray:
    return _stored_or(
        sites, "vpvs", depth, lambda: _ratio(sites.volume("vp", depth), sites.volume("vs", depth))
    )


VELOCITIES = {"vp": vp, "vs": vs}


def poisson_ratio(ratio: np.ndarray) -> np.ndarray:
    return _ratio(ratio**2 - 2, 2 * (ratio**2 - 1))


def poisson(sites: Sites, depth: np.ndarray) -> np.ndarray:
    return poisson_ratio(vpvs(sites, depth))


def thickness(sites: Sites) -> np.ndarray:
    return sites.map("moho") + sites.map("topography")


def solid_surface(sites: Sites) -> np.ndarray:
    """The depth of the ground or sea floor: the model's topography, else its first solid below sea level."""
    stated = sites.depth_of("topography")
    if np.isfinite(stated[sites.inside]).all():
        return stated
    sea_level = np.zeros(len(stated))
    knots = sites.knots(sea_level, sea_level + 12)  # No sea is deeper.
    fluid = (vs(sites, knots + HAIR) < 0.01) | (vp(sites, knots + HAIR) < 1.55)
    floor = np.take_along_axis(knots, np.argmin(fluid, axis=0)[None], axis=0)[0]
    return np.where(np.isfinite(stated), stated, floor)


def vertical_time(sites: Sites, wave: str, top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """The time in s of ``vp`` or ``vs`` between two depths, exact for linear gradients."""
    knots = sites.knots(top, bottom)
    height = np.diff(knots, axis=0)
    upper = VELOCITIES[wave](sites, knots[:-1] + HAIR)
    lower = VELOCITIES[wave](sites, knots[1:] - HAIR)
    with np.errstate(divide="ignore", invalid="ignore"):
        change = lower / upper - 1
        times = height / upper * np.where(np.abs(change) < 1e-9, 1, np.log1p(change) / change)
    total = np.where(height > 100 * HAIR, times, 0).sum(axis=0)
    return np.where((bottom > top) & np.isfinite(total), total, np.nan)


def crustal_vpvs(sites: Sites) -> np.ndarray:
    """The ratio of the vertical S and P times through the crust, which is what H-κ stacking measures."""
    if stored := {"crustal_vpvs", "vpvs"} & {*sites.store.maps}:
        return sites.map(min(stored))
    top = solid_surface(sites)
    moho = sites.map("moho")
    if not sites.store.layers:
        top = np.maximum(top, sites.store.depth[0])
    return vertical_time(sites, "vs", top, moho) / vertical_time(sites, "vp", top, moho)


def jump(wave: str) -> Callable[[Sites], np.ndarray]:
    def at_conrad(sites: Sites) -> np.ndarray:
        above, below = VELOCITIES[wave](sites, sites.map("conrad") + np.array([[-HAIR], [HAIR]]))
        return (below - above).round(5)

    return at_conrad


def vs_gradient(top: str, bottom: str) -> Callable[[Sites], np.ndarray]:
    """The change of Vs across a layer over its thickness. Without its top, the layer starts at the ground."""

    def across_layer(sites: Sites) -> np.ndarray:
        upper = sites.map(top) if top in sites.store.maps else solid_surface(sites)
        lower = sites.map(bottom)
        first, last = vs(sites, np.array([upper + HAIR, lower - HAIR]))
        return _ratio(last - first, lower - upper).round(9)

    return across_layer


def slope(sites: Sites, surface: str, across: float = 0.0) -> tuple[np.ndarray, np.ndarray]:
    """How fast a surface deepens eastward and northward within each place's plate.

    It is taken across one cell, or `across` km if that is more.
    """
    step = max(sites.store.grid.spacing * KM_PER_DEGREE, across) / 2
    here = sites.depth_of(surface)

    def towards(heading: float) -> np.ndarray:
        ahead, behind = (
            sites.moved(*destination(sites.longitude, sites.latitude, heading, distance)).depth_of(surface)
            for distance in (step, -step)
        )
        forward = (ahead - here) / step
        backward = (here - behind) / step
        one_sided = np.where(np.isnan(forward), backward, forward)
        return np.where(np.isnan(forward + backward), one_sided, (forward + backward) / 2)

    return towards(90), towards(0)


def moho_dip(sites: Sites) -> np.ndarray:
    return np.degrees(np.arctan(np.hypot(*slope(sites, "moho"))))


def moho_dip_direction(sites: Sites) -> np.ndarray:
    """Clockwise from north; NaN where the Moho is flat."""
    east, north = slope(sites, "moho")
    return np.where(np.hypot(east, north) > 1e-9, np.degrees(np.arctan2(east, north)) % 360, np.nan)
