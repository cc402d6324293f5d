"""The table of features, in the order of the menu.

A feature is a folder, whose ``page`` has a PAGE. Its commands are listed in dashboard/cli/table.py.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dashboard.ui.page import Page

NAMES = (
    "explore",
    "compare",
    "three_d",
    "misfit",
    "receivers",
    "teleseismic",
    "wideangle",
    "surface",
    "delays",
    "studies",
    "library",
)


def pages() -> list["Page"]:
    return [importlib.import_module(f"{__name__}.{name}.page").PAGE for name in NAMES]
