"""The table of observation kinds, and a model's misfit to any of them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from compute import costs, points
from compute.contracts.observations import Kind, Observations, Residuals
from compute.contracts.overview import count_of
from compute.converted import kinds as converted
from compute.delays import kinds as delays
from compute.earth import Model
from compute.errors import InputError
from compute.gravity import kinds as gravity
from compute.naming import takes_names
from compute.surface import kinds as surface
from compute.teleseismic import kinds as teleseismic
from compute.wideangle import kinds as wideangle

__all__ = ["misfit"]

_METHODS = (points, converted, teleseismic, wideangle, surface, delays, gravity)
KINDS: dict[str, Kind] = {kind.name: kind for method in _METHODS for kind in method.KINDS}


class _Pace(NamedTuple):
    """Seconds for each observation, and for each distinct ``source``, which takes a solver's run."""

    each: float
    source: str = ""
    each_source: float = 0


_USUAL_PACE = _Pace(1.5e-4)
_PACES = {
    "moho-points": _Pace(3e-6),
    "gravity": _Pace(1e-6),  # Its solver gives an estimate of its own.
    "teleseismic-picks": _Pace(1e-5, "event", 0.1),
    "wide-angle-picks": _Pace(1e-4, "shot", 0.2),
    "waveforms": _Pace(0.08),
}


@takes_names
def misfit(model: Model, observations: Observations) -> list[Residuals]:
    """Test a model against observations of any kind.

    Parameters
    ----------
    model
        Whatever it lacks for the prediction is filled in, and listed in each result's `assumptions`.
    observations
        Such as Moho points, receiver functions, travel times, dispersion or gravity.

    Returns
    -------
    list of Residuals
        One for each quantity that the observations hold. A residual is observed minus predicted.

    Examples
    --------
    >>> [each.kind for each in mohoscope.misfit("epcrust", "alps-hk-2020")]
    ['moho', 'vpvs', 'ps-delay']
    """
    if observations.kind not in KINDS:
        known = "; ".join(kind.title.lower() for kind in KINDS.values())
        raise InputError(
            f"{observations.title} holds {observations.kind}, which no model predicts: choose one of {known}."
        )
    costs.expect(
        f"Testing {model.title} against {observations.title}",
        seconds=_seconds_for(observations),
        megabytes=3 * observations.dataset.nbytes / 1e6,
        cure="use `mohoscope misfit`",
    )
    source = f"{observations.title} against {model.title}"
    return [replace(each, source=source) for each in KINDS[observations.kind].compare(model, observations)]


def _seconds_for(observations: Observations) -> float:
    pace = _PACES.get(observations.kind, _USUAL_PACE)
    count, _ = count_of(observations)
    dataset = observations.dataset
    sources = len(np.unique(dataset[pace.source])) if pace.source in dataset else 1
    return pace.each * count + pace.each_source * sources
