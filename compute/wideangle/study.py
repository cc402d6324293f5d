"""The study `reflector`: the depth and shape of the Moho, or of a reflector, from wide-angle times."""

import numpy as np
import pandas as pd

from compute.contracts import Observations
from compute.contracts.observations import variable
from compute.contracts.study import Chart, Context, Result
from compute.earth import Model
from compute.wideangle import results
from compute.wideangle.inversion import Fit, Inversion, ReflectorSettings, known_rms
from compute.wideangle.picks import describe_unreached, offsets_and_midpoints

__all__: list[str] = []


def invert(data: Observations, start: Model, settings: ReflectorSettings, context: Context) -> Result:
    inversion = Inversion(data, start, settings, context)
    gradients = settings.gradients if inversion.enters_mantle and settings.gradients else (None,)
    spans = np.linspace(0.08, 0.92, len(gradients) + 1)
    fits = [
        inversion.fit(gradient, (spans[index], spans[index + 1])) for index, gradient in enumerate(gradients)
    ]
    # Gradients are judged on the same picks, or one could win by losing the hardest.
    shared = np.all([fit.used for fit in fits], axis=0)
    best = min(fits, key=lambda fit: known_rms(fit.residual[shared]) or np.inf)
    grid = inversion.grid
    surface = inversion.surface

    def model_of(fit: Fit, error: np.ndarray | None = None) -> Model:
        cells = inversion.contacts(fit)[1]
        maps = results.surface_maps(
            grid, surface, fit.depth, fit.depth - inversion.start, cells, settings.reach, error
        )
        if fit is not best:
            maps |= results.difference_map(surface, maps, best.depth, best.gradient)
        title = f"{surface.capitalize()} from {data.title}" + (
            "" if fit.gradient is None else f", {fit.gradient:g} 1/s"
        )
        return results.model(
            grid, inversion.earth, inversion.moho, maps, fit.gradient, title, start, data.synthetic
        )

    model = model_of(best, inversion.uncertainty(best, (0.92, 1)))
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
    pick, cells, *_ = inversion.contacts(best)
    points = {"longitude": best.traced.longitude, "latitude": best.traced.latitude}
    points = {name: values[best.used[best.traced.pick]] for name, values in points.items()}
    points |= {
        "depth": grid.at(best.depth, cells),
        "residual": best.residual[pick],
        "shot": variable(data, "shot")[pick],
        "offset": offsets_and_midpoints(data)[0][pick],
    }
    extras: dict[str, Model | Observations] = {"points": results.contact_points(points, surface, model)}
    extras |= {f"gradient-{fit.gradient:g}": model_of(fit) for fit in fits if fit is not best}

    first = best.history[0]
    last = best.history[-1]
    summary = {
        "surface": surface,
        "shots": len(inversion.gathers),
        "picks": int(inversion.chosen.sum()),
        "without_a_ray": last["Without a ray"],
        "outliers": last["Outliers"],
        "gradient_1_s": best.gradient,
        "stiffness": inversion.stiffness,
        "rms_before_s": first["RMS (s)"],
        "rms_after_s": last["RMS (s)"],
        "mean_depth_km": float(best.depth[covered].mean()),
        "median_error_km": float(np.nanmedian(model.dataset[f"{surface}_error"]))
        if f"{surface}_error" in model.dataset
        else None,
    }
    if inversion.kept_out.any():
        summary |= {
            "kept_out_rms_before_s": first["RMS kept out (s)"],
            "kept_out_rms_after_s": last["RMS kept out (s)"],
        }
    history = pd.DataFrame(row for fit in fits for row in fit.history).dropna(axis=1, how="all")
    tables = {"iterations": history}
    charts = [
        Chart("Misfit", "iterations", "Iteration", "RMS (s)", "Gradient (1/s)" if len(fits) > 1 else None)
    ]
    warnings = list(describe_unreached(best.traced.reasons))
    lost = (inversion.chosen & np.isfinite(best.first_residual) & np.isnan(best.residual)).sum()
    if lost > 0.2 * inversion.chosen.sum():
        warnings.append(
            f"The {surface} moved so far that {lost:,} picks lost their ray, and left the final RMS. "
            f"The velocities of {start.title} probably do not suit these picks: choose another start."
        )
    if inversion.validation:
        tables["stiffness"] = pd.DataFrame(
            inversion.validation.items(), columns=["Stiffness (1/km²)", "χ² of unseen shots"]
        )
    if len(fits) > 1:
        tables["gradients"] = scan
        charts.append(
            Chart("Depth trades off with the gradient", "gradients", "Gradient (1/s)", "Mean depth (km)")
        )
        if scan["RMS (s)"].max() < 1.1 * scan["RMS (s)"].min():
            warnings.append(
                "The picks hardly tell these gradients apart, and the mean depth differs by "
                f"{np.ptp(scan['Mean depth (km)']):.1f} km among them."
            )
    return Result(model, summary, tables, tuple(charts), tuple(warnings), extras)


def run(settings: ReflectorSettings, context: Context) -> Result:
    return invert(context.observations(settings.data), context.model(settings.start), settings, context)
