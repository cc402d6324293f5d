"""From names and paths to a Model or Observations."""

import os
import re
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import takewhile
from pathlib import Path
from typing import Any, TypeAlias

import xarray as xr

from compute.contracts import Observations
from compute.earth import Model, catalogue
from compute.errors import InputError
from compute.formats.assembly import assemble
from compute.formats.detection import files_by_format
from compute.formats.files.archives import gather
from compute.formats.files.damage import as_input_error
from compute.formats.files.input_file import InputFile
from compute.formats.normalise.part import Part
from compute.formats.normalise.quantities import note_unused_field
from compute.formats.objects import as_paths, item_of
from compute.formats.options import Reading, ReadOptions
from compute.formats.registry import FORMATS, Format

__all__: list[str] = []

Paths: TypeAlias = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]


def open_model(name_or_path: Any, **options: Any) -> Model:
    """Open a model. Unlike `mohoscope.open_model`, it does not know the library.

    Parameters
    ----------
    name_or_path
        A bundled name; a file, a folder, an archive or a list of files; or an object of xarray, pandas or
        ObsPy.
    **options
        Corrections to what is inferred, as `mohoscope.open_model` lists them.

    Returns
    -------
    Model
        The caller's own copy.

    Examples
    --------
    >>> compute.open_model("epcrust").title
    'EPcrust'
    """
    return open_model_for(None, name_or_path, options)


def open_model_for(field: str | None, source: Any, options: Mapping[str, Any]) -> Model:
    """A model of which `field` is wanted. Unlike the option, that names only a value that has no name."""
    if (item := _at_hand(source)) is not None:
        if not isinstance(item, Model):
            raise InputError(f"{item.title} holds {item.kind}, not a model: choose another.")
        return item
    _check_exists(source, catalogue.model_names())
    reading = Reading(ReadOptions.parse(**options), "model")
    if reading.options.field is None:
        reading = replace(reading.with_options(field=field), field_is_stated=False)
    with as_paths(source) as paths:
        return Model(read(paths, reading))


def open_observations(name_or_path: Any, **options: Any) -> Observations:
    """Open measurements. Unlike `mohoscope.open_observations`, it does not know the library.

    Parameters
    ----------
    name_or_path
        A bundled name; a file, a folder, an archive or a list of files; or an object of xarray, pandas or
        ObsPy.
    **options
        Corrections to what is inferred, as `mohoscope.open_model` lists them.

    Returns
    -------
    Observations
        The caller's own copy.

    Examples
    --------
    >>> compute.open_observations("egm2008").kind
    'gravity'
    """
    if (item := _at_hand(name_or_path)) is not None:
        if isinstance(item, Model):
            raise InputError(f"{item.title} holds a model, not observations: choose another.")
        return item
    _check_exists(name_or_path, catalogue.observation_names())
    with as_paths(name_or_path) as paths:
        return Observations(read(paths, Reading(ReadOptions.parse(**options), "observations")))


def open_either(source: Any, **options: Any) -> Model | Observations:
    if (item := _at_hand(source)) is not None:
        return item
    _check_exists(source, [*catalogue.model_names(), *catalogue.observation_names()])
    with as_paths(source) as paths:
        return open_item(paths, ReadOptions.parse(**options))


def _at_hand(source: Any) -> Model | Observations | None:
    """A copy of what needs no reading: a bundled item, a loaded one, or a result's."""
    source = item_of(source)
    if isinstance(source, str) and source in catalogue.model_names():
        source = catalogue.model(source)
    elif isinstance(source, str) and source in catalogue.observation_names():
        source = Observations(catalogue.dataset(source))
    return source.copy() if isinstance(source, Model | Observations) else None


def open_item(paths: Paths, options: ReadOptions) -> Model | Observations:
    """Whatever the files hold."""
    return as_item(read(paths, Reading(options)))


def as_item(dataset: xr.Dataset) -> Model | Observations:
    return Model(dataset) if dataset.attrs.get("kind", "model") == "model" else Observations(dataset)


def with_siblings(paths: Paths) -> list[Path]:
    """The paths, and the other halves of files that come in sets."""
    if isinstance(paths, str | os.PathLike):
        paths = [paths]
    found = [Path(path) for path in paths]
    for path in list(found):
        for format in FORMATS:
            if format.partners and path.is_file():
                found += format.partners(path)
            if path.suffix in format.siblings:
                found += [path.with_suffix(end) for end in format.siblings if path.with_suffix(end).is_file()]
    return list(dict.fromkeys(found))


def read(paths: Paths, request: Reading) -> xr.Dataset:
    given = with_siblings(paths)
    if (request.options.kind == "gravity" or request.options.reduction) and request.wanted != "model":
        # Or a grid's nameless values would be guessed from their range.
        request = replace(request.with_options(field="gravity"), field_is_stated=False)
    with tempfile.TemporaryDirectory(prefix="mohoscope-") as scratch:
        sources = gather(given, Path(scratch))
        reading = replace(request, file="", alone=len(sources) == 1, notes=[])
        claimed = files_by_format(sources, reading)
        groups = sum(1 if format.read_all else len(files) for format, files in claimed.items())
        reading = replace(reading, alone=groups == 1)
        parts = [part for format, files in claimed.items() for part in _read_format(format, files, reading)]
    label = given[0].absolute().name
    with as_input_error(label, "cannot be put together as one item"):
        dataset = assemble(parts, reading, label)
    note_unused_field(list(map(str, dataset.data_vars)), reading)
    name = _name_of(given)
    earlier = dataset.attrs.get("assumptions", "")
    return dataset.assign_attrs(
        name=dataset.attrs.get("name") or name,
        title=dataset.attrs.get("title") or name,
        citation=dataset.attrs.get("citation", ""),
        synthetic=dataset.attrs.get("synthetic", 0),
        format=", ".join(format.title for format in claimed),
        assumptions="\n".join(filter(None, [earlier, *reading.report()])),
    )


def _name_of(paths: list[Path]) -> str:
    """The file's name without its endings; for several, what their names begin with."""
    stems = list(dict.fromkeys(map(_stem, paths)))
    same = takewhile(lambda letters: len(set(letters)) == 1, zip(*stems, strict=False))
    shared = "".join(letters[0] for letters in same).rstrip("_-. ")
    if len(stems) == 1 or len(shared) > 3:
        return shared or stems[0]
    return "+".join(stems) if len(stems) <= 3 else f"{stems[0]}+{len(stems) - 1}-more"


def _stem(path: Path) -> str:
    name = re.sub(r"(\.(gz|bz2|xz|tar))+$", "", path.absolute().name)
    return name if path.is_dir() else Path(name).stem


def _check_exists(name_or_path: Paths, bundled: Sequence[str]) -> None:
    if isinstance(name_or_path, str) and not (name_or_path and os.path.lexists(name_or_path)):
        raise InputError(
            f"There is no file or folder '{name_or_path}': check the path, "
            f"or choose one of {', '.join(bundled)}."
        )


def _read_format(format: Format, sources: list[InputFile], reading: Reading) -> list[Part]:
    damaged = f"is damaged or truncated, and cannot be read as {format.title}"
    if reading.options.format and not format.detect(sources[0]):
        damaged = f"cannot be read as {format.title}, and does not look like it, so leave --format out"
    parts = []
    if format.read_all:
        name = sources[0].name
        with as_input_error(name, damaged):
            parts += [Part(name, dataset) for dataset in format.read_all(sources, reading.of(name))]
    elif format.read:
        for source in sources:
            with as_input_error(source.name, damaged):
                parts.append(Part(source.name, format.read(source, reading.of(source.name))))
    return parts
