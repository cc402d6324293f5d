"""One input file, and its text in whatever encoding it was saved."""

import codecs
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath

from compute.formats import limits
from compute.formats.options import Reading

__all__: list[str] = []

HEAD_BYTES = 65_536
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_TYPOGRAPHY = {"\ufeff": "", "\u200b": "", "−": "-", "–": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " "}
_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")


@dataclass(frozen=True)
class InputFile:
    """A file on disk. `name` is what the user calls it, and all that a message may show."""

    path: Path
    name: str
    named: bool = True  # False for a file that was only found in a folder or an archive

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix.lower()

    @property
    def stem(self) -> str:
        return PurePosixPath(self.name).stem

    @property
    def size(self) -> int:
        return self.path.stat().st_size

    @cached_property
    def head(self) -> bytes:
        with self.path.open("rb") as file:
            return file.read(HEAD_BYTES)

    @cached_property
    def opening(self) -> str:
        """The start of the file as text, for telling formats apart; empty if the file is not text."""
        text = self.head.decode(_wide_encoding(self.head) or "utf-8", "replace").rstrip("\x00\x1a")
        return "" if _CONTROL.search(text) else _tidy(text).replace("\r\n", "\n").replace("\r", "\n")

    @cached_property
    def first_lines(self) -> list[str]:
        """The lines of the opening that are neither blank nor comments."""
        lines = (line.strip() for line in self.opening.split("\n"))
        return [line for line in lines if line and not line.startswith("#")]

    def utf8(self, reading: Reading) -> bytes:
        """The whole text as UTF-8, with plain spaces and minus signs, its lines ended by LF or CRLF."""
        limits.check_bytes(self.name, self.size, limits.TEXT_BYTES)
        data = self.path.read_bytes()
        encoding = _wide_encoding(data[:HEAD_BYTES]) or reading.options.encoding
        if encoding or not data.isascii():
            data = _tidy(_decode(data, encoding, reading)).encode()
        data = data.removesuffix(b"\x1a")
        if b"\x00" in data:
            raise reading.error("has zero bytes among its text, so it is damaged; copy it again")
        if b"\r" in data and data.count(b"\r") != data.count(b"\r\n"):
            data = re.sub(rb"\r+\n|\r", b"\n", data)
        return data

    def lines(self, reading: Reading) -> list[str]:
        return self.utf8(reading).decode().replace("\r\n", "\n").split("\n")


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even = head[0:400:2]
    odd = head[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros) and 0 not in letters:
            return encoding
    return None


def _decode(data: bytes, encoding: str | None, reading: Reading) -> str:
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise reading.error(f"is not valid {encoding} at byte {error.start}; save it as UTF-8") from None
    reading.note("The text is not UTF-8 and was read as Windows-1252; set --encoding if names look wrong.")
    # Byte by byte, since a line pasted into a UTF-8 file must not garble the rest.
    return data.decode("utf-8", "surrogateescape").translate(_WINDOWS_1252)


def _tidy(text: str) -> str:
    for fancy, plain in _TYPOGRAPHY.items():
        text = text.replace(fancy, plain)
    return text
