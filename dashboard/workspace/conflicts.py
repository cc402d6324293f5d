"""A save that would undo what another editor did meanwhile."""

from typing import NamedTuple

from dashboard.errors import Refusal
from dashboard.workspace.index import Entry

__all__: list[str] = []


class Naming(NamedTuple):
    name: str
    title: str
    citation: str

    @classmethod
    def of(cls, entry: Entry) -> "Naming":
        return cls(entry.name, entry.title, entry.citation)


class Seen(NamedTuple):
    """An item as its editor last saw it."""

    id: str
    naming: Naming


class StaleSave(Refusal):
    """``current`` is the item as it is stored now, and ``changes`` say how that differs."""

    def __init__(self, current: Entry, changes: list[str]) -> None:
        super().__init__(f"Nothing was saved: someone else has changed this item. {' '.join(changes)}", 409)
        self.current = current
        self.changes = changes


def check_unchanged(entries: list[Entry], seen: Seen) -> None:
    listed = [entry for entry in entries if not entry.deleted]
    same = [entry for entry in listed if entry.id == seen.id]
    namesakes = [entry for entry in listed if entry.name == seen.naming.name]
    if not same and not namesakes:
        raise Refusal(f"Nothing was saved: someone else has deleted '{seen.naming.name}'; see the bin.", 409)
    current = (same or namesakes)[0]
    changes = [] if same else ["Its data were replaced."]
    for part, before, now in zip(Naming._fields, seen.naming, Naming.of(current), strict=True):
        if now != before:
            changes.append(f"The {part} was {_cited(before)}, and is now {_cited(now)}.")
    if changes:
        raise StaleSave(current, changes)


def _cited(text: str) -> str:
    return f"“{text}”" if text else "empty"
