"""Synthetic P receiver functions of flat, isotropic layers."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from compute.converted._propagator import filtered_spectra
from compute.errors import InputError

__all__: list[str] = []

_WRAP_AROUND = 1e-4  # what is left of an arrival that comes one period of the transform late
_BANDWIDTH = 8.5  # the angular frequency, over gauss, at which the Gaussian is down to 1e-8
_CHUNK = 64  # traces whose spectra fit the processor's cache together
_LONGEST_TRANSFORM = 2**22


def synthetic_rf(
    thickness: ArrayLike,
    vp: ArrayLike,
    vs: ArrayLike,
    density: ArrayLike,
    slowness: ArrayLike,
    *,
    gauss: float,
    dt: float,
    npts: int,
    shift: float,
    qp: ArrayLike | None = None,
    qs: ArrayLike | None = None,
) -> np.ndarray:
    """The radial receiver function of a plane P wave under flat layers, with all reverberations.

    Parameters
    ----------
    thickness, vp, vs, density
        In km, km/s and g/cm³, from the top. The last layer is the half-space, whose thickness is ignored.
    slowness
        In s/km.
    gauss
        The width a of the filter exp(-ω² / 4a²), in 1/s.
    dt, npts, shift
        So many samples, `dt` s apart, from `shift` s before the direct P.
    qp, qs
        One value, or one a layer, for causal constant-Q attenuation. The velocities then hold at 1 Hz.

    Returns
    -------
    numpy.ndarray
        Scaled so that the vertical over itself peaks at 1. It is (npts,), or (batch, npts) if the layers, the
        slowness or both have a leading axis.

    Examples
    --------
    >>> layers = [35, 0], [6.3, 8.1], [3.6, 4.5], [2.8, 3.3]
    >>> trace = compute.converted.synthetic_rf(*layers, 0.06, gauss=2.5, dt=0.1, npts=100, shift=0)
    >>> int(20 + trace[20:].argmax())  # Ps, in tenths of a second
    43
    """
    if qp is not None or qs is not None:
        return interpreted_rf(
            thickness, vp, vs, density, slowness, gauss=gauss, dt=dt, npts=npts, shift=shift, qp=qp, qs=qs
        )
    columns, slownesses, batched = checked_columns(thickness, vp, vs, density, slowness)
    traces = checked_plan(gauss, dt, npts, shift).traces(columns, slownesses)
    return traces if batched else traces[0]


def interpreted_rf(
    thickness: ArrayLike,
    vp: ArrayLike,
    vs: ArrayLike,
    density: ArrayLike,
    slowness: ArrayLike,
    *,
    gauss: float,
    dt: float,
    npts: int,
    shift: float,
    qp: ArrayLike | None = None,
    qs: ArrayLike | None = None,
) -> np.ndarray:
    """`synthetic_rf` in plain NumPy: a few milliseconds a trace, but it never waits for the compiler."""
    columns, slownesses, batched = checked_columns(thickness, vp, vs, density, slowness)
    transform = checked_plan(gauss, dt, npts, shift)
    omega = transform.step * np.arange(transform.pulse.size) - 1j * transform.damping
    quality_p = _checked_quality(qp, "qp", columns)
    quality_s = _checked_quality(qs, "qs", columns)
    traces = np.empty((len(columns), transform.growth.size))
    for index, column in enumerate(columns):
        ratio = _anelastic_ratio(column, quality_p[index], quality_s[index], slownesses[index], omega)
        transform.to_time(ratio * transform.pulse, traces[index])
    return traces if batched else traces[0]


def phase_delays(
    thickness: ArrayLike, vp: ArrayLike, vs: ArrayLike, slowness: ArrayLike
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Delays (s) of Ps, PpPs and PpSs + PsPs from the base of the layers, which run along the last axis."""
    squared = np.square(slowness)[..., None]
    p_time, s_time = (
        np.sum(np.multiply(thickness, np.sqrt(1.0 / np.square(speed) - squared)), axis=-1)
        for speed in (vp, vs)
    )
    return s_time - p_time, s_time + p_time, 2 * s_time


