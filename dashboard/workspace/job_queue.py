"""The Huey queue that carries the ids of jobs to the workers."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import huey
import redis

from dashboard.errors import REDIS_STOPPED, Refusal
from dashboard.settings import Settings
from dashboard.workspace.database import storage_refusal
from dashboard.workspace.rates import connect

__all__: list[str] = []


class JobQueue:
    """``perform`` is what a worker does with an id; the web process needs none."""

    def __init__(self, settings: Settings, perform: Callable[[str], None] = print) -> None:
        self._file = settings.workspace / "queue.db"
        with self._reported():
            if client := connect(settings):
                self._huey = huey.RedisHuey(
                    settings.key, results=False, blocking=False, connection_pool=client.connection_pool
                )
            else:
                self._huey = huey.SqliteHuey(
                    filename=str(self._file), results=False, timeout=30, journal_mode="delete"
                )

        def run_job(id: str) -> None:
            perform(id)

        self._task = self._huey.task()(run_job)

    def put(self, id: str) -> None:
        with self._reported():
            self._task(id)

    def perform_next(self) -> bool:
        """False if nothing is waiting."""
        with self._reported():
            task = self._huey.dequeue()
        if task:
            self._huey.execute(task)
        return task is not None

    def close(self) -> None:
        self._huey.storage.close()

    @contextmanager
    def _reported(self) -> Iterator[None]:
        try:
            yield
        except redis.RedisError as error:
            raise Refusal(REDIS_STOPPED, 503) from error
        except sqlite3.DatabaseError as error:
            raise storage_refusal(error, self._file) from error
