"""Two halves of the events, inverted apart: their difference is a test of the errors that needs no truth."""

from dataclasses import replace

import numpy as np

from compute.contracts.observations import rms
from compute.contracts.study import Context, Result
from compute.converted.tomography.crust import Crust
from compute.converted.tomography.rounds import SelectedTraces, run_rounds
from compute.converted.tomography.settings import TomographySettings
from compute.converted.tomography.solution import Solution, Status, conclude
from compute.converted.tomography.unknowns import UNKNOWNS, Unknowns
from compute.earth import Model
from compute.errors import InputError
from compute.inverse import holdout

__all__: list[str] = []

_Z_90 = 1.645
_LEAST_AGREEMENT = 0.7


def _solve_half(
    data: SelectedTraces, start: Crust, settings: TomographySettings, context: Context
) -> Solution:
    # Half the events make bundles of half the size in the same places.
    settings = settings.model_copy(update={"min_rays": (settings.min_rays + 1) // 2})
    rounds = run_rounds(data, start, Unknowns(settings), settings, context.within(0, 0.9))
    return conclude(start, rounds, data, settings, context.within(0.9, 1))


def with_halves(
    result: Result, data: SelectedTraces, start: Crust, settings: TomographySettings, context: Context
) -> Result:
    """With a map of each unknown's difference, at the nodes that both halves resolve."""
    in_second = holdout.kept_out(data.events, 0.5, settings.seed)
    try:
        if not in_second.any():
            raise InputError("There is only one event.")
        first = _solve_half(data.only(~in_second), start, settings, context.within(0, 0.5))
        second = _solve_half(data.only(in_second), start, settings, context.within(0.5, 1))
    except InputError as error:
        return replace(result, warnings=(*result.warnings, f"The halves cannot be inverted. {error}"))
    both = (first.status == Status.RESOLVED) & (second.status == Status.RESOLVED)
    difference = np.where(both[:, None], first.points - second.points, np.nan)
    # The fixed Vp moves both halves alike.
    expected = np.sqrt(sum(half.errors**2 - half.vp_errors**2 for half in (first, second)))

    dataset = result.item.dataset.copy()
    like = dataset["status"]
    summary: dict[str, object] = {"nodes": int(both.sum())}
    for name, values in zip(first.unknowns.names, difference.T, strict=True):
        title, unit, *_ = UNKNOWNS[name]
        labels = {"long_name": f"{title}, one half of the events less the other", "units": unit or "1"}
        dataset[f"{name}_halves_difference"] = (like.dims, values.reshape(like.shape), labels)
        summary[f"{name}_rms"] = rms(values[both])
    warnings = []
    if both.any():
        agreement = float(np.mean(np.abs(difference[both, 0]) <= _Z_90 * expected[both, 0]))
        summary["within_90_percent_interval"] = round(100 * agreement, 1)
        if agreement < _LEAST_AGREEMENT:
            warnings.append(
                f"The two halves agree within their 90 % interval at only {agreement:.0%} of the nodes, "
                "so the errors are too small: take the map of their difference as the guide."
            )
    else:
        warnings.append("No node is resolved by both halves of the events, so they cannot be compared.")
    return replace(
        result,
        item=Model(dataset),
        summary={**result.summary, "halves": summary},
        warnings=(*result.warnings, *warnings),
    )
