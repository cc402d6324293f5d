"""Mohoscope's own netCDF: an item's dataset as it is, with EMC's attributes and a version."""

from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from compute.earth import netcdf
from compute.earth.grid import DATUM_MARK, OWN_DATUM, WGS84, Grid
from compute.formats.files.input_file import InputFile
from compute.formats.normalise import ribbon
from compute.formats.normalise.axes import horizontal
from compute.formats.normalise.own_units import check_sizes, in_own_units
from compute.formats.normalise.units import UNITS
from compute.formats.options import Reading

__all__: list[str] = []

MARK = "mohoscope_format"
VERSION = 1
_AXES = {
    "longitude": {
        "long_name": "Longitude; positive east",
        "units": "degrees_east",
        "standard_name": "longitude",
    },
    "latitude": {
        "long_name": "Latitude; positive north",
        "units": "degrees_north",
        "standard_name": "latitude",
    },
    "depth": {"long_name": "Depth below sea level", "units": "km", "positive": "down"},
}
_LONG_NAMES = {
    "moho": "Moho depth below sea level",
    "conrad": "Conrad depth below sea level",
    "basement": "Basement depth below sea level",
    "lab": "Depth of the base of the lithosphere below sea level",
    "topography": "Height above sea level",
    "thickness": "Crustal thickness",
    "vp": "P-wave velocity",
    "vs": "S-wave velocity",
    "vpvs": "Vp/Vs",
    "density": "Density",
    "dvp": "P-wave velocity perturbation",
    "dvs": "S-wave velocity perturbation",
}
_DERIVED_ATTRS = (MARK, "Conventions", "id", "reference", "geospatial_")


def described(dataset: xr.Dataset) -> xr.Dataset:
    """The dataset with the units, names and extent that other programs look for."""
    dataset = dataset.copy(deep=False)
    for name, variable in dataset.variables.items():
        base = str(name).removesuffix("_top").removesuffix("_bottom")
        usual = {"units": UNITS[base], "long_name": _LONG_NAMES.get(str(name), name)} if base in UNITS else {}
        variable.attrs = _storable(usual | variable.attrs | _AXES.get(str(name), {}))
    attrs = {
        "Conventions": "CF-1.8",
        "id": dataset.attrs.get("name"),
        "reference": dataset.attrs.get("citation"),
    }
    for axis, short in (("longitude", "lon"), ("latitude", "lat"), ("depth", "vertical")):
        if axis in dataset.dims and dataset.sizes[axis]:
            attrs[f"geospatial_{short}_min"] = float(dataset[axis].min())
            attrs[f"geospatial_{short}_max"] = float(dataset[axis].max())
            for key in ("units", "positive"):
                if key in _AXES[axis]:
                    attrs[f"geospatial_{short}_{key}"] = _AXES[axis][key]
    dataset.attrs = _storable(dataset.attrs | {key: value for key, value in attrs.items() if value != ""})
    return dataset


def _storable(attrs: dict[Any, Any]) -> dict[Any, Any]:
    return {
        key: int(value) if isinstance(value, bool) else value
        for key, value in attrs.items()
        if value is not None
    }


def write(dataset: xr.Dataset, path: Path) -> None:
    dataset = described(dataset).drop_encoding().assign_attrs({MARK: VERSION})
    if horizontal(dataset) == ("y", "x"):
        dataset.attrs.setdefault(DATUM_MARK, WGS84)
        grid = Grid(dataset)
        positions = zip(("longitude", "latitude"), grid.positions(*np.meshgrid(grid.x, grid.y)), strict=True)
        dataset = dataset.assign_coords(
            {name: (("y", "x"), values, _AXES[name]) for name, values in positions}
        )
    netcdf.save(dataset, path, {str(name): {"_FillValue": None} for name in dataset.coords})


def load(path: Path) -> xr.Dataset:
    dataset = netcdf.load(path)
    dataset.attrs = {
        key: value
        for key, value in dataset.attrs.items()
        if not key.startswith(_DERIVED_ATTRS) or key == MARK
    }
    if horizontal(dataset) == ("y", "x"):
        dataset = dataset.drop_vars(["longitude", "latitude"], errors="ignore")
        if dataset.attrs.pop(DATUM_MARK, None) != WGS84 and _datum_matters(dataset):
            dataset.attrs[DATUM_MARK] = OWN_DATUM
    return dataset


def _datum_matters(dataset: xr.Dataset) -> bool:
    on_own, on_wgs84 = (Grid(dataset.assign_attrs({DATUM_MARK: datum})) for datum in (OWN_DATUM, WGS84))
    corner = on_own.x[:1], on_own.y[:1]
    return not np.allclose(on_own.positions(*corner), on_wgs84.positions(*corner), rtol=0, atol=1e-9)


def read(source: InputFile, reading: Reading) -> xr.Dataset:
    dataset = load(source.path)
    if dataset.attrs.pop(MARK) > VERSION:
        raise reading.error("was written by a newer Mohoscope; upgrade to read it")
    dataset = in_own_units(dataset)
    check_sizes(dataset, reading)
    if "distance" in dataset.dims and "kind" not in dataset.attrs:
        for key in ("field", "profile", "path"):
            dataset.attrs.pop(key, None)
        return ribbon.of_dataset(dataset, reading)
    field = dataset.attrs.pop("field", None)
    level = dataset.attrs.pop("level", None)
    if field in dataset and "depth" in dataset.coords and "depth" not in dataset.dims:
        return dataset.expand_dims("depth")
    if field in dataset and level:
        dataset[field].attrs["long_name"] += f" {level}"
        return dataset.rename({field: f"{field}_{level.replace(' ', '_')}"})
    return dataset
