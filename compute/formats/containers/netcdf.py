"""netCDF-3 and -4 as EarthScope's EMC, GMT and GDAL write them."""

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
            group = file
            while not group.variables and group.groups:
                group = next(iter(group.groups.values()))
                reading.note(f"The group {group.name!r} was read.")
            limits.check_cells(source.name, *(variable.shape for variable in group.variables.values()))
            if native.MARK in attrs:
                raw = None
            else:
                group.set_auto_maskandscale(False)
                raw = {name: _load(variable) for name, variable in group.variables.items()}
        if raw is None:
            return native.read(source, reading)
    return interpret(raw, attrs, reading).assign_attrs(credit(attrs))


def _attrs(holder: Any) -> dict[str, Any]:
    return {name: holder.getncattr(name) for name in holder.ncattrs()}


def _load(variable: Any) -> xr.Variable:
    """The unpacked values without stray dimensions, and with NaN for the declared fills."""
    import netCDF4

    attrs = _attrs(variable)
    if not variable.size or not isinstance(variable.dtype, np.dtype) or variable.dtype.kind not in "fiu":
        return xr.Variable((), "", attrs)
    packed = np.asarray(variable[...])
    values = packed if packed.dtype.kind == "f" else packed.astype("f4" if packed.itemsize <= 2 else "f8")
    fills = [attrs[key] for key in ("_FillValue", "missing_value") if key in attrs]
    if not fills and packed.itemsize > 1:  # Bytes have no default fill.
        fills = [netCDF4.default_fillvals[packed.dtype.str[1:]]]
    for fill in fills:
        for each in np.atleast_1d(fill).tolist():
            for slab in values if values.ndim > 2 else [values]:
                slab[slab == values.dtype.type(number(each))] = np.nan
    if (scale := number(attrs.get("scale_factor", 1))) != 1:
        values *= scale
    if offset := number(attrs.get("add_offset", 0)):
        values += offset
    kept = [dim for dim, length in zip(variable.dimensions, values.shape, strict=True) if length > 1]
    return xr.Variable(kept, values.squeeze(), attrs)
