"""From names and paths to a Model or Observations."""

import os
import re
import tempfile
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import takewhile
from pathlib import Path, PurePosixPath
from typing import Any, Literal, TypeAlias

import numpy as np
import xarray as xr

from compute.contracts import Observations
from compute.earth import Model, catalogue
from compute.errors import InputError
from compute.formats.files.archives import gather
from compute.formats.files.input_file import InputFile
from compute.formats.normalise.combine import Part, combine_models, combine_observations
from compute.formats.normalise.datum import settle
from compute.formats.observations.station_lookup import needs_stations, place_stations
from compute.formats.options import Reading, ReadOptions
from compute.formats.registry import FORMATS, Format

__all__: list[str] = []

Paths: TypeAlias = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]
Wanted: TypeAlias = Literal["model", "observations"] | None

_DOCUMENT = re.compile(
    r"(read_?me|source|licen[cs]e|copying|citation)(\.\w+)?|.*\.(md|rst|pdf|html?)", re.IGNORECASE
)


def open_model(name_or_path: Paths, **options: Any) -> Model:
    """A bundled model, or the model in a file, several files, a folder or an archive.

    The options correct what is inferred; docs/formats.md lists them. `Model.assumptions` tells what was.
    """
    if isinstance(name_or_path, str) and name_or_path in catalogue.model_names():
        return catalogue.model(name_or_path)
    _check_exists(name_or_path, catalogue.model_names())
    return Model(read(name_or_path, ReadOptions.parse(**options), "model"))


def open_observations(name_or_path: Paths, **options: Any) -> Observations:
    """Bundled observations, or those in a file, several files, a folder or an archive."""
    if isinstance(name_or_path, str) and name_or_path in catalogue.observation_names():
        return Observations(catalogue.dataset(name_or_path))
    _check_exists(name_or_path, catalogue.observation_names())
    return Observations(read(name_or_path, ReadOptions.parse(**options), "observations"))


def open_item(paths: Paths, options: ReadOptions) -> Model | Observations:
    """Whatever the files hold."""
    return as_item(read(paths, options, None))


def as_item(dataset: xr.Dataset) -> Model | Observations:
    return Model(dataset) if _kind(dataset) == "model" else Observations(dataset)


