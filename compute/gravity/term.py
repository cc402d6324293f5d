"""Gravity as a term of the engine, with a regional plane of its own."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from compute.contracts.observations import Observations, variable
from compute.earth import Model
from compute.earth.geodesy import EARTH_RADIUS, KM_PER_DEGREE, Region, squares_of, wrap_longitude
from compute.gravity.attraction import G
from compute.gravity.measurements import bouguer_of
from compute.gravity.prediction import bouguer_gravity
from compute.inverse.crust import FREE, MANTLE_DEPTHS, Crust, Rock, by_quantity
from compute.inverse.term import Term

__all__: list[str] = []

_LEAST_ERROR = 5.0  # mGal: what a mesh cannot hold
_BLOCK = 100.0  # km
_MOST_INVERTED = 1500
_SHEETS = np.array([0, 7, 17, 30, 46, 66, MANTLE_DEPTHS[0]])  # km: a change of mass is shared among these
_MANTLE = 3.33  # g/cm³
_BEYOND = 500.0  # km to which the mesh's edge goes on


@dataclass(frozen=True)
class _SheetDerivative:
    """`masses` is (sheets × nodes, FREE × plates × nodes), and `pulls` (rows, sheets × nodes)."""

    masses: sparse.csr_array
    pulls: np.ndarray

    def forward(self, change: np.ndarray) -> np.ndarray:
        return self.pulls @ (self.masses @ change.reshape(-1, change.shape[-1]))

    def adjoint(self, values: np.ndarray) -> np.ndarray:
        return (self.masses.T @ (values.T @ self.pulls).T).reshape(FREE, -1, values.shape[-1])


@dataclass(frozen=True)
class GravityTerm(Term):
    kind = "gravity"
    title = "Gravity"
    unit = "mGal"

    longitude: np.ndarray
    latitude: np.ndarray
    height: np.ndarray
    spacing: float

    @classmethod
    def of(cls, data: Observations, region: Region, spacing: float) -> "GravityTerm":
        found = bouguer_of(data)
        inside = region.contains(found.longitude, found.latitude) & np.isfinite(found.values)
        longitude = wrap_longitude(found.longitude[inside], region.west)
        latitude = found.latitude[inside]
        return cls(
            observed=found.values[inside],
            errors=np.fmax(variable(data, "error")[inside], _LEAST_ERROR),
            sort=np.zeros(len(longitude), int),
            group=squares_of(longitude, latitude, _BLOCK),
            longitude=longitude,
            latitude=latitude,
            height=found.height[inside],
            spacing=spacing,
        )

    @property
    def nuisance(self) -> np.ndarray:
        east, north = (values - values.mean() for values in (self.longitude, self.latitude))
        return np.column_stack([np.ones(len(east)), east, north])

    @property
    def inverted(self) -> np.ndarray:
        """One point to a square of about the mesh's spacing: more would say nothing new."""
        size = self.spacing
        while (squares := squares_of(self.longitude, self.latitude, size)).max() >= _MOST_INVERTED:
            size *= 1.05
        means = [
            np.bincount(squares, values) / np.bincount(squares) for values in (self.longitude, self.latitude)
        ]
        order = np.argsort(
            np.hypot(self.longitude - means[0][squares], self.latitude - means[1][squares]), kind="stable"
        )
        chosen = np.zeros(len(squares), bool)
        chosen[order[np.unique(squares[order], return_index=True)[1]]] = True
        return chosen

    def predict(self, model: Model) -> np.ndarray:
        return bouguer_gravity(model, self.longitude, self.latitude, self.height).values

    def linearise(self, crust: Crust, rows: np.ndarray) -> _SheetDerivative:
        holder = crust.sampler(*(axis.ravel() for axis in np.meshgrid(crust.longitude, crust.latitude)))
        slopes = by_quantity(_on_sheets, crust.values)
        blocks = [[holder @ sparse.diags_array(each) for each in sheet] for sheet in slopes.swapaxes(0, 1)]
        pulls = [self._pull_of_sheet(crust, rows, depth) for depth in _SHEETS]
        return _SheetDerivative(sparse.block_array(blocks, format="csr", dtype=np.float32), np.hstack(pulls))

    def _pull_of_sheet(self, crust: Crust, rows: np.ndarray, depth: float) -> np.ndarray:
        """Of a unit mass on each node's cell, as (rows, nodes): its solid angle, and the curvature."""
        scale = KM_PER_DEGREE * np.cos(np.radians(self.latitude[rows, None]))
        x = ((_edges(crust.longitude, scale.mean()) - self.longitude[rows, None]) * scale)[:, None].astype(
            np.float32
        )
        y = ((_edges(crust.latitude, KM_PER_DEGREE) - self.latitude[rows, None]) * KM_PER_DEGREE)[
            ..., None
        ].astype(np.float32)
        z = np.maximum(self.height[rows] + depth, 0.5)[:, None, None].astype(np.float32)
        corners = np.arctan(x * y / (z * np.sqrt(x**2 + y**2 + z**2)))
        corners += (x * np.arcsinh(y / np.hypot(x, z)) + y * np.arcsinh(x / np.hypot(y, z))) / np.float32(
            2 * EARTH_RADIUS
        )
        return np.float32(G) * np.diff(np.diff(corners, axis=1), axis=2).reshape(len(rows), -1)


def _edges(nodes: np.ndarray, km_per_degree: float) -> np.ndarray:
    beyond = _BEYOND / km_per_degree
    return np.concatenate([nodes[:1] - beyond, (nodes[1:] + nodes[:-1]) / 2, nodes[-1:] + beyond])


def _on_sheets(rock: Rock) -> np.ndarray:
    """Each bit of mass shared between the two _SHEETS around it, as (sheets, places)."""
    thickness, _, _, density = rock.staircase(8).T
    middles = rock.depth[0] + np.cumsum(thickness, axis=0) - thickness / 2
    # Against the mantle, or the parts that slide through it as the Moho moves would seem to carry mass.
    mass = thickness * (density - _MANTLE) * (middles < _SHEETS[-1])
    return np.array([(np.interp(middles, _SHEETS, hat) * mass).sum(axis=0) for hat in np.eye(len(_SHEETS))])
