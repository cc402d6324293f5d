"""Counts the modes that are slower than a trial velocity, and finds each by its number.

The stiffness Z of the rock below (traction = -Z displacement) is carried up through sublayers thinner than
half an S wavelength. The negative pivots met on the way are as many as the modes (Wittrick and Williams
1971), and their product is the secular function. Components follow Aki and Richards (2002), section 7.2.

``layers`` is (n, 4): thickness, Vp, Vs and density. The first or the last may be fluid.
"""

import math
from typing import Any

import numpy as np

from compute.jit import kernel, lean_kernel

_COSH = tuple(1 / math.factorial(2 * n) for n in range(11, -1, -1))
_SINH = tuple(1 / math.factorial(2 * n + 1) for n in range(11, -1, -1))
_THICKEST = 3.0  # radians: below π, a sublayer with clamped faces has no mode of its own to count.
_DECAY = 12.0  # Rock that lies this many e-folds below the last turning point is never felt.
_TOLERANCE = 1e-10


@lean_kernel
def _hyperbolic(square: float, height: float) -> tuple[float, float]:
    """cosh(νh) and sinh(νh) / ν as series in ν², which hold on both sides of zero."""
    z = square * height * height
    even = 0.0
    odd = 0.0
    for n in range(12):
        even = even * z + _COSH[n]
        odd = odd * z + _SINH[n]
    return even, odd * height


@lean_kernel
def sublayers(height: float, vs: float, omega: float, k: float) -> int:
    phase = max(k * k, (omega / vs) ** 2 - k * k) * height * height
    return 1 if phase <= _THICKEST**2 else int(math.sqrt(phase) / _THICKEST) + 1


@lean_kernel
def propagator(height: float, vp: float, vs: float, density: float, omega: float, k: float) -> Any:
    """The ten distinct entries of the P-SV propagator: 11, 22, 12, 21, 13, 24, 14, 31, 42 and 32."""
    k2 = k * k
    w = density * omega * omega
    per_k = 1 / k
    a = k2 - (omega / vp) ** 2
    b = k2 - (omega / vs) ** 2
    g = 2 * (vs * k / omega) ** 2
    ca, sa = _hyperbolic(a, height)
    cb, sb = _hyperbolic(b, height)
    f = g - 1
    return (
        g * ca - f * cb,
        g * cb - f * ca,
        k * f * sa - g * b * sb * per_k,
        k * f * sb - g * a * sa * per_k,
        (k2 * sa - b * sb) / w,
        (k2 * sb - a * sa) / w,
        k * (ca - cb) / w,
        w * ((g * per_k) ** 2 * a * sa - f * f * sb),
        w * ((g * per_k) ** 2 * b * sb - f * f * sa),
        w * g * f * (ca - cb) * per_k,
    )


@lean_kernel
def love_propagator(height: float, vs: float, density: float, omega: float, k: float) -> Any:
    """SH in the first component, beside an idle second one."""
    b = k * k - (omega / vs) ** 2
    rigidity = density * vs * vs
    even, odd = _hyperbolic(b, height)
    return even, 1.0, 0.0, 0.0, odd / rigidity, 0.0, 0.0, rigidity * b * odd, 0.0, 0.0


@lean_kernel
def climb(p: Any, z11: float, z12: float, z22: float) -> Any:
    """The stiffness at a sublayer's top, and the matrix that takes the displacement there from its base."""
    p11, p22, p12, p21, p13, p24, p14, p31, p42, p32 = p
    u11 = p11 + p13 * z11 - p14 * z12
    u12 = p13 * z12 - p14 * z22 - p12
    u21 = p14 * z11 + p24 * z12 - p21
    u22 = p22 + p14 * z12 + p24 * z22
    t11 = p31 + p11 * z11 + p21 * z12
    t12 = p11 * z12 + p21 * z22 - p32
    t21 = p32 + p12 * z11 + p22 * z12
    t22 = p42 + p12 * z12 + p22 * z22
    scale = 1 / (u11 * u22 - u12 * u21)
    stiffness = (
        (t11 * u22 - t12 * u21) * scale,
        (t12 * u11 - t11 * u12) * scale,
        (t22 * u11 - t21 * u12) * scale,
    )
    return stiffness, (u11, u12, u21, u22)


@kernel
def half_space(vp: float, vs: float, density: float, omega: float, k: float, love: bool) -> Any:
    w = density * omega * omega
    p = math.sqrt(max(k * k - (omega / vp) ** 2, 1e-30))
    if vs == 0:
        return 0.0, 0.0, 0.0 if love else -w / p
    s = math.sqrt(max(k * k - (omega / vs) ** 2, 0.0))
    rigidity = density * vs * vs
    if love:
        return rigidity * s, 0.0, 0.0
    ratio = w / (k * k - p * s)
    return ratio * p, k * (2 * rigidity - ratio), ratio * s


@kernel
def water(height: float, vp: float, density: float, omega: float, k: float) -> Any:
    """Its vertical stiffness, its modes over a rigid floor, and the factor that cancels their poles."""
    square = k * k - (omega / vp) ** 2
    w = density * omega * omega
    nu = max(math.sqrt(abs(square)), 1e-30)
    if square > 0:
        return -w * math.tanh(nu * height) / nu, 0, 1.0
    return -w * math.tan(nu * height) / nu, int(nu * height / math.pi + 0.5), math.cos(nu * height)


