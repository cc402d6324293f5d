"""The compiled Thomson-Haskell propagator for elastic layers.

No S wave comes up from the half-space. That one condition is a row of weights on the
motion-stress vector (ux, τzz, uz, τxz). Carried up to the free surface, where the stresses vanish,
it leaves radial / vertical = weight of uz / weight of ux. So four numbers cross each layer, not a matrix.
"""

import math

import numpy as np

from compute.jit import kernel, lean_kernel

# Frequencies go in blocks of a fixed size within one flat array, so that the compiler can prove
# that rows do not overlap and use vector instructions.
LANES = 16
# A block's rows: the real parts of the four weights, then their imaginary parts.
_BLOCK = 8 * LANES


@kernel
def new_scratch(frequencies: int) -> np.ndarray:
    return np.empty(_BLOCK * ((frequencies + LANES - 1) // LANES))


@kernel
def _turn(even: complex, odd: complex, phase: complex, down: float, up: float) -> tuple[complex, complex]:
    """Cross a layer: the weights' sum belongs to the downgoing wave, their difference to the upgoing."""
    sinking = (even + odd) * phase.conjugate()
    rising = (even - odd) * phase
    real = down * sinking.real
    imag = down * sinking.imag
    return (
        complex(real + up * rising.real, imag + up * rising.imag),
        complex(real - up * rising.real, imag - up * rising.imag),
    )


@kernel
def _mix(a: float, x: complex, b: float, y: complex) -> complex:
    """a x + b y, without promoting the real factors to complex ones."""
    return complex(a * x.real + b * y.real, a * x.imag + b * y.imag)


@lean_kernel
def tabulate_phases(angle: float, phases: np.ndarray, row: int) -> complex:
    """Store exp(i k angle) for one block, and return the step from one block to the next."""
    step = complex(math.cos(angle), math.sin(angle))
    phase = 1.0 + 0.0j
    for lane in range(LANES):
        phases[row * LANES + lane] = phase.real
        phases[(row + 1) * LANES + lane] = phase.imag
        phase *= step
    return phase


@kernel
def spectral_ratio(
    layers: np.ndarray, slowness: float, step: float, damping: float, scratch: np.ndarray, out: np.ndarray
) -> None:
    """Radial over vertical at the angular frequencies k step - i damping, for k < len(out).

    `layers` has one row (thickness, vp, vs, density) a layer.
    """
    p = slowness
    phases = np.empty(4 * LANES)
    blocks = (out.size + LANES - 1) // LANES
    vs = layers[-1, 2]
    density = layers[-1, 3]
    eta_s = math.sqrt(1.0 / vs**2 - p * p)
    shear = 2.0 * density * vs**2 * p
    start = ((density - shear * p) / eta_s, -p / eta_s, shear, -1.0, 0.0, 0.0, 0.0, 0.0)
    for block in range(blocks):
        for row in range(8):
            for lane in range(LANES):
                scratch[np.uint64(block * _BLOCK + row * LANES + lane)] = start[row]

    for layer in range(layers.shape[0] - 2, -1, -1):
        thickness = layers[layer, 0]
        vp = layers[layer, 1]
        vs = layers[layer, 2]
        density = layers[layer, 3]
        if thickness == 0.0:
            continue
        eta_p = math.sqrt(1.0 / vp**2 - p * p)
        eta_s = math.sqrt(1.0 / vs**2 - p * p)
        shear = 2.0 * density * vs**2 * p
        normal = density - shear * p
        # Only the ratio matters, so all four waves are scaled by the largest and none overflows.
        decay_p = math.exp(-damping * eta_p * thickness)
        decay_s = math.exp(-damping * eta_s * thickness)
        s_up = 0.5 / density
        p_up = s_up * math.exp(damping * (eta_p - eta_s) * thickness)
        p_down = s_up * decay_p * decay_s
        s_down = s_up * decay_s * decay_s
        stride_p = tabulate_phases(step * eta_p * thickness, phases, 0)
        stride_s = tabulate_phases(step * eta_s * thickness, phases, 2)
        block_p = block_s = 1.0 + 0.0j
        for block in range(blocks):
            rows = scratch[block * _BLOCK :]
            for k in range(LANES):
                ux = complex(rows[k], rows[4 * LANES + k])
                zz = complex(rows[LANES + k], rows[5 * LANES + k])
                uz = complex(rows[2 * LANES + k], rows[6 * LANES + k])
                xz = complex(rows[3 * LANES + k], rows[7 * LANES + k])
                phase_p = block_p * complex(phases[k], phases[LANES + k])
                phase_s = block_s * complex(phases[2 * LANES + k], phases[3 * LANES + k])
                p_even, p_odd = _turn(
                    _mix(p, ux, normal, zz), _mix(eta_p, uz, eta_p * shear, xz), phase_p, p_down, p_up
                )
                s_even, s_odd = _turn(
                    _mix(eta_s, ux, -eta_s * shear, zz), _mix(-p, uz, normal, xz), phase_s, s_down, s_up
                )
                ux = _mix(shear, p_even, normal / eta_s, s_even)
                zz = _mix(1.0, p_even, -p / eta_s, s_even)
                uz = _mix(normal / eta_p, p_odd, -shear, s_odd)
                xz = _mix(p / eta_p, p_odd, 1.0, s_odd)
                rows[k] = ux.real
                rows[4 * LANES + k] = ux.imag
                rows[LANES + k] = zz.real
                rows[5 * LANES + k] = zz.imag
                rows[2 * LANES + k] = uz.real
                rows[6 * LANES + k] = uz.imag
                rows[3 * LANES + k] = xz.real
                rows[7 * LANES + k] = xz.imag
            block_p *= stride_p
            block_s *= stride_s

    for block in range(blocks):
        rows = scratch[block * _BLOCK :]
        part = out[block * LANES :]
        for k in range(min(LANES, part.size)):
            ux = complex(rows[k], rows[4 * LANES + k])
            product = complex(rows[2 * LANES + k], rows[6 * LANES + k]) * ux.conjugate()
            scale = 1.0 / (ux.real**2 + ux.imag**2)
            part[k] = complex(product.real * scale, product.imag * scale)


@kernel
def filtered_spectra(
    columns: np.ndarray, slowness: np.ndarray, step: float, damping: float, pulse: np.ndarray, out: np.ndarray
) -> None:
    """Fill the first len(pulse) frequencies of each row of `out` with a column's ratio times the pulse."""
    scratch = new_scratch(pulse.size)
    for trace in range(slowness.size):
        spectrum = out[trace, : pulse.size]
        spectral_ratio(columns[trace], slowness[trace], step, damping, scratch, spectrum)
        for k in range(pulse.size):
            spectrum[k] *= pulse[k]
