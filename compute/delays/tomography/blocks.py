"""Cells of constant slowness, and the time that rays spend in each."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from compute.delays.bulletin import along, steps_of
from compute.earth import Model
from compute.earth.geodesy import EARTH_RADIUS, Region, wrap_longitude
from compute.earth.gridded import Fields, GriddedField, gridded_model
from compute.traveltime.radial import RadialEarth

__all__: list[str] = []


@dataclass(frozen=True)
class Blocks:
    """``size`` degrees square, between ``edges`` in km; values on them are (layer, latitude, longitude)."""

    region: Region
    size: float
    edges: np.ndarray

    @property
    def longitude(self) -> np.ndarray:
        return np.arange(self.region.west + self.size / 2, self.region.east, self.size)

    @property
    def latitude(self) -> np.ndarray:
        return np.arange(self.region.south + self.size / 2, self.region.north, self.size)

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.edges) - 1, len(self.latitude), len(self.longitude)

    @property
    def volume(self) -> np.ndarray:
        """Over that of the mean cell."""
        volume = (
            -np.diff((EARTH_RADIUS - self.edges) ** 3)[:, None, None]
            * np.cos(np.radians(self.latitude))[:, None]
        )
        return np.broadcast_to(volume / volume.mean(), self.shape)

    def matrix(self, earth: RadialEarth, rays: pd.DataFrame) -> Any:
        """Seconds of delay for each ray, per cent of extra slowness in each cell."""
        parts = []
        layers, rows, columns = self.shape
        for steps in steps_of(rays, earth, 20 * self.size):
            ray, share, depth, time = (values[steps.depth < self.edges[-1]] for values in steps)
            first = steps.ray[0]
            count = steps.ray[-1] + 1 - steps.ray[0]
            longitude, latitude = along(rays.iloc[first : first + count], ray - first, share)
            column = (wrap_longitude(longitude, self.region.west) - self.region.west) // self.size
            row = (latitude - self.region.south) // self.size
            layer = np.searchsorted(self.edges, depth, side="right") - 1
            inside = (column < columns) & (row >= 0) & (row < rows) & (layer >= 0)
            cell = ((layer * rows + row) * columns + column)[inside].astype(int)
            entries = time[inside] / 100, (ray[inside] - first, cell)
            parts.append(sparse.csr_array(entries, shape=(count, layers * rows * columns)))
        return sparse.vstack(parts, format="csr")

    def model(
        self, earth: RadialEarth, wave: str, anomaly: np.ndarray, others: Fields, **attrs: Any
    ) -> Model:
        """On the cells' centres, with sharp layers: the anomaly, its velocity, and the others."""
        pieces = []
        for index, (top, bottom) in enumerate(pairwise(self.edges)):
            inner = (earth.depth > top) & (earth.depth < bottom)
            first, last = np.interp([top + 1e-6, bottom - 1e-6], earth.depth, earth.velocity)
            nodes = np.column_stack(
                [[top, *earth.depth[inner], bottom], [first, *earth.velocity[inner], last]]
            )
            nodes = nodes[np.append(True, np.abs(np.diff(nodes, axis=0)).max(axis=1) > 1e-4)]
            pieces.append(np.column_stack([nodes, np.full(len(nodes), index)]))
        depth, usual, numbers = np.concatenate(pieces).T
        layer = numbers.astype(int)
        name = f"v{wave.lower()}"
        velocity = usual[:, None, None] * (1 + anomaly[layer] / 100)
        fields = {
            f"d{name}": GriddedField(anomaly[layer], f"{name.capitalize()} anomaly", "%"),
            **{key: field._replace(values=field.values[layer]) for key, field in others.items()},
            name: GriddedField(velocity, name.capitalize(), "km/s"),
        }
        return gridded_model(
            {"depth": depth, "latitude": self.latitude, "longitude": self.longitude}, fields, **attrs
        )
