"""Rayleigh and Love modes of uniform layers, flat or on a sphere."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from compute.earth.geodesy import EARTH_RADIUS
from compute.errors import InputError

__all__: list[str] = []

Wave = Literal["rayleigh", "love"]

# Density falls as this power of the radius in a flattened Earth: exact for Love waves (Biswas and Knopoff
# 1970), and fitted for Rayleigh waves (Biswas 1972).
DENSITY_POWER = {"rayleigh": 2.275, "love": 5.0}
_MOST_WAVELENGTHS = 1e6


@dataclass(frozen=True)
class Modes:
    """Arrays begin (modes, periods). Where a mode does not exist, velocities are NaN and the rest zero.

    ``displacement`` and ``traction`` end (layers, 2): at the top of each solid layer, the horizontal and
    the downward component (Aki and Richards' r1 to r4, or l1 and l2), scaled so that 8 c U I₁ = 1; on a
    sphere they are the flattened Earth's. The kernels end (layers,), and are d ln c / d ln of that layer's
    value. ``attenuation`` is in 1/km.
    """

    periods: np.ndarray
    phase_velocity: np.ndarray
    group_velocity: np.ndarray
    attenuation: np.ndarray
    displacement: np.ndarray
    traction: np.ndarray
    vp_kernel: np.ndarray
    vs_kernel: np.ndarray
    density_kernel: np.ndarray


def _checked_layers(*columns: ArrayLike) -> np.ndarray:
    arrays = [np.atleast_1d(np.asarray(values, dtype=float)) for values in columns]
    if arrays[0].shape == (len(arrays[1]) - 1,):
        arrays[0] = np.append(arrays[0], 0.0)
    if any(array.shape != (len(arrays[1]),) for array in arrays) or not len(arrays[1]):
        raise InputError("Give one thickness, Vp, Vs and density for each layer, with the half-space last.")
    layers = np.column_stack(arrays)
    layers[-1, 0] = 0
    thickness, vp, vs, density = layers.T
    faults = {
        "a value that is not a number: fill it in": ~np.isfinite(layers).all(axis=1),
        "a negative thickness or Vs, or no Vp or density: mend it": (np.minimum(thickness, vs) < 0)
        | (np.minimum(vp, density) <= 0),
        "a Vp/Vs below 1.155, which no solid has: check the order of the arguments": 3 * vp**2 <= 4 * vs**2,
        "no Vs: only the first layer and the half-space may be fluid": np.r_[False, vs[1:-1] == 0]
        if vs.any()
        else vs == 0,
    }
    for fault, where in faults.items():
        if where.any():
            raise InputError(f"Layer {where.argmax() + 1} has {fault}.")
    return layers


def _checked_periods(periods: ArrayLike, modes: int, wave: str, layers: np.ndarray) -> np.ndarray:
    values = np.atleast_1d(np.asarray(periods, dtype=float))
    if wave not in DENSITY_POWER:
        raise InputError(f"There is no wave '{wave}': choose rayleigh or love.")
    if not isinstance(modes, int | np.integer) or modes < 1:
        raise InputError(f"modes is how many modes to find, not {modes}: give 1 for the fundamental alone.")
    if values.ndim != 1 or not (np.isfinite(values) & (values > 0)).all():
        raise InputError("The periods are no list of positive numbers: give them in seconds.")
    vs = layers[..., 2]
    if vs.size and layers[..., 0].max() > _MOST_WAVELENGTHS * values.min(initial=np.inf) * vs[vs > 0].min():
        raise InputError("A layer is over a million wavelengths thick: give km, km/s and seconds.")
    return values


def flattened(layers: np.ndarray, wave: str) -> np.ndarray:
    """Flat layers, (..., n, 4), whose waves are those of these shells."""
    thickness = layers[..., 0]
    base = EARTH_RADIUS - np.cumsum(thickness, axis=-1)
    if (base <= 0).any():
        raise InputError("The layers are thicker than the Earth's radius: give their thickness in km.")
    height = EARTH_RADIUS * np.log1p(thickness / base)
    ratio = (base + thickness / 2) / EARTH_RADIUS
    density = layers[..., 3] * ratio ** DENSITY_POWER[wave]
    return np.stack([height, layers[..., 1] / ratio, layers[..., 2] / ratio, density], axis=-1)


def _roots(columns: np.ndarray, periods: np.ndarray, modes: int, wave: str, fastest: float) -> np.ndarray:
    from compute.surface import _secular  # Not before it is needed: the table of kinds imports this module.

    order = np.argsort(periods)
    found = _secular.roots(columns, 2 * np.pi / periods[order], int(modes), wave == "love", float(fastest))
    return np.ascontiguousarray(found[..., np.argsort(order)])


def _on_sphere(velocity: np.ndarray, periods: np.ndarray, wave: str) -> np.ndarray:
    """The factor on a flattened Love wave's velocity, whose (kR)² is (l - 1)(l + 2) and not (l + ½)²."""
    return 1 / np.hypot(1, 1.5 * (wave == "love") * velocity * periods / (2 * np.pi * EARTH_RADIUS))


def phase_velocity(
    thickness: ArrayLike,
    vp: ArrayLike,
    vs: ArrayLike,
    density: ArrayLike,
    periods: ArrayLike,
    *,
    modes: int = 1,
    wave: Wave = "rayleigh",
) -> np.ndarray:
    """The dispersion of surface waves in flat layers.

    Parameters
    ----------
    thickness, vp, vs, density
        In km, km/s and g/cm³, from the top. The last layer is the half-space, whose thickness is ignored. A
        first layer without Vs is water.
    periods
        In s.
    modes
        How many, from the fundamental one.
    wave
        "rayleigh" or "love".

    Returns
    -------
    numpy.ndarray
        In km/s as (modes, periods), with NaN where a mode does not exist.

    Examples
    --------
    >>> layers = [35, 0], [6.3, 8.1], [3.6, 4.5], [2.8, 3.3]
    >>> compute.surface.phase_velocity(*layers, [5, 100]).round(1)
    array([[3.3, 4.1]])
    """
    layers = _checked_layers(thickness, vp, vs, density)
    return _roots(layers[None], _checked_periods(periods, modes, wave, layers), modes, wave, np.inf)[0]


def spherical_velocities(columns: np.ndarray, periods: ArrayLike, modes: int, wave: str) -> np.ndarray:
    """Phase velocities as (columns, modes, periods), for sound shells as (columns, layers, 4)."""
    seconds = _checked_periods(periods, modes, wave, columns)
    velocity = _roots(flattened(columns, wave), seconds, modes, wave, np.inf)
    return velocity * _on_sphere(velocity, seconds, wave)


def find_modes(
    thickness: ArrayLike,
    vp: ArrayLike,
    vs: ArrayLike,
    density: ArrayLike,
    periods: ArrayLike,
    *,
    modes: int = 1,
    wave: Wave = "rayleigh",
    spherical: bool = False,
    qp: ArrayLike = np.inf,
    qs: ArrayLike = np.inf,
    fastest: float = np.inf,
) -> Modes:
    """The velocities, eigenfunctions and kernels of surface waves.

    Parameters
    ----------
    thickness, vp, vs, density
        In km, km/s and g/cm³, from the top. The last layer is the half-space, whose thickness is ignored. A
        first layer without Vs is water.
    periods
        In s.
    modes
        How many, from the fundamental one.
    wave
        "rayleigh" or "love".
    spherical
        Whether the layers are shells.
    qp, qs
        One value, or one a layer. The layers' velocities then hold at 1 s, and the modes' include the
        dispersion that comes with attenuation, to first order.
    fastest
        Modes faster than this many km/s are left out.

    Returns
    -------
    Modes
        `phase_velocity` and `group_velocity` in km/s as (modes, periods); `vs_kernel` and its like, as d ln c
        / d ln of each layer's value; and `displacement`.

    Examples
    --------
    >>> layers = [35, 0], [6.3, 8.1], [3.6, 4.5], [2.8, 3.3]
    >>> compute.surface.find_modes(*layers, [20], wave="love").group_velocity.round(1)
    array([[3.5]])
    """
    from compute.surface import _eigen

    layers = _checked_layers(thickness, vp, vs, density)
    seconds = _checked_periods(periods, modes, wave, layers)
    quality = [np.asarray(values, dtype=float) for values in (qp, qs)]
    if not all(values.shape in ((), (len(layers),)) and (values > 0).all() for values in quality):
        raise InputError("Give one positive qp and qs for each layer, or one for all; inf means no loss.")
    layers = flattened(layers, wave) if spherical else layers
    phase = _roots(layers[None], seconds, modes, wave, fastest)[0]
    shapes, kernels = _eigen.eigenfunctions(layers, 2 * np.pi / seconds, phase, wave == "love")
    factor = _on_sphere(phase, seconds, wave) if spherical else np.ones_like(phase)
    kernels *= np.nan_to_num(factor**2)[..., None, None]
    by_vp, by_vs, by_density = np.moveaxis(kernels, -1, 0)
    phase = phase * factor
    loss = (by_vp / quality[0] + by_vs / quality[1]).sum(axis=-1)
    # Scaling every velocity and the frequency alike changes no wavelength, so the kernels sum to c / U.
    group_slowness = (by_vp + by_vs).sum(axis=-1) / phase
    softening = 1 + loss * np.log(seconds) / np.pi
    group = 1 / (group_slowness * softening - loss / (np.pi * phase))
    attenuation = np.nan_to_num(np.pi * loss / (seconds * phase))
    return Modes(
        seconds,
        phase / softening,
        group,
        attenuation,
        shapes[..., :2],
        shapes[..., 2:],
        by_vp,
        by_vs,
        by_density,
    )
