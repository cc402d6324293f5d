"""From picks and a starting model to the study's result, at the best of the mantle gradients."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from compute.contracts.observations import Observations, variable
from compute.contracts.study import Chart, Context, Result
from compute.earth import Model
from compute.wideangle.picks import describe_unreached, offsets_and_midpoints
from compute.wideangle.reflector import delivery
from compute.wideangle.reflector.iterations import SurfaceFit, SurfaceProblem, known_rms
from compute.wideangle.reflector.settings import ReflectorSettings

__all__: list[str] = []

_MANY_LOST = 0.2  # of the picks
_DISTINCT_RMS = 1.1  # times the best gradient's


def invert(data: Observations, start: Model, settings: ReflectorSettings, context: Context) -> Result:
    problem = SurfaceProblem(data, start, settings, context.within(0, 0.08))
    gradients = settings.gradients if problem.enters_mantle and settings.gradients else (None,)
    spans = pairwise(np.linspace(0.08, 0.92, len(gradients) + 1))
    fits = [problem.fit(each, context.within(*span)) for each, span in zip(gradients, spans, strict=True)]
    # Gradients are judged on the same picks, or one could win by losing the hardest.
    shared = np.all([fit.used for fit in fits], axis=0)
    best = min(fits, key=lambda fit: known_rms(fit.residual[shared]) or np.inf)
    surface = problem.surface

    def model_of(fit: SurfaceFit, error: np.ndarray | None = None) -> Model:
        cells = problem.contacts(fit).cells
        change = fit.depth - problem.start
        maps = delivery.surface_maps(problem.grid, surface, fit.depth, change, cells, settings.reach, error)
        if fit is not best:
            maps |= delivery.difference_map(surface, maps, best.depth, best.gradient)
        title = f"{surface.capitalize()} from {data.title}"
        if fit.gradient is not None:
            title += f", {fit.gradient:g} 1/s"
        return delivery.model(
            problem.grid, problem.earth, problem.moho, maps, fit.gradient, title, start, data.synthetic
        )

    model = model_of(best, problem.uncertainty(best, context.within(0.92, 1)))
    extras: dict[str, Model | Observations] = {"points": _contact_points(problem, best, data, model)}
    extras |= {f"gradient-{fit.gradient:g}": model_of(fit) for fit in fits if fit is not best}

    covered = np.isfinite(model.dataset[surface].values)
    scan = pd.DataFrame(
        {
            "Gradient (1/s)": fit.gradient,
            "RMS (s)": known_rms(fit.residual[shared]),
            "Mean depth (km)": fit.depth[covered].mean(),
            "RMS difference from the best (km)": known_rms((fit.depth - best.depth)[covered]),
        }
        for fit in fits
    )
    is_scan = len(fits) > 1
    tables = {
        "iterations": pd.DataFrame(row for fit in fits for row in fit.history).dropna(axis=1, how="all")
    }
    charts = [Chart("Misfit", "iterations", "Iteration", "RMS (s)", "Gradient (1/s)" if is_scan else None)]
    if problem.validation:
        headings = ["Stiffness (1/km²)", "χ² of unseen shots"]
        tables["stiffness"] = pd.DataFrame(problem.validation.items(), columns=headings)
    if is_scan:
        tables["gradients"] = scan
        charts.append(
            Chart("Depth trades off with the gradient", "gradients", "Gradient (1/s)", "Mean depth (km)")
        )
    summary = _summary(problem, best, model, covered)
    return Result(model, summary, tables, tuple(charts), tuple(_warnings(problem, best, start, scan)), extras)


def _contact_points(
    problem: SurfaceProblem, fit: SurfaceFit, data: Observations, model: Model
) -> Observations:
    contacts = problem.contacts(fit)
    offset, _, _ = offsets_and_midpoints(data)
    points = {
        "longitude": contacts.longitude,
        "latitude": contacts.latitude,
        "depth": problem.grid.at(fit.depth, contacts.cells),
        "residual": fit.residual[contacts.pick],
        "shot": variable(data, "shot")[contacts.pick],
        "offset": offset[contacts.pick],
    }
    return delivery.contact_points(points, problem.surface, model)


def _summary(
    problem: SurfaceProblem, fit: SurfaceFit, model: Model, covered: np.ndarray
) -> dict[str, object]:
    first = fit.history[0]
    last = fit.history[-1]
    error = model.dataset.get(f"{problem.surface}_error")
    summary: dict[str, object] = {
        "surface": problem.surface,
        "shots": len(problem.gathers),
        "picks": int(problem.chosen.sum()),
        "without_a_ray": last["Without a ray"],
        "outliers": last["Outliers"],
        "gradient_1_s": fit.gradient,
        "stiffness": problem.stiffness,
        "rms_before_s": first["RMS (s)"],
        "rms_after_s": last["RMS (s)"],
        "mean_depth_km": float(fit.depth[covered].mean()),
        "median_error_km": None if error is None else float(np.nanmedian(error)),
    }
    if problem.kept_out.any():
        summary["kept_out_rms_before_s"] = first["RMS kept out (s)"]
        summary["kept_out_rms_after_s"] = last["RMS kept out (s)"]
    return summary


def _warnings(problem: SurfaceProblem, fit: SurfaceFit, start: Model, scan: pd.DataFrame) -> Iterator[str]:
    yield from describe_unreached(fit.traced.reasons)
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
