"""The study `teleseismic`: non-linear ACH tomography of relative residuals."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr
from scipy import sparse

from compute.contracts.observations import rms
from compute.contracts.study import Chart, Context, Result, Settings, setting, source
from compute.earth import Model
from compute.errors import InputError
from compute.inverse import resolution
from compute.inverse.least_squares import LinearProblem, demeaned, differences
from compute.teleseismic.ach import Nodes, Tracer
from compute.teleseismic.delays import Crust, frame_of
from compute.teleseismic.picks import KIND, Picks, relative_residuals
from compute.teleseismic.waves import Wave

__all__: list[str] = []

CITATION = "Inverted with Mohoscope after Waldhauser et al. (2002), Geophys. J. Int. 150, 403-414"
_CRUSTAL_NODES = 40.0  # km
_MOST_NODES = 200_000


class TeleseismicSettings(Settings):
    data: str = source(KIND.name, help="Teleseismic picks")
    crust: str | None = source(
        "model", None, help="The model whose crustal delays are taken off; without it, only elevation is"
    )
    wave: Literal["P", "S"] = setting("P", help="Use the phases that arrive as this wave")
    crustal_nodes: Literal["fixed", "floating"] = setting(
        "floating", help="Whether nodes above 40 km may change"
    )
    spacing: float | None = setting(
        None, unit="km", ge=5, le=500, help="Between nodes under the array; by default from its size"
    )
    bottom: float | None = setting(
        None, unit="km", ge=60, le=800, help="Of the model; by default from the array's size"
    )
    damping: float = setting(
        0.5, unit="1/%", ge=0.01, le=1000, help="Weight of the anomalies' size against the errors"
    )
    smoothing: float = setting(0.3, unit="1/%", ge=0, le=1000, help="Weight of their second differences")
    iterations: int = setting(3, ge=1, le=10, help="Rays are traced again in each")
    holdout: float = setting(0.0, ge=0, le=0.5, help="Share of the events kept out, to test the result on")
    layer: float | None = setting(
        None, unit="km", ge=5, le=200, rare=True, help="Between levels; by default 0.6 of the spacing"
    )
    reference: Literal["iasp91", "ak135"] = setting(
        "iasp91", rare=True, help="The Earth outside, and the start"
    )
    least_error: float = setting(
        0.1,
        unit="s",
        gt=0,
        rare=True,
        help="No pick is trusted more, and one without an error has twice this",
    )
    largest_residual: float = setting(
        4.0, unit="s", gt=0, rare=True, help="A pick farther from its event's mean has no weight"
    )
    test: resolution.Pattern = setting("checkerboard", rare=True, help="The pattern of the resolution test")
    test_size: int = setting(2, unit="nodes", ge=1, le=20, rare=True, help="The width of its anomalies")
    seed: int = setting(0, ge=0, rare=True, help="For the events kept out and the test's noise")


def _crustal_delays(crust: Crust, task: tuple[Wave, np.ndarray, np.ndarray, np.ndarray]) -> np.ndarray:
    return crust.delays(*task)


def crustal_delays(
    model: Model, picks: Picks, context: Context, span: tuple[float, float]
) -> tuple[np.ndarray, Crust]:
    first = picks.waves[0]
    crust = Crust(model, picks.longitude, picks.latitude, first.reference, nodes=450_000)
    crust.prepare(first.table.wave)
    tasks = [(wave, *picks.stations(group)) for group, wave in enumerate(picks.waves)]
    return np.concatenate(
        context.map(partial(_crustal_delays, crust), tasks, "Crustal corrections", span)
    ), crust


@dataclass(frozen=True)
class Fit:
    """``residual`` is what is left of every pick, and ``problem`` the last linear step, on those ``used``."""

    anomaly: np.ndarray
    residual: np.ndarray
    problem: LinearProblem
    linear_data: np.ndarray
    history: pd.DataFrame


class Tomography:
    """The nodes and the reference's rays for some picks, which any number of inversions share."""

    def __init__(
        self, picks: Picks, settings: TeleseismicSettings, context: Context, span: tuple[float, float]
    ) -> None:
        self.picks = picks
        self.context = context
        frame = frame_of(picks.longitude, picks.latitude)
        x, y = frame.to_km(picks.longitude, picks.latitude)
        aperture = max(np.ptp(x), np.ptp(y))
        spacing = settings.spacing or float(np.clip(5 * np.round(aperture / 80), 10, 50))
        bottom = settings.bottom or float(np.clip(50 * np.round(0.7 * aperture / 50), 100, 600))
        self.nodes = Nodes.under(frame, x, y, spacing, settings.layer or 0.6 * spacing, bottom)
        if (count := int(np.prod(self.nodes.shape))) > _MOST_NODES:
            raise InputError(
                f"That makes {count:,} nodes, and {_MOST_NODES:,} are the most: choose a larger spacing."
            )
        volume = np.ptp(self.nodes.x) * np.ptp(self.nodes.y) * bottom
        self.box = self.nodes.box(max(float(np.ceil(np.cbrt(volume / 200_000))), 0.33 * spacing))
        self._usual, self._first_matrix = self._trace(
            np.zeros(self.nodes.shape), "Rays in the reference", span
        )

    def _trace(self, anomaly: np.ndarray, stage: str, span: tuple[float, float]) -> tuple[np.ndarray, Any]:
        tasks = [(wave, *self.picks.stations(group)[:2]) for group, wave in enumerate(self.picks.waves)]
        tracer = Tracer(self.nodes, self.box, self.nodes.onto(self.box, anomaly))
        times, matrices = zip(*self.context.map(tracer, tasks, stage, span), strict=True)
        return np.concatenate(times), sparse.vstack(matrices, format="csr")

    def invert(
        self, data: np.ndarray, used: np.ndarray, settings: TeleseismicSettings, span: tuple[float, float]
    ) -> Fit:
        group = self.picks.group
        shape = self.nodes.shape
        errors = np.maximum(
            np.nan_to_num(self.picks.error, nan=2 * settings.least_error), settings.least_error
        )
        errors = np.where(np.abs(demeaned(data, group)) > settings.largest_residual, 1e3, errors)
        free = np.broadcast_to(
            ((self.nodes.depth > _CRUSTAL_NODES) | (settings.crustal_nodes == "floating"))[:, None, None],
            shape,
        )
        problem = LinearProblem(
            None,
            errors[used],
            settings.damping,
            settings.smoothing,
            differences(shape),
            group[used],
            free.ravel(),
        )
        anomaly = np.zeros(shape)
        matrix = self._first_matrix
        residual = demeaned(data, group)
        rows = []
        stages = np.linspace(*span, settings.iterations + 1)
        for iteration in range(settings.iterations + 1):
            chi2 = float(np.mean((residual[used] / errors[used]) ** 2))
            rows.append((iteration, rms(residual[used]), chi2, rms(residual[~used])))
            if iteration == settings.iterations:
                break
            problem = replace(problem, matrix=matrix[used])
            linear_data = residual[used] + problem.matrix @ anomaly.ravel()
            anomaly = problem.solve(linear_data).reshape(shape).clip(-40, 40)
            times, matrix = self._trace(
                anomaly, f"Iteration {iteration + 1}", (stages[iteration], stages[iteration + 1])
            )
            residual = demeaned(data - (times - self._usual), group)
        history = pd.DataFrame(rows, columns=["Iteration", "RMS (s)", "χ²", "RMS kept out (s)"]).dropna(
            axis=1
        )
        return Fit(anomaly, residual, problem, linear_data, history)

    def model(self, fit: Fit, settings: TeleseismicSettings, **attrs: Any) -> tuple[Model, float | None]:
        """The result with its coverage and resolution test, and that test's correlation where rays pass."""
        shape = self.nodes.shape
        kind = f"V{settings.wave.lower()}"
        hits = np.bincount(fit.problem.matrix.indices, minlength=int(np.prod(shape))).reshape(shape)
        free = np.reshape(fit.problem.free, shape) if fit.problem.free is not None else True
        truth = 4 * resolution.pattern(
            settings.test, shape, (settings.test_size + 1, settings.test_size, settings.test_size)
        )
        recovered = resolution.recover(fit.problem, truth * free, settings.seed)
        # Whatever pattern is asked for, the mask comes from one that fills the grid.
        checkers = 4 * resolution.pattern("harmonic", shape, (4, 3, 3))
        sharpness = resolution.resolved(
            checkers, resolution.recover(fit.problem, checkers * free, settings.seed)
        )
        fields = {
            f"d{kind.lower()}": (fit.anomaly, f"{kind} anomaly", "%"),
            "coverage": (hits, "Rays near the node", "1"),
            "resolved": (sharpness * (hits > 0) * free, "Resolution", "1"),
            "test_anomaly": (truth, f"Synthetic {settings.test} test: input", "%"),
            "recovered_anomaly": (recovered, f"Synthetic {settings.test} test: recovered", "%"),
        }
        return self.as_model(fields, **attrs), resolution.correlation(truth, recovered, (hits >= 20) & free)

    def as_model(self, fields: dict[str, tuple[np.ndarray, str, str]], **attrs: Any) -> Model:
        axes = {"depth": self.nodes.depth, "y": self.nodes.y, "x": self.nodes.x}
        variables = {
            name: (tuple(axes), values.astype(np.float32), {"long_name": title, "units": unit})
            for name, (values, title, unit) in fields.items()
        }
        return Model(
            xr.Dataset(
                variables,
                axes,
                {"crs": self.nodes.frame.crs, "citation": CITATION, "format": "teleseismic", **attrs},
            )
        )


