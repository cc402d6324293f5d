"""The inversion's inner loop, from columns to misfits in one call that holds no lock."""

import math

import numpy as np

from compute.converted import _plane_waves as waves
from compute.converted._propagator import new_scratch, spectral_ratio
from compute.converted.tomography import crust as at
from compute.jit import kernel, lean_kernel

DENSITY_STEP = 0.01  # km/s of Vp between the entries of the table of densities
_LEAST_SIZE = 1e-7  # of the incident wave: small enough not to show in finite differences

# An arrival's row: its share of the bundle, its slowness and its direction (x, y), and the station's place
# (x, y) from where the column's Conrad is and from where its Moho is.
WEIGHT = 0
SLOWNESS = 1
AWAY = 2
OFFSETS = 4
ARRIVAL_SIZE = 8


@lean_kernel
def _density(vp: float, densities: np.ndarray) -> float:
    place = vp / DENSITY_STEP
    entry = min(max(int(place), 0), densities.size - 2)
    return densities[entry] + (place - entry) * (densities[entry + 1] - densities[entry])


@kernel
def _lay_out(column: np.ndarray, staircase: np.ndarray, densities: np.ndarray, layers: np.ndarray) -> None:
    for layer in range(len(layers)):
        for kind in range(3):
            total = 0.0
            for quantity in range(at.QUANTITIES):
                total += staircase[layer, kind, quantity] * column[quantity]
            layers[layer, kind] = max(total, 0.0)
        layers[layer, 3] = _density(layers[layer, 1], densities)


@kernel
def _compare(
    ratio: np.ndarray,
    stack: np.ndarray,
    basis: np.ndarray,
    most_gain: float,
    spectrum: np.ndarray,
    synthetic: np.ndarray,
) -> float:
    """Fill in the synthetic of a spectral ratio, and return its RMS misfit."""
    for k in range(ratio.size):
        spectrum[k] = ratio[k].real
        spectrum[ratio.size + k] = ratio[k].imag
    shared = power = 0.0
    for sample in range(len(basis)):
        value = 0.0
        for k in range(spectrum.size):
            value += basis[sample, k] * spectrum[k]
        synthetic[sample] = value
        shared += value * stack[sample]
        power += value * value
    gain = min(max(shared / power, 1.0 / most_gain), most_gain)
    squares = 0.0
    for sample in range(len(basis)):
        synthetic[sample] *= gain
        squares += (synthetic[sample] - stack[sample]) ** 2
    return math.sqrt(squares / len(basis))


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
    mean = np.empty(frequencies, np.complex128)
    spectrum = np.empty(2 * frequencies)
    for row in range(len(columns)):
        bundle = row % len(stacks)
        _lay_out(columns[row], staircase, densities, layers)
        mean[:] = 0.0
        for p in slowness[bundle]:
            spectral_ratio(layers, p, step, damping, scratch, ratio)
            for k in range(frequencies):
                mean[k] += ratio[k] * (1.0 / slowness.shape[1])
        misfits[row] = _compare(mean, stacks[bundle], basis, most_gain, spectrum, synthetics[row])


@lean_kernel
def _lay_out_graded(column: np.ndarray, densities: np.ndarray, layers: np.ndarray) -> None:
    """The sediments, the two crustal layers and the mantle, level, as ray theory takes them."""
    tops = (at.IN_SEDIMENT, at.BELOW_BASEMENT, at.BELOW_CONRAD, at.IN_MANTLE)
    bottoms = (at.IN_SEDIMENT, at.ABOVE_CONRAD, at.ABOVE_MOHO, at.IN_MANTLE)
    for layer in range(4):
        for side, place in ((waves.TOP, tops[layer]), (waves.BOTTOM, bottoms[layer])):
            layers[layer, side] = column[at.VP + place]
            layers[layer, side + 1] = column[at.VS + place]
            layers[layer, side + 2] = _density(column[at.VP + place], densities)
        layers[layer, waves.EAST_SLOPE] = 0.0
        layers[layer, waves.NORTH_SLOPE] = 0.0
    layers[0, waves.THICKNESS] = column[at.SEDIMENT]
    layers[1, waves.THICKNESS] = max(column[at.CONRAD] - column[at.GROUND] - column[at.SEDIMENT], 0.0)
    layers[2, waves.THICKNESS] = max(column[at.MOHO] - column[at.CONRAD], 0.0)
    layers[3, waves.THICKNESS] = 0.0


@kernel
def fit_dipping_stacks(
    columns: np.ndarray,
    arrivals: np.ndarray,
    stacks: np.ndarray,
    staircase: np.ndarray,
    densities: np.ndarray,
    step: float,
    damping: float,
    basis: np.ndarray,
    most_gain: float,
    synthetics: np.ndarray,
    misfits: np.ndarray,
    order: int,
) -> None:
    """The same for columns with slopes: flat layers with every reverberation, plus what the dips change.

    That change is ray theory with the dips, for each arrival, less ray theory without them.
    """
    frequencies = basis.shape[1] // 2
    layers = np.empty((len(staircase), 4))
    graded = np.empty((4, waves.LAYER_SIZE))
    scratch = new_scratch(frequencies)
    workspace = waves.new_workspace(len(graded), frequencies)
    ratio = np.empty(frequencies, np.complex128)
    spectrum = np.empty(2 * frequencies)
    for row in range(len(columns)):
        bundle = row % len(stacks)
        column = columns[row]
        p = 0.0
        for arrival in arrivals[bundle]:
            p += arrival[WEIGHT] * arrival[SLOWNESS]
        _lay_out(column, staircase, densities, layers)
        spectral_ratio(layers, p, step, damping, scratch, ratio)

        _lay_out_graded(column, densities, graded)
        present = graded if column[at.SEDIMENT] > 0 else graded[1:]
        waves.add_ratios(
            present, p, (1.0, 0.0), order, _LEAST_SIZE, step, damping, workspace, -1.0, ratio, ratio[:0]
        )
        upper = graded[1, waves.THICKNESS]
        lower = graded[2, waves.THICKNESS]
        for axis in range(2):
            graded[2, waves.EAST_SLOPE + axis] = column[at.CONRAD_SLOPES + axis]
            graded[3, waves.EAST_SLOPE + axis] = column[at.MOHO_SLOPES + axis]
        for arrival in arrivals[bundle]:
            if arrival[WEIGHT] == 0:
                break
            # The column lies along the ray, and the planes are given beneath the station.
            conrad = moho = 0.0
            for axis in range(2):
                conrad += column[at.CONRAD_SLOPES + axis] * arrival[OFFSETS + axis]
                moho += column[at.MOHO_SLOPES + axis] * arrival[OFFSETS + 2 + axis]
            graded[1, waves.THICKNESS] = upper + conrad
            graded[2, waves.THICKNESS] = lower + moho - conrad
            away = (arrival[AWAY], arrival[AWAY + 1])
            waves.add_ratios(
                present,
                arrival[SLOWNESS],
                away,
                order,
                _LEAST_SIZE,
                step,
                damping,
                workspace,
                arrival[WEIGHT],
                ratio,
                ratio[:0],
            )
        misfits[row] = _compare(ratio, stacks[bundle], basis, most_gain, spectrum, synthetics[row])
