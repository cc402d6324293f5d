"""Compiled loops over the samples of receiver functions."""

import math

import numpy as np

from compute.jit import kernel

_FRACTION_BITS = 30
_ONE = 1 << _FRACTION_BITS


@kernel
def pick_spikes(
    cross: np.ndarray, auto: np.ndarray, iterations: int, least_gain: float, spikes: np.ndarray
) -> float:
    """Add spikes greedily, and return the power that they explain.

    Removing a spike from the radial removes a shifted autocorrelation from the cross-correlation, so
    no iteration needs a transform. `auto` is 1 at its middle sample, which is lag zero.
    """
    explained = 0.0
    size = cross.size
    for _ in range(iterations):
        lag = 0
        largest = 0.0
        for k in range(size):
            if abs(cross[k]) > largest:
                lag = k
                largest = abs(cross[k])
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
def _fixed_point(rate: float, origin: float, thinnest: float, spacing: float) -> tuple[int, int]:
    return round((origin + rate * thinnest) * _ONE), round(rate * spacing * _ONE)


@kernel
def _look_up(table: np.ndarray, place: int) -> float:
    entry = 2 * (place >> _FRACTION_BITS)
    return table[np.uint64(entry)] + table[np.uint64(entry + 1)] * np.float32(np.int32(place & (_ONE - 1)))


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

    The thicknesses are evenly spaced. With a single surface in `out`, all traces are summed into it.
    """
    # Each phase's place in the trace advances evenly with the thickness, so it is kept as a fixed-point
    # number: its upper bits index a table of samples and slopes, padded so that no index needs a check.
    lead = max(0, math.ceil(first / dt))
    reach = math.ceil((2.0 * thickness[-1] * vpvs[-1] / vp - first) / dt)
    table = np.zeros((3, 2 * (lead + max(reach, traces.shape[1]) + 2)), np.float32)
    ps = table[0]
    ppps = table[1]
    ppss = table[2]
    origin = lead - first / dt
    spacing = (thickness[-1] - thickness[0]) / (thickness.size - 1)
    for trace in range(traces.shape[0]):
        for phase in range(3):
            weight = -weights[2] if phase == 2 else weights[phase]
            for k in range(traces.shape[1] - 1):
                table[phase, 2 * (lead + k)] = weight * traces[trace, k]
                table[phase, 2 * (lead + k) + 1] = weight * (traces[trace, k + 1] - traces[trace, k]) / _ONE
        eta_p = math.sqrt(1.0 / vp**2 - slowness[trace] ** 2) / dt
        for i in range(vpvs.size):
            eta_s = math.sqrt((vpvs[i] / vp) ** 2 - slowness[trace] ** 2) / dt
            a, step_a = _fixed_point(eta_s - eta_p, origin, thickness[0], spacing)
            b, step_b = _fixed_point(eta_s + eta_p, origin, thickness[0], spacing)
            c, step_c = _fixed_point(2.0 * eta_s, origin, thickness[0], spacing)
            row = out[trace % out.shape[0], i]
            for j in range(thickness.size):
                row[j] += _look_up(ps, a) + _look_up(ppps, b) + _look_up(ppss, c)
                a = a + step_a
                b = b + step_b
                c = c + step_c
