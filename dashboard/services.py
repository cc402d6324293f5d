"""What a request can reach. The library and the bookmarks are only those that its caller may see."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import flask
import flask_caching
import redis

from dashboard.caller import caller
from dashboard.errors import Refusal
from dashboard.settings import Settings
from dashboard.workspace import rates, submitting
from dashboard.workspace.accounts import Accounts
from dashboard.workspace.bookmarks import Bookmarks, NoBookmarks
from dashboard.workspace.database import Database
from dashboard.workspace.jobs import Job, Jobs
from dashboard.workspace.library import Library
from dashboard.workspace.links import Links


class Cache:
    """In Redis or in files. While Redis is stopped, results are computed afresh."""

    def __init__(self, server: flask.Flask, settings: Settings) -> None:
        config: dict[str, Any] = {"CACHE_DEFAULT_TIMEOUT": 30 * 86400}
        if client := rates.connect(settings):
            config |= {"CACHE_TYPE": "RedisCache", "CACHE_REDIS_HOST": client}
            config["CACHE_KEY_PREFIX"] = f"{settings.key}:cache:"
        else:
            folder = settings.workspace / "cache"
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)  # Private, because the cache is pickled.
            config |= {"CACHE_TYPE": "FileSystemCache", "CACHE_DIR": str(folder)}
        self._store = flask_caching.Cache(server, config=config)

    def get(self, key: str) -> Any:
        try:
            return self._store.get(key)
        except redis.RedisError:
            return None

    def set(self, key: str, value: Any, timeout: int | None = None) -> None:
        try:
            self._store.set(key, value, timeout=timeout)
        except redis.RedisError as error:
            logging.getLogger(__name__).warning("Redis did not keep a result: %s", error)


@dataclass(frozen=True)
class Services:
    settings: Settings
    whole_library: Library
    cache: Cache
    accounts: Accounts
    links: Links
    jobs: Jobs
    rates: rates.Rates


def install(server: flask.Flask, settings: Settings) -> Services:
    database = Database(settings.workspace)
    server.extensions["mohoscope"] = services = Services(
        settings,
        Library(settings.workspace),
        Cache(server, settings),
        Accounts(database),
        Links(database),
        Jobs(settings.workspace, database),
        rates.Rates(settings, database),
    )
    return services


def current() -> Services:
    return flask.current_app.extensions["mohoscope"]


def library() -> Library:
    whole = current().whole_library
    return whole if caller().may("viewer") else whole.limited_to(caller().items)


def bookmarks() -> Bookmarks:
    return (Bookmarks if caller().may("viewer") else NoBookmarks)(current().settings.workspace)


def start_job(recipe: Mapping[str, Any], name: str | None, demo: bool) -> Job:
    instance = current()
    return submitting.submit(
        instance.settings, library(), instance.jobs, caller().name, recipe, name=name, demo=demo
    )


def cancel_job(id: str) -> None:
    jobs = current().jobs
    job = jobs.get(id)
    if caller().name and job.owner not in (caller().name, ""):
        raise Refusal(f"This job is {job.owner}'s: ask them to cancel it.", 403)
    if not jobs.end(id, "cancelled", "It was cancelled; nothing was stored."):
        raise Refusal("The job has ended already.", 409)
