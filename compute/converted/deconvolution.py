"""Deconvolution of a horizontal record by the vertical."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from compute.converted._stacking import add_pulses, pick_spikes
from compute.converted.synthetic import check_sampling
from compute.errors import InputError

__all__: list[str] = []


@dataclass(frozen=True)
class Deconvolution:
    """A receiver function, and the per cent of the filtered record's power that it explains."""

    rf: np.ndarray
    fit: float


def deconvolve_iterative(
    radial: ArrayLike,
    vertical: ArrayLike,
    *,
    dt: float,
    gauss: float,
    shift: float,
    iterations: int = 100,
    tolerance: float = 1e-3,
) -> Deconvolution:
    """A receiver function, one spike at a time (Ligorría and Ammon 1999).

    Parameters
    ----------
    radial, vertical
        The two records, on the same samples.
    dt
        Their spacing in s.
    gauss
        The width a of the filter exp(-ω² / 4a²), in 1/s.
    shift
        The seconds to keep before the direct P. Spikes may already fall there.
    iterations
        The most spikes.
    tolerance
        It stops once a spike adds less than this many per cent of fit.

    Returns
    -------
    Deconvolution
        `rf`, sampled like `radial`; and `fit`, the per cent of the radial that it explains.

    Examples
    --------
    >>> vertical = np.exp(-((np.arange(300) - 50) ** 2) / 8)
    >>> radial = 0.4 * vertical + 0.1 * np.roll(vertical, 40)
    >>> found = compute.converted.deconvolve_iterative(radial, vertical, dt=0.1, gauss=2.5, shift=5)
    >>> found.rf[[50, 90]].round(2)
    array([0.4, 0.1])
    """
    spectra = _Spectra(radial, vertical, dt, gauss, shift)
    if iterations < 1:
        raise InputError(f"iterations is {iterations}: allow at least one spike.")
    size = spectra.size
    lead = round(shift / dt)
    source = spectra.vertical * spectra.gaussian
    record = spectra.radial * spectra.gaussian
    cross, auto = fft.irfft([record * source.conj(), source * source.conj()], spectra.length)
    power = spectra.power(record) / auto[0]
    cross = np.roll(cross, lead)[:size] / auto[0]
    auto = np.roll(auto, size - 1)[: 2 * size - 1] / auto[0]
    spikes = np.zeros(size)
    rf = np.zeros(size)
    explained = pick_spikes(cross, auto, int(iterations), float(tolerance / 100 * power), spikes)
    add_pulses(spikes, float(shift / dt - lead), float(gauss * dt), rf)
    return Deconvolution(rf * spectra.gain, float(100 * explained / power) if power else 0.0)


def deconvolve_water_level(
    radial: ArrayLike,
    vertical: ArrayLike,
    *,
    dt: float,
    gauss: float,
    shift: float,
    water_level: float = 0.01,
) -> Deconvolution:
    """A receiver function by spectral division (Clayton and Wiggins 1976).

    Parameters
    ----------
    radial, vertical
        The two records, on the same samples.
    dt
        Their spacing in s.
    gauss
        The width a of the filter exp(-ω² / 4a²), in 1/s.
    shift
        The seconds to keep before the direct P.
    water_level
        The floor under the vertical's power, as a share of its peak.

    Returns
    -------
    Deconvolution
        `rf`, sampled like `radial`; and `fit`, the per cent of the radial that it explains.

    Examples
    --------
    >>> vertical = np.exp(-((np.arange(300) - 50) ** 2) / 8)
    >>> radial = 0.4 * vertical + 0.1 * np.roll(vertical, 40)
    >>> found = compute.converted.deconvolve_water_level(radial, vertical, dt=0.1, gauss=2.5, shift=5)
    >>> found.rf[[50, 90]].round(2)
    array([0.4, 0.1])
    """
    spectra = _Spectra(radial, vertical, dt, gauss, shift)
    if not 0 < water_level <= 1:
        raise InputError(f"water_level is {water_level}: give a fraction above 0 and up to 1, such as 0.01.")
    power = np.abs(spectra.vertical) ** 2
    inverse = spectra.gaussian * spectra.vertical.conj() / np.maximum(power, water_level * power.max())
    ratio = spectra.radial * inverse
    record = spectra.radial * spectra.gaussian
    peak = fft.irfft(spectra.vertical * inverse, spectra.length)[0]
    rf = fft.irfft(ratio * np.exp(-1j * spectra.omega * shift), spectra.length)[: spectra.size] / peak
    total = spectra.power(record)
    fit = 100 * (1 - spectra.power(record - ratio * spectra.vertical) / total) if total else 0.0
    return Deconvolution(rf * spectra.gain, fit)


class _Spectra:
    """Both records, checked, scaled to a peak of 1 and padded so that no correlation wraps around."""

    def __init__(self, radial: ArrayLike, vertical: ArrayLike, dt: float, gauss: float, shift: float) -> None:
        check_sampling(gauss, dt, shift)
        horizontal = np.asarray(radial, float)
        upward = np.asarray(vertical, float)
        if horizontal.ndim != 1 or horizontal.shape != upward.shape or horizontal.size < 2:
            raise InputError(
                f"The radial has the shape {horizontal.shape} and the vertical {upward.shape}: "
                "give two traces of the same length."
            )
        records = np.array([horizontal, upward])
        peaks = np.abs(records).max(axis=1)
        if not np.isfinite(peaks).all():
            raise InputError("The records hold a NaN or an infinity: fill or cut out their gaps first.")
        if peaks[1] == 0:
            raise InputError(
                "The vertical is zero throughout, so nothing can be divided by it: drop the record."
            )
        self.size = horizontal.size
        if not 0 <= shift < self.size * dt:
            raise InputError(f"shift is {shift:g} s: keep it within the record's {self.size * dt:g} s.")
        self.gain = peaks[0] / peaks[1]
        self.length = fft.next_fast_len(2 * self.size, real=True)
        self.radial, self.vertical = fft.rfft(records / np.where(peaks > 0, peaks, 1)[:, None], self.length)
        self.omega = 2 * math.pi * fft.rfftfreq(self.length, dt)
        self.gaussian = np.exp(-np.minimum((self.omega / (2 * gauss)) ** 2, 100))  # no slow subnormal numbers

    def power(self, spectrum: np.ndarray) -> float:
        """The sum of squares of the trace with this spectrum."""
        unpaired = abs(spectrum[0]) ** 2 + (abs(spectrum[-1]) ** 2 if self.length % 2 == 0 else 0)
        return float(2 * np.vdot(spectrum, spectrum).real - unpaired) / self.length
