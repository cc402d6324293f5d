"""What a request can reach: the running application's settings, library and cache."""

from dataclasses import dataclass

import flask
from flask_caching import Cache

from dashboard.settings import Settings
from dashboard.workspace.bookmarks import Bookmarks
from dashboard.workspace.library import Library


@dataclass(frozen=True)
class Services:
    settings: Settings
    library: Library
    cache: Cache


def install(server: flask.Flask, settings: Settings) -> None:
    folder = settings.workspace / "cache"
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)  # Private, because the cache is pickled.
    config = {"CACHE_TYPE": "FileSystemCache", "CACHE_DIR": str(folder), "CACHE_DEFAULT_TIMEOUT": 30 * 86400}
    server.extensions["mohoscope"] = Services(
        settings, Library(settings.workspace), Cache(server, config=config)
    )


def current() -> Services:
    return flask.current_app.extensions["mohoscope"]


def library() -> Library:
    return current().library


def bookmarks() -> Bookmarks:
    return Bookmarks(current().settings.workspace)
