"""From receiver functions and a starting model to the study's result."""

from dataclasses import replace

import numpy as np

from compute.contracts import Observations
from compute.contracts.study import Context, Result
from compute.converted.kinds import compare_traces
from compute.converted.tomography.crust import Crust
from compute.converted.tomography.halves import with_halves
from compute.converted.tomography.report import build_result
from compute.converted.tomography.rounds import SelectedTraces, run_rounds, select_data, starting_crust
from compute.converted.tomography.settings import TomographySettings
from compute.converted.tomography.solution import conclude
from compute.converted.tomography.unknowns import UNKNOWNS, Unknowns
from compute.converted.traces import usable
from compute.earth import Model

__all__: list[str] = []

_LEAST_SECONDS_A_STEP = 1e-5


def invert(
    observations: Observations, model: Model, settings: TomographySettings, context: Context
) -> Result:
    context.progress(0, "Preparing the traces and the start")
    traces = usable(observations)
    data = select_data(traces, settings)
    start, notes = starting_crust(model, data.traces, settings)
    context.sized(
        data.traces.nbytes / 1e6, "set a smaller region or fewer steps", _seconds(data, start, settings)
    )
    unknowns = Unknowns(settings)
    whole = context.within(0, 1 / 3) if settings.halves else context
    rounds = run_rounds(data, start, unknowns, settings, whole.within(0.05, 0.9))
    solution = conclude(start, rounds, data, settings, whole.within(0.9, 1))
    result = build_result(
        solution,
        rounds,
        data,
        observations.dataset.sizes["trace"] - traces.sizes["trace"],
        title=f"Tomography: {observations.title}",
        citation="Method of Colavitti (2020), PhD thesis, University of Lausanne",
        synthetic=int(observations.synthetic),
        assumptions="\n".join(
            [f"The start is {model.title}; the mantle keeps its velocities just below the Moho.", *notes]
        ),
    )
    warnings = _cut_to_bounds(unknowns, start.values[rounds[-1].nodes])
    summary = {**result.summary, "station_rms": _station_rms(result.item, observations)}
    result = replace(result, summary=summary, warnings=(*result.warnings, *warnings))
    return with_halves(result, data, start, settings, context.within(1 / 3, 1)) if settings.halves else result


def _seconds(data: SelectedTraces, start: Crust, settings: TomographySettings) -> float:
    """The least that the annealing takes, at the nodes that have a station with enough rays."""
    places = np.column_stack(start.mesh.project(data.traces.longitude.values, data.traces.latitude.values))
    nodes = np.count_nonzero(np.bincount(start.mesh.nearest(places)) >= settings.min_rays)
    steps = settings.steps + (settings.rounds - 1) * settings.later_steps
    return nodes * steps * _LEAST_SECONDS_A_STEP


def _station_rms(model: Model | Observations, observations: Observations) -> float | None:
    """The delivered model's misfit, as the Misfit page has it: of whole stations, and not of bundles."""
    assert isinstance(model, Model)
    (residuals,) = compare_traces(model, observations)
    return residuals.statistics()["rms"]


def _cut_to_bounds(unknowns: Unknowns, start: np.ndarray) -> list[str]:
    """A sentence for each interface that the start has beyond its bounds."""
    given = unknowns.read(start)
    cut = ((given < unknowns.lower) | (given > unknowns.upper)).sum(axis=0)
    return [
        f"The start's {UNKNOWNS[name].title} lies beyond its bounds at {count} of {len(given)} nodes and was "
        f"cut to them: widen {UNKNOWNS[name].bounds} if the start is right."
        for name, count in zip(unknowns.names, cut, strict=True)
        if count and name in ("moho", "conrad")
    ]
