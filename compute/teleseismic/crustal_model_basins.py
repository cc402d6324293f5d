"""Basins and bodies on the map: polygons, and the values given for each."""

from collections.abc import Sequence

import numpy as np
import shapely

from compute.contracts import Observations
from compute.earth.geodesy import wrap_longitude
from compute.errors import InputError

__all__: list[str] = []


def polygons(lines: Observations, longitude: np.ndarray, latitude: np.ndarray) -> dict[str, np.ndarray]:
    """Which places each polygon holds, in the file's order. Rings of one name are its parts and holes."""
    inside: dict[str, np.ndarray] = {}
    for number, (_, ring) in enumerate(lines.dataset.to_dataframe().groupby("segment"), 1):
        name = str(ring["label"].iloc[0] if "label" in ring else "") or f"Polygon {number}"
        if len(ring) < 3:
            raise InputError(f"{name} in {lines.title} has fewer than three corners: give closed outlines.")
        east = np.unwrap(ring["longitude"], period=360)
        outline = shapely.Polygon(np.column_stack([east, ring["latitude"]]))
        holds = shapely.contains_xy(outline, wrap_longitude(longitude, east.min()), latitude)
        inside[name] = inside.get(name, np.zeros_like(holds)) ^ holds
    return inside


def for_each(values: Sequence[float], names: Sequence[str], setting: str) -> np.ndarray:
    if len(values) not in (1, len(names)):
        raise InputError(
            f"The setting {setting} has {len(values)} values for {len(names)} basins: give one for all, "
            f"or one each for {', '.join(names[:12])}."
        )
    return np.broadcast_to(np.asarray(values, dtype=float), len(names))
