"""The inversion's inner loop, from columns to misfits in one call that holds no lock."""

import math

import numpy as np

from compute.converted._propagator import new_scratch, spectral_ratio
from compute.jit import kernel

DENSITY_STEP = 0.01  # km/s of Vp between the entries of the table of densities


@kernel
def _lay_out(column: np.ndarray, staircase: np.ndarray, densities: np.ndarray, layers: np.ndarray) -> None:
    for layer in range(len(layers)):
        for kind in range(3):
            total = 0.0
            for quantity in range(column.size):
                total += staircase[layer, kind, quantity] * column[quantity]
            layers[layer, kind] = max(total, 0.0)
        place = layers[layer, 1] / DENSITY_STEP
        entry = min(max(int(place), 0), densities.size - 2)
        layers[layer, 3] = densities[entry] + (place - entry) * (densities[entry + 1] - densities[entry])


@kernel
def fit_stacks(
    columns: np.ndarray,
    slowness: np.ndarray,
    stacks: np.ndarray,
    staircase: np.ndarray,
    densities: np.ndarray,
    step: float,
    damping: float,
    basis: np.ndarray,
    most_gain: float,
    synthetics: np.ndarray,
    misfits: np.ndarray,
) -> None:
    """The synthetic and the RMS misfit of each column, which take the bundles in turn, again and again.

    `basis` turns a spectrum, as real and imaginary parts, into the window's few samples.
    """
    frequencies = basis.shape[1] // 2
    layers = np.empty((len(staircase), 4))
    scratch = new_scratch(frequencies)
    ratio = np.empty(frequencies, np.complex128)
    spectrum = np.empty(2 * frequencies)
    for row in range(len(columns)):
        bundle = row % len(stacks)
        _lay_out(columns[row], staircase, densities, layers)
        spectrum[:] = 0.0
        for p in slowness[bundle]:
            spectral_ratio(layers, p, step, damping, scratch, ratio)
            for k in range(frequencies):
                spectrum[k] += ratio[k].real
                spectrum[frequencies + k] += ratio[k].imag
        shared = power = 0.0
        for sample in range(len(basis)):
            value = 0.0
            for k in range(spectrum.size):
                value += basis[sample, k] * spectrum[k]
            value /= slowness.shape[1]
            synthetics[row, sample] = value
            shared += value * stacks[bundle, sample]
            power += value * value
        gain = min(max(shared / power, 1.0 / most_gain), most_gain)
        squares = 0.0
        for sample in range(len(basis)):
            synthetics[row, sample] *= gain
            squares += (synthetics[row, sample] - stacks[bundle, sample]) ** 2
        misfits[row] = math.sqrt(squares / len(basis))
