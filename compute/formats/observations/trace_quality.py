"""Receiver functions come without quality control: where their direct P is, and which cannot be used."""

from collections import Counter, defaultdict

import numpy as np

from compute.converted.traces import Trace
from compute.formats.options import Reading

__all__: list[str] = []

NO_DIRECT_P = "no direct P at time zero"
ODD_SLOWNESS = "slowness disagrees with the event's"
ODD_STATION = "the station's amplitudes are far from the others'"
TOO_LARGE = "amplitude far above the others'"
NEAR_ONSET = 2  # s
_AGREEING = 0.3  # of the traces, whose peaks must lie together to show another onset
_FEWEST_AGREEING = 3
_TOGETHER = 1.0  # s
_LOUDER = 4  # times the usual peak
_FAINTER = 8
_GREATEST_PEAK = 1.5  # that a radial over a vertical has, even on sediments


def has_direct_p(trace: Trace) -> bool:
    """Under sediments the direct P comes late and need not be the largest peak, so this asks for little."""
    near = trace.radial[np.abs(trace.time) <= NEAR_ONSET]
    return bool(near.size and near.max() > 0.5 * np.abs(trace.radial).max())


def other_onset(radials: list[Trace], reading: Reading) -> float | None:
    """Seconds from the first sample to a direct P in the middle, where RfPy puts it and says nothing.

    Where the peaks agree on any other time than the header's, it is asked for.
    """
    if sum(map(has_direct_p, radials)) >= len(radials) / 2:
        return None
    largest = [np.abs(trace.radial).argmax() for trace in radials]
    peaks = np.array([trace.dt * at for trace, at in zip(radials, largest, strict=True)])
    heights = np.array([trace.radial[at] for trace, at in zip(radials, largest, strict=True)])
    starts = np.array([trace.start for trace in radials])
    if np.mean((np.abs(peaks + starts) <= NEAR_ONSET) & (heights < 0)) > 0.5:
        raise reading.error(
            "has a negative direct P; reverse it, since the radial counts away from the source"
        )
    usual, agreeing = _densest(peaks)
    stated = float(np.median(-starts)) + 0.0
    as_stated = int(np.count_nonzero((np.abs(peaks + starts) <= NEAR_ONSET) & (heights > 0)))
    fewest = max(_AGREEING * len(peaks), min(_FEWEST_AGREEING, len(peaks)), 2 * as_stated)
    if agreeing < fewest or abs(usual - stated) <= NEAR_ONSET:
        return None
    middles = {trace.dt * (len(trace.radial) // 2) for trace in radials}
    if not starts.any() and len(middles) == 1 and abs(usual - min(middles)) <= _TOGETHER:
        return middles.pop()
    raise reading.question(
        f"has no direct P where it should be, {stated:g} s after the first sample "
        f"(the largest peak is at {usual:.1f} s)",
        "onset",
        "to the seconds from the first sample to P",
        f"{usual:.1f}",
    )


def _densest(times: np.ndarray) -> tuple[float, int]:
    """The middle of the second that holds the most of them, and how many."""
    times = np.sort(times)
    counts = np.searchsorted(times, times + _TOGETHER, side="right") - np.arange(len(times))
    first = int(counts.argmax())
    return float(np.median(times[first : first + counts[first]])), int(counts[first])


def reject_odd_amplitudes(traces: list[Trace], reading: Reading) -> None:
    """One station with a wrong gain would swamp every stack that it is in."""
    peaks: dict[str, list[float]] = defaultdict(list)
    usable = [trace for trace in traces if not trace.rejected]
    for trace in usable:
        peaks[trace.station].append(float(np.abs(trace.radial).max()))
    if not peaks:
        return
    levels = {station: float(np.median(own)) for station, own in peaks.items()}
    usual = float(np.quantile(list(levels.values()), 0.5, method="lower"))
    too_large = max(_LOUDER * usual, min(_GREATEST_PEAK, 2 * _LOUDER * usual))
    odd = {name: level / usual for name, level in levels.items() if not usual / _FAINTER < level < too_large}
    for trace in usable:
        if trace.station in odd:
            trace.rejected = ODD_STATION
        elif np.abs(trace.radial).max() > max(too_large, _LOUDER * levels[trace.station]):
            trace.rejected = TOO_LARGE
    if odd:
        listed = ", ".join(f"{name} ({ratio:.2g} times)" for name, ratio in list(odd.items())[:8])
        reading.note(f"Check the gain at {listed}: the amplitudes are far from the other stations'.")
    if usual > _GREATEST_PEAK:
        reading.note(f"Check the scale: the peaks are about {usual:.2g}, and should be under 1; see --pulse.")


def note_rejected(traces: list[Trace], reading: Reading) -> None:
    for reason, count in Counter(trace.rejected for trace in traces if trace.rejected).items():
        reading.note(f"{count} of {len(traces)} traces are marked as rejected: {reason}.")
