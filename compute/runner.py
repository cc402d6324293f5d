"""Runs a study: hands it its inputs, times it, and records in the result how it was made."""

import json
import time
import warnings
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any, Protocol, TypeVar

from compute import costs
from compute.contracts import Observations
from compute.contracts.study import EITHER, Context, Result, Settings, Study, headline_rows
from compute.earth import Model, catalogue
from compute.earth.item import Item, shared
from compute.errors import InputError
from compute.recipes import FORMAT_VERSION, RecipeInput, checked_settings, kinds_of, to_toml
from compute.resources import version

__all__: list[str] = []

# Opens an input as a kind: "model", or a kind of observation.
Opener = Callable[[RecipeInput, str], Model | Observations]


def run_study(study: Study[Any], recipe: Mapping[str, Any], opener: Opener, **hooks: Any) -> Result:
    """``hooks`` are the ``executor``, ``progress`` and ``log`` of a Context."""
    settings, sources = checked_settings(study, recipe)
    inputs = _Inputs(settings, sources, opener)
    result = _timed(lambda: study.run(settings, Context(inputs.model, inputs.observations, **hooks)))
    written = {"study": study.name, "version": FORMAT_VERSION, **settings.model_dump(mode="json")}
    written |= {
        key: source.as_written() for key, source in sources.items() if isinstance(source, RecipeInput)
    }
    provenance = {
        "recipe": to_toml(written),
        "input_hashes": json.dumps({key: item.digest for key, item in inputs.opened.items()}),
    }
    if hasattr(settings, "seed"):
        provenance["seed"] = str(settings.seed)
    return _stamped(study, result, **provenance)


def size_of(study: Study[Any], recipe: Mapping[str, Any], opener: Opener) -> costs.Cost:
    """Run a study until it knows its size, or else until its real work begins. It raises what it would."""
    settings, sources = checked_settings(study, recipe)
    inputs = _Inputs(settings, sources, opener)

    def sized(megabytes: float, cure: str, seconds: float = 0) -> None:
        raise _Sized(megabytes, cure, seconds)

    def progress(done: float, _: str) -> None:
        if done > 0:
            raise _Sized

    try:
        study.run(settings, Context(inputs.model, inputs.observations, _NoWork(), progress, sized=sized))
        found = _Sized()
    except _Sized as stop:
        found = stop
    held = sum(item.dataset.nbytes for item in inputs.opened.values()) / 1e6
    return costs.Cost(study.title, found.seconds, held + found.megabytes, found.cure)


class _Sized(BaseException):
    """Ends the run, whatever the study catches."""

    def __init__(self, megabytes: float = 0, cure: str = "give it fewer data", seconds: float = 0) -> None:
        self.seconds = seconds
        self.megabytes = megabytes
        self.cure = cure


class _NoWork(Executor):
    def submit(self, *_: Any, **__: Any) -> Any:
        raise _Sized


def run_demo(study: Study[Any], **hooks: Any) -> Result:
    context = Context(catalogue.model, _bundled_observations, **hooks)
    return _stamped(study, _timed(lambda: study.demo(context)), recipe=f"# mohoscope demo {study.name}\n")


def open_bundled(source: RecipeInput, kind: str) -> Model | Observations:
    """The opener for a call whose inputs are loaded already, but for those left at their defaults."""
    name = source.names[0]
    return catalogue.model(name) if kind == "model" else _bundled_observations(name)


def owned(result: Result) -> Result:
    """For a public function to return: its items share no array with a cache or with an input."""
    extras = {name: item.copy() for name, item in result.extras.items()}
    return replace(result, item=result.item.copy(), extras=extras)


class _Warns(Protocol):
    @property
    def warnings(self) -> tuple[str, ...]: ...


_Outcome = TypeVar("_Outcome", bound=_Warns)


def warned(result: _Outcome) -> _Outcome:
    """For a public function to return: the warnings are raised at its caller."""
    for sentence in result.warnings:
        warnings.warn(sentence, stacklevel=3)
    return result


def _bundled_observations(name: str) -> Observations:
    return Observations(catalogue.dataset(name))


class _Inputs:
    """Opens each of a study's sources once, as the kind that its setting names."""

    def __init__(self, settings: Settings, sources: Mapping[str, RecipeInput | Item], opener: Opener) -> None:
        self._keys = {getattr(settings, key): key for key in sources}
        self._sources = sources
        self._opener = opener
        self._kinds = kinds_of(type(settings))
        self.opened: dict[str, Any] = {}

    def model(self, name: str) -> Model:
        return self._open(name) if name in self._keys else catalogue.model(name)

    def observations(self, name: str) -> Observations:
        return self._open(name) if name in self._keys else _bundled_observations(name)

    def _open(self, name: str) -> Any:
        key = self._keys[name]
        if key not in self.opened:
            source = self._sources[key]
            kind = self._kinds[key]
            # A copy, so that the hash on record is that of what was used, whatever its owner does meanwhile.
            item = self._opener(source, kind) if isinstance(source, RecipeInput) else shared(source.copy())
            held = item.kind if isinstance(item, Observations) else "model"
            if held not in kind.split(EITHER):
                raise InputError(
                    f"The setting {key} takes {kind}, but '{name}' holds {held}: choose another."
                )
            self.opened[key] = item
        return self.opened[key]


def _timed(work: Callable[[], Result]) -> Result:
    began = time.perf_counter()
    result = work()
    return replace(result, summary={"seconds": round(time.perf_counter() - began, 1), **result.summary})


def _stamped(study: Study[Any], result: Result, **provenance: str) -> Result:
    item = result.item.with_attrs(**provenance, mohoscope_version=version())
    synthetic = {"synthetic": True} if item.synthetic else {}
    headlines = tuple(headline_rows(study.headlines, result.summary))
    return replace(result, item=item, summary={**result.summary, **synthetic}, headlines=headlines)
