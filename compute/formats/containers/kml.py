"""Google Earth's KML. A KMZ is an archive that holds one.

The placemarks are streamed with lxml, which resolves no entity and takes any version's namespace.
"""

import re
from collections.abc import Iterator
from typing import Any

import xarray as xr

from compute.formats.containers.features import Shape, interpret
from compute.formats.files.input_file import InputFile
from compute.formats.files.xml_elements import elements, text_of
from compute.formats.options import Reading

__all__: list[str] = []


def detect(source: InputFile) -> bool:
    is_markup = source.opening.lstrip().startswith("<")
    return is_markup and re.search(r"<(\w+:)?kml[\s>]", source.opening[:5000]) is not None


def read(source: InputFile, reading: Reading) -> xr.Dataset:
    shapes = [shape for mark in elements(source, "Placemark", reading) for shape in _shapes(mark, reading)]
    if not shapes:
        raise reading.error("has no placemark, perhaps only pictures or links; save the features themselves")
    return interpret(shapes, None, reading)


def _shapes(placemark: Any, reading: Reading) -> Iterator[Shape]:
    properties = _properties(placemark)
    for geometry in placemark.iter("{*}Point", "{*}LineString", "{*}LinearRing"):
        vertices = _vertices(geometry, reading)
        if not vertices:
            continue
        if geometry.tag.endswith("Point"):
            longitude, latitude, *altitude = vertices[0]
            height = {"elevation_m": altitude[0]} if any(altitude) else {}
            yield Shape({"type": "Point", "coordinates": [longitude, latitude]}, properties | height)
        else:
            yield Shape({"type": "LineString", "coordinates": vertices}, properties)
    for track in placemark.iter("{*}Track"):
        vertices = [[float(word) for word in at.text.split()] for at in track.iter("{*}coord") if at.text]
        yield Shape({"type": "LineString", "coordinates": vertices}, properties)


def _properties(placemark: Any) -> dict[str, Any]:
    properties = {"name": text_of(placemark, "name"), "time": text_of(placemark, "TimeStamp/when")}
    properties |= {data.get("name"): text_of(data, "value") for data in placemark.iter("{*}Data")}
    properties |= {data.get("name"): (data.text or "").strip() for data in placemark.iter("{*}SimpleData")}
    return {key: value for key, value in properties.items() if key and value}


def _vertices(geometry: Any, reading: Reading) -> list[list[float]]:
    tuples = re.sub(r"\s*,\s*", ",", text_of(geometry, "coordinates")).split()
    try:
        vertices = [[float(part) for part in each.rstrip(",").split(",")] for each in tuples]
    except ValueError:
        vertices = [[]]
    if not all(len(vertex) in (2, 3) for vertex in vertices):
        raise reading.error(
            f"has coordinates that are not lon,lat near line {geometry.sourceline}; mend them"
        )
    return vertices
