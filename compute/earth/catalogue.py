"""The bundled real data. data/README.md gives each item's origin and terms."""

import csv
import tomllib
from functools import cache
from typing import Any

import xarray as xr

from compute.earth import netcdf
from compute.earth.model import Model
from compute.earth.profile import Profile
from compute.errors import InputError
from compute.resources import resource_folder

__all__: list[str] = []


@cache
def entries() -> dict[str, dict[str, Any]]:
    """By name: ``kind`` ("model", a kind of observation, or "basemap"), ``title``, ``citation``, ...."""
    return tomllib.loads((resource_folder("data") / "catalogue.toml").read_text(encoding="utf-8"))


def model_names() -> tuple[str, ...]:
    return tuple(name for name, entry in entries().items() if entry["kind"] == "model")


def observation_names() -> tuple[str, ...]:
    return tuple(name for name, entry in entries().items() if entry["kind"] not in ("model", "basemap"))


@cache
def dataset(name: str) -> xr.Dataset:
    """Any bundled item, with its entry as attributes. Wrap observations in ``Observations``."""
    if name not in entries():
        raise InputError(f"Nothing bundled is called '{name}': choose one of {', '.join(entries())}.")
    stored = netcdf.load(resource_folder("data") / f"{name}.nc")
    return stored.assign_attrs(entries()[name], name=name, format="bundled")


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
