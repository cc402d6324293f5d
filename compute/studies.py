"""The table of studies, and the calls that run one by its name. docs/studies.md is the manual."""

import importlib
import os
from collections.abc import Mapping
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

from compute import runner
from compute.contracts import Observations
from compute.contracts.study import EITHER, Result, Study
from compute.earth import Model, catalogue
from compute.errors import InputError
from compute.recipes import RecipeInput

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
    """Run a study with the settings of its recipe. An input is a bundled name, a path or a loaded item.

    The result's ``item`` is the Model or Observations. An ``executor`` shares out the work and does not
    change the result.
    """
    return runner.warned(run_recipe({**settings, "study": name}, open_files, executor=executor))


def open_files(source: RecipeInput, kind: str, folder: Path = Path()) -> Model | Observations:
    """A bundled item, or what the paths hold. They are relative to ``folder``."""
    from compute.formats.options import ReadOptions
    from compute.formats.reading import open_item, open_model_for, open_observations

    paths: Any = [os.fspath(folder / Path(name).expanduser()) for name in source.names]
    if len(paths) == 1 and source.names[0] in catalogue.entries():
        if source.options:
            raise InputError(
                f"'{source.names[0]}' is bundled and takes no reading options: give only its name."
            )
        paths = source.names[0]
    elif len(paths) == 1:
        paths = paths[0]
    if kind == "model" or ("model" in kind.split(EITHER) and paths in catalogue.model_names()):
        return open_model_for(source.nameless, paths, source.options)
    if (
        "model" in kind.split(EITHER)
        and isinstance(paths, str)
        and Path(paths).suffix == ".nc"
        and Path(paths).exists()
    ):
        return open_item(paths, ReadOptions.parse(**source.options))
    told = {} if EITHER in kind else {"kind": kind}
    return open_observations(paths, **{**told, **source.options})


def run_recipe(recipe: Mapping[str, Any], opener: runner.Opener, **hooks: Any) -> Result:
    """``hooks`` are the ``executor``, ``progress`` and ``log`` of a Context."""
    return runner.run_study(study(recipe.get("study", "")), recipe, opener, **hooks)


def run_demo(name: str, **hooks: Any) -> Result:
    return runner.run_demo(study(name), **hooks)
