"""netCDF-3 and -4 as EarthScope's EMC, GMT and GDAL write them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from compute.earth.geodesy import distance_km
from compute.earth.netcdf import LOCK
from compute.formats import limits
from compute.formats.containers import native, plain_table
from compute.formats.files.input_file import InputFile
from compute.formats.files.netcdf_checks import check_classic, check_hdf5
from compute.formats.normalise import names, projection
from compute.formats.normalise.axes import GEOGRAPHIC, PROJECTED, as_written, depth_axis, depth_datum, gridded
from compute.formats.normalise.quantities import standardise
from compute.formats.normalise.variable import Variable
from compute.formats.options import Reading
from compute.formats.tables.reader import Table

__all__: list[str] = []

_HDF5 = b"\x89HDF\r\n\x1a\n"
_ROLES = {
    "longitude": "x",
    "x": "x",
    "latitude": "y",
    "y": "y",
    "depth": "z",
    "radius": "z",
    "topography": "z",
}
_PROJECTIONS = (
    "crs",
    "crs_wkt",
    "spatial_ref",
    "proj4",
    "proj4_string",
    "proj4text",
    "proj",
    "projection",
    "epsg",
)


def detect(source: InputFile) -> bool:
    return source.head.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05", _HDF5))


def read(source: InputFile, reading: Reading) -> xr.Dataset:
    import netCDF4

    with LOCK:
        (check_hdf5 if source.head.startswith(_HDF5) else check_classic)(source, reading)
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
    return _interpret(raw, attrs, reading).assign_attrs(credit(attrs))


def credit(attrs: Mapping[str, Any]) -> dict[str, Any]:
    """The title and citation among EMC's global attributes."""
    text = {key.lower(): " ".join(str(value).split()) for key, value in attrs.items()}
    cited = text.get("citation") or text.get("reference") or text.get("references")
    title = text.get("model") or text.get("id") or ("" if "gmt_version" in text else text.get("title"))
    found = {"title": title, "citation": ", ".join(filter(None, [cited, text.get("reference_pid")]))}
    return {key: value for key, value in found.items() if value} | {
        "synthetic": int(text.get("synthetic") == "1")
    }


def stated_crs(attrs: Mapping[str, Any]) -> str | None:
    text = {key.lower(): str(value).strip() for key, value in attrs.items()}
    if zone := text.get("utm_zone", "").rstrip("Nn"):
        south = " +south" * zone.upper().endswith("S")
        text.setdefault(
            "epsg", f"+proj=utm +zone={zone.rstrip('Ss')}{south} +ellps={text.get('ellipsoid', 'WGS84')}"
        )
    found = next((text[key] for key in _PROJECTIONS if text.get(key)), None)
    return f"EPSG:{found}" if found and found.isdigit() else found


def number(value: Any) -> float:
    """A number that may be written as CDL text, such as "1.f"."""
    return float(
        value.strip().rstrip("fFdD") if isinstance(value, str) and "nan" not in value.lower() else value
    )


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
    for fill in fills or [netCDF4.default_fillvals[packed.dtype.str[1:]]] * (packed.itemsize > 1):
        for each in np.atleast_1d(fill).tolist():
            for slab in values if values.ndim > 2 else [values]:
                slab[slab == values.dtype.type(number(each))] = np.nan
    if (scale := number(attrs.get("scale_factor", 1))) != 1:
        values *= scale
    if offset := number(attrs.get("add_offset", 0)):
        values += offset
    kept = [dim for dim, length in zip(variable.dimensions, values.shape, strict=True) if length > 1]
    return xr.Variable(kept, values.squeeze(), attrs)


def _role(name: str, variable: xr.Variable) -> str | None:
    units = str(variable.attrs.get("units", "")).lower()
    described = str(variable.attrs.get("standard_name", ""))
    if units.startswith("degree") and units.endswith(("east", "north", "_e", "_n")):
        return "x" if units.endswith(("east", "_e")) else "y"
    quantity = (
        names.parse(name).quantity
        or names.parse(described or str(variable.attrs.get("long_name", ""))).quantity
    )
    axis = str(variable.attrs.get("axis", "")).lower()
    vertical = name.lower() in ("z", "r", "lev", "level") or "positive" in variable.attrs
    return _ROLES.get(quantity or "") or (axis if axis in ("x", "y", "z") else "z" if vertical else None)


