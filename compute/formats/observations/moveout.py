"""Undoing the moveout correction of the rf package, which puts Ps right and the multiples wrong."""

from functools import cache

import numpy as np

from compute.converted.traces import Trace, resample
from compute.earth import catalogue

__all__: list[str] = []

_STEP = 1.0  # km
_DEEPEST = 1500.0  # km


@cache
def _velocities() -> tuple[np.ndarray, np.ndarray]:
    """Of iasp91, with which rf corrects unless it is given another model."""
    depth = np.arange(_STEP / 2, _DEEPEST, _STEP)
    model = catalogue.model("iasp91")
    return model.sample("vp", 0, 0, depth), model.sample("vs", 0, 0, depth)


def _delays(slowness: float, phase: str) -> np.ndarray:
    """Of a phase such as Ps or Ppps after the direct P, from each depth."""
    as_p, as_s = (np.sqrt(np.maximum(velocity**-2.0 - slowness**2, 0)) for velocity in _velocities())
    legs = phase.upper()[1:]
    per_km = legs.count("S") * as_s + (legs.count("P") - 1) * as_p
    return np.append(0, np.cumsum(per_km * _STEP))


def undo(trace: Trace, phase: str, slowness: float) -> None:
    """Stretch a trace from the reference slowness, which it has, back to its own."""
    time = trace.time
    corrected = np.interp(time, _delays(slowness, phase), _delays(trace.slowness, phase))
    at = np.where(time > 0, corrected, time)
    trace.radial = np.nan_to_num(resample(trace.radial, trace.start, trace.dt, at))
    if trace.transverse is not None:
        trace.transverse = np.nan_to_num(resample(trace.transverse, trace.start, trace.dt, at))
    trace.slowness = slowness
