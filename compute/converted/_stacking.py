"""Compiled loops over the samples of receiver functions."""

import math

import numpy as np

from compute.jit import kernel


@kernel
def pick_spikes(
    cross: np.ndarray, auto: np.ndarray, iterations: int, least_gain: float, spikes: np.ndarray
) -> float:
    """Add spikes greedily, and return the power that they explain.

    Removing a spike from the radial removes a shifted autocorrelation from the cross-correlation, so
    no iteration needs a transform. `auto` is 1 at its middle sample, which is lag zero.
    """
    explained, size = 0.0, cross.size
    for _ in range(iterations):
        lag, largest = 0, 0.0
        for k in range(size):
            if abs(cross[k]) > largest:
                lag, largest = k, abs(cross[k])
        height = cross[lag]
        spikes[lag] += height
        explained += height * height
        if height * height <= least_gain:
            break
        shifted = auto[size - 1 - lag :]
        for k in range(size):
            cross[k] -= height * shifted[k]
    return explained


@kernel
def add_pulses(spikes: np.ndarray, offset: float, width: float, out: np.ndarray) -> None:
    """Add exp(-(width (k - spike - offset))²) for every spike; offset and 1 / width are in samples."""
    reach = math.ceil(5.0 / width) + 1
    pulse = np.exp(-((width * (np.arange(-reach, reach + 1) - offset)) ** 2))
    for spike in range(spikes.size):
        if spikes[spike] != 0.0:
            for k in range(max(0, spike - reach), min(out.size, spike + reach + 1)):
                out[k] += spikes[spike] * pulse[k - spike + reach]


@kernel
def hk_surfaces(
    traces: np.ndarray,
    first: float,
    dt: float,
    slowness: np.ndarray,
    vp: float,
    weights: np.ndarray,
    thickness: np.ndarray,
    vpvs: np.ndarray,
    out: np.ndarray,
) -> None:
    """Add each trace's weighted Ps, PpPs and PpSs amplitudes to out[trace, vpvs, thickness].

    With a single surface in `out`, all traces are summed into it.
    """
    size = traces.shape[1]
    # A sample beside its slope costs one fetch. Times outside the trace land on the zeros at the ends.
    table = np.zeros((size + 1, 2))
    for trace in range(traces.shape[0]):
        for k in range(size - 1):
            table[k + 1, 0], table[k + 1, 1] = traces[trace, k], traces[trace, k + 1] - traces[trace, k]
        eta_p = math.sqrt(1.0 / vp**2 - slowness[trace] ** 2)
        for i in range(vpvs.size):
            eta_s = math.sqrt((vpvs[i] / vp) ** 2 - slowness[trace] ** 2)
            rates = ((eta_s - eta_p) / dt, (eta_s + eta_p) / dt, 2.0 * eta_s / dt)
            signed = (weights[0], weights[1], -weights[2])
            row = out[trace % out.shape[0], i]
            for j in range(thickness.size):
                total = 0.0
                for phase in range(3):
                    place = thickness[j] * rates[phase] + (1.0 - first / dt)
                    sample = min(max(int(place), 0), size)
                    total += signed[phase] * (
                        table[np.uint64(sample), 0] + (place - sample) * table[np.uint64(sample), 1]
                    )
                row[j] += total