def _named(name: str, variable: xr.Variable) -> Variable:
    return Variable("radius" if name.lower() == "r" else name, variable.values, dict(variable.attrs))


def _interpret(raw: dict[str, xr.Variable], attrs: dict[str, Any], reading: Reading) -> xr.Dataset:
    crs = _crs(raw, attrs)
    raw = {name: variable for name, variable in _from_old_gmt(raw).items() if variable.dtype.kind == "f"}
    axes: dict[str, str] = {}
    for name, variable in sorted(raw.items(), key=lambda item: item[0] not in item[1].dims):
        if variable.ndim == 1 and (role := _role(name, variable)):
            axes.setdefault(role, name)
    if "x" in axes and "y" in axes and raw[axes["x"]].dims == raw[axes["y"]].dims:
        along = raw[axes["x"]].dims
        if any(variable.ndim > 1 and along[0] in variable.dims for variable in raw.values()):
            return _curvilinear(raw, [axes["x"], axes["y"]], axes.get("z"), reading)
        columns = [_named(name, variable) for name, variable in raw.items() if variable.dims == along]
        return plain_table.interpret(columns, Table([], []), reading, crs)
    positions = {names.parse(name).quantity: name for name, variable in raw.items() if variable.ndim == 2}
    spread = [positions[key] for key in GEOGRAPHIC[::-1] if key in positions]
    if len(spread) == 2 and not _agree(raw, axes, spread, crs, reading):
        return _curvilinear(raw, spread, axes.get("z"), reading)
    if ("x" in axes) != ("y" in axes) or not axes:
        raise reading.error("has no longitude and latitude, x and y, or depth axes with values; add them")

    dims = {}
    coords = {}
    extra = {}
    if "z" in axes:
        vertical = _named(axes["z"], raw[axes["z"]])
        vertical.attrs.setdefault("positive", attrs.get("geospatial_vertical_positive", ""))
        dims[raw[axes["z"]].dims[0]] = "depth"
        coords["depth"] = depth_axis(replace(vertical, values=as_written(vertical.values)), reading)
    if "x" in axes:
        x, y = (replace(_named(axes[r], raw[axes[r]]), values=as_written(raw[axes[r]].values)) for r in "xy")
        east, north, crs = projection.place(x, y, crs, reading)
        plane = PROJECTED if crs else GEOGRAPHIC
        dims |= {raw[axes[role]].dims[0]: dim for role, dim in zip("yx", plane, strict=True)}
        coords |= dict(zip(plane, (north, east), strict=True))
        extra = {"crs": crs} if crs else {}
        if str(attrs.get("node_offset", 0)) == "1":
            reading.note("The grid is pixel-registered, so its values lie at the centres of its cells.")
    dataset = gridded(_fields(raw, axes, dims, reading), coords, reading).assign_attrs(extra)
    if "depth" in dataset.dims:
        dataset["depth"].attrs.update(depth_datum(vertical, reading))
    return _with_level(dataset, raw, reading)


def _fields(
    raw: dict[str, xr.Variable], axes: dict[str, str], dims: dict[Any, str], reading: Reading
) -> dict[str, tuple[tuple[str, ...], Variable]]:
    plane = {dim for dim, name in dims.items() if name != "depth"}
    groups: dict[tuple[str, ...], list[Variable]] = {}
    for name, variable in raw.items():
        if (
            name in axes.values()
            or names.parse(name).quantity in (*GEOGRAPHIC, *PROJECTED)
            or not variable.ndim
        ):
            continue
        if set(variable.dims) <= set(dims) and plane <= set(variable.dims):
            order = [dim for dim in dims if dim in variable.dims]
            groups.setdefault(tuple(dims[dim] for dim in order), []).append(
                _named(name, variable.transpose(*order))
            )
        elif variable.ndim > 1 and not name.endswith(("bnds", "bounds")):
            reading.note(
                f"{name} was left out, because it varies along {', '.join(map(str, variable.dims))}."
            )
    if not groups:
        raise reading.error("has no variable over its axes alone; save the map or cube by itself")
    return {
        name: (over, variable)
        for over, group in groups.items()
        for name, variable in standardise(group, reading, volume="depth" in over).items()
    }


