"""The bundled models, observations and profiles, by name."""

import csv
from functools import cache

from compute.earth.bundled import dataset, entries
from compute.earth.model import Model
from compute.earth.profile import Profile
from compute.errors import InputError
from compute.resources import resource_folder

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
    return Model(dataset(name))


@cache
def profiles() -> dict[str, Profile]:
    with (resource_folder("data") / "profiles.csv").open(encoding="utf-8", newline="") as file:
        return {
            row["name"]: Profile(
                tuple(
                    (float(row[f"{end}_longitude"]), float(row[f"{end}_latitude"]))
                    for end in ("start", "end")
                ),
                row["name"],
                row["source"],
            )
            for row in csv.DictReader(file)
        }


def profile(name: str) -> Profile:
    """A named profile, in any letter case."""
    for known, found in profiles().items():
        if known.casefold() == name.strip().casefold():
            return found
    raise InputError(f"No profile is called '{name}': choose one of {', '.join(profiles())}.")
