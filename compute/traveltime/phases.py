"""Any phase that TauP names, tabulated once for each source depth."""

import re
import threading
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from compute import costs
from compute.errors import InputError
from compute.traveltime.curves import earliest

__all__: list[str] = []

REFERENCES = ("iasp91", "ak135")
_DISTANCES = np.linspace(0, 180, 3601)
_LOCK = threading.Lock()  # TauP's cache of depths is not thread-safe.


@dataclass(frozen=True)
class PhaseTable:
    """The earliest arrival at sea level, every 0.05°: ``time`` in s and ``slowness`` in s/degree.

    Past its ends the curve goes on straight, so that a wavefront can be laid on a whole box; ``exists``
    says where it is real. ``wave`` is "vp" or "vs", for its last leg.
    """

    wave: str
    distance: np.ndarray
    time: np.ndarray
    slowness: np.ndarray
    exists: np.ndarray

    def time_at(self, distance: ArrayLike) -> np.ndarray:
        """NaN where the phase does not arrive."""
        exists = np.interp(np.asarray(distance), self.distance, self.exists) > 0.49
        return np.where(exists, np.interp(np.asarray(distance), self.distance, self.time), np.nan)


@cache
def _model(name: str) -> Any:
    from obspy.taup import TauPyModel

    return TauPyModel(name).model


def _branches(phase: str, depth: float, reference: str) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    from obspy.taup.helper_classes import TauModelError
    from obspy.taup.seismic_phase import SeismicPhase

    names = [phase, phase.lower()] if phase in ("P", "S") else [phase]
    try:
        with _LOCK:
            traced = [SeismicPhase(name, _model(reference).depth_correct(depth)) for name in names]
    except (TauModelError, ValueError, IndexError):
        raise InputError(
            f"TauP knows no phase '{phase}': write one such as P, pP, PcP, PKiKP, S or SKS."
        ) from None
    return [
        (np.degrees(each.dist), each.time, np.radians(each.ray_param))
        for each in traced
        if each.dist is not None and len(each.dist) > 1
    ]


def usual_name(phase: str) -> str:
    """TauP's spelling. A diffracted wave goes by the name of the direct one that it continues."""
    phase = re.sub(r"^([PS])K([PS])df$", r"\1KIK\2", re.sub(r"dif$", "diff", phase))
    return phase.removesuffix("diff") if re.fullmatch(r"[ps]?[PS]diff", phase) else phase


@lru_cache(maxsize=512)
def phase_table(phase: str, depth: float, reference: str = "iasp91") -> PhaseTable:
    """For a source ``depth`` km deep. A direct wave goes on past the core as the diffracted one."""
    if reference not in REFERENCES:
        raise InputError(f"Travel times come from {' or '.join(REFERENCES)}, not '{reference}'.")
    if not -10 <= depth <= 800:
        raise InputError(f"No earthquake is {depth:g} km deep: give depths in km, down to 800.")
    phase = usual_name(phase)
    if not (legs := re.findall("[PS]", phase.upper())):
        raise InputError(f"TauP knows no phase '{phase}': write one such as P, pP, PcP, PKiKP, S or SKS.")
    costs.checkpoint()
    time = np.full(len(_DISTANCES), np.inf)
    slowness = np.zeros(len(_DISTANCES))
    for branch in _branches(phase, round(max(depth, 0.0), 2), reference):
        times, slopes = earliest(_DISTANCES, *branch)
        time, slowness = np.minimum(times, time), np.where(times < time, slopes, slowness)
    exists = np.isfinite(time)
    if not exists.any():
        raise InputError(f"{reference} has no {phase} from a source {depth:g} km deep: choose another phase.")
    known = np.flatnonzero(exists)
    nearest = known[np.round(np.interp(np.arange(len(time)), known, np.arange(len(known)))).astype(int)]
    time = time[nearest] + slowness[nearest] * (_DISTANCES - _DISTANCES[nearest])
    slowness = slowness[nearest]
    if re.fullmatch(r"[ps]?[PS]", phase):
        exists |= (_DISTANCES[known[-1]] < _DISTANCES) & (_DISTANCES < 150)
    return PhaseTable("vp" if legs[-1] == "P" else "vs", _DISTANCES, time, slowness, exists)
