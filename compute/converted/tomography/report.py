"""From the rounds of an inversion to a Model that carries its own evidence, with tables and warnings."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd

from compute.contracts.study import Chart, Result
from compute.converted.tomography.crust import MOHO
from compute.converted.tomography.evidence import MARK, VERSION, gather, node_table
from compute.converted.tomography.rays import FATES, Fate
from compute.converted.tomography.rounds import Round, SelectedTraces
from compute.converted.tomography.solution import Solution, Status
from compute.converted.tomography.unknowns import UNKNOWNS

__all__: list[str] = []

_FAR_FROM_START = 10.0  # km
_MANY_NODES = 0.2  # of those resolved
_LEAST_EXPLAINED = 50.0  # per cent
_DIRECT_PULSE = 1.5  # its length in s, times the Gaussian
_CURES = {
    FATES[Fate.SPARSE]: "lower min_rays, or widen block and sector",
    FATES[Fate.WALL]: "check the start's plates, or raise max_dip",
    "shorter than the window": "narrow the window",
    "pulse broader than gauss": "lower gauss",
    "outside the region": "widen the region, unless that is meant",
}


def build_result(
    solution: Solution, rounds: list[Round], data: SelectedTraces, rejected: int, **attrs: object
) -> Result:
    evidence = gather(solution, rounds)
    model = solution.crust.to_model(evidence, gauss=data.forward.gauss, **attrs | {MARK: VERSION})
    last = rounds[-1]
    bundles = last.problem.bundles
    lost = data.dropped + Counter({FATES[fate]: int((last.fate == fate).sum()) for fate in Fate if fate})
    used = int(bundles.count.sum())
    late = evidence.time.values > _DIRECT_PULSE / data.forward.gauss
    explained = explained_percent(
        evidence.bundle_stack.values[:, late], evidence.bundle_fit.values[:, late], bundles.count
    )
    delivered_misfit = np.average(last.problem.misfits(solution.points), weights=bundles.count)
    summary = {
        "stations": len(set(data.traces.station.values)),
        "traces": used + lost.total(),
        "rays_used": used,
        "rays_dropped": dict(lost),
        "rejected_beforehand": rejected,
        "largest_miss_m": round(1000 * float(last.rays.miss[last.fate == Fate.USED].max()), 3),
        "bundles": len(bundles),
        "nodes": len(last.nodes),
        **{f"nodes_{kind.name.lower()}": int((solution.status == kind).sum()) for kind in Status if kind},
        "nodes_at_a_bound": _counts_at_a_bound(solution),
        "gauss": round(data.forward.gauss, 3),
        "misfit_start": round(rounds[0].total_before, 5),
        "misfit_by_round": [round(each.total_after, 5) for each in rounds],
        "misfit_after_filling": round(float(delivered_misfit), 5),
        "explained_percent": round(explained, 1),
        "max_misfit": round(solution.threshold, 5),
        "moho_km": _moho_range(solution),
    }
    tables = {
        "rounds": _round_table(rounds),
        "node misfits": _misfit_table(rounds),
        "nodes": node_table(model.dataset),
    }
    charts = (
        Chart("Misfit by round", "rounds", "Round", "Misfit"),
        Chart(
            "Each node's misfit, final over initial", "node misfits", "Rank", "Final / initial", by="Round"
        ),
    )
    return Result(model, summary, tables, charts, tuple(_warnings(solution, used, lost, explained)))


def _counts_at_a_bound(solution: Solution) -> dict[str, int]:
    counts = np.count_nonzero(solution.at_bound, axis=0).tolist()
    return dict(zip(solution.unknowns.names, counts, strict=True))


def _moho_range(solution: Solution) -> dict[str, float] | None:
    moho = solution.crust.values[solution.status == Status.RESOLVED, MOHO]
    if not len(moho):
        return None
    least, median, most = np.percentile(moho, (0, 50, 100)).round(2).tolist()
    return {"least": least, "median": median, "most": most}


def _warnings(solution: Solution, used: int, lost: Counter[str], explained: float) -> Iterator[str]:
    if used < lost.total():
        reason, count = lost.most_common(1)[0]
        yield (
            f"Only {used} of {used + lost.total()} traces are inverted; {count} went for: {reason}. "
            f"To use more, {_CURES.get(reason, 'check their headers and the start')}."
        )
    resolved = solution.status == Status.RESOLVED
    moved = solution.crust.values[resolved, MOHO] - solution.start.values[resolved, MOHO]
    far = np.abs(moved) > _FAR_FROM_START
    if far.sum() > _MANY_NODES * len(far):
        yield (
            f"The Moho moved over {_FAR_FROM_START:g} km at {far.sum()} of {len(far)} resolved nodes, so "
            "it may lie beyond the search at others: raise moho_change, or choose a closer start."
        )
    if explained < _LEAST_EXPLAINED:
        yield (
            f"The model explains {max(explained, 0):.0f} % of the stacks' power after the direct P, so its "
            'errors are likely too small: compare runs with sediments, amplitudes = "scaled" or less gauss.'
        )
    if not resolved.any():
        yield "Every node is rejected, so the result is the start: raise max_misfit."
    for name, count in _counts_at_a_bound(solution).items():
        if count > _MANY_NODES * resolved.sum():
            yield (
                f"{UNKNOWNS[name].title} sits at a bound at {count} of {resolved.sum()} resolved nodes: "
                "widen the bounds, or distrust it there."
            )


def explained_percent(stacks: np.ndarray, fits: np.ndarray, rays: np.ndarray) -> float:
    return 100 * (1 - float(rays @ ((stacks - fits) ** 2).sum(axis=1) / (rays @ (stacks**2).sum(axis=1))))


def _round_table(rounds: list[Round]) -> pd.DataFrame:
    rows = [{"Round": 0, "Misfit": rounds[0].total_before}]
    rows += [
        {
            "Round": number,
            "Misfit": each.total_after,
            "Bundles": len(each.problem.bundles),
            "Nodes": len(each.nodes),
            "Median final / initial": float(np.median(each.ratios)),
        }
        for number, each in enumerate(rounds, 1)
    ]
    return pd.DataFrame(rows)


def _misfit_table(rounds: list[Round]) -> pd.DataFrame:
    """The thesis's Figure 6.1.3."""
    ratios = [np.sort(each.ratios) for each in rounds]
    return pd.concat(
        [
            pd.DataFrame({"Round": number, "Rank": np.arange(len(ratio)) + 1, "Final / initial": ratio})
            for number, ratio in enumerate(ratios, 1)
        ],
        ignore_index=True,
    )
