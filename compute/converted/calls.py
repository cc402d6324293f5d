"""The package's two studies and the fit at a station, as calls on loaded items."""

from concurrent.futures import Executor
from typing import Any

from compute.contracts import Observations
from compute.contracts.study import Result
from compute.converted.processing.study import STUDY as PROCESSING
from compute.converted.tomography import station as fitting
from compute.converted.tomography.node_fit import NodeFit
from compute.converted.tomography.study import STUDY as TOMOGRAPHY
from compute.converted.traces import check_kind
from compute.earth import Model
from compute.runner import open_bundled, run_study, warned

__all__: list[str] = []


def receiver_functions(records: Observations, **settings: Any) -> Result:
    """Run the study `receiver-functions` on seismograms, with the settings of its recipe.

    The result's `item` holds the receiver functions, and its `summary` what each test removed.
    """
    return warned(run_study(PROCESSING, {**settings, "data": records}, open_bundled))


def invert(
    traces: Observations, start: Model, *, executor: Executor | None = None, **settings: Any
) -> Result:
    """Run the study `converted-wave` on receiver functions, with the settings of its recipe.

    The result's `item` is the Model. An `executor` shares out the nodes and does not change the result.
    """
    recipe = {**settings, "data": check_kind(traces), "start": start}
    return warned(run_study(TOMOGRAPHY, recipe, open_bundled, executor=executor))


def fit_station(observations: Observations, station: str, start: Model, **settings: Any) -> NodeFit:
    """Fit one column to a station's receiver functions, with the dips that `start` has there.

    `settings` are those of the study `converted-wave`, such as `parameters=5` or `sediments=True`.
    """
    return warned(fitting.fit_station(observations, station, start, **settings))
