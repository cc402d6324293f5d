"""Features of GeoJSON, KML or a shapefile: lines and polygons as lines, and points as a table."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from compute.formats.containers import plain_table
from compute.formats.normalise import names, projection
from compute.formats.normalise.axes import check_degrees
from compute.formats.normalise.point_dataset import dataset_of
from compute.formats.normalise.variable import Variable
from compute.formats.options import Reading
from compute.formats.tables.raw_table import Table
from compute.wording import counted

__all__: list[str] = []

_NESTING = {"LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}
_POINT_NESTING = {"Point": 0, "MultiPoint": 1}


class Shape(NamedTuple):
    geometry: dict[str, Any]  # as in GeoJSON
    properties: dict[str, Any]


def interpret(shapes: list[Shape], crs: str | None, reading: Reading) -> xr.Dataset:
    lines = _parts(shapes, _NESTING)
    points = _parts(shapes, _POINT_NESTING)
    if not (lines or points):
        raise reading.error("has no lines, polygons or points; check that it is the right file")
    if points and (not lines or reading.options.kind not in (None, "lines", "model")):
        if lines:
            reading.note(f"Left out, {counted(len(lines), 'line')} beside the points.")
        return _points(points, crs, reading)
    if points:
        reading.note(
            f"Left out, {counted(len(points), 'point')} beside the lines; --kind stations reads those."
        )
    x, y = _degrees([vertex for line, _ in lines for vertex in line], crs, reading)
    counts = [len(line) for line, _ in lines]
    labels = [_label(properties) for _, properties in lines]
    return dataset_of(
        "lines",
        longitude=x,
        latitude=y,
        segment=np.repeat(np.arange(len(lines)), counts),
        depth=_vertex_depths(shapes, counts),
        label=np.repeat(labels, counts) if any(labels) else None,
    )


def _parts(shapes: list[Shape], nesting: dict[str, int]) -> list[tuple[Any, dict[str, Any]]]:
    """The coordinates of each single line or point, with its feature's properties."""
    return [
        (part, properties)
        for geometry, properties in shapes
        if geometry["type"] in nesting
        for part in _flattened(geometry["coordinates"], nesting[geometry["type"]])
        if part
    ]


def _degrees(vertices: list[Any], crs: str | None, reading: Reading) -> tuple[np.ndarray, np.ndarray]:
    x, y = np.array([vertex[:2] for vertex in vertices], dtype=float).T
    if crs := reading.options.crs or crs:
        projection.parse_crs(crs, reading)
        x, y = projection.to_degrees(x, y, crs)
    elif np.abs(x).max() > 540 or np.abs(y).max() > 540:
        raise reading.question("has x and y that are not degrees", "crs", "to their projection")
    check_degrees(x, y, reading)
    return x, y


def _vertex_depths(shapes: list[Shape], counts: list[int]) -> np.ndarray | None:
    """From the property `depth_km`, if it gives a depth for every vertex of every line."""
    depths: list[Any] = [shape.properties.get("depth_km") for shape in shapes]
    if [len(line) if isinstance(line, list) else 0 for line in depths] != counts:
        return None
    return np.array([depth for line in depths for depth in line], dtype=float)


def _flattened(coordinates: list[Any], nesting: int) -> list[Any]:
    if not nesting:
        return [coordinates]
    return [line for part in coordinates for line in _flattened(part, nesting - 1)]


def _label(properties: dict[str, Any]) -> str:
    for key, value in properties.items():
        if value and names.parse(key).quantity in ("label", "plate"):
            return str(value)
    return ""


def _points(points: list[tuple[Any, dict[str, Any]]], crs: str | None, reading: Reading) -> xr.Dataset:
    longitude, latitude = _degrees([place for place, _ in points], crs, reading)
    columns = [Variable("longitude", longitude), Variable("latitude", latitude)]
    left_out = []
    for key, column in pd.DataFrame([properties for _, properties in points]).items():
        name = str(key)
        quantity = names.parse(name).quantity
        if quantity == "time" and column.dtype.kind in "if":  # The USGS counts milliseconds.
            column = pd.to_datetime(column, unit="ms").astype(str)
        numbers = pd.to_numeric(column.where(column.map(np.isscalar)), errors="coerce")
        if quantity in names.TEXTUAL or (quantity is None and numbers.isna().all()):
            columns.append(Variable(name, column.fillna("").astype(str).to_numpy(dtype=object)))
        elif quantity not in ("longitude", "latitude", "x", "y") and numbers.notna().any():
            columns.append(Variable(name, numbers.to_numpy(dtype=float)))
        elif numbers.isna().all():
            left_out.append(name)
    reading.note_left_out("column", left_out)
    z = np.array([[*place, None][2] for place, _ in points], dtype=float)  # It is optional.
    if np.nan_to_num(z).any():
        columns.append(Variable("z", z))
    return plain_table.interpret(columns, Table([], []), reading.with_options(crs=None, origin=None))
