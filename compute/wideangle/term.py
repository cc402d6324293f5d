"""Times of PmP as a term of the engine."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse

from compute.contracts.observations import Observations, variable
from compute.earth import Model
from compute.earth.geodesy import Region, distance_km, wrap_longitude
from compute.inverse.crust import LAYERS, MOHO, Crust, Rock, by_quantity, rock_of
from compute.inverse.term import SparseDerivative, Term
from compute.wideangle.picks import predict, traced

__all__: list[str] = []

_LEAST_ERROR = 0.1  # s
_PARTS = 3  # of each layer
_IN_CRUST = _PARTS * LAYERS.index("lid")


@dataclass(frozen=True)
class ReflectionTerm(Term):
    kind = "wide-angle"
    title = "PmP times"
    unit = "s"

    picks: Observations

    @classmethod
    def of(cls, data: Observations, region: Region) -> "ReflectionTerm":
        kept = (variable(data, "phase").astype(str) == "PmP") & np.isfinite(variable(data, "travel_time"))
        for end in ("", "shot_"):
            kept &= region.contains(variable(data, f"{end}longitude"), variable(data, f"{end}latitude"))
        picks = Observations(data.dataset.isel(point=kept))
        return cls(
            observed=variable(picks, "travel_time"),
            errors=np.fmax(variable(picks, "error"), _LEAST_ERROR),
            sort=np.zeros(kept.sum(), int),
            group=np.unique_inverse(variable(picks, "shot").astype(str)).inverse_indices,
            picks=picks,
        )

    def predict(self, model: Model) -> np.ndarray:
        return predict(model, self.picks)[0]

    def linearise(self, crust: Crust, rows: np.ndarray) -> SparseDerivative:
        """Each leg is the ray of the column at its reflection point, and samples the crust on its way."""
        bounces = np.full((3, len(self.observed)), np.nan)
        for gather, medium, arrivals in traced(crust.model, self.picks):
            for row, arrival in zip(gather.rows, arrivals, strict=True):
                if medium and arrival.contacts:
                    contact = arrival.contacts[0]
                    longitude, latitude, _ = medium.box.locate(contact.point[None])
                    bounces[:, row] = longitude[0], latitude[0], contact.derivative
        longitude, latitude, by_depth = np.nan_to_num(bounces[:, rows])
        sampler = crust.sampler(longitude, latitude)
        values = crust.values @ sampler.T
        values[:, sampler.sum(axis=1) == 0] = crust.values[:, :1]  # Their rows stay empty.
        slopes = np.zeros((len(values) - 1, len(rows)))
        slopes[MOHO] = by_depth
        matrix = SparseDerivative.at_places(slopes, sampler).matrix
        for end in ("", "shot_"):
            east, north = (variable(self.picks, f"{end}{name}")[rows] for name in ("longitude", "latitude"))
            rock = rock_of(values)
            ray = _ray_to(rock, distance_km(longitude, latitude, east, north))
            reach = _reaches(rock, ray)
            share = 1 - (np.cumsum(reach, axis=0) - reach / 2) / reach.sum(axis=0).clip(1e-9)
            by_part = by_quantity(partial(_delays, ray=ray, usual=rock), values)
            for part, along in enumerate(share):
                places = (
                    longitude + along * wrap_longitude(east - longitude),
                    latitude + along * (north - latitude),
                )
                matrix += SparseDerivative.at_places(by_part[:, part], crust.sampler(*places)).matrix
        return SparseDerivative(sparse.csr_array(matrix))


def _crustal_parts(rock: Rock) -> tuple[np.ndarray, np.ndarray]:
    thickness, vp, _, _ = rock.staircase(_PARTS).T[:, :_IN_CRUST]
    return thickness, vp


def _reaches(rock: Rock, ray: np.ndarray) -> np.ndarray:
    thickness, vp = _crustal_parts(rock)
    return thickness * ray * vp / np.sqrt(1 - (ray * vp) ** 2)


def _ray_to(rock: Rock, distance: np.ndarray) -> np.ndarray:
    """The slowness of the ray that rises from the Moho to the ground within this distance, by halving."""
    low = np.zeros(len(distance))
    high = 0.995 / _crustal_parts(rock)[1].max(axis=0)
    for _ in range(24):
        ray = (low + high) / 2
        is_short = _reaches(rock, ray).sum(axis=0) < distance
        low, high = np.where(is_short, ray, low), np.where(is_short, high, ray)
    return low


def _delays(rock: Rock, ray: np.ndarray, usual: Rock) -> np.ndarray:
    """Each part's vertical time, down to the `usual` Moho: the reflection point has its own derivative."""
    thickness, vp = _crustal_parts(rock)
    thickness[-1] -= thickness.sum(axis=0) - _crustal_parts(usual)[0].sum(axis=0)
    return thickness * np.sqrt(vp**-2 - ray**2)
