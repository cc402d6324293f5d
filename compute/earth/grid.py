"""A model's horizontal axes, and bilinear interpolation on them."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import xarray as xr

from compute.earth.geodesy import GLOBE, KM_PER_DEGREE, Region, distance_km, wrap_longitude
from compute.errors import InputError

__all__: list[str] = []

# A point this close to a node, in cells, is on it: axes stored in single precision miss by as much.
_SNAP = 1e-4
# Grids that were stored with longitudes and latitudes on their projection's own datum stay where they were.
DATUM_MARK = "crs_degrees"
OWN_DATUM = "own"
WGS84 = "WGS84"


@lru_cache(maxsize=32)
def from_degrees(crs: str) -> Any:
    """A transformer from WGS 84. A system's own angles may be grads, or count from Paris or Ferro."""
    import pyproj

    # pyproj may be built on an older PROJ, which takes a turned grid's kilometres for metres.
    release = tuple(map(int, pyproj.proj_version_str.split(".")))
    if crs.startswith("DERIVEDPROJCRS") and release < (9, 4, 1):
        raise InputError(
            f"PROJ {pyproj.proj_version_str} would misplace this local grid: install pyproj with PROJ 9.4.1 "
            "or newer, as pip does."
        )
    return pyproj.Transformer.from_crs(4326, int(crs) if crs.isdigit() else crs, always_xy=True)


def from_own_degrees(crs: str) -> Any:
    """A transformer from the system's own angles."""
    import pyproj

    system = pyproj.CRS(int(crs) if crs.isdigit() else crs)
    return pyproj.Transformer.from_crs(system.geodetic_crs, system, always_xy=True)


def bracket(axis: np.ndarray, at: np.ndarray, snap: float = _SNAP) -> tuple[np.ndarray, ...]:
    """The nodes on either side of each value, and the second one's weight (NaN off the axis).

    On a node both are that node, so that a missing neighbour does not spread. At a repeated node
    the later one counts.
    """
    if len(axis) == 1:
        index = np.zeros(at.shape, dtype=np.intp)
        return index, index, np.where(np.abs(at - axis[0]) < 1e-6, 0.0, np.nan)
    before = np.clip(np.searchsorted(axis, at, side="right") - 1, 0, len(axis) - 2)
    width = axis[before + 1] - axis[before]
    with np.errstate(divide="ignore", invalid="ignore"):
        weight = np.where(at == axis[before + 1], 1.0, (at - axis[before]) / width)
    on_first = np.abs(weight) <= snap
    on_second = np.abs(weight - 1) <= snap
    weight = np.where(on_first | on_second, 0.0, np.where((weight > 0) & (weight < 1), weight, np.nan))
    return before + on_second, before + ~on_first, weight


@dataclass(frozen=True)
class Stencil:
    """The four nodes around each of N points, as indices into the flattened grid, and their weights."""

    nodes: np.ndarray
    weights: np.ndarray

    @property
    def inside(self) -> np.ndarray:
        return np.isfinite(self.weights[0])

    def blend(self, values: np.ndarray) -> np.ndarray:
        """Interpolate (..., nodes) to (..., N); NaN wherever a node that counts is missing."""
        return (values.take(self.nodes, axis=-1) * self.weights).sum(axis=-2)

    def blend_present(self, values: np.ndarray, least: float = 0.0) -> np.ndarray:
        """Interpolate among the nodes that have a value, if they carry more than ``least`` of the weight."""
        corners = values.take(self.nodes, axis=-1)
        present = np.isfinite(corners)
        share = (present * self.weights).sum(axis=-2)
        total = (np.where(present, corners, 0) * self.weights).sum(axis=-2)
        return total / np.where(share > least, share, np.nan)

    def nearest(self, values: np.ndarray) -> np.ndarray:
        corner = np.argmax(np.nan_to_num(self.weights), axis=0)
        return np.where(self.inside, values[..., np.choose(corner, self.nodes)], np.nan)


