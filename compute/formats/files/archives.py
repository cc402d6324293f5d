"""From the paths that a user gives to plain files: folders are listed and archives unpacked."""

import bz2
import gzip
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path, PurePosixPath
from typing import IO, Any

from compute.errors import InputError
from compute.formats import limits
from compute.formats.files.input_file import InputFile

__all__: list[str] = []

_STREAMS: dict[bytes, Callable[[Path], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_DAMAGE = (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError, gzip.BadGzipFile)
_DEEPEST = 3
_CHUNK = 1 << 20
# Text and grids of the Earth pack to a tenth or so, so a runaway archive is known long before the limit.
_GREATEST_RATIO = 200
_RATIO_FROM_BYTES = 200 * 10**6
_ZIP = b"PK\x03\x04"
_EMPTY_ZIP = b"PK\x05\x06"
_TAR_MARK_BYTES = slice(257, 262)
_ENCRYPTED = 1  # a flag of ZIP


def gather(paths: Sequence[Path], scratch: Path) -> list[InputFile]:
    """Every file in `paths`. Members of archives are written to `scratch`, under numbers and not names."""
    unpacker = _Unpacker(scratch)
    sources = [plain for path in paths for source in _listed(path) for plain in unpacker.expand(source)]
    if not sources:
        raise InputError(f"{', '.join(path.name for path in paths) or 'The list'} holds no files.")
    return sources


def is_workbook(source: InputFile) -> bool:
    if not source.head.startswith(_ZIP):
        return False
    with zipfile.ZipFile(source.path) as archive:
        return "xl/workbook.xml" in archive.namelist()


def _listed(path: Path) -> Iterator[InputFile]:
    if path.is_file():
        yield InputFile(path, path.name)
    elif path.is_dir():
        for count, file in enumerate(sorted(path.rglob("*"))):
            _check_count(path.name, count)
            name = file.relative_to(path).as_posix()
            if file.is_file() and not _is_clutter(name):
                yield InputFile(file, name, named=False)
    else:
        raise InputError(f"There is no file or folder {path}; check the path.")


def _is_clutter(name: str) -> bool:
    return any(
        part.startswith((".", "__MACOSX", "~$")) and part != ".." for part in PurePosixPath(name).parts
    )


def _check_count(name: str, count: int) -> None:
    if count > limits.FILES:
        raise InputError(f"{name} holds more than the limit of {limits.FILES:,} files; split it.")


class _Unpacker:
    def __init__(self, scratch: Path) -> None:
        self._scratch = scratch
        self._files = 0
        self._bytes = 0

    def expand(self, source: InputFile, depth: int = 0) -> list[InputFile]:
        try:
            limits.check_bytes(source.name, source.size, limits.FILE_BYTES)
            members = self._members(source)
        except (*_DAMAGE, NotImplementedError, UnicodeError):
            raise InputError(f"{source.name} is a damaged or truncated archive; copy it again.") from None
        except OSError as error:
            cause = error.strerror or "it is damaged"
            raise InputError(f"{source.name} cannot be read ({cause}); mend that and try again.") from None
        if members is None:
            return [source]
        if depth >= _DEEPEST:
            raise InputError(f"{source.name} is an archive within {depth} others; unpack it first.")
        return [plain for member in members for plain in self.expand(member, depth + 1)]

    def _members(self, source: InputFile) -> list[InputFile] | None:
        if source.head.startswith((_ZIP, _EMPTY_ZIP)):
            return None if is_workbook(source) else self._zip(source)
        if source.head[_TAR_MARK_BYTES] == b"ustar":
            return self._tar(source)
        for magic, opener in _STREAMS.items():
            if source.head.startswith(magic):
                packed = source.suffix in (".gz", ".gzip", ".bz2", ".xz")
                name = source.name[: -len(source.suffix)] if packed else source.name
                with opener(source.path) as stream:
                    return [InputFile(self._copy(stream, source), name, source.named)]
        return None

    def _zip(self, source: InputFile) -> list[InputFile]:
        with zipfile.ZipFile(source.path) as archive:
            entries = [entry for entry in archive.infolist() if not entry.filename.endswith("/")]
            self._admit(source, len(entries), sum(entry.file_size for entry in entries))
            if any(entry.flag_bits & _ENCRYPTED for entry in entries):
                raise InputError(f"{source.name} is protected by a password; unpack it first.")
            members = []
            for entry in sorted(entries, key=lambda entry: entry.filename):
                if name := _member_name(entry.filename, source):
                    with archive.open(entry) as stream:
                        members.append(InputFile(self._copy(stream, source), name, named=len(entries) == 1))
            return members

    def _tar(self, source: InputFile) -> list[InputFile]:
        with tarfile.open(source.path, "r:") as archive:
            entries = [entry for entry in archive if entry.isfile()]
            self._admit(source, len(entries), sum(entry.size for entry in entries))
            members = []
            for entry in sorted(entries, key=lambda entry: entry.name):
                if (name := _member_name(entry.name, source)) and (stream := archive.extractfile(entry)):
                    members.append(InputFile(self._copy(stream, source), name, named=len(entries) == 1))
            return members

    def _admit(self, archive: InputFile, files: int, size: int) -> None:
        _check_count(archive.name, self._files + files)
        limits.check_bytes(archive.name, self._bytes + size, limits.UNPACKED_BYTES, "unpacks to")

    def _copy(self, stream: IO[bytes], archive: InputFile) -> Path:
        self._files += 1
        target = self._scratch / str(self._files)
        plausible = max(_RATIO_FROM_BYTES, _GREATEST_RATIO * archive.size)
        with target.open("wb") as file:
            while chunk := stream.read(_CHUNK):
                self._bytes += len(chunk)
                limits.check_bytes(archive.name, self._bytes, limits.UNPACKED_BYTES, "unpacks to at least")
                if file.tell() > plausible:
                    raise InputError(
                        f"{archive.name} unpacks to over {_GREATEST_RATIO} times its size, past the "
                        "limit for an archive; unpack it first if that is meant."
                    )
                file.write(chunk)
        return target


def _member_name(name: str, archive: InputFile) -> str | None:
    path = PurePosixPath(name.replace("\\", "/"))
    if path.is_absolute() or ".." in path.parts:
        raise InputError(f"{archive.name} has a member, {name!r}, that points outside it; pack it again.")
    return None if _is_clutter(path.as_posix()) else path.as_posix()
