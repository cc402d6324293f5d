"""The rounds of the inversion, from traces and a starting model to values at nodes."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np
import xarray as xr
from scipy.spatial import KDTree

from compute.contracts.study import Context
from compute.converted import traces as rf
from compute.converted.migration import placed
from compute.converted.tomography.bundles import Bundles, make_bundles
from compute.converted.tomography.crust import Crust, crust_of
from compute.converted.tomography.filling import neighbours_mean
from compute.converted.tomography.forward import Forward
from compute.converted.tomography.joint import JointProblem
from compute.converted.tomography.mesh import NodeMesh
from compute.converted.tomography.node_searches import NodeProblem, walk
from compute.converted.tomography.rays import FATES, Fate, Rays, shoot_rays
from compute.converted.tomography.settings import TomographySettings
from compute.converted.tomography.unknowns import Unknowns
from compute.earth import Model
from compute.earth.geodesy import Region, wrap_longitude
from compute.errors import InputError
from compute.inverse.search import Search

__all__: list[str] = []

_SHARPEST_GAUSS = 2.5  # by default: two layers explain nothing finer, and the time grows with it
_SHAPE_ROUNDS = 2
_SHAPE_STEPS = 240  # for each unknown
_SHAPE_SHARE = 0.1  # of the progress
_PS_DELAY = 0.13  # s for each km of crust
_PS_MARGIN = 1.5  # s


@dataclass(frozen=True)
class SelectedTraces:
    """The traces that can be inverted, with their `waveforms` as `forward` samples them."""

    traces: xr.Dataset
    waveforms: np.ndarray
    forward: Forward
    dropped: Counter[str]

    @property
    def events(self) -> np.ndarray:
        """Each trace's event, numbered from 0. A trace whose event has no name is one of its own."""
        names = self.traces.event.values.astype(str)
        return np.unique_inverse(
            np.where(names == "", np.arange(len(names)).astype(str), names)
        ).inverse_indices

    def only(self, rows: np.ndarray) -> "SelectedTraces":
        return replace(self, traces=self.traces.isel(trace=rows), waveforms=self.waveforms[rows])


@dataclass(frozen=True)
class Round:
    """`before` and `after` are the misfits of the `nodes` that have bundles."""

    rays: Rays
    fate: np.ndarray
    problem: JointProblem
    nodes: np.ndarray
    searches: dict[int, Search]
    points: np.ndarray
    at_bound: np.ndarray
    before: np.ndarray
    after: np.ndarray
    total_before: float
    total_after: float

    @property
    def ratios(self) -> np.ndarray:
        """Each node's final misfit over its initial one, as in the thesis's Figure 6.1.3."""
        return self.after / np.maximum(self.before, 1e-12)


def select_data(
    traces: xr.Dataset, settings: TomographySettings, needs_position: bool = True
) -> SelectedTraces:
    dropped: Counter[str] = Counter()
    kept = np.ones(traces.sizes["trace"], bool)

    def require(condition: np.ndarray, fault: str, cure: str) -> None:
        if lost := int((kept & ~condition).sum()):
            dropped[fault] = lost
        kept[~condition] = False
        if not kept.any():
            raise InputError(f"No trace is left to invert ({fault}): {cure}.")

    if needs_position:
        require(placed(traces), "no position or back-azimuth", "set stla, stlo and baz in the files")
    if settings.region:
        inside = Region.checked(settings.region).contains(traces.longitude.values, traces.latitude.values)
        require(
            inside, "outside the region", "give the region as west, east, south, north around the stations"
        )
    time = traces.time.values
    first, last = settings.window
    spanned = np.isfinite(traces.radial.sel(time=slice(first, last)).values).all(axis=1)
    step = time[1] - time[0]
    require(
        spanned & (time[0] - step < first) & (time[-1] + step > last),
        "shorter than the window",
        "narrow the window",
    )
    widths = traces.gauss.values
    gauss = settings.gauss or min(_SHARPEST_GAUSS, float(np.quantile(widths[kept], 0.1, method="lower")))
    require(widths >= 0.999 * gauss, "pulse broader than gauss", f"set gauss to {widths.max():.3g} or less")
    traces = traces if kept.all() else traces.isel(trace=kept)
    forward = Forward(gauss, settings.window, settings.amplitudes == "scaled")
    return SelectedTraces(
        traces.drop_dims("time"), rf.smoothed(traces, gauss, forward.time), forward, dropped
    )


def starting_crust(
    model: Model, traces: xr.Dataset, settings: TomographySettings
) -> tuple[Crust, tuple[str, ...]]:
    lon, lat, elevation = (traces[name].values for name in ("longitude", "latitude", "elevation"))
    unwrapped = wrap_longitude(lon, lon[0] - 180)
    region = Region(*(settings.region or (unwrapped.min(), unwrapped.max(), lat.min(), lat.max())))
    mesh = NodeMesh.around(region, settings.spacing, margin=settings.moho[1] / 3 + settings.spacing / 2)
    nodes = np.stack(np.meshgrid(*mesh.axes), axis=-1).reshape(-1, 2)
    nearest = KDTree(np.column_stack(mesh.project(lon, lat))).query(nodes)[1]
    crust, notes = crust_of(model, mesh, elevation[nearest], settings.sediments)
    if np.isnan(elevation).any():
        notes += ("Stations without an elevation stand on the start's ground.",)
    return crust, notes


