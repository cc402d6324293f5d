"""GeoJSON: lines and polygons as an overlay or as the outlines of plates, and points as a table.

The features are walked by hand, since Shapely reads their geometries but drops their properties.
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from compute.errors import InputError
from compute.formats import limits
from compute.formats.containers.features import Shape, interpret
from compute.formats.files.input_file import InputFile
from compute.formats.options import Reading

__all__: list[str] = []


def detect(source: InputFile) -> bool:
    marks = r'"(FeatureCollection|Feature|coordinates)"'
    return source.opening.lstrip().startswith("{") and re.search(marks, source.opening) is not None


def read(source: InputFile, reading: Reading) -> xr.Dataset:
    limits.check_bytes(source.name, source.size, limits.MARKUP_BYTES)
    try:
        document = json.loads(source.utf8(reading))
    except json.JSONDecodeError as error:
        raise reading.error(f"is damaged or truncated JSON at line {error.lineno}; copy it again") from None
    crs = (document.get("crs") or {}).get("properties", {}).get("name")
    dataset = interpret(list(_shapes(document, {})), crs, reading)
    return dataset.assign_attrs(
        synthetic=int(document.get("synthetic") is True or dataset.attrs.get("synthetic", 0))
    )


def _shapes(node: Any, properties: dict[str, Any]) -> Iterator[Shape]:
    if node and "coordinates" in node:
        yield Shape(node, properties)
    elif node:
        for child in node.get("features") or node.get("geometries") or [node.get("geometry")]:
            yield from _shapes(child, node.get("properties") or properties)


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
