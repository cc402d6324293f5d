"""The two stages of quality control of Colavitti (2020), section 2.3, after Hetényi (2007)."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from compute.converted.records import Record

__all__: list[str] = []


class Thresholds(NamedTuple):
    """C1 to C4 of equations 2.3.1 to 2.3.3."""

    above_median: float
    below_median: float
    over_noise_peak: float
    over_noise_rms: float


PRESETS = {
    "weak": Thresholds(4, 4, 1.1, 1.5),
    "thesis": Thresholds(2, 2, 1.5, 2),
    "medium": Thresholds(2, 2, 2, 3.5),
    "strong": Thresholds(2, 2, 10, 15),
}

UNLIKE_OTHERS = "RMS unlike the other stations' (C1, C2)"
LOW_PEAK = "P too weak for the noise's peak (C3)"
LOW_RMS = "P too weak for the noise's RMS (C4)"
MISTIMED = "largest peak away from time zero"
ODD_AMPLITUDE = "direct P too small, large or negative"
POOR_FIT = "deconvolution fits too little"
TESTS = (UNLIKE_OTHERS, LOW_PEAK, LOW_RMS, MISTIMED, ODD_AMPLITUDE, POOR_FIT)

_FEWEST_FOR_MEDIAN = 3


def judge_records(records: Sequence[Record], thresholds: Thresholds) -> list[str]:
    """For the records of one event, the first test that any component fails, or "" for a good record."""
    rms = np.array([_rms(record.zne) for record in records])
    median = np.median(rms, axis=0) if len(records) >= _FEWEST_FOR_MEDIAN else rms
    alike = (rms <= median * thresholds.above_median) & (rms >= median / thresholds.below_median)
    verdicts = []
    for record, similar in zip(records, alike, strict=True):
        noise = record.zne[:, record.time < -5]
        peak = np.abs(record.zne[:, (record.time >= -5) & (record.time <= 20)]).max(axis=1)
        passed = {
            UNLIKE_OTHERS: similar,
            LOW_PEAK: peak >= np.abs(noise).max(axis=1) * thresholds.over_noise_peak,
            LOW_RMS: peak >= _rms(noise) * math.sqrt(2) * thresholds.over_noise_rms,
        }
        verdicts.append(next((test for test, components in passed.items() if not components.all()), ""))
    return verdicts


def judge_trace(radial: np.ndarray, time: np.ndarray, latest: float, amplitude: tuple[float, float]) -> str:
    """Equations 2.3.4 and 2.3.5: the largest sample is the direct P, and of a believable size."""
    peak = np.argmax(np.abs(radial))
    if abs(time[peak]) > latest:
        return MISTIMED
    return "" if amplitude[0] <= radial[peak] <= amplitude[1] else ODD_AMPLITUDE


def _rms(rows: np.ndarray) -> np.ndarray:
    return np.sqrt(np.mean(rows**2, axis=1))
