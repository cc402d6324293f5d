"""The square mesh on whose nodes the crust is given."""

import math
from dataclasses import dataclass

import numpy as np

from compute.earth.frame import Frame
from compute.earth.geodesy import Region, destination, wrap_longitude
from compute.errors import InputError

__all__: list[str] = []

_FINER = 20  # cells of the map of plates between two nodes
_MOST_NODES = 20_000
_WIDEST = 2000.0  # km from the centre


@dataclass(frozen=True)
class NodeMesh:
    """Nodes `spacing` km apart, on an equidistant projection around `centre`."""

    centre: tuple[float, float]
    spacing: float
    shape: tuple[int, int]

    @classmethod
    def around(cls, region: Region, spacing: float, margin: float) -> "NodeMesh":
        centre = float(wrap_longitude(region.centre[0])), region.centre[1]
        outline = np.meshgrid(
            np.linspace(region.west, region.east, 9), np.linspace(region.south, region.north, 9)
        )
        x, y = (np.abs(axis).max() + margin for axis in cls(centre, spacing, (1, 1)).project(*outline))
        rows, columns = (2 * math.ceil(reach / spacing) + 1 for reach in (y, x))
        if rows * columns > _MOST_NODES or max(x, y) > _WIDEST:
            raise InputError(
                f"The stations span {2 * x:.0f} × {2 * y:.0f} km, too much for one mesh with nodes every "
                f"{spacing:g} km: set a smaller region or a wider spacing."
            )
        return cls(centre, spacing, (rows, columns))

    @property
    def frame(self) -> Frame:
        return Frame(round(float(self.centre[0]), 6), round(float(self.centre[1]), 6), conformal=False)

    @property
    def axes(self) -> tuple[np.ndarray, np.ndarray]:
        y, x = (self.spacing * (np.arange(count) - count // 2) for count in self.shape)
        return x, y

    @property
    def corner(self) -> np.ndarray:
        return np.array([axis[0] for axis in self.axes])

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def project(self, longitude: np.ndarray, latitude: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.frame.to_km(longitude, latitude)

    def locate(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.frame.to_degrees(x, y)

    def heading(self, longitude: np.ndarray, latitude: np.ndarray, azimuth: np.ndarray) -> np.ndarray:
        """Azimuths as unit vectors (x, y): away from the centre, north is not along y."""
        ahead = self.project(*destination(longitude, latitude, azimuth, 1.0))
        step = np.subtract(ahead, self.project(longitude, latitude)).T
        return step / np.linalg.norm(step, axis=-1, keepdims=True)

    def finer(self) -> "NodeMesh":
        rows, columns = ((count - 1) * _FINER + 1 for count in self.shape)
        return NodeMesh(self.centre, self.spacing / _FINER, (rows, columns))

    def _in_cells(self, points: np.ndarray) -> np.ndarray:
        return np.clip(np.nan_to_num(points - self.corner) / self.spacing, 0, np.array(self.shape[::-1]) - 1)

    def nearest(self, points: np.ndarray) -> np.ndarray:
        """The node nearest to each (x, y), counted row by row."""
        cells = np.floor(self._in_cells(points) + 0.5).astype(int)
        return cells[..., 1] * self.shape[1] + cells[..., 0]

    def stencil(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The four nodes around each (x, y) and their bilinear weights, along a new last axis."""
        cells = self._in_cells(points)
        first = np.minimum(cells.astype(int), np.array(self.shape[::-1]) - 2)
        across, up = np.moveaxis(cells - first, -1, 0)
        width = self.shape[1]
        nodes = (first[..., 1] * width + first[..., 0])[..., None] + np.array([0, 1, width, width + 1])
        weights = [(1 - up) * (1 - across), (1 - up) * across, up * (1 - across), up * across]
        return nodes, np.stack(weights, axis=-1)

    def slope_stencil(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Eight nodes and weights that give the slope along x and along y at each point, as (..., 2, 8).

        Central differences are interpolated like the values, so the slope does not jump between cells.
        """
        corners, weights = self.stencil(points)
        rows, columns = self.shape
        nodes = []
        shares = []
        for index, count, stride in ((corners % columns, columns, 1), (corners // columns, rows, columns)):
            ahead = (index < count - 1).astype(int)
            behind = (index > 0).astype(int)
            share = weights / ((ahead + behind) * self.spacing)
            nodes.append(np.concatenate([corners + ahead * stride, corners - behind * stride], axis=-1))
            shares.append(np.concatenate([share, -share], axis=-1))
        return np.stack(nodes, axis=-2), np.stack(shares, axis=-2)
