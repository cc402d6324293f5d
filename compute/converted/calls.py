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
from compute.naming import takes_names
from compute.runner import open_bundled, owned, run_study, warned

__all__: list[str] = []


@takes_names
def receiver_functions(records: Observations, **settings: Any) -> Result:
    """Run the study `receiver-functions`.

    Parameters
    ----------
    records
        Seismograms.
    **settings
        As `mohoscope.receiver_functions` lists them.

    Returns
    -------
    Result
        Its `item` holds the traces, and its `summary` what each test removed.

    Examples
    --------
    >>> compute.converted.receiver_functions("pb01", quality="weak").summary["stations"]
    1
    """
    return warned(owned(run_study(PROCESSING, {**settings, "data": records}, open_bundled)))


@takes_names
def invert(
    traces: Observations, start: Model, *, executor: Executor | None = None, **settings: Any
) -> Result:
    """Run the study `converted-wave`.

    Parameters
    ----------
    traces
        Receiver functions.
    start
        The model that is changed.
    executor
        Shares out the nodes, without changing the result.
    **settings
        Those of the study `converted-wave`, such as `spacing` in km; `mohoscope.example` lists them.

    Returns
    -------
    Result
        Its `item` is the Model.

    Examples
    --------
    >>> result = compute.converted.invert("pb01-rf", "iasp91", min_rays=1, rounds=1, steps=100)
    >>> "moho_error" in result.item.fields
    True
    """
    recipe = {**settings, "data": check_kind(traces), "start": start}
    return warned(owned(run_study(TOMOGRAPHY, recipe, open_bundled, executor=executor)))


@takes_names
def fit_station(observations: Observations, station: str, start: Model, **settings: Any) -> NodeFit:
    """Fit one column to a station's receiver functions. The study `station` gives a posterior instead.

    Parameters
    ----------
    observations
        Receiver functions.
    station
        Its code.
    start
        The model whose column, and whose dips, are the start.
    **settings
        Those of the study `converted-wave`, such as `spacing` in km; `mohoscope.example` lists them.

    Returns
    -------
    NodeFit
        The `names`, `values` and `errors` of the unknowns, with the waveforms.

    Examples
    --------
    >>> fit = compute.converted.fit_station("snu-rf", "SNU", "iasp91")
    >>> bool(27 < fit.values[fit.names.index("moho")] < 32)
    True
    """
    return warned(fitting.fit_station(observations, station, start, **settings))
