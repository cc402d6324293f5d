"""From a recipe that came over the web to a queued job. Its inputs are names in the library, never paths."""

from collections.abc import Mapping
from contextlib import closing
from functools import partial
from typing import Any

from compute import costs, runner, studies
from compute.contracts import Observations
from compute.contracts.study import EITHER, Study
from compute.earth import Model
from compute.errors import InputError
from compute.recipes import RecipeInput, checked_settings, kinds_of
from dashboard.errors import Refusal
from dashboard.settings import Settings
from dashboard.workspace.executors import threads_for
from dashboard.workspace.job_queue import JobQueue
from dashboard.workspace.jobs import Job, Jobs
from dashboard.workspace.library import Library

__all__: list[str] = []

_LONGEST_NAME = 40  # Leaves room for the names of a result's extras.
_INTERCHANGEABLE = {"model", "moho-points"}


def open_stored(library: Library, source: RecipeInput, kind: str) -> Model | Observations:
    name = source.names[0]
    if EITHER in kind:
        return library.item(name)
    return library.model(name) if kind == "model" else library.observations(name)


def submit(
    settings: Settings,
    library: Library,
    jobs: Jobs,
    owner: str,
    recipe: Mapping[str, Any],
    *,
    name: str | None = None,
    demo: bool = False,
) -> Job:
    study = studies.study(recipe.get("study", ""))
    if demo and set(recipe) - {"study", "version"}:
        raise InputError("A demo takes no settings: give only its study.")
    usual = f"{study.name}-demo" if demo else study.name
    name = library.check_name((name or "").strip() or usual, replace=True)
    if len(name) > _LONGEST_NAME:
        raise InputError(f"The result's name is too long: use up to {_LONGEST_NAME} characters.")
    if not demo:
        _check_inputs(study, recipe, library)
        _check_size(study, recipe, library, settings)
    job = jobs.add(owner, name, recipe, demo, settings.jobs_per_user)
    try:
        with closing(JobQueue(settings)) as queue:
            queue.put(job.id)
    except Refusal:
        jobs.discard(job.id)
        raise
    return job


def _check_inputs(study: Study[Any], recipe: Mapping[str, Any], library: Library) -> None:
    kinds = kinds_of(study.settings)
    _, inputs = checked_settings(study, recipe)
    for key, source in inputs.items():
        given = source.as_written() if isinstance(source, RecipeInput) else None
        if not isinstance(given, str):
            raise InputError(
                f"On the web, the setting {key} is one name in the library: import the files first."
            )
        entry = library.entry(given)
        if entry.kind not in kinds[key].split(EITHER) and {entry.kind, kinds[key]} != _INTERCHANGEABLE:
            raise InputError(
                f"The setting {key} takes {kinds[key]}, but '{given}' holds {entry.kind}: choose another."
            )
        megabytes = entry.size / 1e6
        costs.expect(f"Looking through {entry.title}", seconds=megabytes / 10, megabytes=megabytes)


def _check_size(study: Study[Any], recipe: Mapping[str, Any], library: Library, settings: Settings) -> None:
    size = runner.size_of(study, recipe, partial(open_stored, library))
    if size.megabytes > settings.job_megabytes:
        raise InputError(
            f"This study needs at least {size.megabytes:,.0f} MB, past the limit of "
            f"{settings.job_megabytes:,} MB: {size.cure}, or have MOHOSCOPE_JOB_MEGABYTES raised."
        )
    minutes = size.seconds / 60 / threads_for(settings)
    if minutes > settings.job_minutes and not settings.dask_scheduler:
        raise InputError(
            f"This study needs at least {minutes:,.0f} minutes, past the limit of "
            f"{settings.job_minutes:g}: {size.cure}, or have MOHOSCOPE_JOB_MINUTES raised."
        )
