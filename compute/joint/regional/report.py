"""How well the delivered model fits each kind of data, and what the user should know."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from compute.contracts.observations import rms
from compute.contracts.study import Chart, Result
from compute.earth import Model
from compute.inverse import crust as at
from compute.inverse.gauss_newton import Entry, Solution
from compute.inverse.weights import Weighing, residuals_of

__all__: list[str] = []

_HEADINGS = {
    "title": "Data",
    "unit": "Unit",
    "count": "Count",
    "rms_before": "RMS before",
    "rms_after": "RMS after",
    "kept_out_rms_before": "Kept out, before",
    "kept_out_rms_after": "Kept out, after",
    "independent": "Worth (independent)",
}
_POOR_FIT = 1.2  # times the start's misfit, on the data kept out
_HARDLY_BETTER = 0.8
_UNEXPLAINED = 2.0  # errors
_FEWEST_TO_JUDGE = 10
_AT_A_BOUND = 0.3  # of the free derivative
_MANY_NODES = 0.1
_FAR = 3.0  # spreads
_BOUNDED: dict[str, int | slice] = {
    "The Moho": at.MOHO,
    "The crust's Vs": at.CRUST_VS,
    "The mantle's Vs": at.MANTLE_VS,
    "Vp/Vs": at.VPVS,
}


def _figures(entry: Entry, before: np.ndarray, after: np.ndarray, weighing: Weighing) -> dict[str, Any]:
    term = entry.term
    found: dict[str, Any] = {"title": term.title, "unit": term.unit, "count": int(np.isfinite(after).sum())}
    for stage, predicted in (("before", before), ("after", after)):
        residuals = residuals_of(term, predicted, entry.used)
        known = np.isfinite(residuals)
        found[f"rms_{stage}"] = rms(residuals[known & entry.used])
        found[f"kept_out_rms_{stage}"] = rms(residuals[known & ~entry.used])
    return found | {
        "kept_out": int((~entry.used).sum()),
        "independent": round(float(np.sum(1 / weighing.inflation))),
    }


def build_result(
    model: Model,
    solution: Solution,
    entries: Sequence[Entry],
    before: list[np.ndarray],
    factors: dict[str, float],
) -> Result:
    """`before` are the predictions of the start itself, and `factors` those on the errors."""
    parts = zip(entries, before, solution.predictions[-1], solution.linearised.weighings, strict=True)
    misfits = {part[0].term.kind: _figures(*part) for part in parts}
    moho, error, source = (model.dataset[name].values for name in ("moho", "moho_error", "moho_source"))
    summary = {
        "nodes": int(np.prod(solution.crust.shape[1:])),
        "steps": len(solution.predictions) - 1,
        "converged": solution.has_converged,
        "misfits": misfits,
        "moho_km": [float(np.nanmin(moho)), float(np.nanmax(moho))],
        "moho_error_km": float(np.nanmedian(error)),
        "error_factors": factors,
        "moho_constrained_percent": round(100 * float(np.mean(source[np.isfinite(source)] > 0)), 1),
    }
    table = (
        pd.DataFrame(misfits.values())[list(_HEADINGS)].rename(columns=_HEADINGS).dropna(axis=1, how="all")
    )
    tables = {"misfits": table, "steps": _step_table(solution, entries)}
    charts = (Chart("Misfit by step", "steps", "Step", "RMS over the first", "Data"),)
    return Result(model, summary, tables, charts, tuple(_warnings(solution, entries, misfits)))


def _step_table(solution: Solution, entries: Sequence[Entry]) -> pd.DataFrame:
    rows = []
    for entry, history in zip(entries, zip(*solution.predictions, strict=True), strict=True):
        if entry.term.blurred(0.5) is entry.term:  # Blurred predictions are of other data.
            sizes = [
                np.sqrt(np.nanmean(residuals_of(entry.term, each, entry.used)[entry.used] ** 2))
                for each in history
            ]
            rows += [(entry.term.title, step, size / max(sizes[0], 1e-12)) for step, size in enumerate(sizes)]
    return pd.DataFrame(rows, columns=["Data", "Step", "RMS over the first"])


def _warnings(
    solution: Solution, entries: Sequence[Entry], misfits: dict[str, dict[str, Any]]
) -> Iterator[str]:
    if not solution.has_converged:
        yield "The last step still improved the fit: raise steps."
    if {entry.term.kind for entry in entries} == {"gravity"}:
        yield (
            "Gravity alone cannot tell the Moho from density, nor see its mean depth and tilt, so it may be "
            "no better than the start's: add a few moho_points."
        )
    for entry in entries:
        found = misfits[entry.term.kind]
        if lost := len(entry.used) - found["count"]:
            yield f"{found['title']}: {lost:,} data have no prediction, and are left out."
        stated = rms(entry.term.errors) or 0
        if (found["rms_after"] or 0) > max(
            _HARDLY_BETTER * (found["rms_before"] or 0), _UNEXPLAINED * stated
        ):
            yield (
                f"{found['title']}: the result fits them hardly better than the start, and far outside their "
                "errors, so they count for little: check the data, or choose a closer start."
            )
        before, after = found["kept_out_rms_before"], found["kept_out_rms_after"]
        if found["kept_out"] >= _FEWEST_TO_JUDGE and before and after and after > _POOR_FIT * before:
            yield (
                f"{found['title']}: the data kept out fit worse than at the start ({after:.3g} against "
                f"{before:.3g}), so the kinds disagree or the model is too rough: raise smoothing, or invert "
                "this kind alone."
            )
    for title, rows in _BOUNDED.items():
        if (share := np.mean(solution.linearised.slope[rows] < _AT_A_BOUND)) > _MANY_NODES:
            yield f"{title} sits at a bound at {share:.0%} of the nodes: check the data and the start."
    far = np.abs(solution.departure[at.MOHO]) > _FAR * solution.linearised.prior.spread[at.MOHO]
    if far.mean() > _MANY_NODES / 2:
        yield (
            f"The Moho moved over three times moho_spread at {far.mean():.0%} of the nodes, so the start "
            "holds it back and the errors are too small: raise moho_spread."
        )
