"""The items on disk. Each is a folder that never changes, named by a random id."""

import os
import shutil
import time
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import xarray as xr

from compute import costs
from compute.contracts import Observations
from compute.earth import Model
from compute.errors import DiskFull, InputError
from compute.formats import write
from compute.formats.containers import native
from compute.formats.options import ReadOptions
from compute.formats.writing import failure_to_write
from dashboard.workspace.index import Entry, Index, timestamp

_ABANDONED_AFTER_SECONDS = 24 * 3600


def _keep(originals: Sequence[Path], folder: Path) -> None:
    folder.mkdir()
    for number, path in enumerate(originals):
        name = path.resolve().name
        target = folder / (f"{number}-{name}" if (folder / name).exists() else name)
        if path.is_dir():
            # Listed first, since the workspace may lie within the folder.
            files = [file for file in path.rglob("*") if file.is_file()]
            for file in files:
                copy = target / file.relative_to(path)
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file, copy)
        else:
            shutil.copyfile(path, target)


def _flush(folder: Path) -> None:
    for path in folder.rglob("*"):
        if path.is_file():
            with path.open("rb+") as file:
                os.fsync(file.fileno())


class ItemFolders:
    def __init__(self, workspace: Path, index: Index) -> None:
        self._root = workspace / "items"
        self._index = index

    def load(self, entry: Entry) -> xr.Dataset:
        try:
            return native.load(self._root / entry.id / "item.nc")
        except (OSError, RuntimeError) as error:
            raise InputError(
                f"The stored file of '{entry.name}' is missing or damaged; import it again."
            ) from error

    def originals(self, id: str) -> Iterator[Path]:
        return (self._root / id / "original").glob("*")

    def remove(self, id: str) -> None:
        shutil.rmtree(self._root / id, ignore_errors=True)

    @contextmanager
    def written(
        self,
        item: Model | Observations,
        name: str,
        title: str | None = None,
        citation: str | None = None,
        originals: Sequence[Path] = (),
        options: ReadOptions | None = None,
    ) -> Iterator[Entry]:
        """An item's folder, which is removed again if a failure leaves it out of the index."""
        costs.commit()
        citation = item.citation if citation is None else citation.strip()
        item = item.with_attrs(name=name, citation=citation)
        item = item.with_attrs(title=(title or "").strip() or item.title)
        folder = self._root / uuid.uuid4().hex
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
                saved=timestamp(),
                size=(folder / "item.nc").stat().st_size,
                options=options.model_dump(mode="json", exclude_defaults=True) if options else {},
            )
        except (OSError, InputError) as error:
            is_of_disk = isinstance(error, OSError | DiskFull)
            failure = failure_to_write(f"'{name}'", self._root.parent, error) if is_of_disk else error
            if all(entry.id != folder.name for entry in self._index.read()):
                self.remove(folder.name)
            raise failure from None
        self._sweep()

    def _sweep(self) -> None:
        """Remove what a killed import left behind. Only marked folders go, so a lost index loses no item."""
        listed = {entry.id for entry in self._index.read()}
        for mark in self._root.glob("*/unlisted"):
            try:
                if mark.parent.name in listed:
                    mark.unlink()
                elif time.time() - mark.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
                    shutil.rmtree(mark.parent)
            except OSError:
                continue
