"""From picks and a starting model to the study's result, at the best of the mantle gradients."""

from itertools import pairwise

import numpy as np
import pandas as pd

from compute.contracts.observations import Observations, variable
from compute.contracts.study import Chart, Context, Result
from compute.earth import Model
from compute.wideangle.picks import offsets_and_midpoints, predict
from compute.wideangle.reflector import delivery
from compute.wideangle.reflector.doubts import doubts
from compute.wideangle.reflector.iterations import SurfaceFit, SurfaceProblem, known_rms
from compute.wideangle.reflector.settings import ReflectorSettings

__all__: list[str] = []


def invert(data: Observations, start: Model, settings: ReflectorSettings, context: Context) -> Result:
    problem = SurfaceProblem(data, start, settings, context.within(0, 0.08))
    gradients = settings.gradients if problem.enters_mantle and settings.gradients else (None,)
    spans = pairwise(np.linspace(0.08, 0.92, len(gradients) + 1))
    fits = [problem.fit(each, context.within(*span)) for each, span in zip(gradients, spans, strict=True)]
    # Gradients are judged on the same picks, or one could win by losing the hardest.
    shared = np.all([fit.used for fit in fits], axis=0)
    best = min(fits, key=lambda fit: known_rms(fit.residual[shared]) or np.inf)
    surface = problem.surface

    def model_of(fit: SurfaceFit, errors: delivery.Errors | None = None) -> Model:
        cells = problem.contacts(fit).cells
        change = fit.depth - problem.start
        maps = delivery.surface_maps(problem.grid, surface, fit.depth, change, cells, settings.reach, errors)
        if fit is not best:
            maps |= delivery.difference_map(surface, maps, best.depth, best.gradient)
        title = f"{surface.capitalize()} from {data.title}"
        if fit.gradient is not None:
            title += f", {fit.gradient:g} 1/s"
        strata = problem.strata_of(fit)
        return delivery.model(problem.grid, strata, maps, fit.gradient, title, start, data.synthetic)

    model = model_of(best, problem.uncertainty(best, context.within(0.92, 0.96)))
    context.progress(0.96, "The result's own misfit")
    left = np.full(len(problem.observed), np.nan)
    fitted = problem.chosen & ~problem.kept_out
    times, _ = predict(model, Observations(data.dataset.isel(point=fitted)))
    left[fitted] = problem.observed[fitted] - times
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
    summary = _summary(problem, best, model, covered, left)
    warnings = tuple(doubts(problem, best, data, start, scan, left))
    return Result(model, summary, tables, tuple(charts), warnings, extras)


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
    problem: SurfaceProblem, fit: SurfaceFit, model: Model, covered: np.ndarray, left: np.ndarray
) -> dict[str, object]:
    """``left`` has the residuals against the model itself, as the Misfit page finds them."""
    first = fit.history[0]
    last = fit.history[-1]
    error, pick_error = (model.dataset.get(f"{problem.surface}_{name}") for name in ("error", "pick_error"))
    summary: dict[str, object] = {
        "surface": problem.surface,
        "shots": len(problem.gathers),
        "picks": int(problem.chosen.sum()),
        "without_a_ray": last["Without a ray"],
        "outliers": last["Outliers"],
        "gradient_1_s": fit.gradient,
        "stiffness": problem.stiffness,
        "rms_before_s": first["RMS (s)"],
        "rms_after_s": known_rms(left),
        "mean_depth_km": float(fit.depth[covered].mean()),
        "median_error_km": None if error is None else float(np.nanmedian(error)),
        "median_pick_error_km": None if pick_error is None else float(np.nanmedian(pick_error)),
    }
    if problem.kept_out.any():  # On the unmasked surface, or the hardest of them would drop out.
        summary["kept_out_rms_before_s"] = first["RMS kept out (s)"]
        summary["kept_out_rms_after_s"] = last["RMS kept out (s)"]
    return summary
