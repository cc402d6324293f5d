"""Dispersion as a term of the engine: along paths or at places, of any wave, mode, phase or group."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from compute.contracts import Observations
from compute.earth import Model
from compute.earth.geodesy import KM_PER_DEGREE, Region
from compute.earth.model import default_reference
from compute.inverse.crust import MANTLE_DEPTHS, Crust, Rock, by_quantity, rock_of
from compute.inverse.term import Term
from compute.surface.dispersion import ENDS, along_paths, at_places, unique_paths
from compute.surface.equal_area import points_along
from compute.surface.layers import WATER, column_velocities, depth_reached

__all__: list[str] = []

_BRANCH = ["wave", "mode", "group"]
_LEAST_ERROR = 0.02  # km/s: what great circles and isotropy leave, however well a velocity is measured
_MOST_PERIODS = 16  # of a branch, at which derivatives are found


@dataclass(frozen=True)
class _PathDerivative:
    """`kernels` is (nodes in use, maps, FREE), of slowness. `shares` is (paths, nodes in use).

    `picks` is (rows, paths × maps), and turns each row's own slowness into its velocity.
    """

    nodes: np.ndarray
    size: int
    kernels: np.ndarray
    shares: sparse.csr_array
    picks: sparse.csr_array

    def forward(self, change: np.ndarray) -> np.ndarray:
        maps = self.kernels @ change[:, self.nodes].swapaxes(0, 1)
        return self.picks @ (self.shares @ maps.reshape(len(maps), -1)).reshape(-1, change.shape[-1])

    def adjoint(self, values: np.ndarray) -> np.ndarray:
        paths = (self.picks.T @ values).reshape(self.shares.shape[0], -1)
        maps = (self.shares.T @ paths).reshape(len(self.nodes), -1, values.shape[-1])
        change = np.zeros((self.kernels.shape[-1], self.size, values.shape[-1]), values.dtype)
        change[:, self.nodes] = (self.kernels.mT @ maps).swapaxes(0, 1)
        return change


@dataclass(frozen=True)
class DispersionTerm(Term):
    kind = "dispersion"
    title = "Dispersion"
    unit = "km/s"

    table: pd.DataFrame

    @classmethod
    def of(cls, data: Observations, region: Region, periods: tuple[float, float]) -> "DispersionTerm":
        """Of the paths that lie within the region all the way."""
        table = data.dataset.to_dataframe()
        table = table[table["period"].between(*periods) & np.isfinite(table["longitude"] + table["latitude"])]
        ends, path = _ends_of(table)
        on_path, longitude, latitude = points_along(ends, 20)
        is_outside = np.bincount(on_path, ~region.contains(longitude, latitude), len(ends)) > 0
        is_inside = ~is_outside & region.contains(*ends.T[:2]) & region.contains(*ends.T[2:])
        table = table[is_inside[path]]
        octaves = np.round(3 * np.log2(table["period"]))
        return cls(
            observed=table["velocity"].to_numpy(),
            errors=np.fmax(table["error"].to_numpy(), _LEAST_ERROR),
            sort=table.groupby([*_BRANCH, octaves]).ngroup().to_numpy(),
            group=np.unique_inverse(path[is_inside[path]]).inverse_indices,
            table=table.reset_index(drop=True),
        )

    def predict(self, model: Model) -> np.ndarray:
        solver = along_paths if ENDS[0] in self.table else at_places
        predicted = np.empty(len(self.table))
        for (wave, mode, group), rows in self.table.groupby(_BRANCH):
            predicted[rows.index], _ = solver(model, rows, wave, int(mode), bool(group))
        return predicted

    def linearise(self, crust: Crust, rows: np.ndarray) -> _PathDerivative:
        table = self.table.iloc[rows].reset_index(drop=True)
        ends, path = _ends_of(table)
        on_path, longitude, latitude = points_along(ends, np.diff(crust.latitude)[0] * KM_PER_DEGREE / 2)
        mean = sparse.csr_array((1 / np.bincount(on_path)[on_path], (on_path, np.arange(len(on_path)))))
        shares = mean @ crust.sampler(longitude, latitude)
        nodes = np.unique(shares.indices)
        shares = shares[:, nodes]

        kernels: list[np.ndarray] = []
        place = np.empty(len(table))  # of each row among the maps
        slowness = np.empty(len(table))
        for (wave, mode, group), own in table.groupby(_BRANCH):
            periods = np.unique(own["period"])
            if len(periods) > _MOST_PERIODS:
                periods = np.geomspace(periods[0], periods[-1], _MOST_PERIODS)
            branch = _Branch(periods, wave, int(mode), bool(group))
            between = np.interp(np.log(own["period"]), np.log(periods), np.arange(len(periods)))
            place[own.index] = sum(each.shape[-1] for each in kernels) + between
            kernels.append(by_quantity(branch.slowness, crust.values[:, nodes]))
            maps = shares @ np.nan_to_num(branch.slowness(rock_of(crust.values[:, nodes])), nan=0.25)
            slowness[own.index] = maps[path[own.index], np.rint(between).astype(int)]
        stacked = np.concatenate(kernels, axis=-1).transpose(1, 2, 0).astype(np.float32)
        count = stacked.shape[1]
        sides = np.array([np.floor(place), np.ceil(place)], int)
        weights = np.array([1 - place % 1, place % 1]) * -(slowness**-2)
        where = np.tile(np.arange(len(table)), 2), (path * count + sides).ravel()
        picks = sparse.csr_array((weights.ravel(), where), (len(table), len(ends) * count), np.float32)
        return _PathDerivative(
            nodes, len(crust.present), np.ascontiguousarray(stacked), shares.astype(np.float32), picks
        )


@dataclass(frozen=True)
class _Branch:
    periods: np.ndarray
    wave: str
    mode: int
    group: bool

    def slowness(self, rock: Rock) -> np.ndarray:
        """As (places, periods), under any sea and over the reference's deep mantle."""
        bottom = max(depth_reached(self.periods, self.mode + 1), MANTLE_DEPTHS[-1] + 1)
        edges = np.geomspace(MANTLE_DEPTHS[-1], bottom, 2 + int(4 * np.log(bottom / MANTLE_DEPTHS[-1])))
        deep = [
            default_reference().sample(name, 0, 0, (edges[1:] + edges[:-1]) / 2)
            for name in ("vp", "vs", "density")
        ]
        below = np.column_stack([np.diff(edges), *deep])
        below = np.vstack([below, below[-1] * [0, 1, 1, 1]])
        sea = np.column_stack(np.broadcast_arrays(np.maximum(rock.depth[0], 0), *WATER))[:, None]
        columns = np.concatenate([sea, rock.staircase(2), np.tile(below, (len(sea), 1, 1))], axis=1)
        return 1 / column_velocities(columns, self.periods, self.wave, self.mode, self.group)


def _ends_of(table: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """A curve is a path of no length."""
    if ENDS[0] not in table:
        table = table.assign(**dict(zip(ENDS, [table["longitude"], table["latitude"]] * 2, strict=True)))
    return unique_paths(table)
