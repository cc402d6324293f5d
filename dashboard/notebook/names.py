"""Opens what a script names: something bundled, else a file or folder, else an item of the library."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from compute import studies
from compute.contracts import Observations
from compute.earth import Model, Profile, catalogue
from compute.earth.profile import as_profile
from compute.errors import InputError
from compute.formats import reading
from compute.recipes import RecipeInput
from dashboard.settings import Settings
from dashboard.workspace.bookmarks import Bookmarks
from dashboard.workspace.index import bundled_entries
from dashboard.workspace.library import Library
from dashboard.workspace.submitting import open_stored

__all__: list[str] = []

_FLAG = re.compile(r"(?<=\s)--([a-z][a-z-]*)")


def _library() -> Library | None:
    """Looking does not make one."""
    folder = Settings().workspace
    return Library(folder) if folder.is_dir() else None


def _library_of(source: Any, options: Any) -> Library | None:
    """The library, if it is the one to answer for this name; also to say that it has none such."""
    if (
        not isinstance(source, str)
        or source in catalogue.entries()
        or os.path.lexists(Path(source).expanduser())
    ):
        return None
    library = _library()
    if library is None or (source not in library and any(mark in source for mark in "./\\")):
        return None
    if options and source in library:
        raise InputError(f"'{source}' is in the library and takes no reading options: give only its name.")
    return library


@contextmanager
def _flags_as_keywords() -> Iterator[None]:
    """The readers name their options as the command line does."""
    try:
        yield
    except InputError as error:
        error.args = (_FLAG.sub(lambda flag: f"`{flag[1].replace('-', '_')}=`", str(error)),)
        raise


@_flags_as_keywords()
def model(source: Any, **options: Any) -> Model:
    library = _library_of(source, options)
    return library.model(source).copy() if library else reading.open_model(source, **options)


@_flags_as_keywords()
def observations(source: Any, **options: Any) -> Observations:
    library = _library_of(source, options)
    return library.observations(source).copy() if library else reading.open_observations(source, **options)


def item(source: Any) -> Model | Observations:
    """Whichever it is, to be looked at and not changed: one that is loaded or stored is not copied."""
    if isinstance(source, Model | Observations):
        return source
    library = _library_of(source, {})
    return library.item(source) if library else reading.open_either(source)


def study_input(source: RecipeInput, kind: str) -> Model | Observations:
    library = _library_of(source.names[0], source.options) if len(source.names) == 1 else None
    return open_stored(library, source, kind) if library else studies.open_files(source, kind)


def _saved_profiles() -> dict[str, Profile]:
    library = _library()
    return Bookmarks(library.folder).profiles() if library else {}


def profile(source: Any) -> Profile:
    saved = _saved_profiles() if isinstance(source, str) else {}
    return saved[source] if isinstance(source, str) and source in saved else as_profile(source)


def listing() -> pd.DataFrame:
    library = _library()
    entries = library.entries() if library else bundled_entries()
    rows = [(entry.name, entry.kind, entry.title) for entry in entries]
    for name, found in (catalogue.profiles() | _saved_profiles()).items():
        rows.append((name, "profile", f"{found.length:.0f} km along {found}"))
    rows += [(name, "study", studies.study(name).title) for name in studies.NAMES]
    return pd.DataFrame(rows, columns=["name", "kind", "title"]).set_index("name")
