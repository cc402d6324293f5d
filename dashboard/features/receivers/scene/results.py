"""The slow results that the page and its downloads share."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import xarray as xr

from compute.converted import hk_stack, trace_rays
from compute.converted.hk import HKStack
from compute.converted.tomography import evidence
from compute.earth import Model
from compute.errors import InputError
from dashboard import caching, services
from dashboard.features.receivers.scene.traces import observations_of
from dashboard.features.receivers.view import ReceiversView
from dashboard.services import library
from dashboard.workspace.library import Library

_CACHE_SECONDS = 24 * 3600
_LARGEST_RESULT = 60 * 10**6  # bytes: a larger model is not opened just to see what it is


def stacks_of(view: ReceiversView) -> list[HKStack]:
    """Without their surfaces, which would fill the cache."""

    def stack() -> list[HKStack]:
        found = hk_stack(observations_of(view, library()), **view.hk_settings())
        return [replace(each, surface=xr.DataArray()) for each in found]

    return cached(view, "hk", view.hk_settings(), stack)


def rays_of(view: ReceiversView) -> xr.Dataset:
    model = library().model(view.model)
    return cached(
        view,
        "rays",
        (model.digest, view.bundling()),
        lambda: trace_rays(observations_of(view, library()), model, **view.bundling()),
    )


_Value = TypeVar("_Value")


def cached(view: ReceiversView, what: str, settings: Any, make: Callable[[], _Value]) -> _Value:
    """For the view's traces, by their content."""
    stored = services.library().observations(view.data)
    key = f"receivers {what} {stored.digest} {stored.title} {view.flipped} {settings}"
    return caching.cached(key, make, _CACHE_SECONDS)


def inverted_models(stored: Library) -> dict[str, str]:
    """The models that converted-wave tomography made, the latest first."""
    titles = {}
    for entry in sorted(stored.entries(), key=lambda entry: entry.saved, reverse=True):
        if entry.kind == "model" and not entry.bundled and entry.size < _LARGEST_RESULT:
            try:
                evidence.of_model(stored.model(entry.name))
            except InputError:
                continue
            titles[entry.name] = entry.title
    return titles


class Inversion(NamedTuple):
    model: Model
    evidence: xr.Dataset


def result_of(view: ReceiversView) -> Inversion:
    if view.result is None:
        raise InputError(
            "The library holds no inverted model yet. In Studies, run Converted-wave tomography on your "
            "receiver functions, or its demo on synthetic ones."
        )
    model = library().model(view.result)
    return Inversion(model, evidence.of_model(model))
