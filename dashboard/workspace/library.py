"""The stored models and observations.

Each item is a folder that never changes, named by a random id. One index maps names to ids and is
replaced atomically, so an item appears whole or not at all, and no name ever becomes a path.
"""

import json
import os
import re
import shutil
import threading
import time
import uuid
from collections import OrderedDict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from typing import Any

from filelock import FileLock

from compute.contracts import Observations
from compute.earth import Model, catalogue
from compute.errors import InputError
from compute.formats import write
from compute.formats.containers import native
from compute.formats.options import ReadOptions
from compute.formats.reading import as_item, read
from compute.formats.writing import atomically

__all__: list[str] = []

_VERSION = 1
_NAME = re.compile(r"[^\W_]([\w .+-]{0,62}[\w+-])?")
_CACHED_BYTES = 2 * 10**9
_ABANDONED_AFTER_SECONDS = 24 * 3600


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


def suggest_name(text: str) -> str:
    return re.sub(r"[^\w.+-]+", "-", text).strip("-._+")[:60].rstrip(".") or "untitled"


class Library:
    """Safe to share among threads and processes."""

    def __init__(self, folder: Path) -> None:
        self.folder = Path(folder)
        self._items = self.folder / "items"
        self._index = self.folder / "library.json"
        self._cache: OrderedDict[tuple[str, ...], Model | Observations] = OrderedDict()
        self._cache_lock = threading.Lock()

    def entries(self) -> list[Entry]:
        """The bundled items, then the stored ones by name."""
        stored = (entry for entry in self._read_index() if not entry.deleted)
        return [*_bundled(), *sorted(stored, key=lambda entry: entry.name.casefold())]

    def bin(self) -> list[Entry]:
        """The deleted items, the latest first."""
        return sorted((e for e in self._read_index() if e.deleted), key=lambda e: e.deleted, reverse=True)

    def __contains__(self, name: str) -> bool:
        return _find(self.entries(), name) is not None

    def entry(self, name: str) -> Entry:
        entries = self.entries()
        if found := _find(entries, name):
            return found
        known = ", ".join(entry.name for entry in entries[:25]) + ", ..." * (len(entries) > 25)
        raise InputError(f"The library has nothing called '{name}': choose one of {known}.")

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
        return [] if entry.bundled else sorted((self._items / entry.id / "original").glob("*"))

    def check_name(self, name: str, replace: bool = False) -> str:
        """The name as it would be stored. Raises InputError if it is unfit or taken."""
        return _checked(name, self._read_index(), replace)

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
    ) -> Entry:
        """Store an item. With `replace`, one of the same name goes to the bin."""
        name = self.check_name(name, replace)
        with (
            self._written(item, name, title, citation, originals, options) as entry,
            self._editing() as entries,
        ):
            _checked(name, entries, replace)
            if old := _find(entries, name):
                _change(entries, old, deleted=_now())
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
            with self._editing() as entries:
                for number in count(1):
                    stem = name if number == 1 else f"{name}-{number}"
                    names = [suggest_name(f"{stem}-{key}") if key else stem for key in items]
                    if not any(_find([*_bundled(), *entries], each) for each in names):
                        break
                listed = [
                    replace(e, name=n, title=n + " (synthetic)" * e.synthetic)
                    for e, n in zip(written, names, strict=True)
                ]
                entries += listed
            return listed

        with ExitStack() as stack:
            written = [stack.enter_context(self._written(item, name)) for item in items.values()]
            yield publish

    def limited_to(self, names: Mapping[str, str]) -> "Library":
        """The bundled items, and of the rest only those with these ids, under these names, to read."""
        return _Limited(self, names)

    @contextmanager
    def _written(
        self,
        item: Model | Observations,
        name: str,
        title: str | None = None,
        citation: str | None = None,
        originals: Sequence[Path] = (),
        options: ReadOptions | None = None,
    ) -> Iterator[Entry]:
        """An item's folder, which is removed again if a failure leaves it out of the index."""
        citation = item.citation if citation is None else citation.strip()
        item = item.with_attrs(name=name, citation=citation)
        item = item.with_attrs(title=(title or "").strip() or item.title)
        folder = self._items / uuid.uuid4().hex
        try:
            folder.mkdir(parents=True)
            (folder / "unlisted").touch()
            write(item, folder / "item.nc")
            _keep(originals, folder / "original")
            _flush(folder)
            yield Entry(
                name=name,
                title=item.title,
                kind=item.kind if isinstance(item, Observations) else "model",
                citation=citation,
                synthetic=item.synthetic,
                id=folder.name,
                format=str(item.dataset.attrs.get("format", "")),
                saved=_now(),
                size=(folder / "item.nc").stat().st_size,
                options=options.model_dump(mode="json", exclude_defaults=True) if options else {},
            )
        except (OSError, InputError) as error:
            if all(entry.id != folder.name for entry in self._read_index()):
                shutil.rmtree(folder, ignore_errors=True)
            if isinstance(error, InputError):
                raise
            raise InputError(
                f"'{name}' cannot be stored ({error.strerror}); mend that and try again."
            ) from error
        self._sweep()

    def rename(
        self, name: str, new_name: str, *, title: str | None = None, citation: str | None = None
    ) -> Entry:
        with self._editing() as entries:
            entry = self._stored(entries, name)
            new_name = _checked(new_name, [other for other in entries if other is not entry])
            title = (title or "").strip() or entry.title
            title = new_name if title == entry.name else title
            if entry.synthetic and "synthetic" not in title.lower():
                title += " (synthetic)"
            citation = entry.citation if citation is None else citation.strip()
            return _change(entries, entry, name=new_name, title=title, citation=citation)

    def delete(self, name: str) -> Entry:
        """Move an item to the bin, from which `restore` takes it by its id."""
        with self._editing() as entries:
            return _change(entries, self._stored(entries, name), deleted=_now())

    def restore(self, id: str) -> Entry:
        """Take an item from the bin. If its name has been taken since, a number is added."""
        with self._editing() as entries:
            entry = next((entry for entry in entries if entry.id == id and entry.deleted), None)
            if entry is None:
                raise InputError("That item is no longer in the bin; reload the page.")
            names = (entry.name if n == 1 else f"{entry.name[:58]}-{n}" for n in range(1, len(entries) + 2))
            return _change(entries, entry, deleted="", name=next(n for n in names if not _find(entries, n)))

    def empty_bin(self) -> None:
        with self._editing() as entries:
            deleted = [entry for entry in entries if entry.deleted]
            entries[:] = [entry for entry in entries if not entry.deleted]
        for entry in deleted:
            shutil.rmtree(self._items / entry.id, ignore_errors=True)

    def _stored(self, entries: list[Entry], name: str) -> Entry:
        if found := _find(entries, name):
            return found
        raise InputError(
            f"'{self.entry(name).name}' comes with Mohoscope and cannot be changed; export a copy."
        )

    def _loaded(self, entry: Entry, wanted: Any) -> Model | Observations:
        converted = (entry.kind == "model") != (wanted == "model")
        if converted and not (
            entry.kind in ("model", "moho-points") and entry.format == "table" and self.originals(entry.name)
        ):
            held = "a model" if entry.kind == "model" else entry.kind
            needed = "a model" if wanted == "model" else wanted
            raise InputError(f"'{entry.name}' holds {held}, not {needed}; choose another item.")
        if entry.bundled:
            return (
                catalogue.model(entry.name)
                if wanted == "model"
                else Observations(catalogue.dataset(entry.name))
            )
        key = (entry.id, wanted, entry.name, entry.title, entry.citation)
        with self._cache_lock:
            if key in self._cache:
                self._cache.move_to_end(key)
                return self._cache[key]
        if converted:
            dataset = read(
                self.originals(entry.name), ReadOptions.parse(**entry.options | {"kind": None}), wanted
            )
        else:
            try:
                dataset = native.load(self._items / entry.id / "item.nc")
            except (OSError, RuntimeError) as error:
                raise InputError(
                    f"The stored file of '{entry.name}' is missing or damaged; import it again."
                ) from error
        item = as_item(dataset.assign_attrs(name=entry.name, title=entry.title, citation=entry.citation))
        with self._cache_lock:
            self._cache[key] = item
            while (
                len(self._cache) > 1 and sum(i.dataset.nbytes for i in self._cache.values()) > _CACHED_BYTES
            ):
                self._cache.popitem(last=False)
        return item

    def _read_index(self) -> list[Entry]:
        try:
            index = json.loads(self._index.read_bytes())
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
    def _editing(self) -> Iterator[list[Entry]]:
        self.folder.mkdir(parents=True, exist_ok=True)
        with FileLock(self.folder / "library.lock"):
            entries = self._read_index()
            yield entries
            index = {"version": _VERSION, "items": [asdict(entry) for entry in entries]}
            with atomically(self._index) as draft:
                draft.write_text(json.dumps(index, indent=1), encoding="utf-8")

    def _sweep(self) -> None:
        """Remove what a killed import left behind. Only marked folders go, so a lost index loses no item."""
        listed = {entry.id for entry in self._read_index()}
        for mark in self._items.glob("*/unlisted"):
            try:
                if mark.parent.name in listed:
                    mark.unlink()
                elif time.time() - mark.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
                    shutil.rmtree(mark.parent)
            except OSError:
                continue


