"""The record of jobs. It is the truth: the queue only tells a worker which job to look at."""

import json
import secrets
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, Literal

from filelock import BaseFileLock, FileLock, Timeout

from dashboard.errors import Refusal
from dashboard.workspace.database import Database
from dashboard.workspace.reserve import even_on_a_full_disk

__all__: list[str] = []

State = Literal["queued", "running", "done", "failed", "cancelled", "interrupted"]
INTERRUPTED = "The worker stopped before the job ended; nothing was stored. Run it again."
_ACTIVE = "state IN ('queued', 'running')"
_LOG_CHARACTERS = 50_000
_WORKER_SILENT_SECONDS = 15


@dataclass(frozen=True)
class Job:
    """``name`` is the result's in the library. ``message`` is the stage, or why the job ended."""

    id: str
    owner: str
    name: str
    recipe: dict[str, Any]
    demo: bool
    created: float
    started: float | None
    finished: float | None
    state: State
    progress: float
    message: str
    log: str

    @property
    def active(self) -> bool:
        return self.state in ("queued", "running")

    @property
    def seconds(self) -> float:
        return (self.finished or time.time()) - self.started if self.started else 0.0


class Jobs:
    """A worker holds a job's lock while it runs it, and the system frees the lock of one that is killed."""

    def __init__(self, workspace: Path, database: Database) -> None:
        self._folder = workspace / "jobs"
        self._database = database
        self.reserve = database.reserve
        self._folder.mkdir(exist_ok=True)

    def add(self, owner: str, name: str, recipe: Mapping[str, Any], demo: bool, most: int) -> Job:
        self.active()  # So that a dead job does not count.
        id = secrets.token_hex(6)
        with self._database.transaction() as connection:
            query = f"SELECT count(*) FROM jobs WHERE owner = ? AND {_ACTIVE}"
            if connection.execute(query, (owner,)).fetchone()[0] >= most:
                raise Refusal(
                    f"You have reached the cap of {most} unfinished jobs: wait, or cancel one.", 429
                )
            connection.execute(
                "INSERT INTO jobs (id, owner, name, recipe, demo, created) VALUES (?, ?, ?, ?, ?, ?)",
                (id, owner, name, json.dumps(recipe), demo, time.time()),
            )
        return self.get(id)

    def get(self, id: str) -> Job:
        for job in self._where("id = ?", id):
            return job
        raise Refusal(f"There is no job '{id[:40]}': choose one from the list.", 404)

    def latest(self, count: int = 100) -> list[Job]:
        return self._where("1 ORDER BY created DESC LIMIT ?", count)

    def active(self) -> list[Job]:
        return [job for job in self._where(f"{_ACTIVE} ORDER BY created") if job.active]

    def report(self, id: str) -> dict[str, Any] | None:
        rows = self._database.rows("SELECT report FROM jobs WHERE id = ? AND report IS NOT NULL", id)
        return json.loads(rows[0][0]) if rows else None

    @even_on_a_full_disk
    def end(self, id: str, state: State, message: str) -> bool:
        """The first ending stands."""
        statement = f"UPDATE jobs SET state = ?, message = ?, finished = ? WHERE id = ? AND {_ACTIVE}"
        return bool(self._database.change(statement, state, message, time.time(), id))

    @even_on_a_full_disk
    def discard(self, id: str) -> None:
        self._database.change("DELETE FROM jobs WHERE id = ? AND state != 'running'", id)

    @contextmanager
    def claim(self, id: str) -> Iterator[bool]:
        """Whether the job is this worker's to run."""
        lock = self._lock(id)
        try:
            lock.acquire(timeout=1)
        except Timeout:
            yield False
            return
        try:
            statement = (
                "UPDATE jobs SET state = 'running', message = 'Starting', started = ? "
                "WHERE id = ? AND state = 'queued'"
            )
            yield bool(self._database.change(statement, time.time(), id))
        finally:
            lock.release()
            with suppress(OSError):
                Path(lock.lock_file).unlink()

    def advance(self, id: str, progress: float, stage: str) -> None:
        statement = "UPDATE jobs SET progress = ?, message = ? WHERE id = ? AND state = 'running'"
        self._database.change(statement, min(max(float(progress), 0), 1), stage, id)

    def write_log(self, id: str, line: str) -> None:
        statement = f"UPDATE jobs SET log = substr(log || ?, -{_LOG_CHARACTERS}) WHERE id = ?"
        self._database.change(statement, f"{line}\n", id)

    @contextmanager
    def finishing(self, id: str, report: dict[str, Any]) -> Iterator[None]:
        """Around the step that lists the results and fills ``report["items"]``: no cancel comes between."""
        with self._database.transaction() as connection:
            if not connection.execute(
                "SELECT 1 FROM jobs WHERE id = ? AND state = 'running'", (id,)
            ).fetchall():
                raise Refusal("The job was stopped.", 409)
            yield
            connection.execute(
                "UPDATE jobs SET state = 'done', progress = 1, message = '', finished = ?, "
                "name = ?, report = ? WHERE id = ?",
                (time.time(), report["items"][0]["name"], json.dumps(report), id),
            )

    def mark_worker(self) -> None:
        (self._folder / "worker").touch()

    def has_worker(self) -> bool:
        mark = self._folder / "worker"
        return mark.exists() and time.time() - mark.stat().st_mtime < _WORKER_SILENT_SECONDS

    def _lock(self, id: str) -> BaseFileLock:
        return FileLock(self._folder / f"{id}.lock")

    def _where(self, condition: str, *values: object) -> list[Job]:
        columns = ", ".join(field.name for field in fields(Job))
        rows = self._database.rows(f"SELECT {columns} FROM jobs WHERE {condition}", *values)
        return [
            self._settled(Job(**row | {"recipe": json.loads(row["recipe"]), "demo": bool(row["demo"])}))
            for row in map(dict, rows)
        ]

    def _settled(self, job: Job) -> Job:
        """A job that is said to run, but that no worker holds, was interrupted."""
        if job.state != "running":
            return job
        try:
            with self._lock(job.id).acquire(timeout=0), suppress(Refusal):  # A full disk must not hide it.
                if not self.end(job.id, "interrupted", INTERRUPTED):
                    return self.get(job.id)
        except Timeout:
            return job
        return replace(job, state="interrupted", message=INTERRUPTED, finished=time.time())
