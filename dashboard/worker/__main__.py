"""The worker: takes jobs from the queue, and holds each to its limits."""

import logging
import sys
import threading
import time
from contextlib import suppress
from functools import partial

from compute.errors import InputError
from dashboard.settings import Settings
from dashboard.workspace import processes
from dashboard.workspace.database import Database
from dashboard.workspace.job_queue import JobQueue
from dashboard.workspace.jobs import Jobs

_POLL_SECONDS = 0.3
_LOST_AFTER_SECONDS = 3


def work(settings: Settings) -> None:
    jobs = Jobs(settings.workspace, Database(settings.workspace))
    for _ in range(settings.jobs_at_once):
        threading.Thread(target=_take_jobs, args=(settings, jobs), daemon=True).start()
    while True:
        with suppress(OSError):
            jobs.mark_worker()
        time.sleep(2)


def _take_jobs(settings: Settings, jobs: Jobs) -> None:
    queue = None
    complaint = ""
    while True:
        try:
            queue = queue or JobQueue(settings, partial(_supervise, settings, jobs))
            if not queue.perform_next():
                # A message is lost if Redis restarts, or a process is killed at the wrong moment.
                for job in jobs.active():
                    if job.state == "queued" and time.time() - job.created > _LOST_AFTER_SECONDS:
                        queue.put(job.id)
                time.sleep(_POLL_SECONDS)
            complaint = ""
        except Exception as error:
            if complaint != str(error):
                logging.error("%s", error, exc_info=not isinstance(error, InputError))
            complaint = str(error)
            time.sleep(2)


def _supervise(settings: Settings, jobs: Jobs, id: str) -> None:
    with jobs.claim(id) as claimed:
        if not claimed:
            return
        with processes.start("dashboard.worker.job", settings, id) as child:
            try:
                while child.poll() is None and (job := jobs.get(id)).active:
                    if breach := _breach(settings, job.seconds, processes.usage_of(child).megabytes):
                        jobs.end(id, "failed", breach)
                    time.sleep(_POLL_SECONDS)
            finally:
                child.kill()
        sentence = (
            "The job's process was killed, perhaps for lack of memory; nothing was stored. Run it again."
        )
        if child.returncode < 0:
            jobs.end(id, "interrupted", sentence)
        else:
            jobs.end(
                id, "failed", "The job ended without a result: see the worker's log, and check the disk."
            )


def _breach(settings: Settings, seconds: float, megabytes: float) -> str | None:
    cure = "make the study smaller, or raise MOHOSCOPE_JOB"
    if seconds > 60 * settings.job_minutes:
        return f"The job passed its time limit of {settings.job_minutes:g} minutes: {cure}_MINUTES."
    if megabytes > settings.job_megabytes:
        return f"The job passed its memory limit of {settings.job_megabytes} MB: {cure}_MEGABYTES."
    return None


def main() -> None:
    logging.basicConfig(format="%(asctime)s worker: %(message)s")
    try:
        work(Settings())
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    if "--child" in sys.argv:
        processes.die_with_parent()
    main()
