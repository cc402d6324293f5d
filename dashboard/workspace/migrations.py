"""The schema of `instance.db`, as the steps that build it. Version N is the first N steps.

A released step never changes: to alter the schema, add a step at the end.
"""

__all__: list[str] = []

_FIRST_TABLES = (
    "CREATE TABLE secret (value TEXT NOT NULL)",
    """CREATE TABLE accounts (
    name TEXT PRIMARY KEY COLLATE NOCASE, role TEXT NOT NULL, password TEXT NOT NULL)""",
    """CREATE TABLE keys (
    digest TEXT PRIMARY KEY, kind TEXT NOT NULL, expires REAL NOT NULL,
    account TEXT NOT NULL COLLATE NOCASE REFERENCES accounts ON DELETE CASCADE)""",
    """CREATE TABLE links (
    id TEXT PRIMARY KEY, address TEXT NOT NULL, owner TEXT NOT NULL, items TEXT NOT NULL, expires REAL)""",
    """CREATE TABLE jobs (
    id TEXT PRIMARY KEY, owner TEXT NOT NULL, name TEXT NOT NULL, recipe TEXT NOT NULL, demo INTEGER NOT NULL,
    created REAL NOT NULL, started REAL, finished REAL, state TEXT NOT NULL DEFAULT 'queued',
    progress REAL NOT NULL DEFAULT 0, message TEXT NOT NULL DEFAULT '', log TEXT NOT NULL DEFAULT '',
    report TEXT)""",
    "CREATE TABLE counters (key TEXT PRIMARY KEY, count INTEGER NOT NULL, ends REAL NOT NULL)",
)

MIGRATIONS: tuple[tuple[str, ...], ...] = (_FIRST_TABLES,)