def _with_level(dataset: xr.Dataset, raw: dict[str, xr.Variable], reading: Reading) -> xr.Dataset:
    """Velocities at a single stated depth are a slice, not the average of the crust."""
    level = next((n for n, v in raw.items() if not v.ndim and names.parse(n).quantity == "depth"), None)
    volumes = [name for name in dataset.data_vars if name in names.VOLUMES]
    if level is None or "depth" in dataset.dims or not volumes:
        return dataset
    depth = depth_axis(replace(_named(level, raw[level]), values=raw[level].values.reshape(1)), reading)
    return dataset.assign({name: dataset[name].expand_dims(depth=depth) for name in volumes})


def _crs(raw: dict[str, xr.Variable], attrs: dict[str, Any]) -> str | None:
    import pyproj

    for variable in raw.values():
        if stated := stated_crs(variable.attrs):
            return stated
        if "grid_mapping_name" in variable.attrs:
            return pyproj.CRS.from_cf(dict(variable.attrs)).to_wkt()
    return stated_crs(attrs)


def _agree(
    raw: dict[str, xr.Variable], axes: dict[str, str], spread: list[str], crs: str | None, reading: Reading
) -> bool:
    """Whether the 1-D axes put a corner of the grid where its 2-D longitudes and latitudes do."""
    if "x" not in axes or "y" not in axes:
        return False
    if not (crs or projection.local_crs(reading)):
        return names.parse(axes["x"]).quantity == "longitude"
    east, north = (_named(axes[role], raw[axes[role]][-1:]) for role in "xy")
    x, y, crs = projection.place(east, north, crs, replace(reading, notes=[]))
    corner = [raw[name].values[-1, -1] for name in spread]
    return bool(distance_km(*projection.to_degrees(x, y, crs), *corner) < 1)


def _curvilinear(
    raw: dict[str, xr.Variable], position: list[str], depth: str | None, reading: Reading
) -> xr.Dataset:
    """A grid that is known only by the position of each node is read as a table of its nodes."""
    plane = raw[position[0]].dims
    fields = [
        name
        for name, variable in raw.items()
        if set(plane) <= set(variable.dims) and names.parse(name).quantity not in (*GEOGRAPHIC, *PROJECTED)
    ]
    chosen = [*position, *[depth] * bool(depth and raw[depth].dims[0] not in plane), *fields]
    arrays = xr.broadcast(*(xr.DataArray(raw[str(name)]) for name in chosen))
    columns = [
        Variable(
            "depth" if name == depth and depth not in fields else str(name),
            array.values.ravel().astype(float),
            dict(raw[str(name)].attrs),
        )
        for name, array in zip(chosen, arrays, strict=True)
    ]
    return plain_table.interpret(columns, Table([], []), replace(reading, wanted="model"))


def _from_old_gmt(raw: dict[str, xr.Variable]) -> dict[str, xr.Variable]:
    """GMT 3 kept a grid as one long row, from the north-west corner."""
    if not {"x_range", "y_range", "spacing", "dimension", "z"} <= raw.keys():
        return raw
    columns, rows = raw["dimension"].values.astype(int)
    inset = raw["spacing"].values / 2 * int(raw["z"].attrs.get("node_offset", 0))
    (west, east) = raw["x_range"].values
    (south, north) = raw["y_range"].values
    return {
        "z": xr.Variable(("y", "x"), raw["z"].values.reshape(rows, columns)[::-1]),
        "x": xr.Variable("x", np.linspace(west + inset[0], east - inset[0], columns)),
        "y": xr.Variable("y", np.linspace(south + inset[1], north - inset[1], rows)),
    }
