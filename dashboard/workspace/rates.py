"""Rate limits, counted in the first place that works: Redis, SQLite, or this process's memory."""

import hashlib
import math
import threading
import time
from contextlib import suppress
from typing import Any

import redis

from dashboard.errors import Refusal
from dashboard.settings import Settings
from dashboard.workspace.database import Database

__all__: list[str] = []


def connect(settings: Settings) -> Any:
    """A client for Redis that gives up quickly, or None where Redis is not set."""
    if not settings.redis_url:
        return None
    return redis.Redis.from_url(settings.redis_url, socket_connect_timeout=1, socket_timeout=3, retry=None)


class Rates:
    def __init__(self, settings: Settings, database: Database) -> None:
        self._redis = connect(settings)
        self._database = database
        self._prefix = f"{settings.key}:rate:"
        self._counters: dict[str, tuple[int, float]] = {}  # the count, and when it ends
        self._lock = threading.Lock()

    def spend(self, key: str, most: int, seconds: int, what: str, *, shared: bool = True) -> None:
        """Count one use, and refuse all but ``most`` in the ``seconds`` that follow the first.

        A count that is not ``shared`` among the web processes costs no write.
        """
        counter = self._count_shared if shared else self._count_here
        count, left = counter(self._hashed(key), seconds)
        if count > most:
            wait = max(math.ceil(left), 1)
            raise Refusal(f"There were too many {what}: wait {wait} s.", 429, wait)

    def forget(self, key: str) -> None:
        key = self._hashed(key)
        if self._redis:
            with suppress(redis.RedisError):
                self._redis.delete(key)
        with suppress(Refusal):
            self._database.change("DELETE FROM counters WHERE key = ?", key)
        with self._lock:
            self._counters.pop(key, None)

    def _hashed(self, key: str) -> str:
        return self._prefix + hashlib.sha256(key.encode(errors="replace")).hexdigest()[:32]

    def _count_shared(self, key: str, seconds: int) -> tuple[int, float]:
        if self._redis:
            with suppress(redis.RedisError):
                steps = self._redis.pipeline().set(key, 0, ex=seconds, nx=True).incr(key).ttl(key)
                _, count, left = steps.execute()
                return count, left
        with suppress(Refusal):  # The disk is full.
            return self._count_in_database(key, seconds)
        return self._count_here(key, seconds)

    def _count_in_database(self, key: str, seconds: int) -> tuple[int, float]:
        now = time.time()
        with self._database.transaction() as connection:
            connection.execute("DELETE FROM counters WHERE ends <= ?", (now,))
            connection.execute(
                "INSERT INTO counters VALUES (?, 1, ?) ON CONFLICT (key) DO UPDATE SET count = count + 1",
                (key, now + seconds),
            )
            count, ends = connection.execute(
                "SELECT count, ends FROM counters WHERE key = ?", (key,)
            ).fetchone()
        return count, ends - now

    def _count_here(self, key: str, seconds: int) -> tuple[int, float]:
        now = time.time()
        with self._lock:
            count, ends = self._counters.get(key, (0, now))
            if ends <= now:
                self._counters = {other: kept for other, kept in self._counters.items() if kept[1] > now}
                count = 0
                ends = now + seconds
            self._counters[key] = (count + 1, ends)
        return count + 1, ends - now
