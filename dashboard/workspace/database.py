"""The instance's SQLite file: accounts, links, jobs and rate counters."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from compute import costs, disk
from dashboard.errors import DISK_FULL, Refusal
from dashboard.workspace.migrations import MIGRATIONS
from dashboard.workspace.reserve import Reserve

__all__: list[str] = []


class Database:
    """A connection for each use, so that threads and processes share nothing.

    The journal is SQLite's classic one, since a write-ahead log cannot even be read on a full disk.
    """

    def __init__(self, workspace: Path) -> None:
        self.path = workspace / "instance.db"
        workspace.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not self.path.exists():
            os.close(os.open(self.path, os.O_CREAT | os.O_WRONLY, 0o600))
        self._migrate()
        self.reserve = Reserve(workspace)
        self.reserve.refill()

    def _migrate(self) -> None:
        """A step and its new version are committed together, so a failure leaves the last whole schema."""
        # Looking takes no write lock, so a current file opens on a full disk too.
        while _version(self.rows("PRAGMA user_version")) < len(MIGRATIONS):
            with self.transaction() as connection:
                # Another process may have taken the step while this one waited for the lock.
                version = _version(connection.execute("PRAGMA user_version").fetchall())
                if version < len(MIGRATIONS):
                    for statement in MIGRATIONS[version]:
                        connection.execute(statement)
                    connection.execute(f"PRAGMA user_version = {version + 1}")

    def rows(self, query: str, *values: Any) -> list[sqlite3.Row]:
        with self._connected() as connection:
            return connection.execute(query, values).fetchall()

    def change(self, statement: str, *values: Any) -> int:
        """Returns the number of rows changed."""
        costs.commit()
        with self._connected() as connection:
            return connection.execute(statement, values).rowcount

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        costs.commit()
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
            raise storage_refusal(error, self.path) from error


def _version(rows: list[sqlite3.Row]) -> int:
    version = rows[0]["user_version"]
    if version > len(MIGRATIONS):
        raise Refusal("The workspace was written by a newer Mohoscope; upgrade to open it.", 503)
    return version


def storage_refusal(error: sqlite3.DatabaseError, file: Path) -> Refusal:
    is_damaged = error.sqlite_errorcode in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
    if error.sqlite_errorcode == sqlite3.SQLITE_FULL or (not is_damaged and disk.is_full(file.parent)):
        return Refusal(DISK_FULL, 507)
    return Refusal(
        f"The workspace's {file.name} cannot be used ({error}): check the disk, or restore a backup.", 503
    )
