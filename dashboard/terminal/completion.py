"""Arguments and flags that take an item, whose name the shell completes."""

from pathlib import Path
from typing import Any

import typer

from compute.errors import InputError
from dashboard.settings import Settings
from dashboard.workspace.library import Library


def _item_names(incomplete: str) -> list[str]:
    """The library's names, and files that begin alike. Given nothing, the shell itself completes paths."""
    try:
        entries = Library(Settings().workspace).entries()
        files = sorted(path.name for path in Path().iterdir() if path.name.startswith(incomplete))
    except (InputError, OSError):
        return []
    names = [entry.name for entry in entries if entry.name.startswith(incomplete)]
    return [*names, *files] if names else []


def item_argument(metavar: str, help: str) -> Any:
    return typer.Argument(metavar=metavar, help=help, autocompletion=_item_names, show_default=False)


def item_option(metavar: str, help: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, autocompletion=_item_names)
