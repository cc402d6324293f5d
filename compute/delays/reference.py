"""The study `reference-model`: a 1-D model from the curve of delay against distance (chapter 2)."""

from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np
import pandas as pd
import xarray as xr

from compute.contracts import Observations
from compute.contracts.study import Chart, Context, Result, setting, source
from compute.delays.branches import fit_mixture
from compute.delays.bulletin import Selection, radial_earth, select, travel_times
from compute.earth import Model, catalogue
from compute.errors import InputError
from compute.traveltime.radial import RadialEarth

__all__: list[str] = []

CITATION = "Inverted with Mohoscope after Zielhuis (1992), Geologica Ultraiectina 88"
# The mantle's nodes and the thick layers of the resolution table, as in Tables 2.1 and 2.2; in km.
_NODES = np.array([33, 67, 108, 128, 171, 226, 276, 340, 405, 500, 600, 660, 725, 800, 850, 950, 1100.0])
_LAYERS = (0, 33, 67, 149, 251, 405, 533, 660, 830)
_PRIOR = 3.0  # per cent: the change that a unit of the parameters stands for


class ReferenceSettings(Selection):
    start: str = source("model", "iasp91", help="The 1-D model to start from")
    distances: tuple[float, float] = setting((3.0, 28.0), unit="°", help="The nearest and the farthest")
    deepest_event: float = setting(
        50.0, unit="km", ge=0, le=790, rare=True, help="Deeper events are left out"
    )
    vectors: int | None = setting(
        None,
        ge=1,
        le=18,
        help="Where the taper of the singular values sets in; by default where ξ is as expected",
    )
    bin: float = setting(1.0, unit="°", ge=0.2, le=10, rare=True, help="Between bins; each is twice as wide")
    least_readings: int = setting(8, ge=3, rare=True, help="In a bin")
    largest_delay: float = setting(30.0, unit="s", gt=0, rare=True, help="Against Jeffreys-Bullen")
    least_error: float = setting(
        0.5, unit="s", gt=0, rare=True, help="Of a point of the curve, which lateral changes blur"
    )
    iterations: int = setting(8, ge=1, le=50, rare=True, help="Rays are traced again in each")


def delay_curve(distance: np.ndarray, delay: np.ndarray, settings: ReferenceSettings) -> pd.DataFrame:
    """The main branch's delay and its error in each bin, and the second branch where there is one."""
    rows = []
    kept = np.abs(delay) <= settings.largest_delay
    for centre in np.arange(settings.distances[0], settings.distances[1] + 1e-6, settings.bin):
        if (
            count := (within := kept & (np.abs(distance - centre) <= settings.bin)).sum()
        ) >= settings.least_readings:
            found = fit_mixture(delay[within], settings.largest_delay)
            second = [values[1] if len(values) > 1 else np.nan for values in found]
            # A reading counts in two bins, so it counts half in each.
            error = np.hypot(
                found.deviation[0] / np.sqrt(max(found.share[0] * count / 2, 1)), settings.least_error
            )
            near = within & (np.abs(delay - found.mean[0]) < 2 * found.deviation[0])
            at = distance[near].mean() if near.any() else centre
            rows.append(
                (
                    at,
                    count,
                    found.mean[0],
                    found.deviation[0],
                    found.share[0],
                    error,
                    *second,
                    1 - found.share.sum(),
                )
            )
    columns = ["Distance (°)", "Readings", "Delay (s)", "Deviation (s)", "Share", "Error (s)"]
    return pd.DataFrame(
        rows, columns=[*columns, "Second delay (s)", "Second deviation (s)", "Second share", "Floor"]
    )


