"""Profiles and views that users have saved under a name."""

import json
from pathlib import Path
from typing import Literal

from filelock import FileLock

from compute import costs
from compute.earth import Profile, catalogue
from compute.errors import InputError
from compute.formats.writing import atomically
from dashboard.workspace.reserve import Reserve, even_on_a_full_disk

FORMAT_VERSION = 1
Shelf = Literal["profiles", "views"]


class Bookmarks:
    """One JSON file: a profile is its path, and a view is its page's address with the query."""

    def __init__(self, workspace: Path) -> None:
        self._file = workspace / "bookmarks.json"
        self.reserve = Reserve(workspace)

    def _read(self) -> dict[str, dict[str, str]]:
        try:
            stored = json.loads(self._file.read_text(encoding="utf-8"))
            version = stored["version"]
            shelves = {shelf: dict(stored[shelf]) for shelf in ("profiles", "views")}
        except FileNotFoundError:
            return {"profiles": {}, "views": {}}
        except (ValueError, KeyError, TypeError):
            raise InputError(
                "bookmarks.json in the workspace is damaged: restore it or move it away."
            ) from None
        if version != FORMAT_VERSION:
            raise InputError("bookmarks.json in the workspace is from a newer Mohoscope: upgrade this one.")
        return shelves

    def profiles(self) -> dict[str, Profile]:
        return {name: Profile.parse(path, name) for name, path in self._read()["profiles"].items()}

    def views(self) -> dict[str, str]:
        return self._read()["views"]

    def save(self, shelf: Shelf, name: str | None, value: str) -> str:
        name = " ".join((name or "").split())
        if not 0 < len(name) <= 60:
            raise InputError("Type a name of at most 60 characters first.")
        reserved = ["all", *catalogue.profiles()] if shelf == "profiles" else []
        with self._lock():
            shelves = self._read()
            if name.casefold() in {taken.casefold() for taken in (*shelves[shelf], *reserved)}:
                raise InputError(f"The name '{name}' is taken: choose another.")
            shelves[shelf][name] = value
            self._write(shelves)
        return name

    @even_on_a_full_disk
    def remove(self, shelf: Shelf, name: str) -> None:
        with self._lock():
            shelves = self._read()
            shelves[shelf].pop(name, None)
            self._write(shelves)

    def _lock(self) -> FileLock:
        costs.commit()
        self._file.parent.mkdir(parents=True, exist_ok=True)
        return FileLock(self._file.with_suffix(".lock"))

    def _write(self, shelves: dict[str, dict[str, str]]) -> None:
        with atomically(self._file) as draft:
            draft.write_text(json.dumps({"version": FORMAT_VERSION, **shelves}, indent=1), encoding="utf-8")


class NoBookmarks(Bookmarks):
    """What the holder of a share link sees."""

    def _read(self) -> dict[str, dict[str, str]]:
        return {"profiles": {}, "views": {}}

    def _write(self, shelves: dict[str, dict[str, str]]) -> None:
        raise InputError("A shared link only shows its view: log in to save.")
