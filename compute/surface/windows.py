"""The operator R of Zielhuis (1992), eq. 1 of chapter 5: a time window, a filter and a weight."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from compute.errors import InputError
from compute.surface.records import Record
from compute.surface.synthetics import DT, HIGHEST, ModeSum

__all__: list[str] = []

# km/s: the group velocities between which the fundamental mode arrives
_SPLIT = 4.1
_SLOWEST = 2.7
_RAMP = 30.0  # s
_SHORTEST_S = 40.0  # s: with less room than this before the Rayleigh wave, S has no window of its own.


@dataclass(frozen=True)
class Bands:
    """In Hz: the lowest frequency, and the highest of the fundamental mode and of the S waves."""

    lowest: float = 0.01
    rayleigh: float = 0.025
    body: float = HIGHEST
    body_weight: float = 1.0


@dataclass(frozen=True)
class Window:
    name: str
    start: float
    end: float
    lowest: float
    highest: float
    weight: float = 1.0

    def taper(self, time: np.ndarray) -> np.ndarray:
        ramp = np.interp(time, [self.start - _RAMP, self.start, self.end, self.end + _RAMP], [0, 1, 1, 0])
        return np.sin(np.pi / 2 * ramp) ** 2

    def cut(self, total: ModeSum, spectra: np.ndarray) -> np.ndarray:
        """Filtered and tapered, along the last axis, at the times of ``within``."""
        kept = self.within(total)
        return total.trace(spectra, self.lowest, self.highest)[..., kept] * self.taper(total.time[kept])

    def within(self, total: ModeSum) -> slice:
        return slice(*np.searchsorted(total.time, [self.start - _RAMP, self.end + _RAMP]))


def choose_windows(total: ModeSum, record: Record, bands: Bands) -> list[Window]:
    """The Rayleigh wave's window, and that of the S waves where they come well before it."""
    start = 0.97 * total.onset - 10
    split = total.distance / _SPLIT - 15
    end = total.distance / _SLOWEST + 40
    if record.start > start - _RAMP or record.time[-1] < total.distance / 3.2 + _RAMP:
        raise InputError(
            f"the record does not run from S to the Rayleigh wave, {start - _RAMP:.0f} to {end:.0f} s"
        )
    end = min(end, record.time[-1] - _RAMP)
    if split - start < _SHORTEST_S:
        return [Window("S and Rayleigh", start, end, bands.lowest, bands.rayleigh)]
    return [
        Window("Rayleigh", split, end, bands.lowest, bands.rayleigh),
        Window("S", start, split - _RAMP / 2, bands.lowest, bands.body, bands.body_weight),
    ]


def observed_spectrum(total: ModeSum, record: Record) -> np.ndarray:
    """At the synthetic's frequencies. The transform is direct, so any sampling and start will do."""
    kept = (record.time >= total.time[0]) & (record.time <= total.time[-1])
    time = record.time[kept] - total.time[0]
    samples = record.samples[kept].astype(float)
    if len(time) < 10 or not np.isfinite(samples).all() or np.ptp(samples) == 0:
        raise InputError("the record is flat or has gaps")
    samples = samples - np.polynomial.Polynomial.fit(time, samples, 1)(time)
    edge = np.minimum(time - time[0], time[-1] - time) / (2 * _RAMP)
    samples *= np.sin(np.pi / 2 * edge.clip(max=1)) ** 2
    turn = np.exp(-2j * np.pi * total.frequency)
    return np.polyval(samples[::-1], turn**record.dt) * turn ** time[0] * record.dt / DT


def unit(trace: np.ndarray) -> np.ndarray:
    return trace / max(float(np.linalg.norm(trace)), 1e-300)


def misfit_of(observed: np.ndarray, synthetic: np.ndarray) -> float:
    """The energy of the difference once both have unit energy: 0 if alike, 2 if unrelated."""
    return float(np.sum((unit(observed) - unit(synthetic)) ** 2))


def lag_of(observed: np.ndarray, synthetic: np.ndarray) -> tuple[float, float]:
    """The seconds by which the observed waves are late, and the correlation at that shift."""
    count = 2 * len(observed)
    finer = 16
    cross = fft.rfft(unit(observed), count) * fft.rfft(unit(synthetic), count).conj()
    correlation = fft.fftshift(fft.irfft(cross, finer * count)) * finer
    return float((correlation.argmax() - finer * count // 2) * DT / finer), float(correlation.max())


def arrival_of(total: ModeSum, window: Window, trace: np.ndarray) -> float:
    """The centre of a cut trace's energy, in s."""
    return float(total.time[window.within(total)] @ unit(trace) ** 2)
