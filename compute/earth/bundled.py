"""The files of the bundled real data. data/README.md gives each item's origin and terms."""

import tomllib
from functools import cache
from typing import Any

import xarray as xr

from compute.earth import netcdf
from compute.errors import InputError
from compute.resources import resource_folder

__all__: list[str] = []


@cache
def entries() -> dict[str, dict[str, Any]]:
    """By name: ``kind`` ("model", a kind of observation, "basemap" or "table"), ``title``, ...."""
    return tomllib.loads((resource_folder("data") / "catalogue.toml").read_text(encoding="utf-8"))


@cache
def dataset(name: str) -> xr.Dataset:
    """Any bundled item, with its entry as attributes. Wrap observations in ``Observations``."""
    if name not in entries():
        raise InputError(f"Nothing bundled is called '{name}': choose one of {', '.join(entries())}.")
    stored = netcdf.load(resource_folder("data") / f"{name}.nc")
    return stored.assign_attrs(entries()[name], name=name, format="bundled")
