"""Gravity as observations: values in mGal along `point`, and their Bouguer reduction."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from compute.contracts.observations import Observations, variable
from compute.errors import InputError
from compute.gravity import relief
from compute.gravity.attraction import SLAB

__all__: list[str] = []

KIND = "gravity"
QUANTITIES = {
    "bouguer": "Bouguer gravity",
    "disturbance": "Gravity disturbance",
    "free_air": "Free-air anomaly",
}

_AIRBORNE = 0.15  # km: a survey whose usual point is higher above the relief is not on the ground


class Bouguer(NamedTuple):
    """`height` is in km above sea level. `values` are NaN where they cannot be reduced."""

    longitude: np.ndarray
    latitude: np.ndarray
    height: np.ndarray
    values: np.ndarray
    assumptions: tuple[str, ...]


def assemble(
    longitude: np.ndarray, latitude: np.ndarray, height: np.ndarray | float, **values: np.ndarray
) -> Observations:
    """`values` are any of the QUANTITIES, and `error`. A `height` (km) of NaN is the ground."""
    points = {"longitude": longitude, "latitude": latitude, "height": height, **values}
    units = {"longitude": "degrees_east", "latitude": "degrees_north", "height": "km"}
    variables = {
        name: ("point", np.ravel(array).astype(float), {"units": units.get(name, "mGal")})
        for name, array in zip(points, np.broadcast_arrays(*points.values()), strict=True)
    }
    return Observations(xr.Dataset(variables, attrs={"kind": KIND}))


def bouguer_of(data: Observations) -> Bouguer:
    """As given, or else reduced with the bundled relief."""
    quantity = next((name for name in QUANTITIES if name in data.dataset), None)
    if data.kind != KIND or quantity is None:
        raise InputError(f"{data.title} holds no gravity: choose egm2008, or import some.")
    longitude, latitude, height, values = (
        variable(data, name).astype(float) for name in ("longitude", "latitude", "height", quantity)
    )
    is_known = relief.is_reducible(longitude, latitude)
    ground = np.where(is_known, np.maximum(relief.cell_height(longitude, latitude), 0), 0)
    notes = (
        ["Points without a height stand on the bundled relief, or else at sea level."]
        if np.isnan(height).any()
        else []
    )
    height = np.where(np.isnan(height), ground, height)
    if quantity == "bouguer":
        return Bouguer(longitude, latitude, height, values, tuple(notes))
    if not is_known.any():
        raise InputError(
            f"{data.title} lies beyond the bundled relief of Europe: give its Bouguer gravity instead."
        )
    reduced = np.full(len(values), np.nan)
    effect, how = _relief_effect(*(each[is_known] for each in (longitude, latitude, height, ground)))
    reduced[is_known] = values[is_known] - effect
    notes.append(f"The {QUANTITIES[quantity].lower()} is reduced with relief of 5 arc minutes. {how}".strip())
    if not is_known.all():
        notes.append(f"{(~is_known).sum():,} points beyond that relief are left out.")
    return Bouguer(longitude, latitude, height, reduced, tuple(notes))


def _relief_effect(
    longitude: np.ndarray, latitude: np.ndarray, height: np.ndarray, ground: np.ndarray
) -> tuple[np.ndarray, str]:
    on_land = ground > 0
    if not on_land.any() or (np.median((height - ground)[on_land]) > _AIRBORNE and (height >= ground).all()):
        return relief.relief_attraction(longitude, latitude, height), ""
    # A station in a valley is inside its cell, so it is put on top, and a plate makes up the difference.
    plate = SLAB * relief.ROCK * (height - ground)
    note = "Nearer terrain is taken as a plate, which is off by 10 mGal or more in steep valleys."
    return relief.relief_attraction(longitude, latitude, ground) + plate, note
