"""Child processes that never outlive their parent, even one that is killed."""

import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

from dashboard.settings import Settings

__all__: list[str] = []


def start(module: str, settings: Settings, *arguments: str) -> subprocess.Popen[bytes]:
    """The child must call ``die_with_parent``."""
    return subprocess.Popen(
        [sys.executable, "-m", module, *arguments],
        stdin=subprocess.PIPE,
        cwd=Path(__file__).parents[2],  # `-m` imports from here, so it must not be a folder of data.
        env={**os.environ, "MOHOSCOPE_WORKSPACE": str(settings.workspace)},
    )


def die_with_parent() -> None:
    """The system closes the pipe on standard input when the parent ends."""

    def wait() -> None:
        os.read(0, 1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=wait, daemon=True).start()
