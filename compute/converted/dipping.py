"""Synthetic P receiver functions of isotropic layers between plane, dipping interfaces."""

from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from compute.converted import _plane_waves as waves
from compute.converted.synthetic import DampedTransform, checked_columns, checked_plan
from compute.errors import InputError

__all__: list[str] = []

Phases = Literal["main", "all"]

_LEAST_SIZE = 1e-5  # of the incident wave: a weaker phase is not followed
_MOST_LAYERS = 60
_STEEPEST = 80.0  # degrees


class Components(NamedTuple):
    radial: np.ndarray
    transverse: np.ndarray


def synthetic_rf_dipping(
    thickness: ArrayLike,
    vp: ArrayLike,
    vs: ArrayLike,
    density: ArrayLike,
    slowness: ArrayLike,
    back_azimuth: ArrayLike,
    *,
    strike: ArrayLike,
    dip: ArrayLike,
    gauss: float,
    dt: float,
    npts: int,
    shift: float,
    phases: Phases = "main",
) -> Components:
    """The radial and the transverse receiver function under plane dipping interfaces, by ray theory.

    Parameters
    ----------
    thickness, vp, vs, density
        In km, km/s and g/cm³, from the top. The last layer is the half-space, whose thickness is ignored.
        Thickness is vertical beneath the station.
    slowness, back_azimuth
        In s/km in the half-space, and in degrees. They broadcast.
    strike, dip
        Of each layer's top, in degrees. It dips to the right of its strike.
    gauss
        The width a of the filter exp(-ω² / 4a²), in 1/s.
    dt, npts, shift
        So many samples, `dt` s apart, from `shift` s before the direct P.
    phases
        "main" are those of Frederiksen and Bostock (2000): P, and from each interface Ps, PpPp, PpPs and
        PpSs. "all" adds every other that the ground reflects at most once. One that cannot exist is left out;
        where that is the direct P, the traces are zero.

    Returns
    -------
    radial, transverse
        Each with a row for each pair of slowness and back-azimuth; for two numbers, one trace.

    Examples
    --------
    >>> layers = [35, 0], [6.3, 8.1], [3.6, 4.5], [2.8, 3.3]
    >>> radial, transverse = compute.converted.synthetic_rf_dipping(
    ...     *layers, 0.06, [0, 90], strike=[0, 0], dip=[0, 15], gauss=2.5, dt=0.1, npts=100, shift=0
    ... )
    >>> (np.abs(transverse).max(axis=1) > 0.01).tolist()  # None comes from down the dip.
    [True, False]
    """
    try:
        slownesses, azimuths = np.broadcast_arrays(
            np.asarray(slowness, float), np.asarray(back_azimuth, float)
        )
    except (TypeError, ValueError):
        raise InputError(
            "slowness and back_azimuth do not pair up: give as many of each, or one of either."
        ) from None
    if slownesses.ndim > 1 or not np.isfinite(azimuths).all():
        raise InputError("back_azimuth cannot be used: give degrees, as one number or a list without NaN.")
    if not (slownesses >= 0).all():
        raise InputError(f"The slowness is {slownesses.min()}: give it in s/km, from 0 upward.")
    if phases not in get_args(Phases):
        raise InputError(f"phases is {phases!r}: choose 'main' or 'all'.")
    layers = _checked_layers(thickness, vp, vs, density, strike, dip)
    fastest = layers[-1, waves.TOP]
    if slownesses.max(initial=0) * fastest >= 1:
        raise InputError(
            f"The half-space (Vp {fastest:g} km/s) carries no P wave of slowness {slownesses.max():g}: "
            "give the slowness in s/km, below 1 / Vp."
        )
    traces = ray_traces(
        layers, slownesses.ravel(), azimuths.ravel(), checked_plan(gauss, dt, npts, shift), phases
    )
    return Components(*(traces if slownesses.ndim else traces[:, 0]))


def ray_traces(
    layers: np.ndarray,
    slowness: np.ndarray,
    back_azimuth: np.ndarray,
    transform: DampedTransform,
    phases: Phases,
) -> np.ndarray:
    """Radial and transverse as (2, trace, time), for rows of `layer_rows`, which are not checked."""
    spectra = np.zeros((2, len(slowness), transform.pulse.size), complex)
    rays = (np.array(values, float) for values in (slowness, back_azimuth))
    order = waves.MAIN_PHASES if phases == "main" else 3 * len(layers)
    waves.dipping_spectra(layers, *rays, order, _LEAST_SIZE, transform.step, transform.damping, spectra)
    traces = np.empty((2, len(slowness), transform.growth.size))
    transform.to_time(spectra * transform.pulse, traces)
    return traces


def layer_rows(thickness: np.ndarray, top: np.ndarray, bottom: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    """`top` and `bottom` are rows of Vp, Vs and density; `slopes` how each top deepens east and north."""
    return np.column_stack([thickness, top, bottom, slopes])


def slopes_of(strike: ArrayLike, dip: ArrayLike) -> np.ndarray:
    """How planes deepen eastward and northward, along a new last axis."""
    heading = np.radians(strike) + np.pi / 2
    return np.tan(np.radians(dip))[..., None] * np.stack([np.sin(heading), np.cos(heading)], axis=-1)


def _checked_layers(
    thickness: ArrayLike, vp: ArrayLike, vs: ArrayLike, density: ArrayLike, strike: ArrayLike, dip: ArrayLike
) -> np.ndarray:
    columns, _, is_batch = checked_columns(thickness, vp, vs, density, 0.0)
    if is_batch:
        raise InputError("The layers have a batch axis: give one column, with one value a layer.")
    (column,) = columns
    try:
        strikes, dips = np.array([strike, dip], float).reshape(2, len(column))
    except (TypeError, ValueError):
        raise InputError(
            f"strike and dip need {len(column)} values each, for the top of each layer: begin with the "
            "ground's, which is usually 0."
        ) from None
    if not (np.isfinite(strikes).all() and (np.abs(dips) <= _STEEPEST).all()):
        raise InputError(f"A strike or dip cannot be used: give degrees, with dips up to {_STEEPEST:g}.")
    slopes = slopes_of(strikes, dips)
    is_present = np.append(column[:-1, 0] > 0, True)
    if is_present.sum() > _MOST_LAYERS:
        raise InputError(f"Rays are followed through at most {_MOST_LAYERS} layers: merge the thin ones.")
    slopes[is_present.argmax()] = slopes[0]  # The ground stays the ground above absent layers.
    rock = column[is_present, 1:]
    return layer_rows(column[is_present, 0], rock, rock, slopes[is_present])
