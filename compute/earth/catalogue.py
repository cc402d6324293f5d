"""The bundled models, observations and profiles, by name."""

from functools import cache

from compute.earth.bundled import dataset, entries
from compute.earth.item import shared
from compute.earth.model import Model
from compute.earth.profile import bundled_profile, bundled_profiles
from compute.errors import InputError

__all__: list[str] = []


def model_names() -> tuple[str, ...]:
    return tuple(name for name, entry in entries().items() if entry["kind"] == "model")


def observation_names() -> tuple[str, ...]:
    return tuple(
        name for name, entry in entries().items() if entry["kind"] not in ("model", "basemap", "table")
    )


@cache
def model(name: str) -> Model:
    if name not in model_names():
        raise InputError(f"No bundled model is called '{name}': choose one of {', '.join(model_names())}.")
    return shared(Model(dataset(name)))


profiles = bundled_profiles
profile = bundled_profile
