"""Gravity at points, from a table or from a grid that was read as a map."""

import re
import unicodedata
from pathlib import PurePosixPath

import numpy as np
import xarray as xr

from compute.earth.grid import Grid
from compute.formats.normalise import names
from compute.formats.normalise.point_dataset import dataset_of
from compute.formats.normalise.projection import to_degrees
from compute.formats.normalise.variable import Variable, blank_fills
from compute.formats.options import Reading
from compute.formats.tables.column_guess import ask_for_columns
from compute.formats.tables.column_roles import assign, has_position, variables_of
from compute.formats.tables.raw_table import Table
from compute.gravity import relief
from compute.gravity.measurements import KIND, QUANTITIES, assemble
from compute.wording import counted

__all__: list[str] = []

_SIGNS = {"bouguer": r"bouguer", "disturbance": r"disturbance", "free_air": r"free ?air"}
_SHORT_SIGNS = {"bouguer": r"[cs]?ba|bg|boug", "free_air": r"faa?"}  # only in a file known to hold gravity
_GRAVITY = r"bouguer|free ?air|gravity|disturbance|\b(grav|faa|cba|sba)\b|\b(m|u|micro|milli)gals?\b"
_NO_ANOMALY = r"corr|reduction|density|^(?!.*anom).*\b(slab|plate|effect)\b"
_HEIGHT = r"\b(h|height|elev(ation)?|alt(itude)?|topography)\b"
_IN_MGAL = {
    r"(u|μ|micro)gals?|(10|1e) 0?8 m ?s ?2": 1e-3,
    r"(m|milli)gals?|(10|1e) 0?5 m ?s ?2": 1,
    r"g ?u|(u|μ)m ?s ?2|(10|1e) 0?6 m ?s ?2": 0.1,
    r"nm ?s ?2": 1e-4,
    r"gals?": 1e3,
    r"m ?s ?2": 1e5,
}
_LARGEST = 1500.0  # mGal: no anomaly on Earth is larger
_HIGHEST = 1000.0  # km
_LOWEST_LAND = -0.5
_HIGHEST_IN_KM = 12.0


def _words(*texts: object) -> str:
    text = unicodedata.normalize("NFKC", " ".join(map(str, texts))).lower()
    return " ".join(re.findall(r"[^\W_]+", text))


def _label(variable: Variable) -> str:
    return _words(variable.name, variable.description, variable.attrs.get("units", ""))


def _stated(text: str, signs: dict[str, str] = _SIGNS) -> str | None:
    found = [quantity for quantity, sign in signs.items() if re.search(rf"\b({sign})", text)]
    return found[0] if len(found) == 1 else None


def is_meant(variables: list[Variable], reading: Reading) -> bool:
    """By the user's word, or by a name, unless a field of a model is there too."""
    if reading.options.kind or reading.wanted == "model" or reading.stated_field:
        return reading.options.kind == KIND and reading.wanted != "model"
    fields = {each.quantity or names.hint(each.name) for each in variables}
    if fields & {*names.FIELDS} - {"topography", "thickness", "density"}:
        return False
    has_name = any(re.search(_GRAVITY, _label(each)) for each in variables)
    is_nameless = len(variables) in (1, 3) and not any(each.quantity in names.FIELDS for each in variables)
    by_file = is_nameless and re.search(_GRAVITY, _words(PurePosixPath(reading.file).stem))
    return bool(has_name or by_file or reading.options.reduction)


def from_table(table: Table, reading: Reading) -> xr.Dataset:
    variables = variables_of(table)
    if not has_position(variables) and len(variables) != 3:
        raise ask_for_columns(
            table, reading, "does not say which columns are the position, height and gravity"
        )
    columns = assign(variables, table, reading)
    if text := next((each for each in columns.texts if _stated(_label(each))), None):
        raise reading.error(f"has text in its column {text.name}; write plain numbers there, as -150.5")
    dataset = at_points(*to_degrees(columns.x, columns.y, columns.crs), columns.numbers, reading)
    return dataset.assign_attrs(columns.attrs)


