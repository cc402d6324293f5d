"""Runs a job's study, and stores its result whole or not at all."""

import logging
import time
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from typing import Any

from compute import studies
from compute.contracts.study import Result
from compute.errors import InputError
from dashboard.errors import Refusal
from dashboard.jsonable import jsonable
from dashboard.settings import Settings
from dashboard.workspace.database import Database
from dashboard.workspace.executors import executor_for
from dashboard.workspace.jobs import Jobs
from dashboard.workspace.library import Library
from dashboard.workspace.submitting import open_stored

_REPORT_EVERY_SECONDS = 0.5


class _Reporter:
    """A report that cannot be written, as on a full disk, does not stop the study."""

    def __init__(self, jobs: Jobs, id: str) -> None:
        self._jobs = jobs
        self._id = id
        self._stage = ""
        self._began = self._reported = time.monotonic()

    def progress(self, done: float, stage: str) -> None:
        if stage != self._stage:
            self.log(stage)
        elif time.monotonic() - self._reported < _REPORT_EVERY_SECONDS:
            return
        self._stage = stage
        self._reported = time.monotonic()
        with suppress(Refusal):
            self._jobs.advance(self._id, done, stage)

    def log(self, line: str) -> None:
        with suppress(Refusal):
            self._jobs.write_log(self._id, f"{time.monotonic() - self._began:7.1f} s  {line}")


def perform(settings: Settings, id: str) -> None:
    jobs = Jobs(settings.workspace, Database(settings.workspace))
    library = Library(settings.workspace)
    job = jobs.get(id)
    reporter = _Reporter(jobs, id)
    try:
        with executor_for(settings) as executor:
            hooks: dict[str, Any] = {"executor": executor, "progress": reporter.progress, "log": reporter.log}
            if job.demo:
                result = studies.run_demo(job.recipe["study"], **hooks)
            else:
                result = studies.run_recipe(job.recipe, partial(open_stored, library), **hooks)
        reporter.progress(1, "Storing the result")
        report = _report(result)
        with (
            library.staged({"": result.item, **result.extras}, job.name) as publish,
            jobs.finishing(id, report),
        ):
            report["items"] = [{"name": entry.name, "id": entry.id} for entry in publish()]
    except InputError as error:
        jobs.end(id, "failed", str(error))
    except MemoryError:
        jobs.end(id, "failed", "The study does not fit in the server's memory: make it smaller.")
    except Exception as error:
        logging.exception("Job %s failed", id)
        jobs.end(
            id, "failed", f"The study failed ({type(error).__name__}); the worker's log has the details."
        )


def _report(result: Result) -> dict[str, Any]:
    attrs = result.item.dataset.attrs
    return jsonable(
        {
            "version": 1,
            "title": result.item.title,
            "synthetic": result.item.synthetic,
            "summary": dict(result.summary),
            "warnings": result.warnings,
            "tables": {name: table.to_dict("list") for name, table in result.tables.items()},
            "charts": [asdict(chart) for chart in result.charts],
            **{key: attrs.get(key, "") for key in ("recipe", "input_hashes", "mohoscope_version")},
        }
    )
