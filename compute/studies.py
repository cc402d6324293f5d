"""The table of studies, and the runner that hands a study its inputs. docs/studies.md is the manual."""

import importlib
import json
import os
import time
import warnings
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import Any

from compute.contracts import Observations
from compute.contracts.study import Context, Result, Settings, Study
from compute.earth import Model, catalogue
from compute.earth.item import Item
from compute.errors import InputError
from compute.recipes import FORMAT_VERSION, Source, checked_settings, kinds_of, to_toml, version

__all__ = ["run"]

# A method is imported only when its study is asked for.
_TABLE = {
    "receiver-functions": "converted.studies:RECEIVER_FUNCTIONS",
    "converted-wave": "converted.studies:CONVERTED_WAVE",
    "crustal-model": "teleseismic.crustal_model:STUDY",
    "teleseismic": "teleseismic.demo:STUDY",
    "reflector": "wideangle.demo:STUDY",
    "phase-velocity": "surface.demo:PHASE_VELOCITY",
    "waveform": "surface.demo:WAVEFORM",
    "reference-model": "delays.demo:REFERENCE_MODEL",
    "delay-time": "delays.demo:DELAY_TIME",
}
NAMES = tuple(_TABLE)

# Opens a source as a kind: "model", or a kind of observation.
Opener = Callable[[Source, str], Model | Observations]


def study(name: str) -> Study[Any]:
    if name not in NAMES:
        raise InputError(f"No study is called '{name}': choose one of {', '.join(NAMES)}.")
    module, attribute = _TABLE[name].split(":")
    return getattr(importlib.import_module(f"compute.{module}"), attribute)


def run(name: str, /, *, executor: Executor | None = None, **settings: Any) -> Result:
    """Run a study with the settings of its recipe. An input is a bundled name, a path or a loaded item.

    The result's ``item`` is the Model or Observations. An ``executor`` shares out the work and does not
    change the result.
    """
    result = run_recipe({**settings, "study": name}, open_files, executor=executor)
    for sentence in result.warnings:
        warnings.warn(sentence, stacklevel=2)
    return result


def open_files(source: Source, kind: str, folder: Path = Path()) -> Model | Observations:
    """A bundled item, or what the paths hold. They are relative to ``folder``."""
    from compute.formats import open_model, open_observations

    paths: Any = [os.fspath(folder / Path(name).expanduser()) for name in source.names]
    if len(paths) == 1 and source.names[0] in catalogue.entries():
        if source.options:
            raise InputError(
                f"'{source.names[0]}' is bundled and takes no reading options: give only its name."
            )
        paths = source.names[0]
    elif len(paths) == 1:
        paths = paths[0]
    if kind == "model":
        return open_model(paths, **{"field": source.nameless, **source.options})
    return open_observations(paths, **{"kind": kind, **source.options})


def run_recipe(recipe: Mapping[str, Any], opener: Opener, **hooks: Any) -> Result:
    """``hooks`` are the ``executor``, ``progress`` and ``log`` of a Context."""
    chosen = study(recipe.get("study", ""))
    settings, sources = checked_settings(chosen, recipe)
    inputs = _Inputs(settings, sources, opener)
    result = _timed(lambda: chosen.run(settings, Context(inputs.model, inputs.observations, **hooks)))
    written = {key: source.as_written() for key, source in sources.items() if isinstance(source, Source)}
    return _stamped(
        result,
        recipe=to_toml(
            {"study": chosen.name, "version": FORMAT_VERSION, **settings.model_dump(mode="json"), **written}
        ),
        input_hashes=json.dumps({key: item.digest for key, item in inputs.opened.items()}),
        **({"seed": str(settings.seed)} if hasattr(settings, "seed") else {}),
    )


def run_demo(name: str, **hooks: Any) -> Result:
    context = Context(catalogue.model, lambda name: Observations(catalogue.dataset(name)), **hooks)
    return _stamped(_timed(lambda: study(name).demo(context)), recipe=f"# mohoscope demo {name}\n")


class _Inputs:
    """Opens each of a study's sources once, as the kind that its setting names."""

    def __init__(self, settings: Settings, sources: Mapping[str, Source | Item], opener: Opener) -> None:
        self._keys = {getattr(settings, key): key for key in sources}
        self._sources = sources
        self._opener = opener
        self._kinds = kinds_of(type(settings))
        self.opened: dict[str, Any] = {}

    def model(self, name: str) -> Model:
        return self._open(name) if name in self._keys else catalogue.model(name)

    def observations(self, name: str) -> Observations:
        return self._open(name) if name in self._keys else Observations(catalogue.dataset(name))

    def _open(self, name: str) -> Any:
        key = self._keys[name]
        if key not in self.opened:
            source = self._sources[key]
            kind = self._kinds[key]
            item = self._opener(source, kind) if isinstance(source, Source) else source
            held = item.kind if isinstance(item, Observations) else "model"
            if held != kind:
                raise InputError(
                    f"The setting {key} takes {kind}, but '{name}' holds {held}: choose another."
                )
            self.opened[key] = item
        return self.opened[key]


def _timed(work: Callable[[], Result]) -> Result:
    began = time.perf_counter()
    result = work()
    return replace(result, summary={"seconds": round(time.perf_counter() - began, 1), **result.summary})


def _stamped(result: Result, **provenance: str) -> Result:
    item = result.item.with_attrs(**provenance, mohoscope_version=version())
    synthetic = {"synthetic": True} if item.synthetic else {}
    return replace(result, item=item, summary={**result.summary, **synthetic})
