"""GeoJSON: lines and polygons as an overlay or as the outlines of plates, and points as a table.

The features are walked by hand, since Shapely reads their geometries but drops their properties.
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from compute.errors import InputError
from compute.formats import limits
from compute.formats.containers import plain_table
from compute.formats.files.input_file import InputFile
from compute.formats.normalise import names, projection
from compute.formats.normalise.axes import check_degrees
from compute.formats.normalise.point_dataset import dataset_of
from compute.formats.normalise.variable import Variable
from compute.formats.options import Reading
from compute.formats.tables.raw_table import Table

__all__: list[str] = []

_NESTING = {"LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}


class _Shape(NamedTuple):
    geometry: dict[str, Any]
    properties: dict[str, Any]


def detect(source: InputFile) -> bool:
    marks = r'"(FeatureCollection|Feature|coordinates)"'
    return source.opening.lstrip().startswith("{") and re.search(marks, source.opening) is not None


def read(source: InputFile, reading: Reading) -> xr.Dataset:
    limits.check_bytes(source.name, source.size, limits.MARKUP_BYTES)
    try:
        document = json.loads(source.utf8(reading))
    except json.JSONDecodeError as error:
        raise reading.error(f"is damaged or truncated JSON at line {error.lineno}; copy it again") from None
    shapes = list(_shapes(document, {}))
    lines = []
    labels = []
    for geometry, properties in shapes:
        if geometry["type"] in _NESTING:
            for line in filter(None, _flattened(geometry["coordinates"], _NESTING[geometry["type"]])):
                lines.append(line)
                labels.append(_label(properties))
    if not lines:
        return _points([shape for shape in shapes if shape.geometry["type"] == "Point"], reading)
    x, y = np.array([vertex[:2] for line in lines for vertex in line], dtype=float).T
    crs = reading.options.crs or (document.get("crs") or {}).get("properties", {}).get("name")
    if crs and not projection.parse_crs(crs, reading).is_geographic:
        x, y = projection.to_degrees(x, y, crs)
    check_degrees(x, y, reading)
    counts = [len(line) for line in lines]
    return dataset_of(
        "lines",
        longitude=x,
        latitude=y,
        segment=np.repeat(np.arange(len(lines)), counts),
        depth=_vertex_depths(shapes, counts),
        label=np.repeat(labels, counts) if any(labels) else None,
    ).assign_attrs(synthetic=int(document.get("synthetic") is True))


def _vertex_depths(shapes: list[_Shape], counts: list[int]) -> np.ndarray | None:
    """From the property `depth_km`, if it gives a depth for every vertex of every line."""
    depths: list[Any] = [shape.properties.get("depth_km") for shape in shapes]
    if [len(line) if isinstance(line, list) else 0 for line in depths] != counts:
        return None
    return np.array([depth for line in depths for depth in line], dtype=float)


def _shapes(node: Any, properties: dict[str, Any]) -> Iterator[_Shape]:
    if node and "coordinates" in node:
        yield _Shape(node, properties)
    elif node:
        for child in node.get("features") or node.get("geometries") or [node.get("geometry")]:
            yield from _shapes(child, node.get("properties") or properties)


def _flattened(coordinates: list[Any], nesting: int) -> list[Any]:
    if not nesting:
        return [coordinates]
    return [line for part in coordinates for line in _flattened(part, nesting - 1)]


def _label(properties: dict[str, Any]) -> str:
    for key, value in properties.items():
        if value and names.parse(key).quantity in ("label", "plate"):
            return str(value)
    return ""


def _points(shapes: list[_Shape], reading: Reading) -> xr.Dataset:
    if not shapes:
        raise reading.error("has no lines, polygons or points; check that it is the right file")
    frame = pd.DataFrame([properties for _, properties in shapes])
    places = [[*shape.geometry["coordinates"], None][:3] for shape in shapes]  # z is optional.
    longitude, latitude, z = np.array(places, dtype=float).T
    columns = [Variable("longitude", longitude), Variable("latitude", latitude)]
    for key, column in frame.items():
        quantity = names.parse(str(key)).quantity
        if quantity == "time" and column.dtype.kind in "if":  # The USGS counts milliseconds.
            column = pd.to_datetime(column, unit="ms").astype(str)
        if quantity in names.TEXTUAL:
            columns.append(Variable(str(key), column.fillna("").astype(str).to_numpy(dtype=object)))
        elif quantity and quantity not in ("longitude", "latitude") and column.dtype.kind in "if":
            columns.append(Variable(str(key), column.to_numpy(dtype=float)))
    if np.isfinite(z).any():
        columns.append(Variable("z", z))
    return plain_table.interpret(columns, Table([], []), reading)


def write(dataset: xr.Dataset, path: Path) -> None:
    if dataset.attrs.get("kind") != "lines":
        raise InputError("Only lines are written as GeoJSON; choose .csv or .nc.")
    features = []
    for _, line in dataset.to_dataframe().groupby("segment"):
        properties = {"name": line["label"].iloc[0]} if "label" in line else {}
        if "depth" in line:
            properties["depth_km"] = [None if np.isnan(depth) else depth for depth in line["depth"]]
        geometry = {"type": "LineString", "coordinates": line[["longitude", "latitude"]].to_numpy().tolist()}
        features.append({"type": "Feature", "properties": properties, "geometry": geometry})
    marks = {"synthetic": True} if dataset.attrs.get("synthetic") else {}
    path.write_text(
        json.dumps({"type": "FeatureCollection", **marks, "features": features}), encoding="utf-8"
    )