class _Limited(Library):
    def __init__(self, whole: Library, names: Mapping[str, str]) -> None:
        super().__init__(whole.folder)
        self._cache = whole._cache
        self._cache_lock = whole._cache_lock
        self._names = names

    def _read_index(self) -> list[Entry]:
        # Of two with one name, the later in `names` wins.
        stored = {entry.id: entry for entry in super()._read_index() if not entry.deleted}
        named = {name: replace(stored[id], name=name) for id, name in self._names.items() if id in stored}
        return list(named.values())

    def _editing(self) -> Any:
        raise InputError("A shared link only shows its view: log in to change the library.")


def _bundled() -> list[Entry]:
    return [
        Entry(name, entry["title"], entry["kind"], entry["citation"], bundled=True, id=name, format="bundled")
        for name, entry in catalogue.entries().items()
        if entry["kind"] != "basemap"
    ]


def _find(entries: list[Entry], name: str) -> Entry | None:
    wanted = str(name).strip().casefold()
    return next((entry for entry in entries if entry.name.casefold() == wanted and not entry.deleted), None)


def _checked(name: str, entries: list[Entry], replace: bool = False) -> str:
    name = name.strip()
    if not _NAME.fullmatch(name) or ".." in name:
        raise InputError(
            f"{name[:70]!r} cannot be a name: use up to 64 letters, digits, spaces and . + - _, "
            "beginning with a letter or digit."
        )
    if name.casefold() in catalogue.entries():
        raise InputError(f"'{name}' is the name of a bundled item; choose another.")
    if not replace and _find(entries, name):
        raise InputError(
            f"The library already has an item called '{name}'; choose another name, or replace it."
        )
    return name


def _change(entries: list[Entry], entry: Entry, **changes: Any) -> Entry:
    entries[entries.index(entry)] = changed = replace(entry, **changes)
    return changed


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds")


def _keep(originals: Sequence[Path], folder: Path) -> None:
    folder.mkdir()
    for number, path in enumerate(originals):
        name = path.resolve().name
        target = folder / (f"{number}-{name}" if (folder / name).exists() else name)
        if path.is_dir():
            # Listed first, since the workspace may lie within the folder.
            files = [file for file in path.rglob("*") if file.is_file()]
            for file in files:
                (copy := target / file.relative_to(path)).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file, copy)
        else:
            shutil.copyfile(path, target)


def _flush(folder: Path) -> None:
    for path in folder.rglob("*"):
        if path.is_file():
            with path.open("rb+") as file:
                os.fsync(file.fileno())
