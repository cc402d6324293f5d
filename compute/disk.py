"""Whether a disk is full. Libraries report that in many ways: netCDF says "Permission denied"."""

import errno
import shutil
import tempfile
from pathlib import Path

from compute.errors import DiskFull

__all__: list[str] = []

_LEAST_FREE_BYTES = 500_000


def says_full(error: BaseException) -> bool:
    if isinstance(error, DiskFull):
        return True
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT)


def is_full(folder: Path) -> bool:
    """A trial write finds what the free space does not show: a quota, or the last inode."""
    try:
        with tempfile.TemporaryFile(dir=folder, buffering=0) as trial:
            trial.write(bytes(4096))
        return shutil.disk_usage(folder).free < _LEAST_FREE_BYTES
    except OSError as error:
        return says_full(error)
