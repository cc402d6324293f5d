"""Ray theory for plane dipping interfaces (Frederiksen and Bostock 2000, the isotropic case).

A plane wave stays plane, so it is its slowness, its displacement, and the time at which it passes beneath
the station. The incident P is followed up, down again from the ground, and up once more from each interface.
Vectors are (east, north, down).
"""

import cmath
import math

import numpy as np

from compute.converted._interfaces import Medium, scattered, surface_motion
from compute.converted._propagator import LANES, tabulate_phases
from compute.jit import kernel, lean_kernel

Vector = tuple[float, float, float]

# A layer's row. Vp, Vs and density follow TOP and BOTTOM; the slopes are those of its top's depth.
THICKNESS = 0
TOP = 1
BOTTOM = 4
EAST_SLOPE = 7
NORTH_SLOPE = 8
LAYER_SIZE = 9

# A waiting wave's row. ORDER counts its weak steps: conversions on the way, and reflections at depth.
_LAYER, _IS_SHEAR, _GOING, _BOUNCED, _ORDER, _TIME = range(6)
_SLOWNESS = 6
_MOTION = 9
_WAVE_SIZE = 12

# In place of an order: P, and from each interface Ps, PpPp, PpPs and PpSs. Order 1 adds PpSp to those.
MAIN_PHASES = 0

_BLOCK = 6 * LANES  # the real and the imaginary parts of three components
_UP = -1
_DOWN = 1
_VACUUM = (1.0, 1.0, 0.0)
_GRAZING = 0.05  # the cosine at which a wave turns in a gradient


@kernel
def new_workspace(layers: int, frequencies: int) -> tuple[np.ndarray, np.ndarray]:
    """The waves that wait their turn, and the spectra in blocks: up, radial and transverse."""
    blocks = (frequencies + LANES - 1) // LANES
    return np.empty((8 * layers + 4, _WAVE_SIZE)), np.empty(_BLOCK * blocks)


@lean_kernel
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@lean_kernel
def _sum(x: float, a: Vector, y: float, b: Vector) -> Vector:
    return x * a[0] + y * b[0], x * a[1] + y * b[1], x * a[2] + y * b[2]


@lean_kernel
def _triple(rows: np.ndarray, row: int, first: int) -> Vector:
    return rows[row, first], rows[row, first + 1], rows[row, first + 2]


@lean_kernel
def _through_gradient(
    slowness: Vector, motion: Vector, is_shear: bool, start: Medium, end: Medium
) -> tuple[Vector, Vector, float]:
    """The wave at a layer's other side, and its mean vertical slowness, which is NaN if it turns."""
    first = start[1] if is_shear else start[0]
    last = end[1] if is_shear else end[0]
    level = slowness[0] ** 2 + slowness[1] ** 2
    if level * max(first, last) ** 2 > 1.0 - _GRAZING**2:
        return slowness, motion, math.nan
    vertical = math.copysign(math.sqrt(1.0 / (last * last) - level), slowness[2])
    middle = math.copysign(math.sqrt(4.0 / (first + last) ** 2 - level), slowness[2])
    bent = (slowness[0], slowness[1], vertical)
    # The displacement turns with the ray, and keeps its flux of energy.
    halfway = _sum(first, slowness, last, bent)
    turned = _sum(1.0, motion, -2.0 * _dot(halfway, motion) / _dot(halfway, halfway), halfway)
    gain = math.sqrt(start[2] * first**2 * slowness[2] / (end[2] * last**2 * vertical))
    turned = _sum(gain, turned, 2.0 * gain * first * last * _dot(slowness, motion), bent)
    return bent, turned, (slowness[2] + 4.0 * middle + vertical) / 6.0


