"""The one door to the netCDF and HDF5 libraries, which are not thread-safe."""

import threading
from pathlib import Path

import xarray as xr

__all__: list[str] = []

LOCK = threading.RLock()


def load(path: Path) -> xr.Dataset:
    """The whole file, in memory and closed."""
    with LOCK:
        return xr.load_dataset(path, engine="netcdf4", decode_timedelta=False).drop_encoding()


def save(dataset: xr.Dataset, path: Path, encoding: dict[str, dict[str, object]] | None = None) -> None:
    with LOCK:
        dataset.to_netcdf(path, engine="netcdf4", encoding=encoding)
