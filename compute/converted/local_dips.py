"""A model's dips beneath a station, and the receiver functions of its column with those dips."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from compute.converted.dipping import Components, layer_rows, ray_traces
from compute.converted.synthetic import checked_plan, synthetic_rf
from compute.earth import Model, derived
from compute.earth.column import Column
from compute.earth.model import sites_of

__all__: list[str] = []

_ACROSS = 50.0  # km: about as far as a station's multiples roam
_LEVEL = 1e-3  # a slope below which nothing changes
_STEEPEST = np.tan(np.radians(45))  # Anything steeper is a step, which no plane stands for.


class Dips(NamedTuple):
    """How the Conrad and the Moho deepen eastward and northward. The Conrad's is NaN where it is unknown."""

    conrad: np.ndarray
    moho: np.ndarray

    @property
    def are_level(self) -> bool:
        return not (np.abs(self) > _LEVEL).any()

    @property
    def moho_dip(self) -> tuple[float, float]:
        """Its angle, and its direction clockwise from north, in degrees."""
        east, north = self.moho
        return float(np.degrees(np.arctan(np.hypot(east, north)))), float(
            np.degrees(np.arctan2(east, north)) % 360
        )


def dips_beneath(model: Model, longitude: ArrayLike, latitude: ArrayLike) -> list[Dips]:
    sites = sites_of(model, longitude, latitude)
    conrad, moho = (np.column_stack(derived.slope(sites, name, _ACROSS)) for name in ("conrad", "moho"))
    for slopes in (conrad, moho):
        slopes /= np.maximum(np.linalg.norm(slopes, axis=1, keepdims=True) / _STEEPEST, 1)
    return [Dips(*pair) for pair in zip(conrad, np.nan_to_num(moho), strict=True)]


def column_traces(
    column: Column,
    dips: Dips,
    slowness: np.ndarray,
    back_azimuth: np.ndarray,
    *,
    gauss: float,
    dt: float,
    npts: int,
    shift: float,
) -> Components:
    """Flat layers with every reverberation, plus what the dips change in ray theory.

    A trace without a back-azimuth is that of flat layers.
    """
    radial = synthetic_rf(*column.layers(), slowness, gauss=gauss, dt=dt, npts=npts, shift=shift)
    transverse = np.zeros(radial.shape)
    aimed = np.isfinite(back_azimuth)
    if "moho" in column.interfaces and not dips.are_level and aimed.any():
        rays = slowness[aimed], back_azimuth[aimed], checked_plan(gauss, dt, npts, shift)
        dipping, transverse[aimed] = ray_traces(_crust(column, dips), *rays, "main")
        level, _ = ray_traces(_crust(column, Dips(*np.zeros((2, 2)))), *rays, "main")
        radial[aimed] += dipping - level
    return Components(radial, transverse)


def _crust(column: Column, dips: Dips) -> np.ndarray:
    """The pieces above the Moho, over a half-space. Each dips as the interfaces around it do."""
    tops, bottoms = column.depth.T
    moho = column.interfaces["moho"]
    count = min(int(((tops + bottoms) / 2 < moho).sum()), len(tops) - 1) + 1
    anchors = {column.interfaces.get("basement", tops[0]): np.zeros(2), moho: dips.moho}
    if "conrad" in column.interfaces and np.isfinite(dips.conrad).all():
        anchors.setdefault(column.interfaces["conrad"], dips.conrad)
    depths = sorted(anchors)
    slopes = [np.interp(tops[:count], depths, [anchors[depth][axis] for depth in depths]) for axis in (0, 1)]
    rock = np.stack([column.vp, column.vs, column.density], axis=-1)[:count]
    thickness = np.append((bottoms - tops)[: count - 1], 0)
    return layer_rows(thickness, rock[:, 0], rock[:, 1], np.column_stack(slopes))
