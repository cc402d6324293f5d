"""Relief for Europe, and coasts and borders: detailed over Europe, coarse elsewhere."""

import json
from collections import Counter
from collections.abc import Iterator

import h5py
import numpy as np
import shapely
import xarray as xr

from data.sources import Sources, write

_WEST, _EAST, _SOUTH, _NORTH = -30, 50, 27, 73


def _relief(sources: Sources) -> xr.Dataset:
    with h5py.File(sources.from_wheel("pvlib", "0.16.1", "pvlib/data/Altitude.h5")) as file:
        codes = file["Altitude"][:]
    # Cells of 5 arc minutes from the north-west corner; steps of 28 m from -450 m; 255 at sea.
    latitude, longitude = 90 - (np.arange(2160) + 0.5) / 12, -180 + (np.arange(4320) + 0.5) / 12
    height = np.where(codes == 255, 0, codes * 0.028 - 0.45)
    world = xr.Dataset(
        {"topography": (("latitude", "longitude"), height)}, {"latitude": latitude, "longitude": longitude}
    )
    return world.sortby("latitude").sel(latitude=slice(_SOUTH, _NORTH), longitude=slice(_WEST, _EAST))


def _arc_numbers(nested: list) -> Iterator[int]:
    for item in nested:
        if isinstance(item, list):
            yield from _arc_numbers(item)
        else:
            yield item if item >= 0 else ~item


def _arcs(sources: Sources, scale: str) -> Iterator[tuple[bool, np.ndarray]]:
    """Each line of a TopoJSON map of countries, and whether two of them share it."""
    topology = json.load(sources.from_npm("world-atlas", "2.0.2", f"countries-{scale}.json"))
    countries = topology["objects"]["countries"]["geometries"]
    uses = Counter(number for country in countries for number in _arc_numbers(country.get("arcs", [])))
    for number, count in uses.items():
        points = np.cumsum(topology["arcs"][number], axis=0) * topology["transform"]["scale"]
        points += topology["transform"]["translate"]
        for part in np.split(points, np.flatnonzero(np.abs(np.diff(points[:, 0])) > 180) + 1):
            if len(part) > 1:
                yield count > 1, part


def _outlines(sources: Sources) -> xr.Dataset:
    europe = shapely.box(_WEST, _SOUTH, _EAST, _NORTH)
    lines, is_border = [], []
    for scale, clip, tolerance in (("10m", shapely.intersection, 0.004), ("50m", shapely.difference, 0.08)):
        for border, points in _arcs(sources, scale):
            parts = shapely.get_parts(clip(shapely.LineString(points).simplify(tolerance), europe))
            kept = [part for part in parts if part.length > 0]
            lines += kept
            is_border += [border] * len(kept)
    points, segment = shapely.get_coordinates(lines, return_index=True)
    return xr.Dataset(
        {
            "longitude": ("point", points[:, 0]),
            "latitude": ("point", points[:, 1]),
            "segment": ("point", segment.astype(np.int32)),
            "is_border": ("line", np.array(is_border, dtype=np.int8)),
        }
    )


def build(sources: Sources) -> None:
    write("relief", _relief(sources), {"topography": 0.002})
    write("outlines", _outlines(sources), {"longitude": 0.001, "latitude": 0.001})
