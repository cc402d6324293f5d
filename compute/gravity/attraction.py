"""The downward attraction of layers of cells on a sphere."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from compute.earth.geodesy import EARTH_RADIUS, KM_PER_DEGREE
from compute.errors import InputError

__all__: list[str] = []

G = 6.6743  # mGal for each km and g/cm³ (CODATA 2018)
SLAB = 2 * math.pi * G  # the same for an endless plate

_SHELL_GROWTH = 0.2  # a shell's thickness over its distance from the stations
_MOST_EVEN_SHELLS = 32
_DENSEST = 25.0  # g/cm³
_HIGHEST = 1e6  # km


@dataclass(frozen=True)
class Cells:
    """Cells centred on even, ascending axes. The others are (layer, latitude, longitude): km and g/cm³."""

    longitude: np.ndarray
    latitude: np.ndarray
    top: np.ndarray
    bottom: np.ndarray
    density: np.ndarray

    def attraction(
        self,
        longitude: ArrayLike,
        latitude: ArrayLike,
        height: ArrayLike,
        reach: tuple[float, float] = (0, math.inf),
    ) -> np.ndarray:
        """In mGal, of the cells whose middle is within `reach`: from and to a horizontal distance in km."""
        from compute.gravity._tree import add_shell

        places = np.broadcast_arrays(
            np.radians(longitude), np.radians(latitude), np.add(height, EARTH_RADIUS)
        )
        stations = np.stack(places, axis=-1, dtype=float).reshape(-1, 3)
        layers = np.stack(
            [EARTH_RADIUS - self.bottom, EARTH_RADIUS - self.top, self.density], -1, dtype=float
        )
        layers = np.ascontiguousarray(np.moveaxis(layers, 0, 2))
        total = np.zeros(len(stations))
        filled = layers[(layers[..., 1] > layers[..., 0]) & (layers[..., 2] != 0)]
        if len(filled) and len(stations):
            west_east = np.radians(_edges(self.longitude))
            south_north = np.radians(np.clip(_edges(self.latitude), -90, 90))
            width = (self.latitude[1] - self.latitude[0]) * KM_PER_DEGREE
            limits = float(reach[0]), float(reach[1])
            for shell in _shells(filled[:, 0].min(), filled[:, 1].max(), stations[:, 2], width):
                add_shell(west_east, south_north, layers, shell, stations, limits, total)
        return G * total.reshape(places[0].shape)


def _edges(axis: np.ndarray) -> np.ndarray:
    half = (axis[-1] - axis[0]) / (len(axis) - 1) / 2
    return np.linspace(axis[0] - half, axis[-1] + half, len(axis) + 1)


def _shells(inner: float, outer: float, stations: np.ndarray, width: float) -> Iterator[tuple[float, float]]:
    """Radii that cut tall columns into pieces that are compact for their distance, and so can be grouped."""
    lowest = stations.min()
    highest = stations.max()
    thinnest = max(width, (min(highest, outer) - max(lowest, inner)) / _MOST_EVEN_SHELLS)
    while outer > inner:
        distance = max(outer - highest, lowest - outer)
        below = max(outer - max(thinnest, _SHELL_GROWTH * distance), inner)
        yield float(below), float(outer)
        outer = below


def layer_attraction(
    longitude: ArrayLike,
    latitude: ArrayLike,
    top: ArrayLike,
    bottom: ArrayLike,
    density: ArrayLike,
    at: tuple[ArrayLike, ArrayLike, ArrayLike],
) -> np.ndarray:
    """The attraction of layers of cells on a sphere of 6371 km.

    Parameters
    ----------
    longitude, latitude
        Even axes in degrees, on which the cells are centred.
    top, bottom, density
        Depths in km, and a contrast in g/cm³. They broadcast to (layers, latitude, longitude).
    at
        The stations' longitude, latitude and height in km, which broadcast. A station may stand on the cells,
        or inside them.

    Returns
    -------
    numpy.ndarray
        The downward component in mGal, at each station.

    Examples
    --------
    >>> axis = np.linspace(-2, 2, 41)
    >>> found = compute.gravity.layer_attraction(axis, axis, 0, 1, np.ones((1, 41, 41)), (0, 0, 0))
    >>> round(float(found))  # An endless slab has 41.9.
    43
    """
    x = _checked_axis(longitude, "longitude")
    y = _checked_axis(latitude, "latitude")
    if np.abs(y).max() > 90:
        raise InputError(f"A latitude is {np.abs(y).max():g}: give the longitudes first, both in degrees.")
    if np.ptp(_edges(x)) > 360.001:
        raise InputError(
            "The cells overlap round the Earth: leave out the last meridian, which repeats the first."
        )
    layers = _checked_layers((len(y), len(x)), top=top, bottom=bottom, density=density)
    ascending = np.ix_(np.arange(layers.shape[1]), np.argsort(y), np.argsort(x))
    cells = Cells(np.sort(x), np.sort(y), *(values[ascending] for values in layers))
    return cells.attraction(*_checked_stations(at))


def _checked_axis(values: ArrayLike, name: str) -> np.ndarray:
    axis = np.asarray(values, float)
    if axis.ndim == 1 and len(axis) > 1 and np.isfinite(axis).all():
        step = (axis[-1] - axis[0]) / (len(axis) - 1)
        if step and np.abs(np.diff(axis) / step - 1).max() < 0.01:
            return axis
    raise InputError(f"{name} is no even axis: give the middles of two or more cells, in equal steps.")


def _checked_layers(shape: tuple[int, int], **given: ArrayLike) -> np.ndarray:
    arrays = {name: np.asarray(values, float) for name, values in given.items()}
    try:
        layers = np.array(np.broadcast_arrays(*arrays.values(), np.empty((1, *shape)))[:3])
    except ValueError:
        layers = np.empty(0)
    if layers.shape[2:] != shape:
        shapes = ", ".join(f"{name} {values.shape}" for name, values in arrays.items())
        raise InputError(
            f"The shapes are {shapes}: give each as (layers, {shape[0]} latitudes, {shape[1]} longitudes)."
        )
    top, bottom, density = layers
    faults = {
        "is not a number: give an absent cell a density of 0": ~np.isfinite(layers).all(axis=0),
        "has its top below its bottom: both are depths, so swap them and the density's sign": top
        > bottom + 1e-9,
        "reaches past the Earth's centre: give depths in km": bottom > EARTH_RADIUS,
        "is denser than any rock: give densities in g/cm³": np.abs(density) > _DENSEST,
    }
    for fault, where in faults.items():
        if where.any():
            raise InputError(f"The cell {tuple(np.argwhere(where)[0].tolist())} {fault}.")
    return layers


def _checked_stations(
    at: tuple[ArrayLike, ArrayLike, ArrayLike],
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    try:
        longitude, latitude, height = np.broadcast_arrays(*(np.asarray(values, float) for values in at))
    except (TypeError, ValueError):
        raise InputError(
            "at cannot be used: give (longitude, latitude, height), each for all stations."
        ) from None
    if not (
        np.isfinite(longitude) & (np.abs(latitude) <= 90) & (height > -EARTH_RADIUS) & (height < _HIGHEST)
    ).all():
        raise InputError(
            "A station is nowhere: give its longitude and latitude in degrees, and its height in km."
        )
    return longitude, latitude, height
