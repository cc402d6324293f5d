"""Moho depths and crustal Vp/Vs at points, as a term of the engine."""

from dataclasses import dataclass

import numpy as np

from compute import points
from compute.contracts.observations import Observations, variable
from compute.earth import Model
from compute.earth.geodesy import Region, squares_of
from compute.inverse.crust import LAYERS, Crust, Rock, by_quantity
from compute.inverse.term import SparseDerivative, Term

__all__: list[str] = []

_BLOCK = 50.0  # km
_IN_CRUST = LAYERS.index("lid")


@dataclass(frozen=True)
class _PointTerm(Term):
    longitude: np.ndarray
    latitude: np.ndarray

    @classmethod
    def _of(cls, data: Observations, region: Region, values: np.ndarray, errors: np.ndarray) -> "_PointTerm":
        longitude, latitude = (variable(data, name).astype(float) for name in ("longitude", "latitude"))
        kept = region.contains(longitude, latitude) & np.isfinite(values)
        places = longitude[kept], latitude[kept]
        return cls(
            values[kept], errors[kept], np.zeros(kept.sum(), int), squares_of(*places, _BLOCK), *places
        )

    @staticmethod
    def _of_rock(rock: Rock) -> np.ndarray:
        raise NotImplementedError

    def linearise(self, crust: Crust, rows: np.ndarray) -> SparseDerivative:
        sampler = crust.sampler(self.longitude[rows], self.latitude[rows])
        return SparseDerivative.at_places(by_quantity(self._of_rock, crust.values @ sampler.T), sampler)


class MohoTerm(_PointTerm):
    kind = "moho"
    title = "Moho points"
    unit = "km"
    leads = True

    _LEAST_ERROR = 3.0  # km: a pick rests on an assumed velocity, whatever its own error

    @classmethod
    def of(cls, data: Observations, region: Region) -> Term:
        depth, *errors = points.observed(data, "moho")
        return cls._of(data, region, depth, np.fmax(np.mean(errors, axis=0), cls._LEAST_ERROR))

    @staticmethod
    def _of_rock(rock: Rock) -> np.ndarray:
        return rock.depth[_IN_CRUST]

    def predict(self, model: Model) -> np.ndarray:
        known = "moho" in model.fields
        return model.sample("moho", self.longitude, self.latitude) if known else self.observed * np.nan


class VpVsTerm(_PointTerm):
    kind = "vpvs"
    title = "Vp/Vs points"
    unit = ""

    _LEAST_ERROR = 0.05

    @classmethod
    def of(cls, data: Observations, region: Region) -> Term:
        ratio, *errors = points.observed(data, "vpvs")
        return cls._of(data, region, ratio, np.fmax(np.mean(errors, axis=0), cls._LEAST_ERROR))

    @staticmethod
    def _of_rock(rock: Rock) -> np.ndarray:
        thickness, vp, vs, _ = rock.staircase(2).T[:, : 2 * _IN_CRUST]
        return (thickness / vs).sum(axis=0) / (thickness / vp).sum(axis=0)

    def predict(self, model: Model) -> np.ndarray:
        known = "crustal_vpvs" in model.fields
        return (
            model.sample("crustal_vpvs", self.longitude, self.latitude) if known else self.observed * np.nan
        )
