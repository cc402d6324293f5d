"""From a recipe that came over the web to a queued job. Its inputs are names in the library, never paths."""

from collections.abc import Mapping
from contextlib import closing
from typing import Any

from compute import studies
from compute.contracts import Observations
from compute.contracts.study import EITHER
from compute.earth import Model
from compute.errors import InputError
from compute.recipes import RecipeInput, checked_settings, kinds_of
from dashboard.errors import Refusal
from dashboard.settings import Settings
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
    if not demo:
        kinds = kinds_of(study.settings)
        _, inputs = checked_settings(study, recipe)
        for key, source in inputs.items():
            if not (isinstance(source, RecipeInput) and isinstance(given := source.as_written(), str)):
                raise InputError(
                    f"On the web, the setting {key} is one name in the library: import the files first."
                )
            held = library.entry(given).kind
            if held not in kinds[key].split(EITHER) and {held, kinds[key]} != _INTERCHANGEABLE:
                raise InputError(
                    f"The setting {key} takes {kinds[key]}, but '{given}' holds {held}: choose another."
                )
    usual = f"{study.name}-demo" if demo else study.name
    name = library.check_name((name or "").strip() or usual, replace=True)
    if len(name) > _LONGEST_NAME:
        raise InputError(f"The result's name is too long: use up to {_LONGEST_NAME} characters.")
    job = jobs.add(owner, name, recipe, demo, settings.jobs_per_user)
    try:
        with closing(JobQueue(settings)) as queue:
            queue.put(job.id)
    except Refusal:
        jobs.discard(job.id)
        raise
    return job
