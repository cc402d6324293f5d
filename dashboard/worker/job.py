"""One job's process. It starts watching its parent before the slow imports."""

import os
import sys

from dashboard.workspace.processes import die_with_parent

if __name__ == "__main__":
    die_with_parent()
    if hasattr(os, "nice"):
        os.nice(10)  # Pages come first.

    from dashboard.settings import Settings
    from dashboard.worker.performing import perform

    perform(Settings(), sys.argv[1])