def with_siblings(paths: Paths) -> list[Path]:
    """The paths, and the other halves of files that come in sets."""
    found = [Path(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]
    for path in list(found):
        for format in FORMATS:
            if format.partners and path.is_file():
                found += format.partners(path)
            if path.suffix in format.siblings:
                found += [path.with_suffix(end) for end in format.siblings if path.with_suffix(end).is_file()]
    return list(dict.fromkeys(found))


def read(paths: Paths, options: ReadOptions, wanted: Wanted) -> xr.Dataset:
    given = with_siblings(paths)
    with tempfile.TemporaryDirectory(prefix="mohoscope-") as scratch:
        sources = gather(given, Path(scratch))
        reading = Reading(options, wanted, file="", alone=len(sources) == 1)
        claimed = _claim(sources, reading)
        groups = sum(1 if format.read_all else len(files) for format, files in claimed.items())
        reading = replace(reading, alone=groups == 1)
        parts = [part for format, files in claimed.items() for part in _read_format(format, files, reading)]
    label = given[0].absolute().name
    with _as_input_error(label, "cannot be put together as one item"):
        dataset = _assemble(parts, reading, label)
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
    names = (re.sub(r"(\.(gz|bz2|xz|tar))+$", "", path.absolute().name) for path in paths)
    stems = list(
        dict.fromkeys(
            name if path.is_dir() else Path(name).stem for name, path in zip(names, paths, strict=True)
        )
    )
    same = takewhile(lambda letters: len(set(letters)) == 1, zip(*stems, strict=False))
    shared = "".join(letters[0] for letters in same).rstrip("_-. ")
    if len(stems) == 1 or len(shared) > 3:
        return shared or stems[0]
    return "+".join(stems) if len(stems) <= 3 else f"{stems[0]}+{len(stems) - 1}-more"


def _check_exists(name_or_path: Paths, bundled: Sequence[str]) -> None:
    if isinstance(name_or_path, str) and not (name_or_path and os.path.lexists(name_or_path)):
        raise InputError(
            f"There is no file or folder '{name_or_path}': check the path, "
            f"or choose one of {', '.join(bundled)}."
        )


@contextmanager
def _as_input_error(name: str, predicate: str) -> Iterator[None]:
    """Damaged bytes can make the libraries beneath a reader raise anything at all."""
    try:
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            yield
    except InputError:
        raise
    except MemoryError:
        raise InputError(f"{name} does not fit in this machine's memory; crop or thin it first.") from None
    except Exception as error:
        raise InputError(
            f"{name} {predicate}; check that it is whole, or save it in another format."
        ) from error


def _claim(sources: list[InputFile], reading: Reading) -> dict[Format, list[InputFile]]:
    """The files of each format. What a folder or an archive holds besides is passed over."""
    # A kind that has a format of its name, such as a record section, takes files that would be another's.
    asked = reading.options.format or reading.options.kind
    forced = next((format for format in FORMATS if format.name == asked), None)
    if reading.options.format and forced is None:
        known = ", ".join(format.name for format in FORMATS)
        raise InputError(f"No format is called {reading.options.format!r}: choose one of {known}.")
    claimed: dict[Format, list[InputFile]] = {}
    for source in sources:
        own = reading.of(source.name)
        if not reading.alone and _DOCUMENT.fullmatch(PurePosixPath(source.name).name):
            continue
        with _as_input_error(source.name, "is damaged"):
            format = (
                (forced or next((row for row in FORMATS if row.detect(source)), None))
                if source.size
                else None
            )
        if format:
            claimed.setdefault(format, []).append(source)
        elif source.named or reading.alone:
            raise own.error(_why_unknown(source))
        else:
            own.note("It is of no known format and was left out.")
    if not claimed:
        raise InputError(
            f"None of the {len(sources)} files, {sources[0].name} among them, is of a known format."
        )
    for format in list(claimed):
        for other in [other for other in claimed if other.name in format.companions and format in claimed]:
            claimed[format] += claimed.pop(other)
    is_beside_traces = not any(format.name in ("fmtomo", "rayinvr") for format in claimed)
    return (
        claimed if reading.wanted == "model" and is_beside_traces else _without_bystanders(claimed, reading)
    )


def _without_bystanders(
    claimed: dict[Format, list[InputFile]], reading: Reading
) -> dict[Format, list[InputFile]]:
    main = next((format for format in claimed if format.exclusive), None)
    kept: dict[Format, list[InputFile]] = {}
    for format, sources in claimed.items():
        for source in sources:
            if main is None or format.exclusive or source.named:
                kept.setdefault(format, []).append(source)
            else:
                reading.of(source.name).note(f"It is not {main.title} and was left out.")
    return kept


def _why_unknown(source: InputFile) -> str:
    if not source.size or (source.opening and not source.first_lines):
        return "is empty; copy it again"
    if source.head.startswith(b"\xd0\xcf\x11\xe0"):
        return "is an old Excel workbook; save it as .xlsx or CSV"
    return "is of no known format; give netCDF, GeoCSV, GeoTIFF or a table, or see the manual for the rest"


def _read_format(format: Format, sources: list[InputFile], reading: Reading) -> list[Part]:
    parts = []
    for group in [sources] if format.read_all else [[source] for source in sources]:
        first = group[0]
        with _as_input_error(first.name, f"is damaged or truncated, and cannot be read as {format.title}"):
            if format.read_all:
                parts += [
                    Part(first.name, dataset) for dataset in format.read_all(group, reading.of(first.name))
                ]
            elif format.read:
                parts.append(Part(first.name, format.read(first, reading.of(first.name))))
    return parts


def _kind(dataset: xr.Dataset) -> str:
    return str(dataset.attrs.get("kind", "model"))


def _assemble(parts: list[Part], reading: Reading, label: str) -> xr.Dataset:
    kinds = Counter(part.kind for part in parts)
    if reading.wanted == "model" and "model" not in kinds and "moho-points" in kinds:
        parts = [_as_surface(part) if part.kind == "moho-points" else part for part in parts]
        kinds = Counter(part.kind for part in parts)
    stations = [part.dataset for part in parts if part.kind == "stations"]
    unplaced = next((part for part in parts if needs_stations(part.dataset, bool(stations))), None)
    if unplaced and reading.options.kind in (None, unplaced.kind) and reading.wanted != "model":
        if stations or "earthquakes" not in kinds or reading.options.kind:
            picks = combine_observations([part for part in parts if part.kind == unplaced.kind], reading)
            return place_stations(picks, stations, reading.of(unplaced.file))
        del kinds[unplaced.kind]  # A catalogue's picks are of no use without their stations.
    kind = _chosen_kind(kinds, reading, label)
    chosen = [part for part in parts if part.kind == kind]
    outlines = [part for part in parts if part.kind == "lines" and kind == "model"]
    for part in parts:
        if part.kind != kind and not any(part is outline for outline in outlines):
            reading.of(part.file).note(f"It holds {part.kind} and was left out.")
    if kind != "model":
        return combine_observations(chosen, reading)
    dataset = combine_models(chosen, outlines, reading)
    numeric = [array.to_numpy() for array in dataset.data_vars.values() if array.dtype.kind in "fiu"]
    if all(np.isnan(np.fmax.reduce(values, axis=None)) for values in numeric):
        raise InputError(
            f"{label} holds no values, only signs of missing ones; check that it is the right file."
        )
    return settle(dataset, reading)


def _as_surface(part: Part) -> Part:
    kept = [name for name in ("longitude", "latitude", "moho", "thickness", "vpvs") if name in part.dataset]
    points = (
        part.dataset[kept]
        .drop_attrs(deep=False)
        .assign_attrs(synthetic=part.dataset.attrs.get("synthetic", 0))
    )
    if "thickness" in points and "moho" not in points and "elevation" in part.dataset:
        points["topography"] = part.dataset["elevation"]
    return replace(part, dataset=points)


def _chosen_kind(kinds: Counter[str], reading: Reading, label: str) -> str:
    asked = "model" if reading.wanted == "model" else reading.options.kind
    others = [kind for kind in kinds if kind != "model"]
    if asked and asked in kinds and (asked != "model" or reading.wanted != "observations"):
        return asked
    if asked is None and reading.wanted is None and "model" in kinds:
        return "model"
    if asked is None and len(others) == 1:
        return others[0]
    held = " and ".join("a model" if kind == "model" else kind for kind in kinds)
    if asked is None and others:
        raise reading.of(label).question(f"holds {held}", "kind", "to one of them")
    needed = (
        "observations"
        if reading.wanted == "observations" and not others
        else "a model"
        if asked == "model"
        else asked
    )
    raise InputError(f"{label} holds {held}, not {needed}; choose another file.")