def names_of(dataset: xr.Dataset) -> list[Variable]:
    """A model's variables without their values, which may be many."""
    return [Variable(str(name), np.empty(0), dict(array.attrs)) for name, array in dataset.data_vars.items()]


def _maps_of(dataset: xr.Dataset) -> list[Variable]:
    """A model's variables, node by node; none unless all are maps."""
    dims = ("point",) if "point" in dataset.dims else Grid(dataset).dims
    if set(dataset.dims) != set(dims):
        return []
    return [
        Variable(str(name), array.transpose(*dims).values.ravel().astype(float), dict(array.attrs))
        for name, array in dataset.data_vars.items()
        if set(array.dims) == set(dims)
        and array.dtype.kind in "fiu"
        and name not in ("longitude", "latitude", "x", "y")
    ]


def from_maps(dataset: xr.Dataset, reading: Reading) -> xr.Dataset:
    if not (variables := _maps_of(dataset)):
        raise reading.error("is no map, so it cannot be read as gravity; leave --kind out")
    if "point" in dataset.dims:
        crs = dataset.attrs.get("crs")
        x, y = (dataset[name].values for name in (("x", "y") if crs else ("longitude", "latitude")))
        places = to_degrees(x, y, crs)
    else:
        grid = Grid(dataset)
        places = grid.positions(*(axis.ravel() for axis in np.meshgrid(grid.x, grid.y)))
    credit = {key: dataset.attrs[key] for key in ("title", "citation", "synthetic") if key in dataset.attrs}
    return at_points(*places, variables, reading).assign_attrs(credit)


def at_points(
    longitude: np.ndarray, latitude: np.ndarray, variables: list[Variable], reading: Reading
) -> xr.Dataset:
    """`variables` hold the gravity, and perhaps its height and its error."""
    errors = [each for each in variables if each.parsed.error and not re.search(_HEIGHT, _words(each.name))]
    plain = [each for each in variables if not each.parsed.error]
    heights = [each for each in plain if _is_height(each)]
    chosen = _by_quantity([each for each in plain if not _is_height(each)], reading)
    values = {quantity: _in_mgal(variable, reading) for quantity, variable in chosen.items()}
    scored = next(name for name in QUANTITIES if name in values)
    if len(chosen) > 1:
        reading.note(
            f"Models are compared with the column {chosen[scored].name}; set --reduction for another."
        )
    is_known = np.isfinite(values[scored])
    if not is_known.any():
        raise reading.error("holds no gravity, only signs of missing values; check that it is the right file")
    if not is_known.all():
        reading.note(f"Left out, {counted(int((~is_known).sum()), 'point')} without a value.")
    if errors:
        values["error"] = np.abs(blank_fills(errors[0].values, reading)) * (
            _scale(errors[0]) or _scale(*chosen.values()) or 1
        )
    used = [*chosen.values(), *heights[:1], *errors[:1]]
    reading.note_left_out("column", [each.name for each in variables if not any(each is one for one in used)])
    longitude = dataset_of(KIND, longitude=longitude)["longitude"].values
    height = _above_water(longitude, latitude, _height(heights, reading), reading)
    return assemble(longitude, latitude, height, **values).dataset.isel(point=is_known)


def _is_height(variable: Variable) -> bool:
    name = _words(variable.name)
    if re.search(_GRAVITY, _label(variable)) or _stated(name):
        return False
    return bool(re.search(_HEIGHT, name)) or (name.split()[:1] == ["z"] and variable.unit in ("m", "km"))


