"""Objects of xarray, pandas and ObsPy as files, so that they are read by the same rules as any."""

import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from compute.contracts.study import Result
from compute.earth import netcdf
from compute.errors import InputError
from compute.formats.containers import native
from compute.formats.normalise.own_units import in_own_units

__all__: list[str] = []

_OWN_MARKS = {"format", "kind", "path", "mohoscope_version"}
_LONGEST_CODES = {"network": 2, "station": 5, "location": 2, "channel": 3}  # letters, in miniSEED


def item_of(source: Any) -> Any:
    """A Result's item, and H-κ stacks as Moho points. All else stays as it is."""
    if isinstance(source, Result):
        return source.item
    if isinstance(source, list) and source and all(type(each).__name__ == "HKStack" for each in source):
        from compute.converted.hk import as_points

        return as_points(source)
    return source


def is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


@contextmanager
def as_paths(source: Any) -> Iterator[Any]:
    """Paths stay as they are. An object, alone or in a list, becomes files that last as long as the block."""
    parts = list(source) if isinstance(source, list | tuple) else [source]
    if not parts:
        raise InputError("The list of what to read is empty: give a file, a folder or an object.")
    if all(map(is_path, parts)):
        yield source
        return
    # Records that come with their stations are placed by those, and not by any headers of their own.
    has_stations = any(_class_of(part) == "Inventory" or is_path(part) for part in parts)
    with tempfile.TemporaryDirectory(prefix="mohoscope-") as scratch:
        paths = []
        for number, part in enumerate(parts):
            if is_path(part):
                paths.append(Path(part))
                continue
            name = _class_of(part)
            paths.append(Path(scratch, f"{name}-{number + 1}" if Path(scratch, name).exists() else name))
            write = _write_miniseed if name == "Stream" and has_stations else _WRITERS[name]
            try:
                write(part, paths[-1])
            except InputError:
                raise
            except (TypeError, ValueError) as error:
                cause = str(error).splitlines()[0]
                raise InputError(
                    f"The {name} cannot be read ({cause}): give its file's path instead."
                ) from None
        yield paths


def _class_of(part: Any) -> str:
    """By name, so that ObsPy is imported only by those who use it."""
    if is_path(part):
        return "path"
    if found := next((each.__name__ for each in type(part).__mro__ if each.__name__ in _WRITERS), None):
        return found
    raise InputError(
        f"A {type(part).__name__} cannot be read: give a name, a path, or one of {', '.join(_WRITERS)}."
    )


def _write_dataset(dataset: xr.Dataset, path: Path) -> None:
    """Mohoscope's own keep their layers, plates and kind. Any other is a netCDF file of unknown origin."""
    attrs = dataset.attrs
    if {"title", "citation"} <= attrs.keys() and attrs.keys() & _OWN_MARKS:
        dataset = dataset.sortby([name for name in ("latitude", "longitude") if name in dataset.indexes])
        own = {key: value for key, value in attrs.items() if key != "kind" or value != "model"}
        native.write(in_own_units(dataset).drop_attrs(deep=False).assign_attrs(own), path)
        return
    dataset = dataset.reset_index([name for name in dataset.dims if _is_stacked(dataset, name)])
    dataset = dataset.drop_encoding().copy()
    holders: list[Any] = [dataset, *dataset.variables.values()]
    for holder in holders:
        holder.attrs = {key: _storable(value) for key, value in holder.attrs.items() if value is not None}
    netcdf.save(dataset, path)


def _is_stacked(dataset: xr.Dataset, dim: Any) -> bool:
    return isinstance(dataset.indexes.get(dim), pd.MultiIndex)


def _storable(value: Any) -> Any:
    """As an attribute of netCDF or HDF5."""
    if isinstance(value, bool | np.bool_):
        return int(value)
    values = value if isinstance(value, list | tuple | np.ndarray) else [value]
    is_numeric = len(values) and all(isinstance(each, int | float | np.number) for each in values)
    return value if is_numeric else str(value)


def _write_array(array: xr.DataArray, path: Path) -> None:
    _write_dataset(array.to_dataset(name=array.name or "z"), path)


def _write_table(table: pd.DataFrame, path: Path) -> None:
    """An index counts if it has a name. Columns that are only numbered have none."""
    is_named = not all(isinstance(name, int) for name in table.columns)
    table.to_csv(path, index=any(table.index.names), header=is_named, encoding="utf-8")


def _write_stream(stream: Any, path: Path) -> None:
    if not len(stream):
        raise InputError("The Stream is empty: give one with traces.")
    if all(trace.stats.get("type") == "rf" for trace in stream):
        _write_like_rf(stream, path)
        return
    if not all("sac" in trace.stats for trace in stream):
        raise InputError(
            "The Stream holds no positions: give it in a list with its Inventory and its Catalog, as in "
            "[stream, inventory, catalog]."
        )
    path.mkdir()
    for number, trace in enumerate(stream.copy().split()):
        trace.write(os.fspath(path / f"trace-{number:06}"), "SAC")


def _write_like_rf(stream: Any, path: Path) -> None:
    """The package rf keeps its headers in the stats, and so do its files."""
    import h5py

    with netcdf.LOCK, h5py.File(path, "w") as file:
        file.attrs["file_format"] = np.bytes_("obspyh5")
        for number, trace in enumerate(stream):
            stored = file.create_dataset(f"{number:06}", data=trace.data)
            stored.attrs.update({key: _storable(value) for key, value in trace.stats.items()})


def _write_miniseed(stream: Any, path: Path) -> None:
    if not len(stream):
        raise InputError("The Stream is empty: give one with traces.")
    stream = stream.copy().split()  # at its gaps
    for trace in stream:
        if any(len(trace.stats[code]) > most for code, most in _LONGEST_CODES.items()):
            raise InputError(
                f"The codes of {trace.id} are longer than SEED's: shorten them, also in the Inventory."
            )
        trace.data = trace.data.astype(np.float64)
        trace.stats.pop("mseed", None)
    stream.write(os.fspath(path), "MSEED")


_WRITERS: dict[str, Callable[[Any, Path], None]] = {
    "Dataset": _write_dataset,
    "DataArray": _write_array,
    "DataFrame": _write_table,
    "Stream": _write_stream,
    "Inventory": lambda inventory, path: inventory.write(os.fspath(path), "STATIONXML"),
    "Catalog": lambda catalog, path: catalog.write(os.fspath(path), "QUAKEML"),
}
