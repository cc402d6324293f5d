"""How likely the dispersion curves are, for a chain's column and its noise.

Each curve has its own level of noise, and its own correlation between neighbouring periods. Roots are found
from the last column's, and only as exactly as data need: that takes two or three trials, and not ten.
"""

import math
from typing import Any

import numpy as np

from compute.jit import kernel
from compute.joint.station.problem import CURVE_BIAS, CURVE_LEVEL_SPAN, FIRST_CURVE, MOST_BIAS, Curves
from compute.surface._secular import secular

_MOST_CORRELATION = 0.9
_BRACKET = 0.006  # km/s: across it the secular function is linear, usually to 0.00005 km/s
_GROUP_BRACKET = 0.002  # A group velocity is a difference, which magnifies the error 25 times.
_CLEAR = 0.03  # of the way to the half-space's Vs, near which the function bends sharply
_SHIFT = 0.02  # of the frequency, to each side, for a group velocity
_FELT = 4.5  # e-folds of decay, below which rock changes a velocity by under a part in 10,000
_NEAR = 1.08  # times the guess: up to this velocity, that rock stays unfelt


@kernel
def _fundamental(
    layers: np.ndarray, omega: float, is_love: bool, guess: float, top: float, bracket: float
) -> float:
    """The slowest mode's phase velocity; NaN if there is none below `top`."""
    low = 0.0
    high = np.inf
    at_low = 0.0
    at_high = 0.0
    modes = 0
    step = 0.95 * bracket
    trial = min(guess, top)
    for turn in range(100):
        count, value = secular(layers, omega, trial, is_love)
        if count:
            high = trial
            at_high = value
            modes = count
        elif trial >= top:
            return np.nan
        else:
            low = trial
            at_low = value
        if low == 0 or high == np.inf:
            trial = max(high - step, high / 2) if low == 0 else min(low + step, top)
            step *= 4
            continue
        estimate = low + (high - low) / (1 + math.exp(min(at_high - at_low, 600.0)))
        narrow = min(bracket, _CLEAR * (layers[-1, 2] - low) + 1e-6)
        if high - low < narrow and (modes == 1 or high - low < 1e-6):
            return estimate
        middle = (low + high) / 2
        if modes > 1 or turn % 4 == 3:
            trial = middle
        else:  # Just beyond the root, so that the far end comes in.
            trial = estimate + math.copysign(0.45 * narrow, middle - estimate)
    return np.nan


@kernel
def _phase_velocity(layers: np.ndarray, omega: float, is_love: bool, guess: float, bracket: float) -> float:
    last = len(layers) - 1
    top = layers[last, 2] * (1 - 1e-9)
    guess = min(guess, top) if guess > 0.1 else 0.7 * top
    fastest = min(_NEAR * guess, top)
    felt = last
    decay = 0.0
    for index in range(last):
        if layers[index, 2] <= fastest:
            decay = 0.0
            felt = last
        elif felt == last:
            decay += omega * layers[index, 0] * math.sqrt(fastest**-2 - layers[index, 2] ** -2)
            if decay > _FELT:
                felt = index
    velocity = _fundamental(layers[: felt + 1], omega, is_love, guess, fastest, bracket)
    if math.isnan(velocity) and fastest < top:
        return _fundamental(layers, omega, is_love, fastest, top, bracket)
    return velocity


@kernel
def _predict(chain: Any, layers: np.ndarray, curves: Curves, row: int, change: float) -> float:
    """Renew one velocity. `change` is that of the last root, and that of this one is returned."""
    omega = curves.omega[row]
    is_love = curves.is_love[row]
    sides = 2 if curves.is_group[row] else 1
    bracket = _GROUP_BRACKET if curves.is_group[row] else _BRACKET
    for side in range(sides):
        before = chain.roots[row, side]
        shifted = omega * (1 + (sides - 1) * (2 * side - 1) * _SHIFT)
        chain.roots[row, side] = _phase_velocity(layers, shifted, is_love, before + change, bracket)
        change = chain.roots[row, side] - before
    chain.velocity[row] = chain.roots[row, 0]
    if curves.is_group[row]:
        wavenumbers = (1 + _SHIFT) / chain.roots[row, 1] - (1 - _SHIFT) / chain.roots[row, 0]
        chain.velocity[row] = 2 * _SHIFT / wavenumbers
    return change


@kernel
def curve_fit(chain: Any, layers: np.ndarray, curves: Curves, is_stale: bool, least: float) -> float:
    """The logarithm of the likelihood; -inf as soon as it cannot reach `least`, or a mode is missing.

    The chain's velocities are predicted anew if they are stale.
    """
    fit = 0.0
    for row in range(len(curves.curve)):
        fit -= chain.noise[FIRST_CURVE + 2 * curves.curve[row]] * math.log(CURVE_LEVEL_SPAN)
        if row and curves.curve[row] == curves.curve[row - 1]:
            correlation = _MOST_CORRELATION * chain.noise[FIRST_CURVE + 2 * curves.curve[row] + 1]
            fit -= 0.5 * math.log(1 - correlation**2)
    bias = 1 + MOST_BIAS * (2 * chain.noise[CURVE_BIAS] - 1)
    level = 1.0
    previous = 0.0
    change = 0.0
    for row in range(len(curves.curve)):
        own = FIRST_CURVE + 2 * curves.curve[row]
        correlation = _MOST_CORRELATION * chain.noise[own + 1]
        if row == 0 or curves.curve[row] != curves.curve[row - 1]:
            level = CURVE_LEVEL_SPAN ** chain.noise[own]
            correlation = 0.0
            change = 0.0
        if is_stale:
            change = _predict(chain, layers, curves, row, change)
        residual = (curves.observed[row] - bias * chain.velocity[row]) / (level * curves.error[row])
        fit -= 0.5 * (residual - correlation * previous) ** 2 / (1 - correlation**2)
        if math.isnan(fit) or fit < least:
            return -np.inf
        previous = residual
    return fit
