"""The study `converted-wave`, and its demonstration."""

import time
from dataclasses import replace

import numpy as np

from compute.contracts import Observations
from compute.contracts.study import Context, Result, Study
from compute.converted.tomography import experiment
from compute.converted.tomography.inversion import invert, select_data, starting_crust
from compute.converted.tomography.report import build_result
from compute.converted.tomography.settings import TomographySettings
from compute.converted.tomography.solution import conclude
from compute.converted.tomography.unknowns import UNKNOWNS, Unknowns
from compute.converted.traces import usable
from compute.earth import Model

__all__: list[str] = []


def run(settings: TomographySettings, context: Context) -> Result:
    return tomography(context.observations(settings.data), context.model(settings.start), settings, context)


def tomography(
    observations: Observations, model: Model, settings: TomographySettings, context: Context
) -> Result:
    context.progress(0, "Preparing the traces and the start")
    traces = usable(observations)
    data = select_data(traces, settings)
    start, notes = starting_crust(model, data.traces, settings)
    unknowns = Unknowns(settings)
    rounds = invert(data, start, unknowns, settings, context)
    context.progress(0.95, "Estimating errors")
    result = build_result(
        conclude(start, rounds, settings),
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
    given = unknowns.read(start.values[rounds[-1].nodes])
    cut = ((given < unknowns.lower) | (given > unknowns.upper)).sum(axis=0)
    warnings = [
        f"The start's {UNKNOWNS[name].title} lies beyond its bounds at {count} of {len(given)} nodes and was "
        f"cut to them: widen {UNKNOWNS[name].bounds} if the start is right."
        for name, count in zip(unknowns.names, cut, strict=True)
        if count and name in ("moho", "conrad")
    ]
    return replace(result, warnings=(*result.warnings, *warnings))


def demo(context: Context) -> Result:
    """The thesis's survey in size, over a known crust."""
    context.progress(0, "Making synthetic receiver functions")
    truth = experiment.true_model()
    start = experiment.start_model()
    data = experiment.survey(experiment.true_crust())
    began = time.perf_counter()
    result = tomography(data, start, TomographySettings.checked(data="synthetic"), context)
    summary = {**result.summary, "inversion_seconds": np.round(time.perf_counter() - began, 1).item()}
    summary |= experiment.recovery(result.item.dataset)
    return replace(result, summary=summary, extras={"truth": truth, "start": start, "traces": data})


STUDY = Study(
    "converted-wave",
    "Converted-wave tomography",
    "Invert receiver functions for a 3-D Moho, Conrad and Vp/Vs, with errors (Colavitti 2020).",
    TomographySettings,
    run,
    demo,
)
