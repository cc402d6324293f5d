"""From a bulletin and a starting model to the study's result."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from compute.contracts import Observations
from compute.contracts.study import Chart, Context, Result
from compute.delays.bulletin import CITATION, as_bulletin, radial_earth, select, travel_times
from compute.delays.reference.curve import TimeCurve, delay_curve
from compute.delays.reference.problem import PRIOR, RadialProblem, Solution
from compute.delays.reference.settings import ReferenceSettings
from compute.delays.residuals import readings_of, residuals_of
from compute.earth import Model, catalogue
from compute.errors import InputError

__all__: list[str] = []

_FEWEST_BINS = 3
_MOST_VECTORS = 18
_IDLE_VECTORS = 3  # With this many that resolve nothing, more add nothing.
_DEPTHS = np.arange(0.0, 1100, 5)  # km
_USUAL_MOHO = 35.0  # km
_WELL_KNOWN = 0.03  # of a layer's velocity
_LEAST_EXPECTED_XI = 0.7


class _Trial(NamedTuple):
    vectors: int
    resolved: float
    xi: float
    expected_xi: float


def invert(data: Observations, start: Model, settings: ReferenceSettings, context: Context) -> Result:
    selected = select(data, settings)
    selected.require(settings.least_readings, data.title)
    context.sized(selected.readings.memory_usage().sum() / 1e6, "select fewer readings")
    smooth = catalogue.model("jb")
    readings = selected.with_delays(smooth)
    table = delay_curve(readings["distance"].to_numpy(), readings["delay"].to_numpy(), settings)
    if len(table) < _FEWEST_BINS:
        raise InputError(
            f"Only {len(table)} bins of {data.title} hold {settings.least_readings} readings: widen "
            "the bins or the selection."
        )
    curve = _time_curve(table, smooth, float(readings["event_depth"].median()), settings.wave)
    moho = float(start.sample("moho", *start.region.centre)) if "moho" in start.fields else _USUAL_MOHO
    problem = RadialProblem(radial_earth(start, settings.wave), moho, curve)
    solution, trials = _fewest_vectors(problem, settings, context)
    change = solution.change
    last = trials[-1]

    model = _model(problem, solution, data, start, settings.wave)
    fitted = as_bulletin(
        readings, settings.wave, title=f"Selected from {data.title}", synthetic=int(data.synthetic)
    )
    before, after = (
        residuals_of(each, readings_of(fitted, settings.wave)).statistics() for each in (start, model)
    )

    layers = problem.resolution_table(change)
    known = layers["Error (km/s)"] < _WELL_KNOWN * layers["Velocity (km/s)"]
    summary = {
        "readings": len(readings),
        "bins": len(table),
        "vectors": last.vectors,
        "parameters_resolved": last.resolved,
        "xi_start": curve.xi(problem.earth(0 * change)),
        "xi": last.xi,
        "xi_expected": last.expected_xi,
        "rms_before_s": before["rms"],
        "rms_after_s": after["rms"],
        "layers_resolved": int(known.sum()),
        "layers": len(layers),
    }
    warnings = []
    if not known.all():
        warnings.append(
            f"Only {known.sum()} of {len(layers)} thick layers are known to 3 %; elsewhere this is "
            f"mostly {start.title}."
        )
    edges = np.flatnonzero(np.diff(problem.slow_zone(change, _DEPTHS), append=False))
    for top, bottom in _DEPTHS[edges].reshape(-1, 2):
        warnings.append(
            f"No ray turns in the slow zone between {top:g} and {bottom:g} km. The times bound only "
            f"its whole delay, so its velocities and its base are poorly known."
        )
    if last.xi > 1.5 * max(last.expected_xi, _LEAST_EXPECTED_XI):
        warnings.append("ξ stays well above its expected value: no model near the start fits the curve.")

    table["Model (s)"] = table["Delay (s)"] - curve.nearest_rays(problem.earth(change)).residual
    curves = ["Delay (s)", "Second delay (s)", "Model (s)"]
    tables = {
        "resolution": layers,
        "curve": table,
        "fit": table.melt("Distance (°)", curves, "Curve", "Against Jeffreys-Bullen (s)").dropna(),
        "vectors": pd.DataFrame(trials, columns=["Vectors", "Parameters resolved", "ξ", "Expected ξ"]),
        "selection": pd.DataFrame(selected.counts.items(), columns=["Test", "Readings left"]),
    }
    charts = (
        Chart("The delay curve", "fit", "Distance (°)", "Against Jeffreys-Bullen (s)", "Curve", lines=False),
        Chart("Fit", "vectors", "Vectors", "ξ"),
    )
    return Result(model, summary, tables, charts, tuple(warnings), {"readings": fitted})


def _time_curve(table: pd.DataFrame, smooth: Model, depth: float, wave: str) -> TimeCurve:
    distance = table["Distance (°)"].to_numpy()
    usual = travel_times(smooth, distance, depth, wave=wave)
    return TimeCurve(
        distance=distance,
        time=usual + table["Delay (s)"].to_numpy(),
        error=table["Error (s)"].to_numpy(),
        earliest=usual + table[["Delay (s)", "Second delay (s)"]].min(axis=1).to_numpy(),
        depth=depth,
    )


def _fewest_vectors(
    problem: RadialProblem, settings: ReferenceSettings, context: Context
) -> tuple[Solution, list[_Trial]]:
    """The solution with the fewest singular vectors that fits, or with those of the setting."""
    points = len(problem.curve.time)
    guess = problem.best_start(settings.iterations)
    candidates = [settings.vectors] if settings.vectors else range(1, min(points - 1, _MOST_VECTORS))
    trials = []
    for vectors in candidates:
        context.progress(vectors / _MOST_VECTORS, f"{vectors} singular vectors")
        solution = problem.solve(guess, vectors, settings.iterations)
        resolved = float(np.trace(solution.resolution))
        xi = problem.curve.xi(problem.earth(solution.change))
        expected_xi = float(np.sqrt(max(points - resolved - 1, 0) / points))
        trials.append(_Trial(vectors, resolved, xi, expected_xi))
        if xi <= expected_xi or resolved < vectors - _IDLE_VECTORS:
            break
    return solution, trials


def _model(problem: RadialProblem, solution: Solution, data: Observations, start: Model, wave: str) -> Model:
    earth = problem.earth(solution.change)
    shapes = problem.shapes
    error = earth.velocity * np.sqrt(np.sum(shapes @ solution.covariance * shapes, axis=1))
    # The share of a uniform change that comes back at each depth
    returned = shapes @ solution.resolution.sum(axis=1) * 100 / PRIOR
    gained = 1 - (error / earth.velocity) ** 2 / np.maximum(
        np.sum(shapes**2, axis=1), 1e-12
    )  # of the variance
    returned = np.minimum(returned, gained)
    returned[problem.slow_zone(solution.change, earth.depth)] = 0
    name = f"v{wave.lower()}"
    variables = {
        name: ("depth", earth.velocity),
        f"{name}_error": (
            "depth",
            error,
            {"long_name": f"{name.capitalize()}: standard error", "units": "km/s"},
        ),
        "resolved": ("depth", returned.clip(0, 1), {"long_name": "Resolution"}),
        "moho": problem.moho,
        "topography": 0.0,
    }
    note = f"Started from {start.title}, which keeps its discontinuities and holds where nothing is resolved."
    attrs = {
        "title": f"1-D {wave} model from {data.title}",
        "citation": CITATION,
        "format": "reference-model",
        "assumptions": note,
        "synthetic": int(data.synthetic or start.synthetic),
    }
    return Model(xr.Dataset(variables, {"depth": earth.depth}, attrs))
