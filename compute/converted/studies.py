"""The package's two studies: as rows for the table of studies, and as calls on loaded items."""

import warnings
from concurrent.futures import Executor
from typing import Any

from compute.contracts import Observations
from compute.contracts.study import Context, Result
from compute.converted import processing
from compute.converted.tomography import study as tomography
from compute.earth import Model, catalogue

__all__: list[str] = []

RECEIVER_FUNCTIONS = processing.STUDY
CONVERTED_WAVE = tomography.STUDY


def receiver_functions(records: Observations, **settings: Any) -> Result:
    """Run the study `receiver-functions` on seismograms, with the settings of its recipe.

    The result's `item` holds the receiver functions, and its `summary` what each test removed.
    """
    checked = processing.ProcessingSettings.checked(data=records.name, **settings)
    return _warned(RECEIVER_FUNCTIONS.run(checked, Context(catalogue.model, lambda _: records)))


def invert(
    traces: Observations, start: Model, *, executor: Executor | None = None, **settings: Any
) -> Result:
    """Run the study `converted-wave` on receiver functions, with the settings of its recipe.

    The result's `item` is the Model. An `executor` shares out the nodes and does not change the result.
    """
    checked = CONVERTED_WAVE.settings.checked(data=traces.name, **settings)
    return _warned(CONVERTED_WAVE.run(checked, Context(lambda _: start, lambda _: traces, executor)))


def _warned(result: Result) -> Result:
    for sentence in result.warnings:
        warnings.warn(sentence, stacklevel=3)
    return result
