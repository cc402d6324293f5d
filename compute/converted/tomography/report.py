"""From the rounds of an inversion to a Model that carries its own evidence, with tables and warnings."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd

from compute.contracts.study import Chart, Result
from compute.converted.tomography.crust import MOHO
from compute.converted.tomography.evidence import MARK, VERSION, gather, node_table
from compute.converted.tomography.forward import Forward
from compute.converted.tomography.rays import FATES, Fate
from compute.converted.tomography.rounds import Round, SelectedTraces
from compute.converted.tomography.solution import Solution, Status, is_vague
from compute.converted.tomography.unknowns import UNKNOWNS

__all__: list[str] = []

FAR_FROM_START = 10.0  # km
RIVALRY = 0.1  # the probability of another Moho that is worth a warning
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
    explained = explained_percent(bundles.stack, evidence.bundle_fit.values, bundles.count, data.forward)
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
        "moho_error_km": _median_for_moho(solution, solution.errors),
        "moho_error_from_vp_km": _median_for_moho(solution, solution.vp_errors),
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


def _median_for_moho(solution: Solution, errors: np.ndarray) -> float | None:
    resolved = solution.status == Status.RESOLVED
    if not resolved.any() or "moho" not in solution.unknowns.names:
        return None
    return round(float(np.median(errors[resolved, solution.unknowns.names.index("moho")])), 2)


def _moho_range(solution: Solution) -> dict[str, float]:
    """At the resolved nodes; without any, at those with bundles, where it is the start's."""
    resolved = np.flatnonzero(solution.status == Status.RESOLVED)
    moho = solution.crust.values[resolved if len(resolved) else list(solution.verdicts), MOHO]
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
    far = np.abs(moved) > FAR_FROM_START
    if far.sum() > _MANY_NODES * len(far):
        yield (
            f"The Moho moved over {FAR_FROM_START:g} km at {far.sum()} of {len(far)} resolved nodes, so "
            "it may lie beyond the search at others: raise moho_change, or choose a closer start."
        )
    yield from fit_warnings(explained)
    verdicts = solution.verdicts
    noisy = sum(not each.is_significant or is_vague(each, solution.unknowns) for each in verdicts.values())
    if noisy > _MANY_NODES * len(verdicts):
        yield (
            f"At {noisy} of {len(verdicts)} nodes the traces show no Moho above their noise, so those "
            "are not resolved and have the prior's errors: add events, or raise spacing to pool more at each."
        )
    if not resolved.any():
        yield "No node is resolved, so the result is the start" + ("." if noisy else ": raise max_misfit.")
    rivalled = sum(verdict.rivalry > RIVALRY for node, verdict in verdicts.items() if resolved[node])
    if rivalled > _MANY_NODES * resolved.sum():
        yield (
            f"At {rivalled} of {resolved.sum()} resolved nodes another Moho fits almost as well, "
            "and the errors include it."
        )
    for name, count in _counts_at_a_bound(solution).items():
        if count > _MANY_NODES * resolved.sum():
            yield (
                f"{UNKNOWNS[name].title} sits at a bound at {count} of {resolved.sum()} resolved nodes: "
                "widen the bounds, or distrust it there."
            )


def fit_warnings(explained: float) -> Iterator[str]:
    if explained < _LEAST_EXPLAINED:
        yield (
            f"The model explains {max(explained, 0):.0f} % of the stacks' power after the direct P, and the "
            'errors grow with the rest: compare runs with sediments, amplitudes = "scaled" or less gauss.'
        )


def explained_percent(stacks: np.ndarray, fits: np.ndarray, rays: np.ndarray, forward: Forward) -> float:
    """Of the stacks' power after the direct P."""
    late = forward.time > _DIRECT_PULSE / forward.gauss
    left = rays @ ((stacks - fits)[:, late] ** 2).sum(axis=1)
    return 100 * (1 - float(left / max(rays @ (stacks[:, late] ** 2).sum(axis=1), 1e-30)))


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
