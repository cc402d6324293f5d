"""Vertical seismograms as a sum of Rayleigh modes (Aki and Richards 2002, 7.5; Zielhuis 1992, 5.2)."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from compute.earth import Model
from compute.earth.geodesy import EARTH_RADIUS, KM_PER_DEGREE, azimuth, distance_km, geocentric
from compute.errors import InputError
from compute.naming import takes_names
from compute.surface import basis
from compute.surface.layers import Structure, along, average
from compute.surface.modes import DENSITY_POWER, Modes, flattened
from compute.surface.sources import Source

__all__: list[str] = []

# s: the sampling, and how long before the origin a trace starts
DT = 2.0
LEAD = 200.0
HIGHEST = 0.06  # Hz
FASTEST = 11.0  # km/s
NEAREST = 2.0  # degrees
FARTHEST = 140.0  # degrees
_FREQUENCIES = np.concatenate([np.arange(2, 10, 0.5), np.arange(10, 76)]) / 1000
_OUTLINE_DEPTHS = np.linspace(1, 50, 50) ** 2  # km
_METRES = 1e-15  # from N m, with GPa and km in the modes


@dataclass(frozen=True)
class ModeSum:
    """One path's modes at the frequencies of a trace of ``count`` samples.

    ``terms`` is each mode's spectrum, (modes, frequencies), as ``irfft`` takes it. ``advance`` is the phase
    that each gains per cent of Vs in each depth function, along a last axis. ``onset`` is S, in s.
    """

    count: int
    terms: np.ndarray
    advance: np.ndarray
    distance: float
    onset: float
    covered: float
    assumptions: tuple[str, ...]

    @cached_property
    def time(self) -> np.ndarray:
        return np.arange(self.count) * DT - LEAD

    @cached_property
    def frequency(self) -> np.ndarray:
        return np.arange(self.terms.shape[1]) / (self.count * DT)

    def spectrum(self, anomaly: np.ndarray | None = None) -> np.ndarray:
        return (self.terms if anomaly is None else self.terms * np.exp(1j * (self.advance @ anomaly))).sum(
            axis=0
        )

    def with_derivatives(self, anomaly: np.ndarray) -> np.ndarray:
        """The spectrum, and in further rows its derivative by each parameter."""
        terms = self.terms * np.exp(1j * (self.advance @ anomaly))
        return np.vstack([terms.sum(axis=0), 1j * (terms.T[:, None] @ self.advance.swapaxes(0, 1))[:, 0].T])

    def passband(self, lowest: float, highest: float) -> np.ndarray:
        """Zero-phase, with cosine flanks that end at 0.5 of ``lowest`` and 1.25 of ``highest`` Hz."""
        ramp = np.interp(self.frequency, [lowest / 2, lowest, highest, 1.25 * highest], [0, 1, 1, 0])
        return np.sin(np.pi / 2 * ramp) ** 2

    def trace(self, spectrum: np.ndarray, lowest: float, highest: float) -> np.ndarray:
        return fft.irfft(spectrum * self.passband(lowest, highest), self.count)


def _s_onset(structure: Structure, depth: float, distance: float) -> float:
    """The earliest wave along the top of any layer below the source."""
    cut, index = structure.split(depth)
    thickness, _, vs, _ = flattened(cut.layers, "rayleigh")[1:].T
    legs = thickness * np.where(np.arange(len(vs)) < index - 1, 1, 2)
    slowness = 1 / np.maximum.accumulate(vs)
    vertical = np.sqrt(np.maximum(vs**-2.0 - slowness[:, None] ** 2, 0))
    return float((slowness * distance + np.tril(vertical, -1) @ legs)[index - 1 :].min())


class _End(NamedTuple):
    """The modes beneath a source or a station: ``state`` is r1 to r4 there, and ``rock`` its flat layer."""

    wavenumber: np.ndarray
    state: np.ndarray
    rock: np.ndarray
    outline: np.ndarray


def _outline(structure: Structure, modes: Modes) -> np.ndarray:
    """The shapes at a few depths, by which each mode is given the same sign in two structures."""
    nearest = np.abs(structure.tops[1:] - _OUTLINE_DEPTHS[:, None]).argmin(axis=1) + 1
    return (modes.displacement[:, :, nearest] * _OUTLINE_DEPTHS[:, None] ** 0.25).astype(np.float32)


@lru_cache(maxsize=96)
def _end(structure: Structure, index: int, count: int) -> _End:
    modes = structure.modes(1 / _FREQUENCIES, modes=count, fastest=1.05 * FASTEST)
    state = np.concatenate([modes.displacement[:, :, index], modes.traction[:, :, index]], axis=-1)
    k = np.nan_to_num(2 * np.pi * _FREQUENCIES / modes.phase_velocity)
    return _End(
        k,
        np.moveaxis(state, -1, 0),
        flattened(structure.layers, "rayleigh")[index],
        _outline(structure, modes),
    )


def _excitation(end: _End, source: Source, heading: float) -> np.ndarray:
    k, (r1, _, r3, r4), (_, vp, vs, density), _ = end
    rr, tt, pp, rt, rp, tp = source.tensor
    north = np.cos(np.radians(heading))
    east = np.sin(np.radians(heading))
    stretch = r4 / (density * vp**2) - k * r1 * (1 - 2 * (vs / vp) ** 2)
    level = k * r1 * (tt * north**2 - 2 * tp * north * east + pp * east**2)
    shear = r3 / (density * vs**2) * (rt * north - rp * east)
    unflatten = (1 - source.depth / EARTH_RADIUS) ** ((DENSITY_POWER["rayleigh"] - 5) / 2)
    return (level + stretch * rr + 1j * shear) * unflatten


def mode_sum(
    model: Model,
    source: Source,
    station: tuple[float, float],
    *,
    modes: int = 20,
    source_model: Model | None = None,
    receiver_model: Model | None = None,
    anelastic: bool = True,
    geographic: bool = True,
) -> ModeSum:
    """Phases come from the model's average along the path, and amplitudes from the structure at each end."""
    ends = [
        (east, float(geocentric(north)) if geographic else north) for east, north in (source.place, station)
    ]
    distance = float(distance_km(*ends[0], *ends[1]))
    heading = float(azimuth(*ends[0], *ends[1]))
    if not NEAREST <= distance / KM_PER_DEGREE <= FARTHEST:
        raise InputError(
            f"The station is {distance / KM_PER_DEGREE:.1f}° from the event, and travelling modes hold from "
            f"{NEAREST:g} to {FARTHEST:g}°: choose another."
        )
    if not 0 <= source.depth <= 750:
        raise InputError(f"No earthquake is {source.depth:g} km deep: give the depth in km, from 0 to 750.")
    path, covered = average(model, *along(source.place, station, max(40, distance / 60)))
    excited = _end(*average(source_model or model, *source.place)[0].split(source.depth), modes)
    felt = _end(average(receiver_model or model, *station)[0], 1, modes)
    usual = path.modes(1 / _FREQUENCIES, anelastic=anelastic, modes=modes, fastest=FASTEST)

    exists = np.isfinite(usual.phase_velocity)
    velocity = np.where(exists, usual.phase_velocity, FASTEST)
    k = 2 * np.pi * _FREQUENCIES / velocity
    amplitude = _excitation(excited, source, heading) * -felt.state[1]
    outline = _outline(path, usual)
    for end in (excited, felt):
        amplitude *= np.sign((end.outline * outline).sum(axis=(2, 3)))
    amplitude *= np.sqrt(2 / (np.pi * k * EARTH_RADIUS * np.sin(distance / EARTH_RADIUS)))
    # Modes fade out below the limit, since a sharp end would ring.
    amplitude *= np.exp(-usual.attenuation * distance) * np.clip(FASTEST - velocity, 0, 1)
    functions = basis.depth_functions(path.middles, path.moho)
    advance = -(k * distance / 100)[..., None] * (usual.vs_kernel @ functions)

    count = fft.next_fast_len(int((LEAD + 500 + distance / 2.2) / DT), real=True)
    frequency = np.arange(int(_FREQUENCIES[-1] * count * DT) + 1) / (count * DT)
    left = (np.searchsorted(_FREQUENCIES, frequency) - 1).clip(0, len(_FREQUENCIES) - 2)
    width = np.diff(_FREQUENCIES)[left]
    t = ((frequency - _FREQUENCIES[left]) / width).clip(0, 1)
    slope = 2 * np.pi / np.where(exists, usual.group_velocity, FASTEST)
    wavenumber = (1 - t) ** 2 * ((1 + 2 * t) * k[:, left] + t * width * slope[:, left])
    wavenumber += t**2 * ((3 - 2 * t) * k[:, left + 1] - (1 - t) * width * slope[:, left + 1])
    amplitude = (amplitude[:, left] * (1 - t) + amplitude[:, left + 1] * t) * exists[:, left]
    advance = advance[:, left] * (1 - t[:, None]) + advance[:, left + 1] * t[:, None]
    omega = 2 * np.pi * np.maximum(frequency, _FREQUENCIES[0])
    moment = 1j / omega * np.sinc(frequency * source.half_duration) ** 2 * (frequency >= _FREQUENCIES[0])
    terms = amplitude * moment * np.exp(1j * (wavenumber * distance + np.pi / 4 + omega * LEAD))
    onset = _s_onset(path, source.depth, distance)
    # The theory's time goes as exp(-iωt), and the transform's the other way.
    return ModeSum(count, terms.conj() * _METRES / DT, -advance, distance, onset, covered, path.assumptions)


