"""netCDF-3 and -4 as EarthScope's EMC, GMT and GDAL write them."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import xarray as xr

from compute.earth.netcdf import LOCK
from compute.formats import limits
from compute.formats.containers import native
from compute.formats.containers.attributes import credit, number
from compute.formats.containers.netcdf_grid import interpret
from compute.formats.files.input_file import InputFile
from compute.formats.files.netcdf_checks import check_classic, check_hdf5
from compute.formats.options import Reading
from compute.wording import counted

__all__: list[str] = []

_HDF5 = b"\x89HDF\r\n\x1a\n"


def detect(source: InputFile) -> bool:
    return source.head.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05", _HDF5))


def read(source: InputFile, reading: Reading) -> xr.Dataset:
    import netCDF4

    with LOCK:
        check = check_hdf5 if source.head.startswith(_HDF5) else check_classic
        check(source, reading)
        with netCDF4.Dataset(source.path) as file:
            attrs = _attrs(file)
            variables = _variables(file, reading)
            limits.check_cells(source.name, *(variable.shape for variable in variables.values()))
            if native.MARK in attrs:
                raw = None
            else:
                file.set_auto_maskandscale(False)
                raw = {name: _load(variable, reading) for name, variable in variables.items()}
        if raw is None:
            return native.read(source, reading)
    return interpret(raw, attrs, reading).assign_attrs(credit(attrs))


def _attrs(holder: Any) -> dict[str, Any]:
    return {name: holder.getncattr(name) for name in holder.ncattrs()}


def _groups(group: Any) -> Iterator[Any]:
    yield group
    for child in group.groups.values():
        yield from _groups(child)


def _variables(file: Any, reading: Reading) -> dict[str, Any]:
    """Those of all groups, which see the axes of their parents. A second set of axes is left out."""
    found: dict[str, Any] = {}
    owners: dict[str, str] = {}  # the group that defines each dimension
    left_out = []
    for group in _groups(file):
        for name, variable in group.variables.items():
            homes = {dimension.name: dimension.group().path for dimension in variable.get_dims()}
            if any(owners.setdefault(dimension, home) != home for dimension, home in homes.items()):
                left_out.append(f"{group.path}/{name}")
            else:
                found[f"{name}_{group.name}" if name in found else name] = variable
    reading.note_left_out("variable", [f"{name} (on other axes)" for name in left_out])
    return found


def _load(variable: Any, reading: Reading) -> xr.Variable:
    """The unpacked values without stray dimensions, and with NaN for what CF counts as missing."""
    import netCDF4

    attrs = _attrs(variable)
    if not variable.size or not isinstance(variable.dtype, np.dtype) or variable.dtype.kind not in "fiu":
        return xr.Variable((), "", attrs)
    stored = np.asarray(variable[...])
    is_unsigned = stored.dtype.kind == "i" and str(attrs.get("_Unsigned", "")).lower() == "true"
    packed = stored.view(stored.dtype.str.replace("i", "u")) if is_unsigned else stored
    values = packed if packed.dtype.kind == "f" else packed.astype("f4" if packed.itemsize <= 2 else "f8")

    def as_packed(attribute: Any) -> list[float]:
        listed = attribute.replace(",", " ").split() if isinstance(attribute, str) else np.ravel(attribute)
        numbers = [number(each) for each in listed]
        return [each % 256**packed.itemsize for each in numbers] if is_unsigned else numbers

    fills = [attrs[key] for key in ("_FillValue", "missing_value") if key in attrs]
    if "_FillValue" not in attrs and packed.itemsize > 1:  # Bytes have no default fill.
        fills.append(netCDF4.default_fillvals[stored.dtype.str[1:]])
    for fill in (each for listed in fills for each in as_packed(listed)):
        for slab in values if values.ndim > 2 else [values]:
            slab[slab == values.dtype.type(fill)] = np.nan

    bounds = attrs.get("valid_range", attrs.get("valid_min", attrs.get("valid_max")))
    # The range is of the packed values, unless its type shows that it is of the unpacked ones.
    is_of_unpacked = packed.dtype.kind != "f" and np.asarray(bounds).dtype.kind == "f"
    is_bounded = bounds is not None and variable.name not in variable.dimensions
    if is_bounded and not is_of_unpacked:
        _blank_invalid(variable.name, values, _valid_range(attrs, as_packed), reading)
    if (scale := number(attrs.get("scale_factor", 1))) != 1:
        values *= scale
    if offset := number(attrs.get("add_offset", 0)):
        values += offset
    if is_bounded and is_of_unpacked:
        _blank_invalid(variable.name, values, _valid_range(attrs, lambda at: list(np.ravel(at))), reading)
    kept = [dim for dim, length in zip(variable.dimensions, values.shape, strict=True) if length > 1]
    return xr.Variable(kept, values.squeeze(), attrs)


def _valid_range(attrs: dict[str, Any], numbers: Callable[[Any], list[float]]) -> list[float]:
    if "valid_range" in attrs:
        return sorted(numbers(attrs["valid_range"]))
    low = numbers(attrs["valid_min"]) if "valid_min" in attrs else [-np.inf]
    high = numbers(attrs["valid_max"]) if "valid_max" in attrs else [np.inf]
    return [*low, *high]


def _blank_invalid(name: str, values: np.ndarray, valid: list[float], reading: Reading) -> None:
    low, high = values.dtype.type(valid[0]), values.dtype.type(valid[-1])
    slabs = values if values.ndim > 2 else [values]
    count = sum(int(np.count_nonzero((slab < low) | (slab > high))) for slab in slabs)
    if not count:
        return
    if not any(((slab >= low) & (slab <= high)).any() for slab in slabs):
        reading.note(f"No value of {name} is in its valid range, {low:g} to {high:g}, which was ignored.")
        return
    for slab in slabs:
        slab[(slab < low) | (slab > high)] = np.nan
    reading.note(
        f"{counted(count, 'value')} of {name} outside its valid range, {low:g} to {high:g}: taken as no data."
    )
