"""The long computations."""

from concurrent.futures import Executor
from contextlib import nullcontext
from typing import Any

from compute import recipes, runner, studies
from compute.contracts import Observations
from compute.contracts.study import Result
from compute.converted import traces as rf
from compute.converted.processing.settings import ProcessingSettings
from compute.errors import InputError
from dashboard.notebook import names
from dashboard.notebook.keywords import with_keywords
from dashboard.settings import Settings
from dashboard.workspace.executors import executor_for


def run(study: str, /, *, executor: Executor | None = None, **settings: Any) -> Result:
    """Run a study.

    Parameters
    ----------
    study
        Its name, such as "joint" or "station"; `names()` lists them.
    executor
        Shares out the work, without changing the result. By default all cores do.
    **settings
        Those of its recipe, which `example(study)` lists with their units. An input is whatever `open_model`
        or `open_observations` takes, or an earlier Result.

    Returns
    -------
    Result
        Its `item` is the Model or Observations. Its `warnings` are also raised as Python warnings.

    Examples
    --------
    >>> result = mohoscope.run("joint", moho_points="alps-hk-2020")
    >>> mohoscope.misfit(result, "alps-hk-2020")[0].statistics()["rms"] < 4  # km; EPcrust has 4.4
    True
    """
    return runner.warned(_run(study, executor, settings))


def _run(study: str, executor: Executor | None, settings: dict[str, Any]) -> Result:
    with nullcontext(executor) if executor else executor_for(Settings()) as workers:
        return studies.run_for_caller(study, settings, names.study_input, workers)


def example(study: str) -> None:
    """Print every setting of a study, with its unit and default, as a recipe.

    Parameters
    ----------
    study
        Its name.

    Examples
    --------
    >>> mohoscope.example("station")  # doctest: +ELLIPSIS
    ## The crust beneath a station...
    # time_limit = 60...
    """
    print(recipes.example(studies.study(study)), end="")


@with_keywords(ProcessingSettings)
def receiver_functions(
    data: Any, inventory: Any = None, catalog: Any = None, **settings: Any
) -> Observations:
    """Make receiver functions from three-component records of distant earthquakes.

    Parameters
    ----------
    data
        An ObsPy Stream, or a name, a folder or files of SAC or miniSEED. If they are receiver functions
        already, they come back as they are.
    inventory, catalog
        The stations and the events, as ObsPy objects or as files, unless `data` holds them.

    Returns
    -------
    Observations
        The traces. Those that fail the quality control stay, with the reason in `rejected`. For the counts as
        well, use `run("receiver-functions", ...)`.

    Examples
    --------
    >>> traces = mohoscope.receiver_functions("pb01", quality="weak")
    >>> traces.to_dataframe()["station"].iloc[0]
    'CX.PB01'
    """
    others = [part for part in (inventory, catalog) if part is not None]
    records = names.observations([data, *others] if others else data)
    if records.kind == rf.KIND and settings:
        raise InputError(
            f"{records.title} holds receiver functions already, which take no settings: to correct how they "
            "are read, use open_observations with gauss, onset or pulse."
        )
    if records.kind == rf.KIND:
        return records
    result = runner.warned(_run("receiver-functions", None, {**settings, "data": records}))
    assert isinstance(result.item, Observations)
    return result.item
