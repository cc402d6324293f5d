"""The proposals. Each changes a chain in place, and returns the logarithm of its Hastings ratio and Jacobian.

Receiver functions fix the times of interfaces far better than their depths, so most moves keep the vertical
time of S waves through the layers that they change. That is what lets a chain travel along the trade-offs.
"""

import math
from typing import Any

from compute.jit import lean_kernel
from compute.joint.station.problem import CURVE_BIAS, MOST_BIAS, MOST_FADING, Bounds

# s/km: the step in slowness that data hardly notice between thick layers, and what 1 km of thickness adds.
_CONTRAST = 0.002
_THIN_CONTRAST = 0.02
_VS_STEP = 0.2  # the largest of the steps' sizes, in the logarithm of a velocity
_DEPTH_STEP = 3.0  # km
_VPVS_STEP = 0.1
# Teleseismic rays slant. So to keep all delays, thickness changes more than Vs does, and Vp/Vs a little too.
_SLANT = 1.05
_SLANT_VPVS = 0.18


@lean_kernel
def _top_of(chain: Any, layer: int) -> float:
    depth = 0.0
    for index in range(layer):
        depth += chain.thickness[index]
    return depth


@lean_kernel
def _unnoticed_contrast(chain: Any, layer: int) -> float:
    """At a layer's base. The thinner the layer or the next, the less a contrast shows."""
    thinner = chain.thickness[layer] * (1 - _upper_share(chain, layer))
    return _CONTRAST + _THIN_CONTRAST / (abs(thinner) + 0.2)


@lean_kernel
def _log_birth_density(depth: float, contrast: float, width: float, bounds: Bounds) -> float:
    """Contrasts have Cauchy's distribution. More are tried near the ground, where thin layers matter."""
    of_contrast = width / math.pi / (width**2 + contrast**2)
    return math.log(of_contrast / (2 * math.sqrt(depth * bounds.depth)))


@lean_kernel
def _upper_share(chain: Any, layer: int) -> float:
    """Of the thickness of a layer and the next. Beside the half-space it is nothing."""
    if layer + 2 == chain.count:
        return 0.0
    return chain.thickness[layer] / (chain.thickness[layer] + chain.thickness[layer + 1])


@lean_kernel
def _add_contrast(chain: Any, layer: int, contrast: float) -> None:
    share = _upper_share(chain, layer)
    chain.slowness[layer] += contrast * (1 - share)
    chain.slowness[layer + 1] -= contrast * share


@lean_kernel
def birth(chain: Any, bounds: Bounds, where: float, how: float) -> float:
    """Split a layer in two. `where` and `how` are uniform from 0 to 1."""
    depth = bounds.depth * where**2 + 1e-9
    layer = 0
    top = 0.0
    while layer < chain.count - 1 and top + chain.thickness[layer] < depth:
        top += chain.thickness[layer]
        layer += 1
    for index in range(chain.count, layer, -1):
        chain.thickness[index] = chain.thickness[index - 1]
        chain.slowness[index] = chain.slowness[index - 1]
    chain.count += 1
    chain.thickness[layer] = depth - top
    chain.thickness[layer + 1] -= depth - top
    width = _unnoticed_contrast(chain, layer)
    contrast = width * math.tan(math.pi * (how - 0.5))
    _add_contrast(chain, layer, contrast)
    return -math.log(chain.count - 1) - _log_birth_density(depth, contrast, width, bounds)


@lean_kernel
def death(chain: Any, bounds: Bounds, where: float) -> float:
    """Merge two layers, as the reverse of a birth."""
    interfaces = chain.count - 1
    layer = int(where * interfaces)
    depth = _top_of(chain, layer + 1)
    contrast = chain.slowness[layer] - chain.slowness[layer + 1]
    width = _unnoticed_contrast(chain, layer)
    _add_contrast(chain, layer, -contrast)
    chain.thickness[layer + 1] += chain.thickness[layer]
    for index in range(layer, interfaces):
        chain.thickness[index] = chain.thickness[index + 1]
        chain.slowness[index] = chain.slowness[index + 1]
    chain.count -= 1
    return math.log(interfaces) + _log_birth_density(depth, contrast, width, bounds)


@lean_kernel
def change_speed(chain: Any, where: float, step: float, keeps_time: bool) -> float:
    """Of one layer. To keep its time it thickens as it quickens, and moves all that lies below."""
    layer = int(where * chain.count)
    factor = math.exp(_VS_STEP * step)
    chain.slowness[layer] *= factor
    if keeps_time and layer < chain.count - 1:
        chain.thickness[layer] /= factor**_SLANT
        return (1 - _SLANT) * _VS_STEP * step
    return _VS_STEP * step


@lean_kernel
def move_interface(chain: Any, where: float, step: float, keeps_time: bool) -> float:
    """To keep the time through its two layers, both change their speed alike."""
    layer = int(where * (chain.count - 1))
    contrast = chain.slowness[layer] - chain.slowness[layer + 1] if keeps_time else 0.0
    _add_contrast(chain, layer, -contrast)
    chain.thickness[layer] += _DEPTH_STEP * step
    chain.thickness[layer + 1] -= _DEPTH_STEP * step
    _add_contrast(chain, layer, contrast)
    return 0.0


@lean_kernel
def change_contrast(chain: Any, where: float, step: float) -> float:
    layer = int(where * (chain.count - 1))
    _add_contrast(chain, layer, _unnoticed_contrast(chain, layer) * step)
    return 0.0


@lean_kernel
def _slow_down(chain: Any, first: int, logarithm: float) -> float:
    for index in range(first, chain.count):
        chain.slowness[index] *= math.exp(logarithm)
        chain.thickness[index] *= math.exp(-_SLANT * logarithm)
    if first == 0:
        chain.vpvs += _SLANT_VPVS * logarithm
    layers = chain.count - first
    return logarithm * (layers - _SLANT * (layers - 1))  # The half-space has no thickness.


@lean_kernel
def change_all_below(chain: Any, where: float, step: float) -> float:
    """Quicken and thicken a layer and all deeper ones, which keeps their times and their contrasts."""
    return _slow_down(chain, int(where**2 * chain.count), _VS_STEP * step / 2)


@lean_kernel
def trade_with_bias(chain: Any, step: float) -> float:
    """Quicken and thicken the whole column by what the curves' bias loses, which changes neither's fit."""
    chain.noise[CURVE_BIAS] += step
    if not 0 < chain.noise[CURVE_BIAS] < 1:
        return -math.inf
    return _slow_down(chain, 0, 2 * MOST_BIAS * step)


@lean_kernel
def change_fading(chain: Any, step: float) -> float:
    chain.fading += MOST_FADING * step
    return 0.0


@lean_kernel
def change_vpvs(chain: Any, how: float, step: float) -> float:
    """The crust's, with the layers thinned by up to what keeps the delay of Ps; or the sediments'."""
    if how > 0.75:
        chain.soft_vpvs += 10 * _VPVS_STEP * step
        return 0.0
    chain.vpvs += _VPVS_STEP * step
    stretch = -how * _VPVS_STEP * step
    for index in range(chain.count - 1):
        chain.thickness[index] *= math.exp(stretch)
    return stretch * (chain.count - 1)
