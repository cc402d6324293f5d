"""A chain's column as elastic layers, and its prior probability."""

import math
from typing import Any

import numpy as np

from compute.earth.completion import DENSITY_FROM_VP
from compute.jit import kernel, lean_kernel
from compute.joint.station.problem import (
    DEEP_FROM,
    DEEP_VS,
    MANTLE_CHANCE,
    MANTLE_VS,
    MOST_FADING,
    SOFT_VPVS,
    Bounds,
)

_MANTLE_VPVS = 1.8
_SEDIMENT_TO_CRUST = (2.2, 3.0)  # km/s of Vs, over which Vp/Vs passes from the one's to the other's
_CRUST_TO_MANTLE = (4.0, 4.3)


@lean_kernel
def _ramp(value: float, ends: tuple[float, float]) -> float:
    return min(max((value - ends[0]) / (ends[1] - ends[0]), 0.0), 1.0)


@lean_kernel
def fill_layers(chain: Any, layers: np.ndarray) -> None:
    """Rows of thickness, Vp, Vs and density."""
    for index in range(chain.count):
        vs = 1 / chain.slowness[index]
        ratio = chain.soft_vpvs + (chain.vpvs - chain.soft_vpvs) * _ramp(vs, _SEDIMENT_TO_CRUST)
        ratio += (_MANTLE_VPVS - ratio) * _ramp(vs, _CRUST_TO_MANTLE)
        vp = vs * ratio
        density = 0.0
        for coefficient in DENSITY_FROM_VP[::-1]:
            density = density * min(max(vp, 1.5), 8.5) + coefficient
        layers[index, 0] = chain.thickness[index]
        layers[index, 1] = vp
        layers[index, 2] = vs
        layers[index, 3] = density
    layers[chain.count - 1, 0] = 0.0


@kernel
def layers_of(samples: np.ndarray, most: int) -> np.ndarray:
    """As (samples, `most`, 4), with NaN below each half-space."""
    layers = np.full((len(samples), most, 4), np.nan)
    for index in range(len(samples)):
        fill_layers(samples[index], layers[index])
    return layers


@lean_kernel
def log_prior(chain: Any, bounds: Bounds) -> float:
    """Uniform in the number of layers, the depths, each layer's Vs, and the two Vp/Vs.

    It is a density over thicknesses and slownesses, in which the moves are made.
    """
    if not bounds.least_vpvs < chain.vpvs < bounds.most_vpvs:
        return -np.inf
    if not SOFT_VPVS[0] < chain.soft_vpvs < SOFT_VPVS[1]:
        return -np.inf
    if not 0 < chain.fading < MOST_FADING:
        return -np.inf
    half_space = 1 / chain.slowness[chain.count - 1]
    if not DEEP_VS < half_space < bounds.fastest:
        return -np.inf
    usual, spread = MANTLE_VS
    as_mantle = math.exp(-0.5 * ((half_space - usual) / spread) ** 2) / (spread * math.sqrt(2 * math.pi))
    as_slower = (half_space < usual) / (usual - DEEP_VS)
    density = half_space**2 * (MANTLE_CHANCE * as_mantle + (1 - MANTLE_CHANCE) * as_slower)
    top = 0.0
    for index in range(chain.count - 1):
        thickness = chain.thickness[index]
        if thickness <= 0 or top + thickness >= bounds.depth:
            return -np.inf
        slowest = bounds.slowest + (DEEP_VS - bounds.slowest) * _ramp(top + thickness / 2, (0.0, DEEP_FROM))
        if not 1 / bounds.fastest < chain.slowness[index] < 1 / slowest:
            return -np.inf
        density *= (index + 1) / bounds.depth  # The interfaces are sorted.
        density /= chain.slowness[index] ** 2 * (bounds.fastest - slowest)
        top += thickness
    return math.log(density)
