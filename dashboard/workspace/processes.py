"""Child processes that never outlive their parent, even one that is killed."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from dashboard.settings import Settings

__all__: list[str] = []

_PARENT = "MOHOSCOPE_PARENT_PID"
_WATCH_SECONDS = 0.2


def start(module: str, settings: Settings, *arguments: str, piped: bool = False) -> subprocess.Popen[bytes]:
    """The child must call ``die_with_parent``. ``piped`` connects its standard input and output."""
    return subprocess.Popen(
        [sys.executable, "-m", module, *arguments],
        stdin=subprocess.PIPE if piped else subprocess.DEVNULL,
        stdout=subprocess.PIPE if piped else None,
        cwd=Path(__file__).parents[2],  # `-m` imports from here, so it must not be a folder of data.
        env={**os.environ, "MOHOSCOPE_WORKSPACE": str(settings.workspace), _PARENT: str(os.getpid())},
    )


def die_with_parent(tidy: Callable[[], None] = lambda: None) -> None:
    """Watch the parent, and once it has gone, ``tidy`` up and exit.

    It is polled. On Windows, a thread that waits on a piped standard input blocks the loading of NumPy's
    libraries (github.com/numpy/numpy/issues/24290).
    """

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            parent = psutil.Process(int(os.environ[_PARENT]))
            while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
                time.sleep(_WATCH_SECONDS)
        tidy()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def yield_to_pages() -> None:
    """Lower this process's priority."""
    with suppress(psutil.AccessDenied):  # It is lower already.
        psutil.Process().nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 10))


class Usage(NamedTuple):
    """Of the processor so far, and of memory now."""

    seconds: float
    megabytes: float


def usage_of(child: subprocess.Popen[bytes]) -> Usage:
    """Nothing, once it has ended."""
    try:
        process = psutil.Process(child.pid)
        # On Windows, the Python of a virtual environment only launches the real one.
        family = [process, *process.children()] if psutil.WINDOWS else [process]
        times = [member.cpu_times() for member in family]
        resident = sum(member.memory_info().rss for member in family)
    except psutil.Error:
        return Usage(0, 0)
    return Usage(sum(each.user + each.system for each in times), resident / 1e6)
