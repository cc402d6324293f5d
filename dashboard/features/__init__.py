"""The table of features, in the order of the menu.

A feature is a folder. Its ``page`` has a PAGE and its ``commands``, if it has any, has COMMANDS. The two
are imported apart, so that a command does not wait for Dash.
"""

import importlib
import importlib.util
from collections.abc import Callable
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


def commands() -> dict[str, Callable[..., None]]:
    found: dict[str, Callable[..., None]] = {}
    for name in NAMES:
        module = f"{__name__}.{name}.commands"
        if importlib.util.find_spec(module):
            found |= importlib.import_module(module).COMMANDS
    return found