@takes_names
def synthetic_seismogram(
    model: Model,
    source: Source,
    station: tuple[float, float],
    *,
    periods: tuple[float, float] = (1 / HIGHEST, 100.0),
    modes: int = 20,
    source_model: Model | None = None,
    receiver_model: Model | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """The vertical motion of Rayleigh modes along a great circle.

    Parameters
    ----------
    model
        Its average along the path gives the phases.
    source
        The earthquake.
    station
        Its longitude and latitude, in degrees.
    periods
        The shortest and the longest, in s.
    modes
        How many are summed.
    source_model, receiver_model
        The structure at either end, if not that of `model`.

    Returns
    -------
    time, displacement
        Seconds after the centroid time, and metres upward.

    Examples
    --------
    >>> source = compute.surface.Source.of_fault(26.3, 45.5, 137, strike=240, dip=70, rake=95, magnitude=7.1)
    >>> time, metres = compute.surface.synthetic_seismogram("iasp91", source, (-4.05, 39.88), modes=2)
    >>> time.shape == metres.shape
    True
    """
    check_band(*periods)
    total = mode_sum(
        model, source, station, modes=modes, source_model=source_model, receiver_model=receiver_model
    )
    return total.time, total.trace(total.spectrum(), 1 / periods[1], 1 / periods[0])


def check_band(shortest: float, longest: float) -> None:
    if not 16 <= shortest < longest <= 250:
        raise InputError(
            f"{shortest:g} to {longest:g} s is no usable band: give the shorter first, within 16 to 250 s."
        )
