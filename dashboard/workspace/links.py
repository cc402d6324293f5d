"""Short links to views. An open one lets in whoever has it, until it expires or is revoked."""

import json
import secrets
import time
from collections.abc import Mapping
from dataclasses import dataclass

from dashboard.workspace.database import Database
from dashboard.workspace.reserve import even_on_a_full_disk

__all__: list[str] = []

# An older workspace may still hold the links of an editor who was made a viewer.
_IS_GRANTED = "expires > ? AND owner NOT IN (SELECT name FROM accounts WHERE role = 'viewer')"


@dataclass(frozen=True)
class Link:
    """``items`` maps the ids of the stored items that it opens to their names in its address."""

    id: str
    address: str
    owner: str
    items: Mapping[str, str]
    expires: float | None

    @property
    def is_open(self) -> bool:
        return self.expires is not None


class Links:
    def __init__(self, database: Database) -> None:
        self._database = database
        self.reserve = database.reserve

    def shorten(self, address: str) -> Link:
        """A link that grants nothing. One view has one."""
        found = self._where("address = ? AND expires IS NULL", address)
        return found[0] if found else self._add(Link(secrets.token_hex(5), address, "", {}, None))

    def open(self, address: str, owner: str, items: Mapping[str, str], days: float) -> Link:
        return self._add(Link(secrets.token_hex(16), address, owner, items, time.time() + days * 86400))

    def find(self, id: str) -> Link | None:
        found = self._where(f"id = ? AND (expires IS NULL OR {_IS_GRANTED})", id, time.time())
        return found[0] if found else None

    def all_open(self) -> list[Link]:
        return self._where(f"{_IS_GRANTED} ORDER BY rowid DESC", time.time())

    @even_on_a_full_disk
    def revoke(self, id: str) -> None:
        self._database.change("DELETE FROM links WHERE id = ?", id)

    def _add(self, link: Link) -> Link:
        values = link.id, link.address, link.owner, json.dumps(link.items), link.expires
        self._database.change("INSERT INTO links VALUES (?, ?, ?, ?, ?)", *values)
        return link

    def _where(self, condition: str, *values: object) -> list[Link]:
        rows = self._database.rows(f"SELECT * FROM links WHERE {condition}", *values)
        return [Link(**{**row, "items": json.loads(row["items"])}) for row in map(dict, rows)]
