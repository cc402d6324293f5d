"""The operations that start and follow studies."""

from dataclasses import asdict
from typing import Any

from pydantic import Field

from compute import recipes, studies
from dashboard import services
from dashboard.api.operations import Body, Operation


def list_studies() -> dict[str, Any]:
    """List the studies.

    `studies`, each with `name`, `title`, `description` and the JSON schema of its `settings`."""
    rows = [
        {
            "name": study.name,
            "title": study.title,
            "description": study.description,
            "settings": study.settings.model_json_schema(),
        }
        for study in map(studies.study, studies.NAMES)
    ]
    return {"studies": rows}


class Submission(Body):
    recipe: dict[str, Any] | str = Field(description="An object, or TOML. Inputs are names in the library")
    name: str | None = Field(None, description="The result's name in the library; a number is added if taken")
    demo: bool = Field(False, description="Run the study's demo")


def submit_job(body: Submission) -> dict[str, Any]:
    """Queue a study.

    The job, as when it is followed."""
    recipe = recipes.parse(body.recipe, "The recipe") if isinstance(body.recipe, str) else body.recipe
    job = services.start_job(recipe, body.name, body.demo)
    return follow_job(job.id)


def list_jobs() -> dict[str, Any]:
    """List the latest 100 jobs.

    `jobs`, without their logs and results, and whether a `worker` is running."""
    jobs = services.current().jobs
    rows = [asdict(job) for job in jobs.latest()]
    for row in rows:
        del row["log"]
    return {"jobs": rows, "worker": jobs.has_worker()}


def follow_job(id: str) -> dict[str, Any]:
    """Follow a job.

    Its `id`, `state` (queued, running, done, failed, cancelled or interrupted), `progress` from 0 to 1,
    `message`, `log`, and once it is done its `name` in the library and its `result`."""
    jobs = services.current().jobs
    job = jobs.get(id)
    return {**asdict(job), "result": jobs.report(id) if job.state == "done" else None}


def cancel_job(id: str) -> dict[str, Any]:
    """Cancel one of your jobs.

    The job, as when it is followed."""
    services.cancel_job(id)
    return follow_job(id)


OPERATIONS = (
    Operation("GET", "/studies", list_studies),
    Operation("GET", "/jobs", list_jobs),
    Operation("POST", "/jobs", submit_job, Submission, 202),
    Operation("GET", "/jobs/<id>", follow_job),
    Operation("POST", "/jobs/<id>/cancel", cancel_job),
)
