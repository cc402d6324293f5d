"""One archive of everything that an instance keeps, made while it runs."""

import tarfile
import tempfile
from pathlib import Path

from filelock import FileLock

from compute.errors import InputError
from compute.formats.writing import atomically
from dashboard.workspace.database import Database
from dashboard.workspace.library import Library

__all__: list[str] = []


def back_up(workspace: Path, path: Path) -> int:
    """Returns the number of items. Unpacking the archive into an empty folder restores the workspace."""
    if not any((workspace / name).exists() for name in ("library.json", "instance.db", "bookmarks.json")):
        raise InputError(f"{workspace} holds nothing to back up: check MOHOSCOPE_WORKSPACE.")
    with tempfile.TemporaryDirectory() as scratch, atomically(path) as draft:
        copy = Path(scratch)
        # The jobs first, so that each that is done has its result in the index.
        Database(workspace).copy_to(copy / "instance.db")
        (copy / "instance.db").chmod(0o600)
        with FileLock(workspace / "library.lock"):
            for file in (workspace / "library.json", workspace / "bookmarks.json"):
                if file.exists():
                    (copy / file.name).write_bytes(file.read_bytes())
        library = Library(copy)
        ids = [entry.id for entry in (*library.entries(), *library.bin()) if not entry.bundled]
        draft.touch(mode=0o600)
        with tarfile.open(draft, "w") as archive:
            for file in copy.iterdir():
                archive.add(file, file.name)
            for id in ids:  # An item's folder never changes.
                archive.add(workspace / "items" / id, f"items/{id}")
    return len(ids)