@lean_kernel
def _add_arrival(
    motion: Vector, delay: float, step: float, damping: float, spectra: np.ndarray, phases: np.ndarray
) -> None:
    """`motion` is up, radial and transverse."""
    stride = tabulate_phases(-step * delay, phases, 0)
    factor = complex(math.exp(-damping * delay), 0.0)
    for block in range(len(spectra) // _BLOCK):
        rows = spectra[block * _BLOCK :]
        for k in range(LANES):
            phase = factor * complex(phases[k], phases[LANES + k])
            for axis in range(3):
                rows[2 * axis * LANES + k] += motion[axis] * phase.real
                rows[(2 * axis + 1) * LANES + k] += motion[axis] * phase.imag
        factor *= stride


@lean_kernel
def _ground_motion(is_shear: bool, p: float, rock: Medium) -> tuple[float, float]:
    across_p = 1.0 / (rock[0] * rock[0]) - p * p
    eta = math.sqrt(1.0 / (rock[1] * rock[1]) - p * p)
    if across_p > 0.0:
        return surface_motion(is_shear, p, math.sqrt(across_p), eta, rock)
    return surface_motion(is_shear, p, 1j * math.sqrt(-across_p), eta, rock)


@lean_kernel
def _shares(
    is_shear: bool, p: float, squares: tuple[float, float, float, float], one: Medium, two: Medium
) -> tuple[float, float, float, float, float, float]:
    """`squares` are those of the slownesses across the interface. Real numbers are much the faster."""
    xi1, eta1, xi2, eta2 = squares
    if min(squares) > 0.0:
        return scattered(
            is_shear, p, math.sqrt(xi1), math.sqrt(eta1), math.sqrt(xi2), math.sqrt(eta2), one, two
        )
    return scattered(
        is_shear, p, cmath.sqrt(xi1), cmath.sqrt(eta1), cmath.sqrt(xi2), cmath.sqrt(eta2), one, two
    )


@lean_kernel
def _push(
    waves: np.ndarray,
    count: int,
    state: tuple[int, int, int, int, int],
    time: float,
    slowness: Vector,
    motion: Vector,
) -> None:
    for index in range(5):
        waves[count, index] = state[index]
    waves[count, _TIME] = time
    for axis in range(3):
        waves[count, _SLOWNESS + axis] = slowness[axis]
        waves[count, _MOTION + axis] = motion[axis]


@kernel
def _ground_spectra(
    layers: np.ndarray,
    horizontal: float,
    away: tuple[float, float],
    most_order: int,
    least_size: float,
    step: float,
    damping: float,
    workspace: tuple[np.ndarray, np.ndarray],
) -> bool:
    """Sum the ground's motion in the workspace's spectra. False if no direct P reaches the station."""
    waves, spectra = workspace
    phases = np.empty(2 * LANES)  # Made here, so that the compiler knows that it overlaps nothing.
    spectra[:] = 0.0
    deepest = len(layers) - 1
    speed = layers[deepest, TOP]
    east, north = away
    incident = (horizontal * east, horizontal * north, -math.sqrt(1.0 / (speed * speed) - horizontal**2))
    _push(waves, 0, (deepest, 0, _UP, 0, 0), 0.0, incident, _sum(speed, incident, 0.0, incident))
    count = 1
    direct = math.nan
    while count:
        count -= 1
        layer = int(waves[count, _LAYER])
        is_shear = waves[count, _IS_SHEAR] > 0
        going = int(waves[count, _GOING])
        bounced = int(waves[count, _BOUNCED])
        order = int(waves[count, _ORDER])
        slowness = _triple(waves, count, _SLOWNESS)
        motion = _triple(waves, count, _MOTION)

        one = _triple(layers, layer, TOP if going == _UP else BOTTOM)
        behind = _triple(layers, layer, BOTTOM if going == _UP else TOP)
        vertical = slowness[2]
        if layer < deepest and (one[0] != behind[0] or one[1] != behind[1]):
            slowness, motion, vertical = _through_gradient(slowness, motion, is_shear, behind, one)
        time = waves[count, _TIME] + going * layers[layer, THICKNESS] * vertical

        beyond = layer + going
        interface = max(layer, beyond)
        normal = (-layers[interface, EAST_SLOPE], -layers[interface, NORTH_SLOPE], 1.0)
        normal = _sum(going / math.sqrt(_dot(normal, normal)), normal, 0.0, normal)
        across = _dot(slowness, normal)
        if not across > 0.0 or math.isnan(time):
            continue  # It moves away from the interface, or turns before it.
        tangent = _sum(1.0, slowness, -across, normal)
        p = math.sqrt(_dot(tangent, tangent))
        along = _sum(1.0 / p if p > 1e-12 else 0.0, tangent, 0.0, tangent)
        size = _dot(motion, slowness) * one[0]
        sh = (0.0, 0.0, 0.0)
        if is_shear:
            sv = _sum(across * one[1], along, -p * one[1], normal)
            size = _dot(motion, sv)
            sh = _sum(1.0, motion, -size, sv)

        two = _VACUUM if beyond < 0 else _triple(layers, beyond, BOTTOM if going == _UP else TOP)
        squares = (
            1.0 / (one[0] * one[0]) - p * p,
            1.0 / (one[1] * one[1]) - p * p,
            1.0 / (two[0] * two[0]) - p * p,
            1.0 / (two[1] * two[1]) - p * p,
        )
        if beyond < 0:
            squares = (squares[0], squares[1], 1.0, 1.0)
            outward = _ground_motion(is_shear, p, one)
            ground = _sum(1.0, _sum(size * outward[0], along, size * outward[1], normal), 2.0, sh)
            # P is always taken first, so the first wave to get here is the direct one, if there is one.
            if math.isnan(direct):
                if order:
                    return False
                direct = time
            turned = (-ground[2], east * ground[0] + north * ground[1], north * ground[0] - east * ground[1])
            _add_arrival(turned, time - direct, step, damping, spectra, phases)
            if bounced:
                continue

        shares = _shares(is_shear, p, squares, one, two)
        for passes in range(2):
            if passes and not 0 <= beyond < deepest:
                continue
            if not passes and going == _UP and beyond >= 0:
                continue  # Only the ground sends a wave back down.
            side = 1.0 if passes else -1.0
            rock = two if passes else one
            for shear in range(1, -1, -1):
                is_weak = shear != is_shear if passes else beyond >= 0
                if order + is_weak > max(most_order, 1) or squares[2 * passes + shear] <= 0.0:
                    continue
                if most_order == MAIN_PHASES and is_shear and not shear:
                    continue
                q = math.sqrt(squares[2 * passes + shear])
                onward = _sum(1.0, tangent, side * q, normal)
                share = size * shares[3 * passes + shear] * rock[shear]
                made = _sum(share, onward, 0.0, onward)
                if shear:
                    made = _sum(
                        1.0, _sum(share * q, along, -side * share * p, normal), shares[3 * passes + 2], sh
                    )
                if _dot(made, made) > least_size * least_size:
                    state = (
                        beyond if passes else layer,
                        shear,
                        going if passes else -going,
                        int(bounced or beyond < 0),
                        order + is_weak,
                    )
                    _push(waves, count, state, time, onward, made)
                    count += 1
    return not math.isnan(direct)


@lean_kernel
def _add_over_vertical(spectra: np.ndarray, axis: int, weight: float, out: np.ndarray) -> None:
    for block in range((len(out) + LANES - 1) // LANES):
        rows = spectra[block * _BLOCK :]
        horizontal = rows[2 * axis * LANES :]
        part = out[block * LANES :]
        for k in range(min(LANES, len(part))):
            product = complex(horizontal[k], horizontal[LANES + k]) * complex(rows[k], -rows[LANES + k])
            scale = weight / (rows[k] ** 2 + rows[LANES + k] ** 2)
            part[k] += complex(product.real * scale, product.imag * scale)


@kernel
def add_ratios(
    layers: np.ndarray,
    slowness: float,
    away: tuple[float, float],
    most_order: int,
    least_size: float,
    step: float,
    damping: float,
    workspace: tuple[np.ndarray, np.ndarray],
    weight: float,
    radial: np.ndarray,
    transverse: np.ndarray,
) -> None:
    """Add `weight` times each horizontal over the vertical, at the frequencies k step - i damping.

    `away` is the unit vector (east, north) from the source. `transverse` may be empty. Waves are followed
    while they have had at most `most_order` weak steps and exceed `least_size` of the incident one.
    """
    if not _ground_spectra(layers, slowness, away, most_order, least_size, step, damping, workspace):
        return
    _, spectra = workspace
    _add_over_vertical(spectra, 1, weight, radial)
    _add_over_vertical(spectra, 2, weight, transverse)


@kernel
def dipping_spectra(
    layers: np.ndarray,
    slowness: np.ndarray,
    back_azimuth: np.ndarray,
    most_order: int,
    least_size: float,
    step: float,
    damping: float,
    out: np.ndarray,
) -> None:
    """Fill `out`, as (2, traces, frequencies), with radial and transverse over vertical."""
    workspace = new_workspace(len(layers), out.shape[2])
    for trace in range(len(slowness)):
        angle = math.radians(back_azimuth[trace])
        away = (-math.sin(angle), -math.cos(angle))
        radial = out[0, trace]
        transverse = out[1, trace]
        add_ratios(
            layers,
            slowness[trace],
            away,
            most_order,
            least_size,
            step,
            damping,
            workspace,
            1.0,
            radial,
            transverse,
        )
