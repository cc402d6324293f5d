"""The names under which items may be stored."""

import re
from collections.abc import Collection, Iterator
from itertools import count

from compute.earth import catalogue
from compute.errors import InputError
from dashboard.workspace.index import Entry, bundled_entries, find_entry

_NAME = re.compile(r"[^\W_]([\w .+-]{0,62}[\w+-])?")


def suggest_name(text: str) -> str:
    return re.sub(r"[^\w.+-]+", "-", text).strip("-._+")[:60].rstrip(".") or "untitled"


def checked_name(name: str, entries: list[Entry], replace: bool = False) -> str:
    name = name.strip()
    if not _NAME.fullmatch(name) or ".." in name:
        raise InputError(
            f"{name[:70]!r} cannot be a name: use up to 64 letters, digits, spaces and . + - _, "
            "beginning with a letter or digit."
        )
    if name.casefold() in catalogue.entries():
        raise InputError(f"'{name}' is the name of a bundled item; choose another.")
    if not replace and find_entry(entries, name):
        raise InputError(
            f"The library already has an item called '{name}'; choose another name, or replace it."
        )
    return name


def numbered(name: str, longest_stem: int | None = None) -> Iterator[str]:
    """NAME, NAME-2, NAME-3 and so on."""
    yield name
    for number in count(2):
        yield f"{name[:longest_stem]}-{number}"


def free_names(name: str, keys: Collection[str], entries: list[Entry]) -> list[str]:
    """NAME-KEY for each key, and NAME for the empty one. If any of them is taken, NAME gains a number."""
    taken = [*bundled_entries(), *entries]
    stems = numbered(name)
    while True:
        stem = next(stems)
        names = [suggest_name(f"{stem}-{key}") if key else stem for key in keys]
        if not any(find_entry(taken, each) for each in names):
            return names
