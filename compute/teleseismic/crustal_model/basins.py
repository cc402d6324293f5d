"""Basins and bodies on the map: polygons, and the values given for each."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from compute.contracts import Observations
from compute.contracts.study import Context
from compute.earth.geodesy import wrap_longitude
from compute.errors import InputError
from compute.teleseismic.crustal_model.settings import CrustSettings

__all__: list[str] = []


class Sediments(NamedTuple):
    """At each place, in km and km/s; all are zero outside the basins."""

    thickness: np.ndarray
    top_vp: np.ndarray
    bottom_vp: np.ndarray


class Basin(NamedTuple):
    name: str
    greatest_thickness: float
    top_vp: float
    bottom_vp: float
    columns: int


def basins_of(
    settings: CrustSettings, context: Context, longitude: np.ndarray, latitude: np.ndarray
) -> tuple[Sediments, list[Basin]]:
    """Where basins overlap, the thickest counts."""
    floors = {}
    if settings.basins:
        inside = polygons(context.observations(settings.basins), longitude, latitude)
        thicknesses = _for_each(settings.basin_thickness, list(inside), "basin_thickness")
        floors = {name: inside[name] * value for name, value in zip(inside, thicknesses, strict=True)}
    if settings.basement:
        model = context.model(settings.basement)
        floors[f"Basement of {model.title}"] = np.nan_to_num(model.sample("basement", longitude, latitude))
    sediments = Sediments(*np.zeros((3, len(longitude))))
    if not floors:
        return sediments, []
    tops = _for_each(settings.basin_top_vp, list(floors), "basin_top_vp")
    bottoms = _for_each(settings.basin_bottom_vp, list(floors), "basin_bottom_vp")
    basins = []
    for (name, floor), top, bottom in zip(floors.items(), tops, bottoms, strict=True):
        thickest = floor > sediments.thickness
        sediments.thickness[thickest] = floor[thickest]
        sediments.top_vp[thickest] = top
        sediments.bottom_vp[thickest] = bottom
        basins.append(Basin(name, floor.max(), top, bottom, int((floor >= settings.spacing / 2).sum())))
    return sediments, basins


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


def _for_each(values: Sequence[float], names: Sequence[str], setting: str) -> np.ndarray:
    if len(values) not in (1, len(names)):
        raise InputError(
            f"The setting {setting} has {len(values)} values for {len(names)} basins: give one for all, "
            f"or one each for {', '.join(names[:12])}."
        )
    return np.broadcast_to(np.asarray(values, dtype=float), len(names))