@kernel
def deepest_felt(layers: np.ndarray, omega: float, k: float) -> int:
    """The layer that may stand for the half-space."""
    last = len(layers) - 1
    turning = int(layers[0, 2] == 0)
    for index in range(last - 1, turning, -1):
        if layers[index, 2] * k <= omega:
            turning = index
            break
    decay = 0.0
    for index in range(turning, last):
        decay += layers[index, 0] * math.sqrt(max(k * k - (omega / layers[index, 2]) ** 2, 0.0))
        if decay > _DECAY:
            return index
    return last


@kernel
def secular(layers: np.ndarray, omega: float, velocity: float, love: bool) -> tuple[int, float]:
    """How many modes are slower than ``velocity``, and the logarithm of the secular function's size."""
    k = omega / velocity
    first = int(layers[0, 2] == 0)
    last = deepest_felt(layers, omega, k)
    z11, z12, z22 = half_space(layers[last, 1], layers[last, 2], layers[last, 3], omega, k, love)
    count = 0
    size = 1.0
    exponent = 0.0
    for index in range(last - 1, first - 1, -1):
        height = layers[index, 0]
        vp = layers[index, 1]
        vs = layers[index, 2]
        density = layers[index, 3]
        if height == 0:
            continue
        parts = sublayers(height, vs, omega, k)
        if love:
            p = love_propagator(height / parts, vs, density, omega, k)
        else:
            p = propagator(height / parts, vp, vs, density, omega, k)
        for _ in range(parts):
            if love:
                pivot = p[0] + p[4] * z11
                z11 = (p[7] + p[0] * z11) / pivot
            else:
                (z11, z12, z22), (u11, u12, u21, u22) = climb(p, z11, z12, z22)
                pivot = u11 * u22 - u12 * u21
                count += 2 * (pivot > 0 and p[5] * u11 + p[6] * (u21 - u12) + p[4] * u22 < 0)
            count += pivot < 0
            size *= pivot
            if abs(size) > 1e200:
                size = size * 1e-200
                exponent = exponent + math.log(1e200)
    if first and not love:
        load, trapped, factor = water(layers[0, 0], layers[0, 1], layers[0, 3], omega, k)
        z22 = z22 + load
        count = count + trapped
        size = size * factor
    pivot = z11 if love else z11 * z22 - z12 * z12
    count += 1 if pivot < 0 else 2 * (z11 < 0)
    return count, exponent + math.log(abs(size * pivot) + 1e-300)


@kernel
def _root(
    layers: np.ndarray, omega: float, love: bool, mode: int, guess: float, step: float, top: float
) -> float:
    """The velocity at which the count passes ``mode``; NaN if it does not below ``top``."""
    low = 0.0
    high = np.inf
    below = 0
    above = 0
    at_low = 0.0
    at_high = 0.0
    trial = min(guess, top)
    side = 0
    width = np.inf
    for turn in range(300):
        count, value = secular(layers, omega, trial, love)
        # False position, with Anderson and Björck's weight on an end that has stayed.
        if count > mode:
            if side > 0:
                at_low += math.log(1 - math.exp(value - at_high) if value < at_high else 0.5)
            high = trial
            above = count
            at_high = value
            side = 1
        else:
            if trial >= top:
                return np.nan
            if side < 0:
                at_high += math.log(1 - math.exp(value - at_low) if value < at_low else 0.5)
            low = trial
            below = count
            at_low = value
            side = -1
        if low == 0 or high == np.inf:
            trial = max(high - step, high / 2) if low == 0 else min(low + step, top)
            step = 3 * step
            side = 0
            continue
        is_slow = turn % 4 == 3 and high - low > width / 2
        if turn % 4 == 3:
            width = high - low
        share = 1 / (1 + math.exp(min(at_high - at_low, 600.0)))
        if high - low < 4 * _TOLERANCE * high:
            return low + share * (high - low)
        if above - below > 1 or is_slow:
            trial = (low + high) / 2
            side = 0
        else:
            trial = min(max(low + share * (high - low), low * (1 + _TOLERANCE)), high * (1 - _TOLERANCE))
    return np.nan


@kernel
def roots(columns: np.ndarray, omegas: np.ndarray, modes: int, love: bool, fastest: float) -> np.ndarray:
    """(columns, modes, frequencies), which should descend. Earlier roots only say where to look first."""
    found = np.full((len(columns), modes, len(omegas)), np.nan)
    for place in range(len(columns)):
        layers = columns[place]
        known = found[place]
        top = min(fastest, (layers[-1, 2] if layers[-1, 2] > 0 else layers[-1, 1]) * (1 - 1e-12))
        for j in range(len(omegas)):
            for mode in range(modes):
                guess = known[mode - 1, j] * 1.02 if mode else 0.7 * top
                step = 0.03 * top
                if j and known[mode, j - 1] > 0:
                    guess = known[mode, j - 1]
                    step = 0.01 * top
                    if j > 1 and known[mode, j - 2] > 0 and omegas[j - 2] > omegas[j - 1]:
                        change = guess - known[mode, j - 2]
                        change *= min((omegas[j - 1] - omegas[j]) / (omegas[j - 2] - omegas[j - 1]), 2.0)
                        guess = max(guess + change, guess / 2)
                        step = 0.15 * abs(change) + 1e-5
                elif j and mode:
                    guess = top
                known[mode, j] = _root(layers, omegas[j], love, mode, guess, step, top)
                if np.isnan(known[mode, j]):
                    break
    return found
