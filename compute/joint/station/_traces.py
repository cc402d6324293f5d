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
    """Keep the residuals' mean over the stacks, and their variance about it."""
    count = len(traces.omega)
    damping = traces.damping + chain.fading
    parts = spectrum.view(np.float64)
    for k in range(count):
        chain.mean_residual[k] = 0.0
        chain.scatter[k] = 0.0
    for stack in range(len(traces.shares)):
        spectral_ratio(layers, traces.slowness[stack], traces.step, damping, scratch, spectrum)
        for k in range(count):
            predicted = 0.0
            for part in range(len(parts)):
                predicted += traces.operator[k, part] * parts[part]
            residual = traces.observed[stack, k] - predicted
            chain.mean_residual[k] += traces.shares[stack] * residual
            chain.scatter[k] += traces.shares[stack] * residual**2
    for k in range(count):
        chain.scatter[k] -= chain.mean_residual[k] ** 2


@lean_kernel
def stack_fit(chain: Any, traces: Traces) -> float:
    """The logarithm of the likelihood, with the gain integrated out."""
    own_share = 1 - MOST_SHARED * chain.noise[RF_SHARED]
    squares = 0.0
    along_signal = 0.0
    of_signal = GAIN_ERROR**-2
    for k in range(len(traces.omega)):
        weight = chain.rf_weights[k]
        # The gain acts on the prediction. On the data it would shrink their noise too, and reward a slow
        # crust.
        signal = traces.mean[k] - chain.mean_residual[k]
        squares += weight * (chain.mean_residual[k] ** 2 + chain.scatter[k] / own_share)
        along_signal += weight * signal * chain.mean_residual[k]
        of_signal += weight * signal**2
    return 0.5 * (chain.rf_norm - squares + along_signal**2 / of_signal - math.log(of_signal))
