"""Dispersion as a term of the engine: along paths or at places, of any wave, mode, phase or group."""

from dataclasses import dataclass
from functools import partial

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
from compute.surface.path_derivative import BRANCH, Branch, PathDerivative, path_derivative

__all__: list[str] = []

_LEAST_ERROR = 0.02  # km/s: what great circles and isotropy leave, however well a velocity is measured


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
            sort=table.groupby([*BRANCH, octaves]).ngroup().to_numpy(),
            group=np.unique_inverse(path[is_inside[path]]).inverse_indices,
            table=table.reset_index(drop=True),
        )

    def predict(self, model: Model) -> np.ndarray:
        solver = along_paths if ENDS[0] in self.table else at_places
        predicted = np.empty(len(self.table))
        for (wave, mode, group), rows in self.table.groupby(BRANCH):
            predicted[rows.index], _ = solver(model, rows, wave, int(mode), bool(group))
        return predicted

    def linearise(self, crust: Crust, rows: np.ndarray) -> PathDerivative:
        table = self.table.iloc[rows]
        ends, path = _ends_of(table)
        on_path, longitude, latitude = points_along(ends, np.diff(crust.latitude)[0] * KM_PER_DEGREE / 2)
        mean = sparse.csr_array((1 / np.bincount(on_path)[on_path], (on_path, np.arange(len(on_path)))))
        shares = mean @ crust.sampler(longitude, latitude)
        return path_derivative(table, path, shares, partial(_kernels, crust))


def _kernels(crust: Crust, branch: Branch, nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    values = crust.values[:, nodes]
    return _slowness(branch, rock_of(values)), by_quantity(partial(_slowness, branch), values)


def _slowness(branch: Branch, rock: Rock) -> np.ndarray:
    """As (places, periods), under any sea and over the reference's deep mantle."""
    top = MANTLE_DEPTHS[-1]
    bottom = max(depth_reached(branch.periods, branch.mode + 1), top + 1)
    edges = np.geomspace(top, bottom, 2 + int(4 * np.log(bottom / top)))
    middles = (edges[1:] + edges[:-1]) / 2
    deep = [default_reference().sample(name, 0, 0, middles) for name in ("vp", "vs", "density")]
    below = np.column_stack([np.diff(edges), *deep])
    below = np.vstack([below, below[-1] * [0, 1, 1, 1]])
    sea = np.column_stack(np.broadcast_arrays(np.maximum(rock.depth[0], 0), *WATER))[:, None]
    columns = np.concatenate([sea, rock.staircase(2), np.tile(below, (len(sea), 1, 1))], axis=1)
    return 1 / column_velocities(columns, *branch)


def _ends_of(table: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """A curve is a path of no length."""
    if ENDS[0] not in table:
        table = table.assign(**dict(zip(ENDS, [table["longitude"], table["latitude"]] * 2, strict=True)))
    return unique_paths(table)
