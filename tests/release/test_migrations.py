import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from dashboard.errors import Refusal
from dashboard.workspace import database
from dashboard.workspace.database import Database
from dashboard.workspace.migrations import MIGRATIONS

ADD_NOTES = ("ALTER TABLE accounts ADD COLUMN note TEXT", "UPDATE accounts SET note = 'was ' || role")
SHOUT = ("UPDATE accounts SET note = upper(note)",)


def query(folder, text):
    with closing(sqlite3.connect(folder / "instance.db")) as connection:
        return connection.execute(text).fetchall()


def test_a_migrated_file_has_the_schema_of_a_new_one(old_workspace, tmp_path):
    Database(old_workspace)
    Database(tmp_path)
    for text in ("SELECT sql FROM sqlite_master ORDER BY name", "PRAGMA user_version"):
        assert query(old_workspace, text) == query(tmp_path, text)


def test_later_steps_run_in_order_and_once_whoever_opens_the_file(old_workspace, monkeypatch):
    monkeypatch.setattr(database, "MIGRATIONS", (*MIGRATIONS, ADD_NOTES, SHOUT))
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(Database, [old_workspace] * 6))
    assert query(old_workspace, "SELECT note FROM accounts ORDER BY name") == [
        ("WAS EDITOR",),
        ("WAS VIEWER",),
    ]
    assert query(old_workspace, "PRAGMA user_version") == [(len(MIGRATIONS) + 2,)]


def test_a_step_that_fails_is_undone_and_the_one_before_stands(old_workspace, monkeypatch):
    broken = ("DROP TABLE links", "UPDATE nowhere SET nothing = 1")
    monkeypatch.setattr(database, "MIGRATIONS", (*MIGRATIONS, ADD_NOTES, broken))
    with pytest.raises(Refusal, match=r"instance\.db cannot be used"):
        Database(old_workspace)
    assert query(old_workspace, "PRAGMA user_version") == [(len(MIGRATIONS) + 1,)]
    assert query(old_workspace, "SELECT count(*) FROM links") == [(2,)]


def test_a_newer_file_is_refused_untouched(old_workspace):
    query(old_workspace, "PRAGMA user_version = 999")
    before = (old_workspace / "instance.db").read_bytes()
    with pytest.raises(Refusal, match="newer Mohoscope"):
        Database(old_workspace)
    assert (old_workspace / "instance.db").read_bytes() == before