def _anelastic_ratio(
    column: np.ndarray, qp: np.ndarray, qs: np.ndarray, p: float, omega: np.ndarray
) -> np.ndarray:
    """The recursion of `_propagator`, with velocities that are complex and depend on frequency."""
    thickness, vp, vs, density = column.T[:, :, None]
    vp = _dispersed(vp, qp[:, None], omega)
    vs = _dispersed(vs, qs[:, None], omega)
    eta_p = np.sqrt(vp**-2 - p * p)
    eta_s = np.sqrt(vs**-2 - p * p)
    shear = 2 * density * vs**2 * p
    normal = density - shear * p
    ux = normal[-1] / eta_s[-1]
    zz = -p / eta_s[-1]
    uz = shear[-1]
    xz = -1.0
    for i in range(len(column) - 2, -1, -1):
        phase_p = 1j * omega * eta_p[i] * thickness[i]
        phase_s = 1j * omega * eta_s[i] * thickness[i]
        p_even = p * ux + normal[i] * zz
        p_odd = eta_p[i] * (uz + shear[i] * xz)
        s_even = eta_s[i] * (ux - shear[i] * zz)
        s_odd = normal[i] * xz - p * uz
        p_down = (p_even + p_odd) * np.exp(-phase_p - phase_s)
        p_up = (p_even - p_odd) * np.exp(phase_p - phase_s)
        s_down = (s_even + s_odd) * np.exp(-2 * phase_s)
        s_up = s_even - s_odd
        half = 0.5 / density[i]
        p_even = half * (p_down + p_up)
        p_odd = half * (p_down - p_up) / eta_p[i]
        s_even = half * (s_down + s_up) / eta_s[i]
        s_odd = half * (s_down - s_up)
        ux = shear[i] * p_even + normal[i] * s_even
        zz = p_even - p * s_even
        uz = normal[i] * p_odd - shear[i] * s_odd
        xz = p * p_odd + s_odd
    return uz / ux


def _dispersed(velocity: np.ndarray, quality: np.ndarray, omega: np.ndarray) -> np.ndarray:
    """Kjartansson's constant-Q law, for a phase velocity given at 1 Hz."""
    if np.isinf(quality).all():
        return velocity
    exponent = np.arctan(1 / quality) / np.pi
    return velocity * np.cos(np.pi * exponent / 2) * np.exp(exponent * np.log(1j * omega / (2 * np.pi)))


