"""Rate limits, counted in Redis where there is one, and in SQLite otherwise or while it is stopped."""

import hashlib
import math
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

    def spend(self, key: str, most: int, seconds: int, what: str) -> None:
        """Count one use, and refuse all but ``most`` in the ``seconds`` that follow the first."""
        count, left = self._count(self._hashed(key), seconds)
        if count > most:
            wait = max(math.ceil(left), 1)
            raise Refusal(f"There were too many {what}: wait {wait} s.", 429, wait)

    def forget(self, key: str) -> None:
        if self._redis:
            with suppress(redis.RedisError):
                self._redis.delete(self._hashed(key))
        self._database.change("DELETE FROM counters WHERE key = ?", self._hashed(key))

    def _hashed(self, key: str) -> str:
        return self._prefix + hashlib.sha256(key.encode(errors="replace")).hexdigest()[:32]

    def _count(self, key: str, seconds: int) -> tuple[int, float]:
        if self._redis:
            with suppress(redis.RedisError):
                _, count, left = (
                    self._redis.pipeline().set(key, 0, ex=seconds, nx=True).incr(key).ttl(key).execute()
                )
                return count, left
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
