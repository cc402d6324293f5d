"""One job's process. It starts watching its parent before the slow imports."""

import sys

from dashboard.workspace.processes import die_with_parent, yield_to_pages

if __name__ == "__main__":
    die_with_parent()
    yield_to_pages()

    from dashboard.settings import Settings
    from dashboard.worker.performing import perform

    perform(Settings(), sys.argv[1])
