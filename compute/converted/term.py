"""Each station's stack of receiver functions, as a term of the engine."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr
from scipy import sparse

from compute.contracts import Observations
from compute.converted import traces as rf
from compute.converted.comparison import predict, station_crusts
from compute.converted.synthetic import synthetic_rf
from compute.earth import Model
from compute.earth.geodesy import Region
from compute.inverse.crust import LAYERS, Crust, Rock, by_quantity
from compute.inverse.term import SparseDerivative, Term

__all__: list[str] = []

_GAUSS = 1.0  # A crust of a few smooth layers explains nothing sharper.
_FINE_TIME = np.arange(-4, 28, 0.25)  # s
_ON_TIME = slice(16, None, 4)
_TIME = _FINE_TIME[_ON_TIME]  # from the direct P, about one independent sample each
_LEAST_ERROR = 0.012
_ABOVE_HALF_SPACE = LAYERS.index("lid") + 1


@dataclass(frozen=True)
class ReceiverTerm(Term):
    kind = "receiver-functions"
    title = "Receiver functions"
    unit = ""

    stations: tuple[xr.Dataset, ...]
    sharpness: float = 1.0

    @classmethod
    def of(cls, data: Observations, region: Region) -> "ReceiverTerm":
        traces = rf.usable(data)
        is_long = np.isfinite(traces.radial.interp(time=_TIME[[0, -1]]).values).all(axis=1)
        traces = traces.isel(trace=is_long & region.contains(traces.longitude.values, traces.latitude.values))
        stations = (
            tuple(traces.isel(trace=rows) for rows in rf.by_station(traces).values())
            if traces.sizes["trace"]
            else ()
        )
        station = np.repeat(np.arange(len(stations)), len(_TIME))
        return cls(np.empty(0), np.empty(0), station, station, stations)._stacked(1)

    def _gauss(self, traces: xr.Dataset) -> float:
        return min(float(traces.gauss.min()), self.sharpness * _GAUSS)

    def _stacked(self, sharpness: float) -> "ReceiverTerm":
        term = replace(self, sharpness=sharpness)
        rows = [rf.smoothed(traces, term._gauss(traces), _TIME) for traces in self.stations]
        noise = [np.sqrt(each.var(axis=0).mean() / max(len(each) - 1, 1)) for each in rows]
        errors = np.repeat(np.hypot(noise, _LEAST_ERROR), len(_TIME))
        return replace(term, observed=np.ravel([each.mean(axis=0) for each in rows]), errors=errors)

    def blurred(self, sharpness: float) -> "ReceiverTerm":
        """Broad pulses overlap those of a Moho that is still far off."""
        return self if sharpness == 1 else self._stacked(sharpness)

    @cached_property
    def _firsts(self) -> xr.Dataset:
        return xr.concat([traces.drop_dims("time").isel(trace=[0]) for traces in self.stations], "trace")

    def predict(self, model: Model) -> np.ndarray:
        stacks = np.full((len(self.stations), len(_TIME)), np.nan)
        crusts = station_crusts(model, self._firsts, list(range(len(self.stations))))
        for stack, crust, traces in zip(stacks, crusts, self.stations, strict=True):
            if crust:
                smooth = traces.assign(gauss=xr.full_like(traces.gauss, self._gauss(traces)))
                stack[:] = rf.mean_trace(predict(crust, smooth, _FINE_TIME).radial)[_ON_TIME]
        return stacks.ravel()

    def flat_stacks(self, station: int, rock: Rock) -> np.ndarray:
        """One station's stack for each of the rock's columns."""
        traces = self.stations[station]
        slowness = np.quantile(traces.slowness.values, [1 / 6, 1 / 2, 5 / 6])
        columns = np.repeat(rock.staircase(4)[:, : 4 * _ABOVE_HALF_SPACE], len(slowness), axis=0)
        thickness, vp, vs, density = np.moveaxis(columns, -1, 0)
        sampling: dict[str, Any] = {
            "dt": _FINE_TIME[1] - _FINE_TIME[0],
            "npts": len(_FINE_TIME),
            "shift": -_FINE_TIME[0],
        }
        each = np.resize(slowness, len(columns))
        found = synthetic_rf(thickness, vp, vs, density, each, gauss=self._gauss(traces), **sampling)
        return found.reshape(-1, len(slowness), len(_FINE_TIME)).mean(axis=1)[:, _ON_TIME]

    def _own_stacks(self, rock: Rock) -> np.ndarray:
        """Each station's, from its own column."""
        alone = (Rock(*(part[..., [station]] for part in rock)) for station in range(len(self.stations)))
        return np.ravel([self.flat_stacks(station, own) for station, own in enumerate(alone)])

    def sampler(self, crust: Crust) -> sparse.csr_array:
        return crust.sampler(self._firsts.longitude.values, self._firsts.latitude.values)

    def linearise(self, crust: Crust, rows: np.ndarray) -> SparseDerivative:
        """Of flat layers: the dips are in the prediction alone."""
        sampler = self.sampler(crust)
        slopes = by_quantity(self._own_stacks, crust.values @ sampler.T)
        return SparseDerivative.at_places(slopes[:, rows], sampler[self.group[rows]])
