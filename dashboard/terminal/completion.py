"""What the shell offers where a command takes an item."""

from pathlib import Path

from compute.errors import InputError
from dashboard.settings import Settings
from dashboard.workspace.library import Library


def item_names(incomplete: str) -> list[str]:
    """The library's names, and files that begin alike. Given nothing, the shell itself completes paths."""
    try:
        entries = Library(Settings().workspace).entries()
        files = sorted(path.name for path in Path().iterdir() if path.name.startswith(incomplete))
    except (InputError, OSError):
        return []
    names = [entry.name for entry in entries if entry.name.startswith(incomplete)]
    return [*names, *files] if names else []
