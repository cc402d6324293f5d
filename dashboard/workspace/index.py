"""The library's index, which maps names to ids. It is one JSON file, replaced atomically."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from filelock import FileLock

from compute import costs
from compute.earth import catalogue
from compute.errors import InputError
from compute.formats.writing import atomically
from dashboard.workspace.reserve import Reserve

_VERSION = 1


@dataclass(frozen=True)
class Entry:
    """What is known of an item without loading it. `id` changes whenever its values may have."""

    name: str
    title: str
    kind: str
    citation: str = ""
    synthetic: bool = False
    bundled: bool = False
    id: str = ""
    format: str = ""
    saved: str = ""
    deleted: str = ""
    size: int = 0
    options: dict[str, Any] = field(default_factory=dict)


def bundled_entries() -> list[Entry]:
    return [
        Entry(name, entry["title"], entry["kind"], entry["citation"], bundled=True, id=name, format="bundled")
        for name, entry in catalogue.entries().items()
        if entry["kind"] != "basemap"
    ]


def find_entry(entries: list[Entry], name: str) -> Entry | None:
    wanted = str(name).strip().casefold()
    return next((entry for entry in entries if entry.name.casefold() == wanted and not entry.deleted), None)


def change_entry(entries: list[Entry], entry: Entry, **changes: Any) -> Entry:
    entries[entries.index(entry)] = changed = replace(entry, **changes)
    return changed


def timestamp() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds")


class Index:
    def __init__(self, workspace: Path) -> None:
        self._file = workspace / "library.json"

    def read(self) -> list[Entry]:
        try:
            index = json.loads(self._file.read_bytes())
            if index["version"] > _VERSION:
                raise InputError("The workspace was written by a newer Mohoscope; upgrade to open it.")
            return [Entry(**entry) for entry in index["items"]]
        except FileNotFoundError:
            return []
        except (OSError, UnicodeError, json.JSONDecodeError, KeyError, TypeError) as error:
            raise InputError(
                "The workspace's library.json cannot be read; restore it from a backup."
            ) from error

    @contextmanager
    def editing(self) -> Iterator[list[Entry]]:
        """The entries, to be changed in place while no one else can."""
        costs.commit()
        self._file.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(self._file.with_suffix(".lock")):
            entries = self.read()
            yield entries
            index = {"version": _VERSION, "items": [asdict(entry) for entry in entries]}
            with atomically(self._file) as draft:
                draft.write_text(json.dumps(index, indent=1), encoding="utf-8")
        Reserve(self._file.parent).refill()


class LimitedIndex(Index):
    """What the holder of a share link sees. ``names`` are by id; of two that are alike, the later wins."""

    def __init__(self, workspace: Path, names: Mapping[str, str]) -> None:
        super().__init__(workspace)
        self._names = names

    def read(self) -> list[Entry]:
        stored = {entry.id: entry for entry in super().read() if not entry.deleted}
        named = {name: replace(stored[id], name=name) for id, name in self._names.items() if id in stored}
        return list(named.values())

    def editing(self) -> Any:
        raise InputError("A shared link only shows its view: log in to change the library.")
