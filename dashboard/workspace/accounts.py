"""Accounts, and the random keys that stand for one: a browser's login, or a token for the API."""

import hashlib
import re
import secrets
import sqlite3
import time
from dataclasses import dataclass
from functools import cache
from typing import Literal

from werkzeug.security import check_password_hash, generate_password_hash

from compute.errors import InputError
from dashboard.workspace.database import Database
from dashboard.workspace.reserve import even_on_a_full_disk

__all__: list[str] = []

Role = Literal["viewer", "editor"]
KeyKind = Literal["login", "token"]
SHORTEST_PASSWORD = 8
LONGEST_PASSWORD = 1024
_END_OPEN_LINKS = "DELETE FROM links WHERE owner = ? AND expires IS NOT NULL"


@dataclass(frozen=True)
class Account:
    name: str
    role: Role


class Accounts:
    def __init__(self, database: Database) -> None:
        self._database = database
        self.reserve = database.reserve

    def all(self) -> list[Account]:
        return [Account(*row) for row in self._database.rows("SELECT name, role FROM accounts ORDER BY name")]

    def named(self, name: str) -> Account:
        for row in self._database.rows("SELECT name, role FROM accounts WHERE name = ?", name):
            return Account(*row)
        raise InputError(f"No account is called '{name}': see `mohoscope user list`.")

    def add(self, name: str, role: Role, password: str) -> None:
        if not re.fullmatch(r"\w[\w.@+-]{0,63}", name):
            raise InputError(f"{name[:70]!r} cannot name an account: use up to 64 letters, digits and .@+-_")
        try:
            self._database.change("INSERT INTO accounts VALUES (?, ?, ?)", name, role, _hashed(password))
        except sqlite3.IntegrityError:
            raise InputError(
                f"The account '{name}' exists: use `mohoscope user password` or `role`."
            ) from None

    @even_on_a_full_disk
    def set_role(self, name: str, role: Role) -> None:
        """A viewer has no open links."""
        account = self.named(name)
        with self._database.transaction() as connection:
            connection.execute("UPDATE accounts SET role = ? WHERE name = ?", (role, account.name))
            if "viewer" in (role, account.role):
                connection.execute(_END_OPEN_LINKS, (account.name,))

    @even_on_a_full_disk
    def set_password(self, name: str, password: str) -> None:
        """This also ends the account's logins."""
        name = self.named(name).name
        hashed = _hashed(password)
        with self._database.transaction() as connection:
            connection.execute("UPDATE accounts SET password = ? WHERE name = ?", (hashed, name))
            connection.execute("DELETE FROM keys WHERE account = ? AND kind = 'login'", (name,))

    @even_on_a_full_disk
    def remove(self, name: str) -> None:
        """Its logins, tokens and open links go with it."""
        name = self.named(name).name
        with self._database.transaction() as connection:
            connection.execute(_END_OPEN_LINKS, (name,))
            connection.execute("DELETE FROM accounts WHERE name = ?", (name,))

    def verify(self, name: str, password: str) -> Account | None:
        """Takes as long for a name that does not exist."""
        rows = self._database.rows("SELECT name, role, password FROM accounts WHERE name = ?", name)
        matches = check_password_hash(rows[0]["password"] if rows else _decoy(), password)
        return Account(*rows[0][:2]) if rows and matches else None

    @even_on_a_full_disk
    def issue(self, name: str, kind: KeyKind, days: float) -> str:
        """A new key, of which only the digest is stored. An editor needs one to free space."""
        key = secrets.token_hex(32)
        now = time.time()
        name = self.named(name).name
        with self._database.transaction() as connection:
            connection.execute("DELETE FROM keys WHERE expires < ?", (now,))
            connection.execute(
                "INSERT INTO keys VALUES (?, ?, ?, ?)", (_digest(key), kind, now + days * 86400, name)
            )
        return key

    def holder(self, key: str, kind: KeyKind) -> Account | None:
        query = (
            "SELECT name, role FROM keys JOIN accounts ON account = name "
            "WHERE digest = ? AND kind = ? AND expires > ?"
        )
        return next(
            (Account(*row) for row in self._database.rows(query, _digest(key), kind, time.time())), None
        )

    @even_on_a_full_disk
    def end(self, key: str) -> None:
        self._database.change("DELETE FROM keys WHERE digest = ?", _digest(key))

    @even_on_a_full_disk
    def revoke_tokens(self, name: str) -> int:
        return self._database.change(
            "DELETE FROM keys WHERE account = ? AND kind = 'token'", self.named(name).name
        )

    def secret_key(self) -> str:
        """What signs the cookies. It is made on first use."""
        if not self._database.rows("SELECT 1 FROM secret"):
            statement = "INSERT INTO secret SELECT ? WHERE NOT EXISTS (SELECT 1 FROM secret)"
            self._database.change(statement, secrets.token_hex(32))
        return self._database.rows("SELECT value FROM secret")[0][0]


def _hashed(password: str) -> str:
    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
        raise InputError(
            f"A password needs {SHORTEST_PASSWORD} to {LONGEST_PASSWORD} characters: choose another."
        )
    return generate_password_hash(password)


@cache
def _decoy() -> str:
    return generate_password_hash(secrets.token_hex())


def _digest(key: str) -> str:
    return hashlib.sha256(key.encode(errors="replace")).hexdigest()
