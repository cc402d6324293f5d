"""Tables of points: Moho measurements, stations, earthquakes and lines."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from compute.formats.normalise import names
from compute.formats.normalise.axes import depth_axis
from compute.formats.normalise.datum import bundled_ground
from compute.formats.normalise.point_dataset import dataset_of
from compute.formats.normalise.projection import to_degrees
from compute.formats.normalise.quantities import standardise
from compute.formats.normalise.variable import Variable, blank_fills
from compute.formats.options import Reading
from compute.formats.tables.column_roles import Columns

__all__: list[str] = []

KINDS = ("moho-points", "stations", "earthquakes", "lines")
_MEASURED = ("moho", "thickness", "vpvs")
_YEAR_FIRST = re.compile(r"(\d{4})[-./](\d\d?)[-./](\d\d?)(?:[-T_ ]\s*(\d.*))?")
_CLOCK = ("year", "month", "day", "hour", "minute", "second")


def kind_of(columns: Columns, reading: Reading) -> str | None:
    """What the table holds; None if it may be a model or Moho measurements."""
    if kind := reading.options.kind:
        if kind not in ("model", *KINDS):
            raise reading.question(f"cannot be read as {kind!r}", "kind", f"to model, {', '.join(KINDS)}")
        if kind != "model" or columns.numbers or reading.alone:
            return kind
    stated = columns.text("kind")
    if reading.wanted == "model" and columns.numbers and columns.segments is None:
        return "model"
    if stated is not None and stated[0] in KINDS:
        return str(stated[0])
    if stated is not None and stated[0] == "horizon":
        surface = next((text.values[0] for text in columns.texts if text.parsed.key == "surface"), "")
        return "moho-points" if surface == "moho" else "lines"
    if columns.number(*_MEASURED) is None:
        quakes = re.search(r"quake|event|catalog|seismicity|hypoc", reading.file.lower()) is not None
        dated = columns.text("time") is not None or (not columns.named and _dates(columns) is not None)
        if columns.number("magnitude") or dated or (quakes and len(columns.numbers) < 2):
            return "earthquakes"
        if columns.segments is not None or columns.number("segment"):
            return "lines"
        labels = _labels(columns)
        if not columns.numbers:
            closed = len(columns.x) > 3 and (columns.x[0], columns.y[0]) == (columns.x[-1], columns.y[-1])
            outline = (
                closed or reading.wanted == "model" or re.search(r"outline|fault|line", reading.file.lower())
            )
            return "lines" if outline and (labels is None or len(set(labels)) == 1) else "stations"
        if labels is not None and not are_moho(columns, reading):
            return "stations"
    return "moho-points" if reading.wanted == "observations" else None


def are_moho(columns: Columns, reading: Reading) -> bool:
    if columns.number(*_MEASURED):
        return True
    nameless = [n for n in columns.numbers if n.quantity in ("value", "depth") or not n.name]
    if not nameless or (
        columns.named
        and columns.number("topography")
        and _labels(columns) is not None
        and not nameless[0].name
    ):
        return False
    told = reading.options.field or names.hint(reading.file)
    size = np.nanmedian(np.abs(nameless[0].values))
    return told in _MEASURED if told else bool(8 < size < 90 or 10_000 < size < 90_000)


def observations(columns: Columns, kind: str, reading: Reading) -> xr.Dataset:
    longitude, latitude = to_degrees(columns.x, columns.y, columns.crs)
    read = {"moho-points": _moho, "stations": _stations, "earthquakes": _earthquakes, "lines": _lines}[kind]
    dataset = dataset_of(kind, longitude=longitude, latitude=latitude, **read(columns, reading))
    measured = [dataset[name].notnull().to_numpy() for name in _MEASURED if name in dataset]
    if measured and not (kept := np.any(measured, axis=0)).all():
        reading.note(f"{np.count_nonzero(~kept):,} of the rows have no value and were left out.")
        return dataset.isel(point=kept)
    return dataset


def _labels(columns: Columns) -> np.ndarray | None:
    labels = columns.text("label")
    networks = columns.text("network")
    if labels is None:
        unnamed = (text.values for text in columns.texts if text.quantity is None and not columns.named)
        return next(unnamed, columns.remarks)
    return labels if networks is None else np.where(networks == "", labels, networks + "." + labels)


def _moho(columns: Columns, reading: Reading) -> dict[str, Any]:
    numbers = list(columns.numbers)
    if (
        len(numbers) > 1
        and not numbers[0].name
        and 0 < np.nanmedian(numbers[1].values) < np.nanmedian(numbers[0].values) / 2
    ):
        ratio = np.nanmin(numbers[1].values) > 1.5 and np.nanmax(numbers[1].values) < 2.2
        numbers[1] = replace(numbers[1], name="vpvs" if ratio else "error")
        reading.note(
            f"The fourth column was taken as {'Vp/Vs' if ratio else 'the error'}; --columns says otherwise."
        )
    if not reading.options.field and names.hint(reading.file) not in _MEASURED:
        ratio = bool(numbers) and np.nanmax(np.abs(numbers[0].values), initial=0) < 2.5
        field = "vpvs" if ratio else "moho"
        reading = replace(reading, alone=True, options=reading.options.model_copy(update={"field": field}))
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


def _nameless(columns: Columns) -> Variable | None:
    return next((n for n in columns.numbers if n.quantity == "value" or not n.name), None)


def _stations(columns: Columns, reading: Reading) -> dict[str, Any]:
    elevation = np.full(len(columns.x), np.nan)
    if height := columns.number("topography") or _nameless(columns):
        found = standardise([Variable("elevation", height.values, {"units": height.unit or ""})], reading)
        elevation = found["topography"].values
        sunken = np.nanmedian(elevation) < -0.1 and not height.name and not columns.crs
        if reading.options.positive == "down" or (
            sunken
            and not reading.options.positive
            and np.nanmedian(bundled_ground(columns.x, columns.y)) > 0.1
        ):
            reading.note("The stations' heights counted downward and were reversed.")
            elevation = -elevation
    labels = _labels(columns)
    return {"elevation": elevation, "label": np.full(len(elevation), "") if labels is None else labels}


def _depths(columns: Columns, reading: Reading) -> np.ndarray | None:
    depth = columns.number("depth") or _nameless(columns)
    if depth is None:
        return None
    if not depth.name:
        reading.note("The column after the position was taken as depth.")
    values = blank_fills(depth.values, reading)
    metres = depth.unit is None and np.nanmax(np.abs(values), initial=0) > 800
    if metres:
        reading.note("The depth has no unit and was taken to be in m, by its size.")
    return depth_axis(
        Variable(depth.name, values, {"units": "m"} if metres else depth.attrs), reading, axis=False
    )


def _earthquakes(columns: Columns, reading: Reading) -> dict[str, Any]:
    magnitude = columns.number("magnitude")
    if magnitude is None and not columns.named and len(columns.numbers) == 2:
        reading.note("The last column was taken as the magnitude.")
        magnitude = columns.numbers[1]
    times = _dates(columns)
    if times is None and (columns.text("time") is not None or columns.text("date") is not None):
        reading.note("The times were left out, because their dates do not begin with the year.")
    magnitudes = None if magnitude is None else blank_fills(magnitude.values, reading)
    return {"depth": _depths(columns, reading), "magnitude": magnitudes, "time": times}


def _dates(columns: Columns) -> np.ndarray | None:
    """Times in UTC, from dates that begin with the year or from a column for each part."""
    parts = {n.parsed.key: n.values for n in columns.numbers if n.parsed.key in _CLOCK}
    if {"year", "month", "day"} <= parts.keys():
        return pd.to_datetime(pd.DataFrame(parts), errors="coerce").to_numpy(dtype="datetime64[ms]")
    date = columns.text("date")
    time = columns.text("time")
    candidates = [date + " " + time] if date is not None and time is not None else []
    for texts in [
        *candidates,
        *(text.values for text in columns.texts if text.quantity in (None, "time", "date")),
    ]:
        if _YEAR_FIRST.fullmatch(texts[0].strip()):
            spelled = [_YEAR_FIRST.sub(_iso, text.strip()) for text in texts]
            times = pd.to_datetime(spelled, format="ISO8601", utc=True, errors="coerce")
            return times.tz_localize(None).to_numpy(dtype="datetime64[ms]")
    return None


def _iso(date: re.Match[str]) -> str:
    clock = re.sub(r"\s*UTC$", "", date[4] or "00:00").replace(",", ".")
    return f"{date[1]}-{date[2]:0>2}-{date[3]:0>2}T{clock}"


def _lines(columns: Columns, reading: Reading) -> dict[str, Any]:
    labels = _labels(columns)
    numbered = columns.number("segment")
    keys = columns.segments if numbered is None else numbered.values
    keys = labels if keys is None else keys
    segment = np.zeros(len(columns.x), dtype=int)
    if keys is not None:
        segment[1:] = np.cumsum(keys[1:] != keys[:-1])
    return {"segment": segment, "depth": _depths(columns, reading), "label": labels}