@dataclass(frozen=True)
class _Curve:
    """Travel times with their errors, from a source ``depth`` km deep."""

    distance: np.ndarray
    time: np.ndarray
    error: np.ndarray
    earliest: np.ndarray  # Of either branch
    depth: float

    def nearest_rays(self, earth: RadialEarth) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each point's residual, slowness and direction on the nearest branch.

        A branch reaches 1° past its end, at a cost, so that the edge of a shadow does not trap the fit.
        """
        fan = earth.fan(self.depth)
        start = fan.distance[:-1]
        span = np.diff(fan.distance)
        with np.errstate(divide="ignore", invalid="ignore"):
            share = np.clip((self.distance[:, None] - start) / span, 0, 1)
        beyond = self.distance[:, None] - start - share * span
        slowness = fan.slowness[:-1] + share * np.diff(fan.slowness)
        residual = (
            self.time[:, None]
            - fan.time[:-1]
            - share * span * (fan.slowness[:-1] + slowness) / 2
            - beyond * slowness
        )
        is_prograde = span * np.diff(fan.slowness) * np.where(fan.dives[1:], -1, 1) > 0
        cost = np.where(is_prograde, np.abs(residual) + 3 * np.abs(beyond) ** 2, np.inf)
        best = np.arange(len(self.time)), np.argmin(np.nan_to_num(cost, nan=np.inf), axis=1)
        return residual[best], slowness[best], fan.dives[1:][best[1]]

    def unseen(self, earth: RadialEarth) -> int:
        """At how many points the model has a clearly earlier arrival than any that was read."""
        first = earth.first_arrivals(self.distance, self.depth)[0]
        return int((first < self.earliest - 3 * self.error - 2).sum())

    def xi(self, earth: RadialEarth) -> float:
        return float(np.sqrt(np.mean((self.nearest_rays(earth)[0] / self.error) ** 2)))


class _Problem:
    """A change of the crust as a whole, and of the mantle at nodes, in units of the prior."""

    def __init__(self, start: RadialEarth, moho: float, curve: _Curve) -> None:
        self.curve = curve
        self.moho = moho
        self.nodes = np.append(moho, _NODES[moho + 15 < _NODES])
        extra = np.setdiff1d(self.nodes, start.depth)
        order = np.argsort(np.append(start.depth, extra), kind="stable")
        self.depth = np.append(start.depth, extra)[order]
        self.velocity = np.append(start.velocity, np.interp(extra, start.depth, start.velocity))[order]
        is_upper_side = np.append(np.diff(self.depth) == 0, False)
        self.shapes = self.basis(self.depth - 1e-6 * is_upper_side)

    def basis(self, depth: np.ndarray) -> np.ndarray:
        """(depths, parameters). The last node holds still, so that the change fades out."""
        tents = [np.interp(depth, self.nodes, unit, 0, 0) for unit in np.eye(len(self.nodes))[:-1]]
        return np.column_stack([depth < self.moho, *tents]) * _PRIOR / 100

    def earth(self, change: np.ndarray) -> RadialEarth:
        return RadialEarth(self.depth, self.velocity * np.exp(self.shapes @ change))

    def linearised(self, change: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Over the errors: the residuals, their derivatives, and those for the thick layers' log velocity."""
        earth = self.earth(change)
        curve = self.curve
        residual, slowness, dives = curve.nearest_rays(earth)
        (steps,) = earth.steps(slowness, np.full(len(dives), curve.depth), dives)
        spent = (steps.ray == np.arange(len(dives))[:, None]) * -steps.time / curve.error[:, None]
        layers = np.column_stack(
            [(steps.depth >= top) & (steps.depth < bottom) for top, bottom in pairwise(_LAYERS)]
        )
        return residual / curve.error, spent @ self.basis(steps.depth), spent @ layers

    def best_start(self, iterations: int) -> np.ndarray:
        """Small steps grow no shadow from nothing, so fast lids over slow zones are tried too."""
        guesses = [np.zeros(self.shapes.shape[1])]
        for base, size in product((110, 150), (0.5, 1, 1.5)):
            lid = np.interp(
                self.nodes[:-1], (33, 60, base, base + 50, base + 110, base + 200), (0, 0.7, 0.7, -1, -1, 0)
            )
            guesses.append(np.append(0, size * lid))
        found = [self.solve(guess, len(guess), iterations)[0] for guess in guesses]
        return min(found, key=lambda change: self.cost(change, 1))

    def cost(self, change: np.ndarray, knee: float) -> float:
        """The thesis set the shadow's extent by hand; here an arrival that nobody read costs three errors."""
        earth = self.earth(change)
        misfit = len(self.curve.time) * self.curve.xi(earth) ** 2 + 9 * self.curve.unseen(earth)
        return misfit + knee**2 * float(change @ change)

    def solve(
        self, change: np.ndarray, vectors: int, iterations: int
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The change, and the last step's resolution and covariance matrices (Wiggins 1972)."""
        for _ in range(iterations):
            residual, matrix, _ = self.linearised(change)
            left, values, right = np.linalg.svd(matrix, full_matrices=False)
            # However many vectors are asked for, none counts that the prior outweighs.
            knee = max(values[min(vectors, len(values)) - 1], 1.0)
            inverse = right.T * (values / (values**2 + knee**2)) @ left.T
            step = inverse @ (residual + matrix @ change) - change
            trials = [change + share * step for share in (0, 0.15, 0.4, 1)]
            costs = [self.cost(trial, knee) for trial in trials]
            change = trials[int(np.argmin(costs))]
            if not np.argmin(costs):
                break
        return change, inverse @ matrix, inverse @ inverse.T


def _resolution_table(problem: _Problem, change: np.ndarray) -> pd.DataFrame:
    """The errors of thick uniform layers, few enough to be solved for without damping (Table 2.2)."""
    earth = problem.earth(change)
    matrix = problem.linearised(change)[2]
    crossed = np.abs(matrix).sum(axis=0) > 0
    errors = np.full(len(crossed), np.nan)
    errors[crossed] = np.sqrt(
        np.diag(np.linalg.inv(matrix[:, crossed].T @ matrix[:, crossed] + 1e-6 * np.eye(crossed.sum())))
    )
    means = np.array(
        [
            np.interp(np.linspace(top, bottom, 42)[1:-1], earth.depth, earth.velocity).mean()
            for top, bottom in pairwise(_LAYERS)
        ]
    )
    columns = {"Top (km)": _LAYERS[:-1], "Bottom (km)": _LAYERS[1:], "Velocity (km/s)": means}
    return pd.DataFrame(columns | {"Error (km/s)": np.where(errors < 0.25, errors * means, np.nan)})


def invert(data: Observations, start: Model, settings: ReferenceSettings, context: Context) -> Result:
    selected = select(data, settings)
    wave = settings.wave
    smooth = catalogue.model("jb")
    selected.require(settings.least_readings, data.title)
    readings = selected.with_delays(smooth)
    table = delay_curve(readings["distance"].to_numpy(), readings["delay"].to_numpy(), settings)
    if len(table) < 3:
        raise InputError(
            f"Only {len(table)} bins of {data.title} hold {settings.least_readings} readings: widen "
            "the bins or the selection."
        )
    distance = table["Distance (°)"].to_numpy()
    depth = float(readings["event_depth"].median())
    usual = travel_times(smooth, distance, depth, wave=wave)
    earliest = table[["Delay (s)", "Second delay (s)"]].min(axis=1).to_numpy()
    curve = _Curve(
        distance,
        usual + table["Delay (s)"].to_numpy(),
        table["Error (s)"].to_numpy(),
        usual + earliest,
        depth,
    )
    moho = float(start.sample("moho", *start.region.centre)) if "moho" in start.fields else 35.0
    problem = _Problem(radial_earth(start, wave), moho, curve)
    count = len(table)
    trials = []
    guess = problem.best_start(settings.iterations)
    for vectors in [settings.vectors] if settings.vectors else range(1, min(count - 1, 18)):
        context.progress(vectors / 18, f"{vectors} singular vectors")
        change, resolution, covariance = problem.solve(guess, vectors, settings.iterations)
        used = float(np.trace(resolution))
        trials.append(
            (vectors, used, curve.xi(problem.earth(change)), np.sqrt(max(count - used - 1, 0) / count))
        )
        if trials[-1][2] <= trials[-1][3] or used < vectors - 3:  # It fits, or more vectors add nothing.
            break

    earth = problem.earth(change)
    name = f"v{wave.lower()}"
    shapes = problem.shapes
    # The share of a uniform change that comes back at each depth
    returned = shapes @ resolution.sum(axis=1) * 100 / _PRIOR
    variables = {
        name: ("depth", earth.velocity),
        f"{name}_error": (
            "depth",
            earth.velocity * np.sqrt(np.sum(shapes @ covariance * shapes, axis=1)),
            {"long_name": f"V{wave.lower()}: error from the data", "units": "km/s"},
        ),
        "resolved": ("depth", returned.clip(0, 1), {"long_name": "Resolution"}),
        "moho": moho,
        "topography": 0.0,
    }
    notes = (
        f"Started from {start.title}, which keeps its discontinuities and holds where nothing is resolved."
    )
    attrs = {
        "title": f"1-D {wave} model from {data.title}",
        "citation": CITATION,
        "format": "reference-model",
        "assumptions": notes,
    }
    model = Model(
        xr.Dataset(
            variables, {"depth": earth.depth}, attrs | {"synthetic": int(data.synthetic or start.synthetic)}
        )
    )

    layers = _resolution_table(problem, change)
    table["Model (s)"] = table["Delay (s)"] - curve.nearest_rays(earth)[0]
    known = layers["Error (km/s)"] < 0.03 * layers["Velocity (km/s)"]
    summary = {
        "readings": len(readings),
        "bins": count,
        "vectors": trials[-1][0],
        "parameters_resolved": trials[-1][1],
        "xi_start": curve.xi(problem.earth(0 * change)),
        "xi": trials[-1][2],
        "xi_expected": float(trials[-1][3]),
        "layers_resolved": int(known.sum()),
        "layers": len(layers),
    }
    warnings = [
        f"Only {known.sum()} of {len(layers)} thick layers are known to 3 %; elsewhere this is "
        f"mostly {start.title}."
    ] * (not known.all())
    if trials[-1][2] > 1.5 * max(trials[-1][3], 0.7):
        warnings.append("ξ stays well above its expected value: no model near the start fits the curve.")
    fit = table.melt(
        "Distance (°)", ["Delay (s)", "Second delay (s)", "Model (s)"], "Curve", "Against Jeffreys-Bullen (s)"
    ).dropna()
    tables = {
        "resolution": layers,
        "curve": table,
        "fit": fit,
        "vectors": pd.DataFrame(trials, columns=["Vectors", "Parameters resolved", "ξ", "Expected ξ"]),
        "selection": pd.DataFrame(selected.counts.items(), columns=["Test", "Readings left"]),
    }
    charts = (
        Chart("The delay curve", "fit", "Distance (°)", "Against Jeffreys-Bullen (s)", "Curve", lines=False),
        Chart("Fit", "vectors", "Vectors", "ξ"),
    )
    return Result(model, summary, tables, charts, tuple(warnings))


def run(settings: ReferenceSettings, context: Context) -> Result:
    return invert(context.observations(settings.data), context.model(settings.start), settings, context)
