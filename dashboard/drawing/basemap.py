"""Coasts, borders, towns and relief, cut to a region."""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from compute.earth import Model, catalogue
from compute.earth.geodesy import KM_PER_DEGREE, Region, wrap_longitude
from compute.earth.model import store_of
from dashboard.drawing.lines import with_gaps


@cache
def _lines(borders: bool) -> np.ndarray:
    data = catalogue.dataset("outlines")
    lines = shapely.linestrings(
        data["longitude"].values, data["latitude"].values, indices=data["segment"].values
    )
    return np.asarray(lines)[data["is_border"].values == borders]


@lru_cache(maxsize=32)
def outlines(region: Region, borders: bool, detail: int = 900) -> np.ndarray:
    """Longitudes and latitudes as (n, 2), with NaN between lines, true to 1/``detail`` of the width."""
    tolerance = (region.east - region.west) / detail
    pieces = [np.empty((0, 2))]
    for turn in (-360, 0, 360):
        west, east = region.west - turn, region.east - turn
        if west < 180 and east > -180:
            parts = shapely.get_parts(
                shapely.clip_by_rect(_lines(borders), west, region.south, east, region.north)
            )
            parts = shapely.simplify(
                parts[shapely.length(parts) > 8 * tolerance], tolerance, preserve_topology=False
            )
            points, line = shapely.get_coordinates(parts, return_index=True)
            pieces += [with_gaps(points + np.array([turn, 0]), line), np.full((1, 2), np.nan)]
    return np.concatenate(pieces)


class Town(NamedTuple):
    """``room`` is the km to the nearest larger town: its name is written once that is far on the map."""

    name: str
    longitude: float
    latitude: float
    room: float


@cache
def _town_names() -> list[str]:
    return catalogue.dataset("towns")["names"].values.tobytes().decode().split("\n")


def towns(region: Region, most: int) -> list[Town]:
    """Those with the ``most`` room, the largest first."""
    data = catalogue.dataset("towns")
    longitude = wrap_longitude(data["longitude"].values, region.west)
    latitude = data["latitude"].values
    room = data["room"].values
    within = np.flatnonzero(region.contains(longitude, latitude))
    chosen = np.sort(within[np.argsort(-room[within], kind="stable")[:most]])
    return [
        Town(
            _town_names()[row],
            round(float(longitude[row]), 3),
            round(float(latitude[row]), 3),
            float(room[row]),
        )
        for row in chosen
    ]


def hillshade(ground: Model, region: Region, columns: int) -> tuple[np.ndarray, Region] | None:
    """Light from the north-west, from -1 (dark) to 1, south first; and the box of its cells' centres."""
    box = region.overlap(ground.region)
    if box is None:
        return None
    spacing = max(store_of(ground).grid.spacing * 0.75, (region.east - region.west) / columns)
    shape = tuple(
        int(np.clip(span / spacing, 3, columns)) for span in (box.north - box.south, box.east - box.west)
    )
    height = ground.map("topography", region=box, shape=(shape[0], shape[1]))["topography"]
    latitude = height["latitude"].values
    longitude = height["longitude"].values
    north, east = np.gradient(height.values, latitude * KM_PER_DEGREE, longitude * KM_PER_DEGREE)
    lit = np.nan_to_num(east / np.cos(np.radians(latitude.clip(-85, 85)))[:, None] - north)
    return np.tanh(lit / max(np.percentile(np.abs(lit), 98), 0.01)), box
