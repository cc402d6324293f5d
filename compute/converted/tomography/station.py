"""The inversion at a single node, whose column lies beneath one station."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from compute.contracts import Observations
from compute.converted.tomography.bundles import Sampler, stack_groups
from compute.converted.tomography.crust import GROUND, MOHO, QUANTITIES, as_column, columns_of
from compute.converted.tomography.joint import JointProblem
from compute.converted.tomography.node_searches import NodeProblem
from compute.converted.tomography.rounds import select_data
from compute.converted.tomography.settings import TomographySettings
from compute.converted.tomography.unknowns import Unknowns
from compute.converted.traces import of_station, usable
from compute.earth import Model
from compute.earth.column import Column
from compute.earth.completion import Completion
from compute.errors import InputError
from compute.inverse.search import Search

__all__: list[str] = []

_SLOWNESS_GROUPS = 4


@dataclass(frozen=True)
class NodeFit:
    """The unknowns at a node, the points that its search tried, and the waveforms as (bundle, time).

    `errors` are standard deviations, and `at_bound` is -1, 0 or 1.
    """

    title: str
    names: tuple[str, ...]
    values: np.ndarray
    errors: np.ndarray
    start: np.ndarray
    at_bound: np.ndarray
    search: Search
    time: np.ndarray
    labels: tuple[str, ...]
    rays: np.ndarray
    observed: np.ndarray
    initial: np.ndarray
    fitted: np.ndarray
    column: Column | None = None

    def misfit(self, synthetics: np.ndarray) -> float:
        """Equation 6.1.2, for `initial` or `fitted`."""
        return float(
            np.average(np.sqrt(np.mean((self.observed - synthetics) ** 2, axis=1)), weights=self.rays)
        )


def fit_station(observations: Observations, station: str, start: Model, **settings: Any) -> NodeFit:
    """Fit one flat column to a station's receiver functions, stacked by slowness.

    `settings` are those of the study `converted-wave`, such as `parameters=5` or `sediments=True`.
    """
    traces = of_station(usable(observations), station)
    lon, lat, elevation = (traces[name].values[:1] for name in ("longitude", "latitude", "elevation"))
    completion = Completion(start, lon, lat, ground=elevation)
    column = columns_of(completion, bool(settings.get("sediments")))[0]
    if not np.isfinite(column).all():
        raise InputError(f"{start.title} has no data beneath {station}: choose a start that covers it.")
    if np.isfinite(elevation[0]):
        column[:, GROUND] = -elevation
    # The Alpine cap on the Moho would be an odd default under Tibet or the Andes.
    roomy = {"moho": (min(15.0, max(3.0, column[0, MOHO] - 5)), max(65.0, column[0, MOHO] + 12))}
    return fit_column(traces, column[0], TomographySettings.checked(data=station, **roomy | settings))


def fit_column(traces: xr.Dataset, column: np.ndarray, settings: TomographySettings) -> NodeFit:
    data = select_data(traces, settings, needs_position=False)
    unknowns = Unknowns(settings)
    order = np.argsort(data.traces.slowness.values, kind="stable")
    count = int(np.clip(len(order) // 3, 1, _SLOWNESS_GROUPS))
    weights = np.ones((count, QUANTITIES, 1))
    sampler = Sampler(np.zeros(weights.shape, int), weights, np.full(count, column[GROUND]))
    group = np.arange(len(order)) * count // len(order)
    bundles = stack_groups(data.traces, data.waveforms, order, group, np.zeros(count, int), sampler)

    prior = np.clip(unknowns.read(column), unknowns.lower, unknowns.upper)
    only = np.zeros(1, int)
    joint = JointProblem(
        unknowns, data.forward, bundles, column[None], prior[None], only, np.empty((0, 2), int)
    )
    search = NodeProblem(
        unknowns,
        data.forward,
        column,
        prior,
        joint.columns(prior[None]),
        weights[..., 0],
        bundles.stack,
        bundles.slowness,
        bundles.count,
        settings.steps,
        (settings.seed,),
    ).solve()
    bounds = unknowns.bounds(prior[None])
    best = joint.refine(search.best[None], *bounds)[0] if settings.joint else search.best
    return NodeFit(
        str(traces.station.values[0]),
        unknowns.names,
        best,
        joint.errors(best[None])[0],
        prior,
        unknowns.at_bound(best[None], *bounds)[0],
        search,
        data.forward.time,
        tuple(f"{slowness:.3f} s/km" for slowness in bundles.slowness.mean(axis=1)),
        bundles.count,
        bundles.stack,
        joint.synthetics(prior[None]),
        joint.synthetics(best[None]),
        as_column(unknowns.apply(best, column)),
    )