def node_misfits(bundles: Bundles, misfits: np.ndarray) -> np.ndarray:
    """Equation 6.1.2 at each node that has bundles, in the order of their numbers."""
    index = np.unique(bundles.node, return_inverse=True)[1]
    return np.bincount(index, bundles.count * misfits) / np.bincount(index, bundles.count)


def run_rounds(
    data: SelectedTraces, start: Crust, unknowns: Unknowns, settings: TomographySettings, context: Context
) -> list[Round]:
    prior = np.clip(unknowns.read(start.values), unknowns.lower, unknowns.upper)
    points = prior
    if settings.multiples == "dipping" and "moho" in unknowns.names:
        points = _shape_from_ps(data, start, prior, unknowns, settings, context.within(0, _SHAPE_SHARE))
        context = context.within(_SHAPE_SHARE, 1)
    steps = [settings.steps] + [settings.later_steps] * (settings.rounds - 1)
    return _tours(data, start, prior, points, unknowns, settings, steps, "Round", context)


def _shape_from_ps(
    data: SelectedTraces,
    start: Crust,
    prior: np.ndarray,
    unknowns: Unknowns,
    settings: TomographySettings,
    context: Context,
) -> np.ndarray:
    """The Moho that the traces give up to the latest possible Ps, at the start's velocities.

    Its depth is off with Vp/Vs, but its dips are nearly right, and without those the multiples would mislead.
    """
    first, last = settings.window
    latest = max(_PS_DELAY * settings.moho[1] + _PS_MARGIN, first + _PS_MARGIN)
    forward = replace(data.forward, window=(first, min(last, latest)))
    early = replace(data, forward=forward, waveforms=data.waveforms[:, : len(forward.time)])
    free = unknowns.only("moho", "sediment_thickness", "sediment_vs")
    steps = max(min(settings.steps, _SHAPE_STEPS * int(np.count_nonzero(free.change))), 16)
    return _tours(
        early, start, prior, prior, free, settings, [steps] * _SHAPE_ROUNDS, "Shape, round", context
    )[-1].points


def _tours(
    data: SelectedTraces,
    start: Crust,
    prior: np.ndarray,
    points: np.ndarray,
    unknowns: Unknowns,
    settings: TomographySettings,
    steps: list[int],
    title: str,
    context: Context,
) -> list[Round]:
    """A round for each number of annealing `steps`, from `points`."""
    outset = points
    settled = np.zeros(len(prior), bool)
    progress = np.cumsum([0, *steps]) / sum(steps)
    rounds = []
    for number, (begun, done) in enumerate(pairwise(progress)):
        stage = f"{title} {number + 1} of {len(steps)}"
        context.progress(begun, f"{stage}: tracing rays")
        crust = start.with_values(unknowns.apply(points, start.values))
        rays = shoot_rays(crust, data.traces, settings.max_dip)
        bundles, fate = _bundled(crust, rays, data, settings)
        problem = JointProblem.on_mesh(start, prior, bundles, unknowns, data.forward)
        before = problem.misfits(points)
        bounds = unknowns.bounds(points)

        solve = partial(_solve_all, context.within(begun, done), f"{stage}: searching at nodes")
        seed = (settings.seed, number)
        searched = bundles.with_mean_rays() if settings.joint else bundles
        points, searches = walk(
            start, points, searched, unknowns, data.forward, settled, steps[number], seed, solve
        )
        nodes = np.unique(bundles.node)
        settled[nodes] = True
        # The unsettled neighbours moved with each node in its search: now they take that move for good.
        move, _ = neighbours_mean(start, points - outset, settled)
        moved = np.where(settled[:, None], points, outset + move)
        points = unknowns.realised(np.clip(moved, *bounds), start.values)
        settled[bundles.sampler.nodes] = True

        if settings.joint:
            context.progress(done, f"{stage}: adjusting all nodes together")
            points = problem.refine(points, *bounds)
        after = problem.misfits(points)
        ended = Round(
            rays=rays,
            fate=fate,
            problem=problem,
            nodes=nodes,
            searches=searches,
            points=points,
            at_bound=unknowns.at_bound(points, *bounds),
            before=node_misfits(bundles, before),
            after=node_misfits(bundles, after),
            total_before=float(np.average(before, weights=bundles.count)),
            total_after=float(np.average(after, weights=bundles.count)),
        )
        context.log(f"{stage}: {len(bundles)} bundles at {len(nodes)} nodes, misfit {ended.total_after:.4f}")
        rounds.append(ended)
    return rounds


def _bundled(
    crust: Crust, rays: Rays, data: SelectedTraces, settings: TomographySettings
) -> tuple[Bundles, np.ndarray]:
    bundles, fate = make_bundles(
        crust,
        rays,
        data.traces,
        data.waveforms,
        settings.block,
        settings.sector,
        settings.min_rays,
        settings.multiples == "dipping",
    )
    if not len(bundles):
        reason = FATES[Fate(int(np.bincount(fate).argmax()))]
        raise InputError(
            f"The {len(fate)} rays make no bundle of {settings.min_rays} (mostly: {reason}): "
            "lower min_rays, or widen block and sector."
        )
    return bundles, fate


def _solve_all(
    context: Context, stage: str, problems: list[NodeProblem], begun: float, done: float
) -> list[Search]:
    return context.map(NodeProblem.solve, problems, stage, (begun, done))
