"""From a netCDF file's variables to a grid, or to a table where they lie on none."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from compute.earth.geodesy import distance_km
from compute.formats.containers import plain_table
from compute.formats.containers.attributes import number, stated_crs
from compute.formats.normalise import names, projection
from compute.formats.normalise.axes import GEOGRAPHIC, PROJECTED, as_written, depth_axis, depth_datum, gridded
from compute.formats.normalise.quantities import standardise
from compute.formats.normalise.units import SCALES
from compute.formats.normalise.variable import Variable
from compute.formats.options import Reading
from compute.formats.tables.raw_table import Table

__all__: list[str] = []

_ROLES = {
    "longitude": "x",
    "x": "x",
    "latitude": "y",
    "y": "y",
    "depth": "z",
    "radius": "z",
    "topography": "z",
}
_STANDARD_ROLES = {
    "grid_longitude": "x",
    "projection_x_coordinate": "x",
    "grid_latitude": "y",
    "projection_y_coordinate": "y",
}


def _role(name: str, variable: xr.Variable) -> str | None:
    """The axis that a variable could be: x, y or z."""
    attrs = variable.attrs
    units = str(attrs.get("units", "")).lower()
    if units.startswith("degree") and units.endswith(("east", "west", "_e")):
        return "x"
    if units.startswith("degree") and units.endswith(("north", "south", "_n")):
        return "y"
    if role := _STANDARD_ROLES.get(str(attrs.get("standard_name"))):
        return role
    description = str(attrs.get("standard_name", "")) or str(attrs.get("long_name", ""))
    quantity = names.parse(name).quantity or names.parse(description).quantity
    if quantity in _ROLES:
        return _ROLES[quantity]
    axis = str(attrs.get("axis", "")).lower()
    if axis in ("x", "y", "z"):
        return axis
    is_vertical = name.lower() in ("z", "r", "lev", "level") or "positive" in attrs
    return "z" if is_vertical else None


def _axes(raw: dict[str, xr.Variable]) -> dict[str, str]:
    """The variable for each role. One that is named as its dimension comes first."""
    axes: dict[str, str] = {}
    for name in sorted(raw, key=lambda name: name not in raw[name].dims):
        if raw[name].ndim == 1 and (role := _role(name, raw[name])):
            axes.setdefault(role, name)
    return axes


def _axis(name: str, raw: dict[str, xr.Variable]) -> Variable:
    return replace(_named(name, raw[name]), values=as_written(raw[name].values))


def _is_position(name: str) -> bool:
    return names.parse(name).quantity in (*GEOGRAPHIC, *PROJECTED)


def _named(name: str, variable: xr.Variable) -> Variable:
    return Variable("radius" if name.lower() == "r" else name, variable.values, dict(variable.attrs))


def interpret(raw: dict[str, xr.Variable], attrs: dict[str, Any], reading: Reading) -> xr.Dataset:
    crs = _crs(raw, attrs)
    raw = {name: variable for name, variable in _from_old_gmt(raw).items() if variable.dtype.kind == "f"}
    axes = _axes(raw)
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
    return _with_level(_rectilinear(raw, axes, attrs, crs, reading), raw, reading)


def _rectilinear(
    raw: dict[str, xr.Variable],
    axes: dict[str, str],
    attrs: dict[str, Any],
    crs: str | None,
    reading: Reading,
) -> xr.Dataset:
    dims = {}
    coords = {}
    extra = {}
    if "z" in axes:
        vertical = _axis(axes["z"], raw)
        vertical.attrs.setdefault("positive", attrs.get("geospatial_vertical_positive", ""))
        dims[raw[axes["z"]].dims[0]] = "depth"
        coords["depth"] = depth_axis(vertical, reading)
    if "x" in axes:
        east, north, crs = projection.place(_axis(axes["x"], raw), _axis(axes["y"], raw), crs, reading)
        plane = PROJECTED if crs else GEOGRAPHIC
        dims |= {raw[axes[role]].dims[0]: dim for role, dim in zip("yx", plane, strict=True)}
        coords |= dict(zip(plane, (north, east), strict=True))
        extra = {"crs": crs} if crs else {}
        if str(attrs.get("node_offset", 0)) == "1":
            reading.note("The grid is pixel-registered, so its values lie at the centres of its cells.")
    dataset = gridded(_fields(raw, axes, dims, reading), coords, reading).assign_attrs(extra)
    if "depth" in dataset.dims:
        dataset["depth"].attrs.update(depth_datum(vertical, reading))
    return dataset


def _fields(
    raw: dict[str, xr.Variable], axes: dict[str, str], dims: dict[Any, str], reading: Reading
) -> dict[str, tuple[tuple[str, ...], Variable]]:
    plane = {dim for dim, name in dims.items() if name != "depth"}
    groups: dict[tuple[str, ...], list[Variable]] = {}
    for name, variable in raw.items():
        if name in axes.values() or _is_position(name) or not variable.ndim:
            continue
        if set(variable.dims) <= set(dims) and plane <= set(variable.dims):
            order = [dim for dim in dims if dim in variable.dims]
            over = tuple(dims[dim] for dim in order)
            groups.setdefault(over, []).append(_named(name, variable.transpose(*order)))
        elif name not in variable.dims and not name.endswith(("bnds", "bounds", "_range")):
            reading.note(
                f"{name} was left out, because it varies along {', '.join(map(str, variable.dims))}."
            )
    if not groups:
        raise reading.error("has no variable over its axes alone; save the map or cube by itself")
    fields = {}
    for over, group in groups.items():
        for name, field in standardise(group, reading, volume="depth" in over).items():
            fields[name] = (over, field)
    return fields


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

    # The attribute names one mapping, or pairs as in "crs: x y".
    named = [re.split(r"[:\s]", str(each.attrs.get("grid_mapping", "")))[0] for each in raw.values()]
    for name in sorted(raw, key=lambda name: name not in named):
        mapping = dict(raw[name].attrs)
        if stated := stated_crs(mapping):
            return stated
        if "grid_mapping_name" in mapping:
            for key in mapping.keys() & {"false_easting", "false_northing"}:
                mapping[key] = number(mapping[key]) * _metres_in_unit_of_x(raw)
            return pyproj.CRS.from_cf(mapping).to_wkt()
    return stated_crs(attrs)


def _metres_in_unit_of_x(raw: dict[str, xr.Variable]) -> float:
    """CF gives the false easting in the unit of x, and pyproj takes it in metres."""
    name = _axes(raw).get("x")
    unit = _named(name, raw[name]).unit if name else None
    return 1000 * SCALES["km"].get(str(unit), SCALES["km"]["m"])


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
    fields = [name for name in raw if set(plane) <= set(raw[name].dims) and not _is_position(name)]
    chosen = list(position)
    if depth and raw[depth].dims[0] not in plane:
        chosen.append(depth)
    chosen += fields
    arrays = xr.broadcast(*(xr.DataArray(raw[name]) for name in chosen))
    columns = []
    for name, array in zip(chosen, arrays, strict=True):
        heading = "depth" if name == depth and depth not in fields else name
        columns.append(Variable(heading, array.values.ravel().astype(float), dict(raw[name].attrs)))
    return plain_table.interpret(columns, Table([], []), replace(reading, wanted="model"))


def _from_old_gmt(raw: dict[str, xr.Variable]) -> dict[str, xr.Variable]:
    """GMT 3 kept a grid as one long row, from the north-west corner."""
    if not {"x_range", "y_range", "spacing", "dimension", "z"} <= raw.keys():
        return raw
    columns, rows = raw["dimension"].values.astype(int)
    is_pixel_registered = int(raw["z"].attrs.get("node_offset", 0))
    x_inset, y_inset = raw["spacing"].values / 2 if is_pixel_registered else (0, 0)
    (west, east) = raw["x_range"].values
    (south, north) = raw["y_range"].values
    return {
        "z": xr.Variable(("y", "x"), raw["z"].values.reshape(rows, columns)[::-1]),
        "x": xr.Variable("x", np.linspace(west + x_inset, east - x_inset, columns)),
        "y": xr.Variable("y", np.linspace(south + y_inset, north - y_inset, rows)),
    }
