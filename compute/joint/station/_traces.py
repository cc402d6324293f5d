"""How likely the stacks of receiver functions are, for a chain's column and its noise.

The noise is stationary. Its power is the Gaussian's, reddened, over a white floor. A share of it is the same
in all stacks, as is whatever flat layers cannot explain. All stacks may also be too large or small alike.
"""

import math
from typing import Any

import numpy as np

from compute.converted._propagator import spectral_ratio
from compute.jit import kernel, lean_kernel
from compute.joint.station.problem import (
    GAIN_ERROR,
    MOST_SHARED,
    ODD_GAIN_CHANCE,
    ODD_GAIN_ERROR,
    RF_LEVEL,
    RF_LEVELS,
    RF_REDNESS,
    RF_SHARED,
    RF_WHITE,
    Traces,
)

_LONGEST_MEMORY = 2.0  # s: the noise's correlation time, beyond the Gaussian's
_WHITE = (0.01, 1.0)  # of the Gaussian's greatest power


@lean_kernel
def weigh_components(chain: Any, traces: Traces) -> None:
    """After a change of the noise: each component's inverse variance, and the likelihood's constant."""
    count = len(traces.omega)
    stacks = len(traces.shares)
    level = RF_LEVELS[0] * (RF_LEVELS[1] / RF_LEVELS[0]) ** chain.noise[RF_LEVEL]
    memory = _LONGEST_MEMORY * chain.noise[RF_REDNESS] ** 2
    white = _WHITE[0] * (_WHITE[1] / _WHITE[0]) ** chain.noise[RF_WHITE]
    total = 0.0
    for k in range(count):
        chain.rf_weights[k] = traces.band[k] / (1 + (traces.omega[k] * memory) ** 2) + white
        total += chain.rf_weights[k]
    norm = 0.0
    for k in range(count):
        chain.rf_weights[k] = total / (count * level**2 * chain.rf_weights[k])
        norm += stacks * math.log(chain.rf_weights[k])
    chain.rf_norm = norm - (stacks - 1) * count * math.log(1 - MOST_SHARED * chain.noise[RF_SHARED])


@kernel
def predict_stacks(
    chain: Any, layers: np.ndarray, traces: Traces, scratch: np.ndarray, spectrum: np.ndarray
) -> None:
    """Keep the predictions' mean over the stacks, their variance, and their covariance with the data."""
    count = len(traces.omega)
    damping = traces.damping + chain.fading
    parts = spectrum.view(np.float64)
    for k in range(count):
        chain.rf_mean[k] = 0.0
        chain.rf_variance[k] = 0.0
        chain.rf_covariance[k] = 0.0
    for stack in range(len(traces.shares)):
        spectral_ratio(layers, traces.slowness[stack], traces.step, damping, scratch, spectrum)
        for k in range(count):
            predicted = 0.0
            for part in range(len(parts)):
                predicted += traces.operator[k, part] * parts[part]
            weighted = traces.shares[stack] * predicted
            chain.rf_mean[k] += weighted
            chain.rf_variance[k] += weighted * predicted
            chain.rf_covariance[k] += weighted * (traces.observed[stack, k] - traces.mean[k])
    for k in range(count):
        chain.rf_variance[k] -= chain.rf_mean[k] ** 2


@lean_kernel
def stack_fit(chain: Any, traces: Traces) -> float:
    """The logarithm of the likelihood, with the gain integrated out.

    The gain acts on the prediction. On the data it would shrink their noise too, and reward a slow crust.
    """
    own_weight = 1 / (1 - MOST_SHARED * chain.noise[RF_SHARED])  # of how the stacks differ from their mean
    of_data = 0.0
    of_both = 0.0
    of_signal = 0.0
    for k in range(len(traces.omega)):
        weight = chain.rf_weights[k]
        of_data += weight * (traces.mean[k] ** 2 + own_weight * traces.variance[k])
        of_both += weight * (traces.mean[k] * chain.rf_mean[k] + own_weight * chain.rf_covariance[k])
        of_signal += weight * (chain.rf_mean[k] ** 2 + own_weight * chain.rf_variance[k])
    squares = of_data - 2 * of_both + of_signal
    usual = _gained(of_both - of_signal, of_signal, GAIN_ERROR) + math.log(1 - ODD_GAIN_CHANCE)
    odd = _gained(of_both - of_signal, of_signal, ODD_GAIN_ERROR) + math.log(ODD_GAIN_CHANCE)
    return 0.5 * (chain.rf_norm - squares) + np.logaddexp(usual, odd)


@lean_kernel
def _gained(along_signal: float, of_signal: float, error: float) -> float:
    """What the logarithm of the likelihood wins by a gain of this standard deviation."""
    return 0.5 * (along_signal**2 / (of_signal + error**-2) - math.log(1 + of_signal * error**2))
