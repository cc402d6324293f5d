"""Tables of points: Moho measurements, stations, earthquakes and lines."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from compute.formats.normalise import names
from compute.formats.normalise.axes import depth_axis
from compute.formats.normalise.datum import bundled_ground
from compute.formats.normalise.point_dataset import dataset_of
from compute.formats.normalise.projection import rows_in_degrees
from compute.formats.normalise.quantities import standardise, surface_candidates
from compute.formats.normalise.variable import Variable, blank_fills
from compute.formats.observations.kinds import (
    DEEPEST_EVENT,
)
from compute.formats.options import Reading
from compute.formats.tables.column_guess import QUAKE_NAMES
from compute.formats.tables.column_roles import Columns, first
from compute.formats.tables.dates import time_columns, times_of
from compute.wording import counted

__all__: list[str] = []

KINDS = ("moho-points", "stations", "earthquakes", "lines")
_MEASURED = ("moho", "thickness", "vpvs")
_ANGLE = re.compile(r"(^|_)(lat(itude)?|lon(g|gitude)?)($|_)")
_USUAL_VPVS = (1.5, 2.2)
_GREATEST_VPVS = 2.5
_CLEAR_OF_SEA_LEVEL = 0.1  # km
_FAR_ABOVE_GROUND = 1.5  # km
_HIGHEST_IN_KM = 12


def kind_of(columns: Columns, reading: Reading) -> str | None:
    """What the table holds; None if it may be a model or Moho measurements."""
    if kind := reading.options.kind:
        if kind not in ("model", *KINDS):
            raise reading.question(
                f"is a table of places, which cannot be read as {kind!r}",
                "kind",
                f"to model, {', '.join(KINDS)}",
            )
        if kind != "model" or columns.numbers or reading.alone:
            return kind
    _check_no_measurement_is_text(columns, reading)
    stated = columns.text("kind")
    if reading.wanted == "model" and columns.numbers and columns.segments is None:
        if _is_catalogue(columns) and not reading.stated_field:
            raise reading.question("holds earthquakes, not a model", "kind", "to model to grid them even so")
        return "model"
    if stated is not None and stated[0] in KINDS:
        return str(stated[0])
    if stated is not None and stated[0] == "horizon":
        surface = next((text.values[0] for text in columns.texts if text.parsed.key == "surface"), "")
        return "moho-points" if surface == "moho" else "lines"
    if not _names_a_measurement(columns) and (overlay := _overlay_kind(columns, reading)):
        return overlay
    return "moho-points" if reading.wanted == "observations" else None


def _names_a_measurement(columns: Columns) -> bool:
    return bool(columns.number(*_MEASURED) or surface_candidates(columns.numbers, "moho"))


def _is_catalogue(columns: Columns) -> bool:
    """A magnitude or a time shows earthquakes, but not beside a field, nor in a list of stations."""
    if _names_a_measurement(columns) or columns.number(*names.VOLUMES, *names.DEPTH_SURFACES):
        return False
    has_stations = any(text.parsed.key.startswith(("sta", "stn")) for text in columns.texts if text.quantity)
    if has_stations and columns.named and (columns.number("topography") or not columns.number("depth")):
        return False
    has_depth = columns.number("depth") or not columns.named
    is_dated = columns.text("time") is not None or (has_depth and time_columns(columns))
    return bool(columns.number("magnitude") or is_dated)


def _overlay_kind(columns: Columns, reading: Reading) -> str | None:
    """Whether a table that names no measurement holds earthquakes, lines or stations."""
    file = reading.file.lower()
    is_of_a_field = reading.stated_field not in (None, "topography")
    if is_of_a_field and columns.numbers and columns.segments is None:
        return None
    if _is_catalogue(columns) or (QUAKE_NAMES.search(file) and len(columns.numbers) < 2):
        return "earthquakes"
    if columns.segments is not None or columns.number("segment"):
        return "lines"
    labels = _labels(columns)
    if columns.numbers:
        return "stations" if labels is not None and not are_moho(columns, reading) else None
    closed = len(columns.x) > 3 and (columns.x[0], columns.y[0]) == (columns.x[-1], columns.y[-1])
    may_be_line = closed or reading.wanted == "model" or re.search(r"outline|fault|line", file)
    is_one_thing = labels is None or len(set(labels)) == 1
    return "lines" if may_be_line and is_one_thing else "stations"


def are_moho(columns: Columns, reading: Reading) -> bool:
    if _names_a_measurement(columns):
        return True
    nameless = [n for n in columns.numbers if n.quantity in ("value", "depth") or not n.name]
    if not nameless:
        return False
    lists_stations = columns.named and columns.number("topography") and _labels(columns) is not None
    if lists_stations and not nameless[0].name:
        return False
    if told := reading.options.field or names.hint(reading.file):
        return told in _MEASURED
    size = np.nanmedian(np.abs(nameless[0].values))
    return bool(8 < size < 90 or 10_000 < size < 90_000)  # km or m


def observations(columns: Columns, kind: str, reading: Reading) -> xr.Dataset:
    longitude, latitude = rows_in_degrees(columns.x, columns.y, columns.crs, reading)
    read = {"moho-points": _moho, "stations": _stations, "earthquakes": _earthquakes, "lines": _lines}[kind]
    dataset = dataset_of(kind, longitude=longitude, latitude=latitude, **read(columns, reading))
    reading.note_left_out("column", [each.name or "one without a name" for each in _unused(columns, kind)])
    if kind == "stations":
        return _each_once(dataset, reading)
    _note_second_position(columns, kind, reading)
    measured = [dataset[name].notnull().to_numpy() for name in _MEASURED if name in dataset]
    kept = np.any(measured, axis=0)
    if not measured or kept.all():
        return dataset
    reading.note(f"{np.count_nonzero(~kept):,} of the rows have no value and were left out.")
    return dataset.isel(point=kept)


def _note_second_position(columns: Columns, kind: str, reading: Reading) -> None:
    """A Moho from receiver functions may belong at the piercing point, and not at the station."""
    others = [each.name for each in columns.numbers if _ANGLE.search(each.parsed.slug)]
    if kind == "moho-points" and len(others) == 2:
        reading.note(f"{' and '.join(others)} were not taken as the position; --columns says otherwise.")


def _check_no_measurement_is_text(columns: Columns, reading: Reading) -> None:
    """Without its only measurement, a table would pass for a list of stations."""
    column = first(columns.texts, "moho", "thickness")
    if column is not None and not _names_a_measurement(columns):
        cell = next(filter(None, column.values), "")
        raise reading.error(
            f"has {cell[:30]!r} in the column {column.name}; write it as 41.3 or as 41.3 ± 1.2, "
            "or set --kind stations for the places alone"
        )


def _unused(columns: Columns, kind: str) -> list[Variable]:
    numbers: list[Variable | None] = list(columns.numbers)
    texts = [columns.text(quantity) for quantity in ("crs", "kind")]
    if kind == "earthquakes":
        numbers = [_depth_column(columns), _magnitude_column(columns), *time_columns(columns).values()]
    else:
        texts += [columns.text("network"), _label_column(columns)]
    if kind == "stations":
        numbers = [_height_column(columns)]
    if kind == "lines":
        numbers = [_depth_column(columns), columns.number("segment")]
    used = [*texts, *(number.values for number in numbers if number)]
    return [
        each
        for each in (*columns.numbers, *columns.texts)
        if each.name != "surface" and not any(each.values is values for values in used)
    ]


def _each_once(stations: xr.Dataset, reading: Reading) -> xr.Dataset:
    """A list of channels or epochs repeats its stations."""
    rows = stations[["label", "longitude", "latitude"]].to_dataframe()
    is_repeat = (rows.duplicated() & (rows["label"] != "")).to_numpy()
    if is_repeat.any():
        reading.note(f"Left out, {counted(int(is_repeat.sum()), 'row')} of a station that is listed already.")
    return stations.isel(point=~is_repeat)


def _label_column(columns: Columns) -> np.ndarray | None:
    unnamed = (text.values for text in columns.texts if text.quantity is None and not columns.named)
    labels = columns.text("label")
    return next(unnamed, columns.remarks) if labels is None else labels


def _height_column(columns: Columns) -> Variable | None:
    return columns.number("topography") or _nameless(columns)


def _depth_column(columns: Columns) -> Variable | None:
    return columns.number("depth") or _nameless(columns)


def _magnitude_column(columns: Columns) -> Variable | None:
    by_order = columns.numbers[1] if not columns.named and len(columns.numbers) == 2 else None
    return columns.number("magnitude") or by_order


def _labels(columns: Columns) -> np.ndarray | None:
    labels = _label_column(columns)
    networks = columns.text("network")
    if labels is None or networks is None:
        return labels
    return np.where(networks == "", labels, networks + "." + labels)


def _moho(columns: Columns, reading: Reading) -> dict[str, Any]:
    numbers = _with_fourth_named(columns.numbers, reading)
    if not reading.options.field and names.hint(reading.file) not in _MEASURED:
        is_ratio = bool(numbers) and np.nanmax(np.abs(numbers[0].values), initial=0) < _GREATEST_VPVS
        reading = replace(reading, alone=True, field_is_stated=False)
        reading = reading.with_options(field="vpvs" if is_ratio else "moho")
    values = {name: variable.values for name, variable in standardise(numbers, reading).items()}
    if not any(name in values and np.isfinite(values[name]).any() for name in _MEASURED):
        raise reading.question(
            "has no Moho depth, crustal thickness or Vp/Vs", "columns", "to name one, or --kind to what it is"
        )
    for name in _MEASURED:
        if (error := values.pop(f"{name}_error", None)) is not None:
            values = {f"{name}_minus": error, f"{name}_plus": error} | values
    values = {"elevation" if name == "topography" else name: column for name, column in values.items()}
    return {
        "label": _labels(columns),
        **{name: v for name, v in values.items() if name not in ("kind", "label", "point")},
    }


def _with_fourth_named(numbers: list[Variable], reading: Reading) -> list[Variable]:
    """After a nameless Moho, a column of far smaller numbers is its error or Vp/Vs."""
    if len(numbers) < 2 or numbers[0].name:
        return numbers
    third, fourth, *rest = numbers
    if not 0 < np.nanmedian(fourth.values) < np.nanmedian(third.values) / 2:
        return numbers
    least, most = _USUAL_VPVS
    is_ratio = np.nanmin(fourth.values) > least and np.nanmax(fourth.values) < most
    if is_ratio:  # Beside a field with a name, a value without one would be none.
        name = reading.stated_field or ("thickness" if names.hint(reading.file) == "thickness" else "moho")
        reading.note(f"The third column was taken as {name}; --field says otherwise.")
        third = replace(third, name=name)
    reading.note(
        f"The fourth column was taken as {'Vp/Vs' if is_ratio else 'the error'}; --columns says otherwise."
    )
    return [third, replace(fourth, name="vpvs" if is_ratio else "error"), *rest]


def _nameless(columns: Columns) -> Variable | None:
    return next((n for n in columns.numbers if n.quantity == "value" or not n.name), None)


def _stations(columns: Columns, reading: Reading) -> dict[str, Any]:
    elevation = np.full(len(columns.x), np.nan)
    if height := _height_column(columns):
        reading = reading.with_options(field=None, fields={})
        unit = height.unit or _unit_on_low_ground(height.values, columns, reading)
        found = standardise([Variable("elevation", height.values, {"units": unit})], reading)
        elevation = found["topography"].values
        if _count_downward(elevation, height, columns, reading):
            reading.note("The stations' heights counted downward and were reversed.")
            elevation = -elevation
    labels = _labels(columns)
    return {"elevation": elevation, "label": np.full(len(elevation), "") if labels is None else labels}


def _unit_on_low_ground(heights: np.ndarray, columns: Columns, reading: Reading) -> str:
    """Metres, for heights that would pass for km if they were not on a plain by the sea; else blank."""
    if columns.crs or not (
        np.nanmedian(heights) > _FAR_ABOVE_GROUND and np.nanmax(heights) <= _HIGHEST_IN_KM
    ):
        return ""
    if np.nanmax(bundled_ground(columns.x, columns.y)) > _CLEAR_OF_SEA_LEVEL:
        return ""
    reading.note("The heights have no unit, and are in m, since the ground there is low.")
    return "m"


def _count_downward(elevation: np.ndarray, height: Variable, columns: Columns, reading: Reading) -> bool:
    """Unless the user says, nameless heights do if they lie below the sea where the ground is above it."""
    if reading.options.positive:
        return reading.options.positive == "down"
    if height.name or columns.crs or not np.nanmedian(elevation) < -_CLEAR_OF_SEA_LEVEL:
        return False
    return bool(np.nanmedian(bundled_ground(columns.x, columns.y)) > _CLEAR_OF_SEA_LEVEL)


def _depths(columns: Columns, reading: Reading) -> np.ndarray | None:
    depth = _depth_column(columns)
    if depth is None:
        return None
    if not depth.name:
        reading.note("The column after the position was taken as depth.")
    values = blank_fills(depth.values, reading)
    metres = depth.unit is None and np.nanmax(np.abs(values), initial=0) > DEEPEST_EVENT
    if metres:
        reading.note("The depth has no unit and was taken to be in m, by its size.")
    return depth_axis(
        Variable(depth.name, values, {"units": "m"} if metres else depth.attrs), reading, axis=False
    )


def _earthquakes(columns: Columns, reading: Reading) -> dict[str, Any]:
    magnitude = _magnitude_column(columns)
    if magnitude is not None and magnitude.quantity != "magnitude":
        reading.note("The last column was taken as the magnitude.")
    times = times_of(columns)
    if times is not None and (unknown := int(np.isnat(times).sum())):
        reading.note(f"The time is missing, or is no date with a full year, in {counted(unknown, 'row')}.")
    if times is None and (columns.text("time") is not None or columns.text("date") is not None):
        reading.note("The times were left out, because their dates do not begin with the year.")
    magnitudes = None if magnitude is None else blank_fills(magnitude.values, reading)
    return {"depth": _depths(columns, reading), "magnitude": magnitudes, "time": times}


def _lines(columns: Columns, reading: Reading) -> dict[str, Any]:
    labels = _labels(columns)
    numbered = columns.number("segment")
    keys = columns.segments if numbered is None else numbered.values
    keys = labels if keys is None else keys
    segment = np.zeros(len(columns.x), dtype=int)
    if keys is not None:
        segment[1:] = np.cumsum(keys[1:] != keys[:-1])
    return {"segment": segment, "depth": _depths(columns, reading), "label": labels}
