"""Files that were uploaded and are not yet in the library."""

import re
import shutil
import time
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import IO

from compute import costs
from compute.contracts import Observations
from compute.earth import Model
from compute.errors import DiskFull, InputError
from compute.formats import limits
from compute.formats.options import ReadOptions
from compute.formats.reading import open_item
from compute.formats.writing import atomically, failure_to_write

__all__: list[str] = []

_CHUNK = 1 << 20
_MEGABYTES_A_SECOND = 20
_FILES_A_SECOND = 1000
_KEPT_SECONDS = 24 * 3600
_UNFIT = re.compile(r'[<>:"|?*\x00-\x1f]|^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$))', re.IGNORECASE)


class Draft:
    """The files of one import. Whoever knows its random `id` may use it."""

    def __init__(self, workspace: Path, id: str) -> None:
        if not re.fullmatch(r"[0-9a-f]{32}", str(id)):
            raise InputError("This upload is not known; reload the page.")
        self._workspace = workspace
        self._folder = workspace / "uploads" / id

    def paths(self) -> list[Path]:
        """What was dropped: files, and folders as a whole."""
        return sorted(self._folder.glob("[!.]*"))

    def files(self) -> dict[str, int]:
        """The size of every file, by its name within the draft."""
        found = (path for path in sorted(self._folder.rglob("[!.]*")) if path.is_file())
        return {path.relative_to(self._folder).as_posix(): path.stat().st_size for path in found}

    def receive(self, name: str, stream: IO[bytes], size: int) -> None:
        """Copy a stream to disk, a piece at a time. The file appears only once it is whole."""
        target = self._path(name)
        limits.check_bytes(target.name, size, limits.FILE_BYTES)
        if not self._folder.exists():
            self._sweep()
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise failure_to_write(name, self._workspace, error) from error
        if size > shutil.disk_usage(self._folder).free:
            raise DiskFull(f"The server's disk has no room for {target.name}; free some, or crop the file.")
        with atomically(target) as draft, draft.open("wb") as file:
            while chunk := stream.read(min(_CHUNK, size - file.tell())):
                file.write(chunk)
            if file.tell() < size:
                raise InputError(f"The upload of {target.name} was cut short; drop it again.")

    def copy_in(self, paths: Sequence[Path]) -> None:
        """Take files and folders that the workspace holds already."""
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            for path in paths:
                copy = shutil.copytree if path.is_dir() else shutil.copyfile
                copy(path, self._folder / path.name)
        except OSError as error:
            failure = failure_to_write("the copy of the files", self._workspace, error)
            self.discard()
            raise failure from error

    def remove(self, name: str) -> None:
        path = self._path(name)
        if path.is_dir():
            shutil.rmtree(path)
        path.unlink(missing_ok=True)

    def discard(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)
        _opened.cache_clear()

    def open(self, options: ReadOptions) -> Model | Observations:
        """What the files hold. The last answer is kept, so saving a preview does not read them again."""
        if not self.paths():
            raise InputError("There are no files to read; drop some first.")
        stamps = tuple((path, path.stat().st_mtime_ns) for path in self._folder.rglob("[!.]*"))
        return _opened(tuple(self.paths()), stamps, options.model_dump_json())

    def _path(self, name: str) -> Path:
        parts = re.split(r"[/\\]", name)
        if len(parts) > 8 or any(not part.strip(". ") or len(part.encode()) > 200 for part in parts):
            raise InputError(f"{name[:80]!r} cannot be the name of a file; rename it.")
        return self._folder.joinpath(*(_UNFIT.sub("_", part.strip(". ")) for part in parts))

    def _sweep(self) -> None:
        for folder in self._folder.parent.glob("*"):
            try:
                if time.time() - folder.stat().st_mtime > _KEPT_SECONDS:
                    shutil.rmtree(folder)
            except OSError:
                continue


@lru_cache(maxsize=1)
def _opened(
    paths: tuple[Path, ...], stamps: tuple[tuple[Path, int], ...], options: str
) -> Model | Observations:
    megabytes = sum(path.stat().st_size for path, _ in stamps) / 1e6
    seconds = megabytes / _MEGABYTES_A_SECOND + len(stamps) / _FILES_A_SECOND
    costs.expect("Reading the upload", seconds=seconds, megabytes=megabytes, cure="use `mohoscope import`")
    return open_item(paths, ReadOptions.model_validate_json(options))