@dataclass(frozen=True)
class DampedTransform:
    """From spectra at the complex frequencies k step - i damping to traces.

    Damping the trace before the transform and restoring it afterwards suppresses the late
    reverberations that would otherwise wrap around into the window.
    """

    length: int
    oversampling: int
    step: float
    damping: float
    pulse: np.ndarray  # the Gaussian and the time shift, up to the last frequency that matters
    growth: np.ndarray

    def traces(self, columns: np.ndarray, slowness: np.ndarray) -> np.ndarray:
        """Receiver functions of columns given as (batch, layer, quantity), which are not checked."""
        traces = np.empty((len(columns), self.growth.size))
        spectra = np.zeros((min(_CHUNK, len(columns)), self.length // 2 + 1), complex)
        for first in range(0, len(columns), _CHUNK):
            part = slice(first, first + _CHUNK)
            filled = spectra[: len(columns[part])]
            filtered_spectra(columns[part], slowness[part], self.step, self.damping, self.pulse, filled)
            self.to_time(filled, traces[part])
        return traces

    def to_time(self, spectra: np.ndarray, out: np.ndarray) -> None:
        damped = fft.irfft(spectra, self.length)
        np.multiply(damped[..., :: self.oversampling][..., : self.growth.size], self.growth, out=out)


def checked_plan(gauss: float, dt: float, npts: int, shift: float) -> DampedTransform:
    check_sampling(gauss, dt, shift)
    if not (npts >= 1 and float(npts).is_integer()):
        raise InputError(f"npts is {npts}: give a whole number of samples, at least 1.")
    return plan_transform(float(gauss), float(dt), int(npts), float(shift))


def check_sampling(gauss: float, dt: float, shift: float) -> None:
    for name, value in (("gauss", gauss), ("dt", dt)):
        if not 0 < value < math.inf:
            raise InputError(f"{name} is {value}: give a positive number.")
    if not math.isfinite(shift):
        raise InputError(f"shift is {shift}: give the seconds to keep before the direct P.")


@lru_cache(maxsize=16)
def plan_transform(gauss: float, dt: float, npts: int, shift: float) -> DampedTransform:
    highest = _BANDWIDTH * gauss
    # A spectrum cut at the Nyquist frequency would ring, and undoing the damping would amplify that.
    oversampling = math.ceil(highest * dt / math.pi)
    # The direct pulse begins before time zero, and its start must not wrap into the window's end.
    duration = max(npts * dt + max(0.0, 6 / gauss - shift), 12 / gauss)
    samples = math.ceil(duration / dt - 1e-9) * oversampling
    if samples > _LONGEST_TRANSFORM:
        raise InputError(
            f"gauss {gauss:g} with {npts} samples of {dt:g} s is too large a trace: check the units."
        )
    length = fft.next_fast_len(samples, real=True)
    period = length * dt / oversampling
    step = 2 * math.pi / period
    damping = -math.log(_WRAP_AROUND) / period
    omega = step * np.arange(min(int(highest / step), length // 2) + 1) - 1j * damping
    unit_peak = math.sqrt(math.pi) / gauss * oversampling / dt
    pulse = unit_peak * np.exp(-((omega / (2 * gauss)) ** 2) - 1j * omega * shift)
    return DampedTransform(length, oversampling, step, damping, pulse, np.exp(damping * dt * np.arange(npts)))


def checked_columns(
    thickness: ArrayLike, vp: ArrayLike, vs: ArrayLike, density: ArrayLike, slowness: ArrayLike
) -> tuple[np.ndarray, np.ndarray, bool]:
    """Columns as (batch, layer, quantity), slownesses as (batch,), and whether the caller gave a batch."""
    try:
        arrays = [np.asarray(values, float) for values in (thickness, vp, vs, density)]
        p = np.asarray(slowness, float)
    except (TypeError, ValueError):
        raise InputError("The layers and the slowness must be rectangular arrays of numbers.") from None
    shapes = ", ".join(str(array.shape) for array in arrays)
    mismatch = InputError(
        f"thickness, vp, vs and density have the shapes {shapes} and slowness {p.shape}: give each one "
        "value a layer, the half-space included, with at most one leading batch axis of a common length."
    )
    if p.ndim > 1 or any(a.ndim not in (1, 2) or a.shape[-1:] != arrays[0].shape[-1:] for a in arrays):
        raise mismatch
    try:
        *arrays, by_layer = np.broadcast_arrays(*arrays, p[..., None])
    except ValueError:
        raise mismatch from None
    if by_layer.shape[-1] == 0:
        raise InputError("The column has no layers: give at least the half-space.")
    columns = np.stack([np.atleast_2d(array) for array in arrays], axis=-1)
    columns[:, -1, 0] = 0.0
    slownesses = np.atleast_2d(by_layer)[:, 0].copy()
    _check_physics(columns, slownesses)
    return columns, slownesses, by_layer.ndim == 2


def _check_physics(columns: np.ndarray, slowness: np.ndarray) -> None:
    thickness, vp, vs, density = np.moveaxis(columns, -1, 0)
    if not (slowness >= 0).all():
        raise InputError(f"The slowness is {slowness.min()}: give it in s/km, from 0 upward.")
    present = thickness != 0
    present[:, -1] = True
    faults = (
        (~np.isfinite(thickness + vp + vs + density), "holds a NaN or an infinity: complete the column"),
        (thickness < 0, "has a negative thickness: give thicknesses in km, from the top down"),
        (vs <= 0, "is fluid (Vs is {vs:g}): start the column at the sea floor"),
        (density <= 0, "has no positive density: give it in g/cm³"),
        (vp <= vs, "has Vp {vp:g} km/s, no faster than its Vs of {vs:g}: check their order"),
        (
            vp * slowness[:, None] >= 1,
            "(Vp {vp:g} km/s) carries no P wave of slowness {p:g}: give the slowness in s/km, below 1 / Vp",
        ),
    )
    for wrong, cause in faults:
        if (wrong := wrong & present).any():
            trace, layer = np.argwhere(wrong)[0]
            place = f"Layer {layer + 1}" + (f" of column {trace + 1}" if len(columns) > 1 else "")
            details = cause.format(vp=vp[trace, layer], vs=vs[trace, layer], p=slowness[trace])
            raise InputError(f"{place} {details}.")
    if not present.all():
        # A layer of no thickness may hold anything, as in CRUST1.0.
        columns[~present] = (0.0, 2e-3, 1e-3, 1.0)


def _checked_quality(quality: ArrayLike | None, name: str, columns: np.ndarray) -> np.ndarray:
    try:
        values = np.broadcast_to(np.asarray(np.inf if quality is None else quality, float), columns.shape[:2])
    except ValueError:
        raise InputError(f"{name} does not match the layers: give one value, or one a layer.") from None
    if not (values > 0).all():
        raise InputError(f"{name} is {values.min()}: give a positive quality factor.")
    return values
