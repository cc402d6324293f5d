"""Cells of constant slowness, and the time that rays spend in each."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy import sparse

from compute.delays.bulletin import along, steps_of
from compute.earth.geodesy import EARTH_RADIUS, Region, wrap_longitude
from compute.traveltime.radial import RadialEarth

__all__: list[str] = []


@dataclass(frozen=True)
class Cells:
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
        blocks = []
        (layers, rows, columns) = self.shape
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
            blocks.append(
                sparse.csr_array(
                    (time[inside] / 100, (ray[inside] - first, cell)), shape=(count, layers * rows * columns)
                )
            )
        return sparse.vstack(blocks, format="csr")

    def dataset(
        self, earth: RadialEarth, wave: str, fields: dict[str, tuple[np.ndarray, str, str]]
    ) -> xr.Dataset:
        """On the cells' centres, with sharp layers; and the velocity that the first field's anomaly gives."""
        pieces = []
        for index, (top, bottom) in enumerate(pairwise(self.edges)):
            inner = (earth.depth > top) & (earth.depth < bottom)
            ends = np.interp([top + 1e-6, bottom - 1e-6], earth.depth, earth.velocity)
            nodes = np.column_stack(
                [[top, *earth.depth[inner], bottom], [ends[0], *earth.velocity[inner], ends[1]]]
            )
            nodes = nodes[np.append(True, np.abs(np.diff(nodes, axis=0)).max(axis=1) > 1e-4)]
            pieces.append(np.column_stack([nodes, np.full(len(nodes), index)]))
        depth, usual, numbers = np.concatenate(pieces).T
        layer = numbers.astype(int)
        axes = {"depth": depth, "latitude": self.latitude, "longitude": self.longitude}
        variables = {
            name: (tuple(axes), values[layer].astype(np.float32), {"long_name": title, "units": unit})
            for name, (values, title, unit) in fields.items()
        }
        velocity = np.reshape(usual, (-1, 1, 1)) * (1 + next(iter(fields.values()))[0][layer] / 100)
        return xr.Dataset({**variables, f"v{wave.lower()}": (tuple(axes), velocity.astype(np.float32))}, axes)
