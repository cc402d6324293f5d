"""The instance's SQLite file: accounts, links, jobs and rate counters."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from dashboard.errors import DISK_FULL, Refusal

__all__: list[str] = []

_VERSION = 1
_SCHEMA = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS secret (value TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS accounts (
    name TEXT PRIMARY KEY COLLATE NOCASE, role TEXT NOT NULL, password TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS keys (
    digest TEXT PRIMARY KEY, kind TEXT NOT NULL, expires REAL NOT NULL,
    account TEXT NOT NULL COLLATE NOCASE REFERENCES accounts ON DELETE CASCADE);
CREATE TABLE IF NOT EXISTS links (
    id TEXT PRIMARY KEY, address TEXT NOT NULL, owner TEXT NOT NULL, items TEXT NOT NULL, expires REAL);
CREATE TABLE IF NOT EXISTS jobs (
    id TEXT PRIMARY KEY, owner TEXT NOT NULL, name TEXT NOT NULL, recipe TEXT NOT NULL, demo INTEGER NOT NULL,
    created REAL NOT NULL, started REAL, finished REAL, state TEXT NOT NULL DEFAULT 'queued',
    progress REAL NOT NULL DEFAULT 0, message TEXT NOT NULL DEFAULT '', log TEXT NOT NULL DEFAULT '',
    report TEXT);
CREATE TABLE IF NOT EXISTS counters (key TEXT PRIMARY KEY, count INTEGER NOT NULL, ends REAL NOT NULL);
PRAGMA user_version = {_VERSION};
COMMIT;
"""


class Database:
    """A connection for each use, so that threads and processes share nothing.

    The journal is SQLite's classic one, since a write-ahead log cannot even be read on a full disk.
    """

    def __init__(self, workspace: Path) -> None:
        self.path = workspace / "instance.db"
        workspace.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not self.path.exists():
            os.close(os.open(self.path, os.O_CREAT | os.O_WRONLY, 0o600))
        with self._connected() as connection:
            version = connection.execute("PRAGMA user_version").fetchone()[0]
            if version > _VERSION:
                raise Refusal("The workspace was written by a newer Mohoscope; upgrade to open it.", 503)
            if version < _VERSION:
                connection.executescript(_SCHEMA)

    def rows(self, query: str, *values: Any) -> list[sqlite3.Row]:
        with self._connected() as connection:
            return connection.execute(query, values).fetchall()

    def change(self, statement: str, *values: Any) -> int:
        """Returns the number of rows changed."""
        with self._connected() as connection:
            return connection.execute(statement, values).rowcount

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        with self._connected() as connection:
            connection.execute("BEGIN IMMEDIATE")
            yield connection
            connection.execute("COMMIT")

    def copy_to(self, path: Path) -> None:
        with self._connected() as connection, closing(sqlite3.connect(path)) as copy:
            connection.backup(copy)

    @contextmanager
    def _connected(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(sqlite3.connect(self.path, timeout=30, isolation_level=None)) as connection:
                connection.row_factory = sqlite3.Row
                connection.execute("PRAGMA foreign_keys = ON")
                yield connection
        except (sqlite3.IntegrityError, sqlite3.ProgrammingError):
            raise
        except sqlite3.DatabaseError as error:
            raise storage_refusal(error, self.path.name) from error


def storage_refusal(error: sqlite3.DatabaseError, file: str) -> Refusal:
    if error.sqlite_errorcode == sqlite3.SQLITE_FULL:
        return Refusal(DISK_FULL, 507)
    return Refusal(
        f"The workspace's {file} cannot be used ({error}): check that the disk is not full, "
        "or restore a backup.",
        503,
    )