def trade_off(fit: Fit, context: Context, span: tuple[float, float]) -> pd.DataFrame:
    points = context.map(
        partial(fit.problem.trade_off, fit.linear_data), (0.1, 0.3, 1, 3, 10, 30), "Trade-off", span
    )
    return pd.DataFrame(points).rename(
        columns={"factor": "Damping and smoothing ×", "chi2": "χ²", "size": "RMS anomaly (%)"}
    )


def run(settings: TeleseismicSettings, context: Context) -> Result:
    data = context.observations(settings.data)
    picks = relative_residuals(data, settings.wave, settings.reference)
    if len(picks.waves) < 2:
        raise InputError(
            " ".join(
                [
                    f"{data.title} has fewer than two events with usable {settings.wave} picks: add more.",
                    *picks.reasons,
                ]
            )
        )
    crust_model = context.model(settings.crust or settings.reference)
    delays, crust = crustal_delays(crust_model, picks, context, (0, 0.25))
    corrected = demeaned(picks.residual - delays, picks.group)
    count = round(settings.holdout * len(picks.waves))
    used = ~np.isin(picks.group, np.random.default_rng(settings.seed).permutation(len(picks.waves))[:count])
    tomography = Tomography(picks, settings, context, (0.25, 0.4))
    fit = tomography.invert(corrected, used, settings, (0.4, 0.9))

    warnings = list(picks.reasons)
    if outside := int((~crust.at_places.covered).sum()):
        warnings.append(
            f"{outside:,} picks are outside {crust_model.title}, and are corrected for elevation alone."
        )
    if outliers := int((np.abs(corrected) > settings.largest_residual).sum()):
        warnings.append(
            f"{outliers:,} picks are more than {settings.largest_residual:g} s off, and have no weight."
        )
    notes = [
        f"Anomalies are against {settings.reference}. Relative residuals say nothing of the mean at "
        "any depth.",
        f"The delays of {crust_model.title} down to {crust.base:g} km were taken off, and are not in "
        "this model.",
    ]
    synthetic = int(data.synthetic or crust_model.synthetic)
    model, correlation = tomography.model(
        fit,
        settings,
        title=f"Teleseismic tomography of {data.title}",
        synthetic=synthetic,
        assumptions="\n".join(notes),
    )
    before = rms(corrected[used]) or 0.0
    after = rms(fit.residual[used]) or 0.0
    summary = {
        "events": len(picks.waves),
        "picks": len(picks.rows),
        "nodes": fit.anomaly.size,
        "rms_uncorrected_s": rms(picks.residual[used]),
        "rms_before_s": before,
        "rms_after_s": after,
        "rms_reduction_percent": 100 * (1 - after / before) if before else 0.0,
        "test_correlation": correlation,
        "resolved_share": float((model.dataset["resolved"] >= 0.5).mean()),
    }
    if count:
        summary |= {
            "events_kept_out": count,
            "kept_out_rms_before_s": rms(corrected[~used]),
            "kept_out_rms_after_s": rms(fit.residual[~used]),
        }
    tables = {"iterations": fit.history, "trade-off": trade_off(fit, context, (0.9, 1))}
    charts = (
        Chart("Misfit", "iterations", "Iteration", "RMS (s)"),
        Chart("Trade-off", "trade-off", "RMS anomaly (%)", "χ²"),
    )
    return Result(model, summary, tables, charts, tuple(warnings))