def _by_quantity(variables: list[Variable], reading: Reading) -> dict[str, Variable]:
    told = (reading.options.reduction or "").replace("-", "_")
    named: dict[str, list[Variable]] = {}
    for each in variables:
        short = _stated(_words(each.name), {name: rf"({sign})\b" for name, sign in _SHORT_SIGNS.items()})
        if (quantity := _stated(_label(each)) or short) and not re.search(_NO_ANOMALY, _words(each.name)):
            named.setdefault(quantity, []).append(each)
    if told in named:
        named = {told: named[told]}
    if any(len(rivals) > 1 for rivals in named.values()):
        listed = ", ".join(each.name for rivals in named.values() for each in rivals)
        raise reading.question(
            f"has several values of one kind ({listed})", "columns", "with - for all but one"
        )
    if named and (not told or told in named):
        return {quantity: only for quantity, (only,) in named.items()}
    likely = [each for each in variables if re.search(_GRAVITY, _label(each))] or variables
    if len(likely) != 1:
        raise reading.question(
            "does not say which value is the gravity", "columns", "as in lon,lat,height_m,bouguer"
        )
    if not told and (told := _stated(_words(PurePosixPath(reading.file).stem)) or ""):
        reading.note(f"The values were taken as {QUANTITIES[told].lower()}, after the file's name.")
    if not told:
        raise reading.question(
            "does not say how its gravity is reduced", "reduction", "to bouguer, free-air or disturbance"
        )
    return {told: likely[0]}


def _scale(*variables: Variable) -> float | None:
    """To mGal, from the unit of the first; None if it states none."""
    text = _words(variables[0].name, variables[0].attrs.get("units", ""))
    return next((scale for unit, scale in _IN_MGAL.items() if re.search(rf"\b({unit})\b", text)), None)


def _in_mgal(variable: Variable, reading: Reading) -> np.ndarray:
    scale = _scale(variable)
    if scale is None:
        reading.note("The gravity has no unit and was taken to be in mGal.")
    values = blank_fills(variable.values, reading) * (scale or 1)
    largest = np.nanmax(np.abs(values), initial=0)
    if largest > _LARGEST or 0 < largest < 0.02:
        raise reading.error(
            f"has gravity of up to {largest:.6g} mGal, which is no anomaly; give one in mGal, with "
            "normal gravity taken away, or set --fill if that value means no data"
        )
    return values


def _height(columns: list[Variable], reading: Reading) -> np.ndarray | float:
    """In km; NaN is on the ground."""
    if reading.options.height:
        return np.nan if reading.options.height == "ground" else float(reading.options.height)
    if not columns:
        raise reading.question(
            "does not say at what height its gravity holds", "height", "to ground, or to km above sea level"
        )
    column = columns[0]
    values = blank_fills(column.values, reading)
    unit = reading.options.depth_unit or column.unit
    largest = np.nanmax(np.abs(values), initial=0)
    if unit is None and 0 < largest <= _HIGHEST_IN_KM:
        raise reading.question("does not give the unit of its heights", "depth_unit", "to km or m")
    if unit is None and largest:
        reading.note("The heights have no unit and were taken to be in m, by their size.")
    heights = values * {"km": 1, "ft": 0.0003048}.get(str(unit), 0.001)
    if (heights > _HIGHEST).any():
        raise reading.question(f"has heights of up to {np.nanmax(heights):.0f} km", "depth_unit", "to m")
    return heights


def _above_water(
    longitude: np.ndarray, latitude: np.ndarray, height: np.ndarray | float, reading: Reading
) -> np.ndarray:
    """A ship's table gives the sea floor's height, while its gravity holds at sea level."""
    heights = np.broadcast_to(height, longitude.shape)
    at_sea = heights < 0
    if at_sea.any() and not (heights < _LOWEST_LAND).any():
        at_sea &= relief.is_reducible(longitude, latitude) & (relief.cell_height(longitude, latitude) < 0)
    if at_sea.any():
        reading.note(
            f"The heights of {counted(int(at_sea.sum()), 'point')} are the sea floor's; sea level was taken."
        )
    if sunken := int(((heights < 0) & ~at_sea).sum()):
        reading.note(
            f"Land below sea level was assumed at {counted(sunken, 'point')}; for a ship set --height 0."
        )
    return np.where(at_sea, 0, heights)
