"""The stored models and observations.

Each item is a folder that never changes, named by a random id. One index maps names to ids and is
replaced atomically, so an item appears whole or not at all, and no name ever becomes a path.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from compute.contracts import Observations
from compute.earth import Model, catalogue
from compute.earth.item import shared
from compute.errors import InputError
from compute.formats.options import ReadOptions
from compute.formats.reading import as_item
from compute.formats.rereading import as_other_kind
from dashboard.workspace.conflicts import Seen, check_unchanged
from dashboard.workspace.index import (
    Entry,
    Index,
    LimitedIndex,
    bundled_entries,
    change_entry,
    find_entry,
    timestamp,
)
from dashboard.workspace.item_cache import ItemCache
from dashboard.workspace.item_folders import ItemFolders
from dashboard.workspace.names import checked_name, free_names, numbered
from dashboard.workspace.reserve import Reserve, even_on_a_full_disk

__all__: list[str] = []

_MOST_NAMED = 25  # in a message


@cache
def _bundled_observations(name: str) -> Observations:
    """The same object each time, so that its digest and what was computed from it are kept."""
    return shared(Observations(catalogue.dataset(name)))


class Library:
    """Safe to share among threads and processes."""

    def __init__(self, folder: Path, index: Index | None = None, cache: ItemCache | None = None) -> None:
        self.folder = Path(folder)
        self.reserve = Reserve(self.folder)
        self._index = index or Index(self.folder)
        self._folders = ItemFolders(self.folder, self._index)
        self._cache = cache or ItemCache()

    def entries(self) -> list[Entry]:
        """The bundled items, then the stored ones by name."""
        stored = (entry for entry in self._index.read() if not entry.deleted)
        return [*bundled_entries(), *sorted(stored, key=lambda entry: entry.name.casefold())]

    def bin(self) -> list[Entry]:
        """The deleted items, the latest first."""
        deleted = [entry for entry in self._index.read() if entry.deleted]
        return sorted(deleted, key=lambda entry: entry.deleted, reverse=True)

    def __contains__(self, name: str) -> bool:
        return find_entry(self.entries(), name) is not None

    def entry(self, name: str) -> Entry:
        entries = self.entries()
        if found := find_entry(entries, name):
            return found
        known = [entry.name for entry in entries[:_MOST_NAMED]]
        if len(entries) > _MOST_NAMED:
            known.append("...")
        raise InputError(f"The library has nothing called '{name}': choose one of {', '.join(known)}.")

    def item(self, name: str) -> Model | Observations:
        entry = self.entry(name)
        return self._loaded(entry, "model" if entry.kind == "model" else "observations")

    def model(self, name: str) -> Model:
        """A model. Imported Moho points are gridded from their original file."""
        item = self._loaded(self.entry(name), "model")
        assert isinstance(item, Model)
        return item

    def observations(self, name: str) -> Observations:
        """Observations. A model that was imported from a table of Moho depths gives its rows."""
        item = self._loaded(self.entry(name), "observations")
        assert isinstance(item, Observations)
        return item

    def originals(self, name: str) -> list[Path]:
        entry = self.entry(name)
        return [] if entry.bundled else sorted(self._folders.originals(entry.id))

    def check_name(self, name: str, replace: bool = False) -> str:
        """The name as it would be stored. Raises InputError if it is unfit or taken."""
        return checked_name(name, self._index.read(), replace)

    def save(
        self,
        item: Model | Observations,
        name: str,
        *,
        title: str | None = None,
        citation: str | None = None,
        originals: Sequence[Path] = (),
        options: ReadOptions | None = None,
        replace: bool = False,
        seen: Seen | None = None,
    ) -> Entry:
        """Store an item. With `replace`, one of the same name goes to the bin, if it still is as `seen`."""
        name = self.check_name(name, replace)
        with (
            self._folders.written(item, name, title, citation, originals, options) as entry,
            self._index.editing() as entries,
        ):
            if seen:
                check_unchanged(entries, seen)
            checked_name(name, entries, replace)
            if old := find_entry(entries, name):
                change_entry(entries, old, deleted=timestamp())
            entries.append(entry)
        return entry

    @contextmanager
    def staged(
        self, items: Mapping[str, Model | Observations], name: str
    ) -> Iterator[Callable[[], list[Entry]]]:
        """Write items, and yield the call that lists all of them at once, each as NAME-KEY.

        If any of those names is taken by then, NAME gains a number.
        """

        def publish() -> list[Entry]:
            listed = []
            with self._index.editing() as entries:
                for entry, free in zip(written, free_names(name, items, entries), strict=True):
                    title = f"{free} (synthetic)" if entry.synthetic else free
                    listed.append(replace(entry, name=free, title=title))
                entries += listed
            return listed

        with ExitStack() as stack:
            written = [stack.enter_context(self._folders.written(item, name)) for item in items.values()]
            yield publish

    def limited_to(self, names: Mapping[str, str]) -> "Library":
        """The bundled items, and of the rest only those with these ids, under these names, to read."""
        return Library(self.folder, LimitedIndex(self.folder, names), self._cache)

    def rename(
        self,
        name: str,
        new_name: str,
        *,
        title: str | None = None,
        citation: str | None = None,
        seen: Seen | None = None,
    ) -> Entry:
        """Raises StaleSave if the item no longer is as `seen`."""
        with self._index.editing() as entries:
            if seen:
                check_unchanged(entries, seen)
            entry = self._stored(entries, name)
            new_name = checked_name(new_name, [other for other in entries if other is not entry])
            title = (title or "").strip() or entry.title
            title = new_name if title == entry.name else title
            if entry.synthetic and "synthetic" not in title.lower():
                title += " (synthetic)"
            citation = entry.citation if citation is None else citation.strip()
            return change_entry(entries, entry, name=new_name, title=title, citation=citation)

    @even_on_a_full_disk
    def delete(self, name: str) -> Entry:
        """Move an item to the bin, from which `restore` takes it by its id."""
        with self._index.editing() as entries:
            return change_entry(entries, self._stored(entries, name), deleted=timestamp())

    def restore(self, id: str) -> Entry:
        """Take an item from the bin. If its name has been taken since, a number is added."""
        with self._index.editing() as entries:
            entry = next((entry for entry in entries if entry.id == id and entry.deleted), None)
            if entry is None:
                raise InputError("That item is no longer in the bin; reload the page.")
            names = numbered(entry.name, longest_stem=58)
            free = next(name for name in names if not find_entry(entries, name))
            return change_entry(entries, entry, deleted="", name=free)

    @even_on_a_full_disk
    def empty_bin(self) -> None:
        with self._index.editing() as entries:
            deleted = [entry for entry in entries if entry.deleted]
            entries[:] = [entry for entry in entries if not entry.deleted]
        for entry in deleted:
            self._folders.remove(entry.id)

    def _stored(self, entries: list[Entry], name: str) -> Entry:
        if found := find_entry(entries, name):
            return found
        raise InputError(
            f"'{self.entry(name).name}' comes with Mohoscope and cannot be changed; export a copy."
        )

    def _loaded(self, entry: Entry, wanted: Any) -> Model | Observations:
        is_converted = (entry.kind == "model") != (wanted == "model")
        if is_converted and not self._can_be_either(entry):
            held = "a model" if entry.kind == "model" else entry.kind
            needed = "a model" if wanted == "model" else wanted
            raise InputError(f"'{entry.name}' holds {held}, not {needed}; choose another item.")
        if entry.bundled and wanted == "model":
            return catalogue.model(entry.name)
        if entry.bundled:
            return _bundled_observations(entry.name)

        def load() -> Model | Observations:
            dataset = self._folders.load(entry)
            if is_converted:
                options = ReadOptions.parse(**entry.options)
                dataset = as_other_kind(dataset, self.originals(entry.name), options)
            return as_item(dataset.assign_attrs(name=entry.name, title=entry.title, citation=entry.citation))

        return self._cache.get((entry.id, wanted, entry.name, entry.title, entry.citation), load)

    def _can_be_either(self, entry: Entry) -> bool:
        """A table of Moho depths reads as a model or as points."""
        is_table = entry.kind in ("model", "moho-points") and entry.format == "table"
        return is_table and bool(self.originals(entry.name))