class Grid:
    """Rectilinear axes in degrees or in a projection; a 1-D model has none and is the same everywhere."""

    def __init__(self, dataset: xr.Dataset) -> None:
        self.dims: tuple[str, ...] = ()
        for dims in (("latitude", "longitude"), ("y", "x")):
            if set(dims) <= set(dataset.dims):
                self.dims = dims
        self.y, self.x = [np.asarray(dataset[dim], dtype=float) for dim in self.dims] or [np.zeros(1)] * 2
        self.crs: str | None = dataset.attrs.get("crs") if self.dims == ("y", "x") else None
        self._on_own_datum = dataset.attrs.get(DATUM_MARK) == OWN_DATUM
        self.geographic = self.dims == ("latitude", "longitude")
        gap = 360 - np.ptp(self.x)
        self.periodic = bool(self.geographic and len(self.x) > 2 and gap < 1.01 * np.diff(self.x).max())

    @cached_property
    def _projection(self) -> Any:
        return (from_own_degrees if self._on_own_datum else from_degrees)(self.crs or "")

    def positions(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The longitude and latitude of points given along the grid's own axes."""
        return self._projection.transform(x, y, direction="INVERSE") if self.crs else (x, y)

    def own_coordinates(self, longitude: np.ndarray, latitude: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The reverse of `positions`."""
        if self.crs:
            return self._projection.transform(longitude, latitude)
        return wrap_longitude(longitude, (self.x[0] + self.x[-1]) / 2 - 180), latitude

    @cached_property
    def region(self) -> Region:
        if not self.dims:
            return GLOBE
        if self.periodic:
            return GLOBE._replace(south=float(self.y[0]), north=float(self.y[-1]))
        lon, lat = self.positions(*np.meshgrid(*(np.linspace(a[0], a[-1], 21) for a in (self.x, self.y))))
        if self.crs:
            lon = wrap_longitude(lon, lon[10, 10] - 180)
        turn = float(wrap_longitude(lon.min()) - lon.min())
        return Region(float(lon.min()) + turn, float(lon.max()) + turn, float(lat.min()), float(lat.max()))

    @cached_property
    def spacing(self) -> float:
        """The usual distance between nodes along the finer axis, in degrees of arc."""
        steps = [np.median(np.diff(axis)) for axis in (self.x, self.y) if len(axis) > 1]
        step = float(min(steps, default=1.0))
        if not self.crs:
            return step
        lon, lat = self.positions(np.median(self.x) + np.array([0, step]), np.full(2, np.median(self.y)))
        return float(distance_km(lon[0], lat[0], lon[1], lat[1]) / KM_PER_DEGREE)

    def stencil(self, longitude: np.ndarray, latitude: np.ndarray) -> Stencil:
        if not self.dims:
            weight = np.where(np.isfinite(longitude) & (np.abs(latitude) <= 90), 1.0, np.nan)
            return Stencil(np.zeros((1, len(weight)), dtype=np.intp), weight[None])
        axis = self.x
        if self.crs:
            x, y = map(np.asarray, self._projection.transform(longitude, latitude))
        else:
            x = wrap_longitude(longitude, axis[0] - (0 if self.periodic else 1e-3))
            y = latitude
        if self.periodic and axis[-1] < axis[0] + 360:
            axis = np.append(axis, axis[0] + 360)
        left, right, across = bracket(axis, x)
        low, high, up = bracket(self.y, y)
        width = len(self.x)
        nodes = [row * width + column % width for row in (low, high) for column in (left, right)]
        weights = [row * column for row in (1 - up, up) for column in (1 - across, across)]
        return Stencil(np.array(nodes), np.array(weights))

    def lattice(self, region: Region | None = None) -> tuple[np.ndarray, np.ndarray]:
        """Longitudes and latitudes that show the grid: its own nodes, where it has any in degrees."""
        region = region or self.region
        if self.geographic:
            lon = np.unique(wrap_longitude(self.x, region.west - 1e-6).round(9))
            lon, lat = lon[lon <= region.east + 1e-6], self.y
            lat = lat[(lat >= region.south - 1e-6) & (lat <= region.north + 1e-6)]
            if len(lon) > 1 and len(lat) > 1:
                return lon, lat
        spans = region.east - region.west, region.north - region.south
        columns, rows = (int(np.clip(round(span / self.spacing), 1, 4000)) + 1 for span in spans)
        return np.linspace(region.west, region.east, columns), np.linspace(region.south, region.north, rows)
