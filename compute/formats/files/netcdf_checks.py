"""Checks that the netCDF library leaves out: it reads zeros past a file's end, hangs, and follows links.

That is why a classic file's header and HDF5's heaps are walked by hand.
"""

import math
import mmap
import os
import struct
from typing import IO, Any

from compute.formats import limits
from compute.formats.files.input_file import InputFile
from compute.formats.options import Reading

__all__: list[str] = []

_HEAP = b"GCOL\x01\0\0\0"
_TYPE_BYTES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}
_HEAP_HEADER_BYTES = 16  # of a heap, and of each object in it


def _rounded_up(size: int, multiple: int) -> int:
    return -(-size // multiple) * multiple


class _Header:
    """The header of a classic file, after Unidata's specification of CDF-1, -2 and -5."""

    def __init__(self, file: IO[bytes], size: int) -> None:
        self._file = file
        self._size = size
        version = file.read(4)[3]
        self.count_bytes = 8 if version == 5 else 4
        self.offset_bytes = 4 if version == 1 else 8

    def integer(self, width: int | None = None) -> int:
        data = self._file.read(width or self.count_bytes)
        if len(data) < (width or self.count_bytes):
            raise EOFError
        return int.from_bytes(data, "big")

    def count(self) -> range:
        count = self.integer()
        if count > self._size:
            raise EOFError
        return range(count)

    def skip(self, item_bytes: int = 1) -> None:
        self._file.seek(_rounded_up(len(self.count()) * item_bytes, 4), os.SEEK_CUR)

    def entries(self) -> Any:
        """Step through a list, leaving the file after each entry's name."""
        self.integer(4)
        for _ in self.count():
            self.skip()
            yield

    def skip_attributes(self) -> None:
        for _ in self.entries():
            self.skip(_TYPE_BYTES[self.integer(4)])


def check_classic(source: InputFile, reading: Reading) -> None:
    fixed = [0]
    per_record = []
    shapes = []
    with source.path.open("rb") as file:
        header = _Header(file, source.size)
        try:
            records = header.integer()
            lengths = [header.integer() for _ in header.entries()]
            header.skip_attributes()
            for _ in header.entries():
                shape = [lengths[header.integer()] for _ in header.count()]
                header.skip_attributes()
                size = _TYPE_BYTES[header.integer(4)] * math.prod(length or 1 for length in shape)
                header.integer()
                end = header.integer(header.offset_bytes) + size
                shapes.append([length or records for length in shape])
                if 0 in shape:
                    per_record.append((end, size))
                else:
                    fixed.append(end)
        except (EOFError, KeyError, IndexError):
            raise reading.error("has a damaged or truncated netCDF header; copy it again") from None
    limits.check_cells(source.name, *shapes)
    stride = sum(size for _, size in per_record)
    needed = max(fixed + [end + (records - 1) * stride for end, _ in per_record if records])
    if source.size < needed:
        raise reading.error(f"is truncated, with {source.size:,} of its {needed:,} bytes; copy it again")


def _heaps_are_sound(source: InputFile) -> bool:
    """HDF5's global heaps have no checksum, and the library loops for ever on an object of no size."""
    with source.path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        start = data.find(_HEAP)
        while start >= 0:
            at = start + _HEAP_HEADER_BYTES
            end = start + int.from_bytes(data[start + 8 : start + 16], "little")
            while at + _HEAP_HEADER_BYTES <= min(end, len(data)):
                index, size = struct.unpack_from("<H6xQ", data, at)
                if size > end - at or (not index and size < _HEAP_HEADER_BYTES):
                    return False
                is_free_space = index == 0  # Its size counts its own header.
                at += size if is_free_space else _HEAP_HEADER_BYTES + _rounded_up(size, 8)
            start = data.find(_HEAP, start + 1)
    return True


def check_hdf5(source: InputFile, reading: Reading) -> None:
    """Among other things, HDF5 can take its values from any file on the machine, which an upload must not."""
    import h5py

    if not _heaps_are_sound(source):
        raise reading.error("has a damaged heap of attributes; copy it again")

    with h5py.File(source.path, "r", locking=False) as file:
        links: dict[str, Any] = {}
        file.visititems_links(links.__setitem__)
        outward = any(isinstance(link, h5py.ExternalLink) for link in links.values())
        arrays = (file[name] for name, link in links.items() if isinstance(link, h5py.HardLink))
        if outward or any(isinstance(a, h5py.Dataset) and (a.is_virtual or a.external) for a in arrays):
            raise reading.error("takes its values from other files; save it as one self-contained file")
