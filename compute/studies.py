"""The table of studies, and the calls that run one by its name. docs/studies.md is the manual."""

import importlib
import os
from collections.abc import Mapping
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

import xarray as xr

from compute import runner
from compute.contracts import Observations
from compute.contracts.study import EITHER, Result, Study
from compute.earth import Model, catalogue
from compute.earth.item import Item
from compute.errors import InputError
from compute.recipes import RecipeInput, extra, kinds_of

__all__ = ["run"]

# Each study is a folder whose study.py holds its STUDY. It is imported only when it is asked for.
_FOLDERS = {
    "receiver-functions": "converted.processing",
    "converted-wave": "converted.tomography",
    "crustal-model": "teleseismic.crustal_model",
    "teleseismic": "teleseismic.tomography",
    "reflector": "wideangle.reflector",
    "phase-velocity": "surface.phase_tomography",
    "waveform": "surface.waveform_tomography",
    "reference-model": "delays.reference",
    "delay-time": "delays.tomography",
    "joint": "joint.regional",
    "station": "joint.station",
}
NAMES = tuple(_FOLDERS)


def study(name: str) -> Study[Any]:
    if str(name).lower() not in NAMES:
        raise InputError(f"No study is called '{name}': choose one of {', '.join(NAMES)}.")
    return importlib.import_module(f"compute.{_FOLDERS[name.lower()]}.study").STUDY


def run(name: str, /, *, executor: Executor | None = None, **settings: Any) -> Result:
    """Run a study. Unlike `mohoscope.run`, it does not know the library, and uses one core by default.

    Parameters
    ----------
    name
        Such as "joint".
    executor
        Shares out the work, without changing the result.
    **settings
        Those of its recipe, which `mohoscope.example` lists with their units. An input is whatever
        `open_model` or `open_observations` takes.

    Returns
    -------
    Result
        Its `item` is the Model or Observations.

    Examples
    --------
    >>> result = compute.studies.run("crustal-model", moho="epcrust", region=(8, 9, 46, 47))
    >>> float(result.item.sample("vp", 8.5, 46.5, 70).round(1))
    8.2
    """
    return runner.warned(run_for_caller(name, settings, open_files, executor))


def run_for_caller(
    name: str, settings: Mapping[str, Any], opener: runner.Opener, executor: Executor | None
) -> Result:
    """From Python, where an input may also be another library's object, or an earlier result."""
    fields = study(name).settings.model_fields
    recipe = {**settings, "study": name}
    for key, kind in kinds_of(study(name).settings).items():
        if _is_object(given := recipe.get(key)):
            recipe[key] = _open(given, kind, extra(fields[key], "field"), {})
    return runner.owned(run_recipe(recipe, opener, executor=executor))


def _is_object(given: Any) -> bool:
    """Unlike what a recipe may hold, and unlike a loaded item."""
    if isinstance(given, list | tuple):
        return any(map(_is_object, given))
    return isinstance(given, xr.Dataset) or not isinstance(given, str | os.PathLike | Mapping | Item | None)


def open_files(source: RecipeInput, kind: str, folder: Path = Path()) -> Model | Observations:
    """A bundled item, or what the paths hold. They are relative to ``folder``."""
    paths: Any = [os.fspath(folder / Path(name).expanduser()) for name in source.names]
    if len(paths) == 1 and source.names[0] in catalogue.entries():
        if source.options:
            raise InputError(
                f"'{source.names[0]}' is bundled and takes no reading options: give only its name."
            )
        paths = source.names[0]
    elif len(paths) == 1:
        paths = paths[0]
    return _open(paths, kind, source.nameless, source.options)


def _open(source: Any, kind: str, nameless: str | None, options: Mapping[str, Any]) -> Model | Observations:
    from compute.formats.reading import open_either, open_model_for, open_observations

    if kind == "model":
        return open_model_for(nameless, source, options)
    if "model" in kind.split(EITHER):
        return open_either(source, **options)
    told = {} if EITHER in kind else {"kind": kind}
    return open_observations(source, **{**told, **options})


def run_recipe(recipe: Mapping[str, Any], opener: runner.Opener, **hooks: Any) -> Result:
    """``hooks`` are the ``executor``, ``progress`` and ``log`` of a Context."""
    return runner.run_study(study(recipe.get("study", "")), recipe, opener, **hooks)


def run_demo(name: str, **hooks: Any) -> Result:
    return runner.run_demo(study(name), **hooks)
