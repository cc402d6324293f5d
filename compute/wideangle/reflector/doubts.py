"""The study's warnings: what in the picks speaks against its result."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from compute.contracts.observations import Observations, variable
from compute.earth import Model
from compute.inverse.least_squares import robust_deviation
from compute.wideangle.picks import describe_unreached, predict
from compute.wideangle.reflector.iterations import SurfaceFit, SurfaceProblem, known_rms

__all__: list[str] = []

_MANY_LOST = 0.2  # of the picks
_DISTINCT_RMS = 1.1  # times the best gradient's, or the last iteration's
_NEGLIGIBLE = 0.02  # s
_TELLING_CHANGE = 1.0  # % of the crust's Vp
_POOR_FIT = 3.0  # errors
_LARGE_OFFSET = 0.25  # s
_SHARING = 0.75  # of the residuals have the offset's sign


def _shared_offset(residuals: np.ndarray) -> float | None:
    known = residuals[np.isfinite(residuals)]
    if not len(known):
        return None
    offset = float(np.median(known))
    is_shared = np.mean(np.sign(known) == np.sign(offset)) >= _SHARING
    return offset if is_shared and abs(offset) > _LARGE_OFFSET else None


def _offsets(problem: SurfaceProblem, fit: SurfaceFit, data: Observations, start: Model) -> Iterator[str]:
    if offset := _shared_offset(fit.first_residual):
        change = np.median(problem.grid.at(fit.depth - problem.start, problem.contacts(fit).cells))
        yield (
            f"Against the start, the residuals share an offset of {offset:+.2f} s. All of it was taken for "
            f"depth, which moved the {problem.surface} by {change:+.1f} km; but wrong velocities in "
            f"{start.title}, a wrong datum or wrong shot times would give the same: check those."
        )
    direct = Observations(data.dataset.isel(point=variable(data, "phase").astype(str) == "Pg"))
    if offset := _shared_offset(variable(direct, "travel_time") - predict(start, direct)[0]):
        yield (
            f"The Pg picks are {offset:+.2f} s off in {start.title}, so its crust or the datum is wrong, and "
            "the depth with it: start from a model that fits them."
        )


def _misfit_left(problem: SurfaceProblem, fit: SurfaceFit, start: Model) -> Iterator[str]:
    contacts = problem.contacts(fit)
    in_errors = robust_deviation((fit.residual / problem.errors)[fit.used])
    if abs(change := contacts.crust_change) > _TELLING_CHANGE:
        shift = change * np.median(contacts.by_velocity[:, 0])
        yield (
            f"The residuals that are left change with offset, as if the crust of {start.title} were at least "
            f"{abs(change):.0f} % too {'slow' if change > 0 else 'fast'}. That would move the "
            f"{problem.surface} by {shift:+.0f} km or more: correct the start's Vp."
        )
    elif in_errors > _POOR_FIT:
        yield (
            f"The picks are left {in_errors:.0f} times their errors off, so a surface alone does not explain "
            f"them: check their phases and errors, and the velocities of {start.title}."
        )


def doubts(
    problem: SurfaceProblem,
    fit: SurfaceFit,
    data: Observations,
    start: Model,
    scan: pd.DataFrame,
    left: np.ndarray,
) -> Iterator[str]:
    """``left`` has the residuals against the delivered model."""
    yield from describe_unreached(fit.traced.reasons)
    yield from _offsets(problem, fit, data, start)
    yield from _misfit_left(problem, fit, start)
    lost = (problem.chosen & np.isfinite(fit.first_residual) & np.isnan(fit.residual)).sum()
    if lost > _MANY_LOST * problem.chosen.sum():
        yield (
            f"The {problem.surface} moved so far that {lost:,} picks lost their ray, and left the final RMS. "
            f"The velocities of {start.title} probably do not suit these picks: choose another start."
        )
    if len(scan) > 1 and scan["RMS (s)"].max() < _DISTINCT_RMS * scan["RMS (s)"].min():
        yield (
            "The picks hardly tell these gradients apart, and the mean depth differs by "
            f"{np.ptp(scan['Mean depth (km)']):.1f} km among them."
        )
    fitted = known_rms(fit.residual[np.isfinite(left)]) or 0.0
    delivered = known_rms(left) or 0.0
    if delivered > _DISTINCT_RMS * fitted + _NEGLIGIBLE:
        yield (
            f"The surface fits to {fitted:.2f} s within {start.title}, but the result to {delivered:.2f} s, "
            f"since its nodes are {problem.grid.spacing:g} km apart and miss the start's relief: "
            "lower the spacing."
        )
