"""The linear steps, with the rays traced again after each, and the Model that they lead to."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from compute.contracts.observations import rms
from compute.contracts.study import Context
from compute.earth import Model
from compute.earth.gridded import Fields, GriddedField, gridded_model
from compute.errors import InputError
from compute.inverse.least_squares import LinearProblem, demeaned, differences
from compute.inverse.resolution import RecoveryTest, pattern
from compute.teleseismic.delays import frame_of
from compute.teleseismic.picks import Picks
from compute.teleseismic.tomography.nodes import Nodes, Tracer
from compute.teleseismic.tomography.settings import TeleseismicSettings

__all__: list[str] = []

CITATION = "Inverted with Mohoscope after Waldhauser et al. (2002), Geophys. J. Int. 150, 403-414"
CRUSTAL_NODES = 40.0  # km
WELL_CROSSED = 20  # rays near a node
_MOST_NODES = 200_000
_EIKONAL_NODES = 200_000
_LARGEST_ANOMALY = 40.0  # per cent
_WEIGHTLESS = 1e3  # s, as an error
_TEST_AMPLITUDE = 4.0  # per cent
_MASK_PATTERN = (4, 3, 3)  # nodes across its anomalies


@dataclass(frozen=True)
class MantleFit:
    """``residual`` is what is left of every pick, and ``problem`` the last linear step, on those used."""

    anomaly: np.ndarray
    residual: np.ndarray
    free: np.ndarray
    problem: LinearProblem
    linear_data: np.ndarray
    history: pd.DataFrame


def _nodes_under(picks: Picks, settings: TeleseismicSettings) -> tuple[Nodes, float]:
    """The nodes, and the spacing of the eikonal grid. By default both follow the array's aperture."""
    frame = frame_of(picks.longitude, picks.latitude)
    x, y = frame.to_km(picks.longitude, picks.latitude)
    aperture = max(np.ptp(x), np.ptp(y))
    spacing = settings.spacing or float(np.clip(5 * np.round(aperture / 80), 10, 50))
    bottom = settings.bottom or float(np.clip(50 * np.round(0.7 * aperture / 50), 100, 600))
    layer = settings.layer or 0.6 * spacing
    nodes = Nodes.under(frame, x, y, spacing, layer, bottom)
    if (count := int(np.prod(nodes.shape))) > _MOST_NODES:
        raise InputError(
            f"That makes {count:,} nodes, and {_MOST_NODES:,} are the most: choose a larger spacing."
        )
    volume = np.ptp(nodes.x) * np.ptp(nodes.y) * bottom
    affordable = float(np.ceil(np.cbrt(volume / _EIKONAL_NODES)))
    return nodes, max(affordable, 0.33 * spacing)


class Tomography:
    """The nodes and the reference's rays for some picks, which any number of inversions share."""

    def __init__(self, picks: Picks, settings: TeleseismicSettings, context: Context) -> None:
        self.picks = picks
        self.nodes, grid_spacing = _nodes_under(picks, settings)
        self.box = self.nodes.box(grid_spacing)
        unchanged = np.zeros(self.nodes.shape)
        self._usual, self._first_matrix = self._trace(unchanged, "Rays in the reference", context)

    def _trace(self, anomaly: np.ndarray, stage: str, context: Context) -> tuple[np.ndarray, Any]:
        tracer = Tracer(self.nodes, self.box, self.nodes.onto(self.box, anomaly))
        times, matrices = zip(*context.map(tracer, self.picks.by_wave(), stage), strict=True)
        return np.concatenate(times), sparse.vstack(matrices, format="csr")

    def _errors(self, data: np.ndarray, settings: TeleseismicSettings) -> np.ndarray:
        stated = np.nan_to_num(self.picks.error, nan=2 * settings.least_error)
        is_outlier = np.abs(demeaned(data, self.picks.group)) > settings.largest_residual
        return np.where(is_outlier, _WEIGHTLESS, np.maximum(stated, settings.least_error))

    def invert(
        self, data: np.ndarray, used: np.ndarray, settings: TeleseismicSettings, context: Context
    ) -> MantleFit:
        group = self.picks.group
        shape = self.nodes.shape
        errors = self._errors(data, settings)
        free_levels = (self.nodes.depth > CRUSTAL_NODES) | (settings.crustal_nodes == "floating")
        free = np.broadcast_to(free_levels[:, None, None], shape)
        problem = LinearProblem(
            matrix=None,
            errors=errors[used],
            damping=settings.damping,
            smoothing=settings.smoothing,
            roughness=differences(shape),
            groups=group[used],
            free=free.ravel(),
        )

        def misfits(iteration: int, residual: np.ndarray) -> dict[str, float | None]:
            return {
                "Iteration": iteration,
                "RMS (s)": rms(residual[used]),
                "χ²": float(np.mean((residual[used] / errors[used]) ** 2)),
                "RMS kept out (s)": rms(residual[~used]),
            }

        anomaly = np.zeros(shape)
        matrix = self._first_matrix
        residual = demeaned(data, group)
        rows = [misfits(0, residual)]
        for iteration, span in enumerate(pairwise(np.linspace(0, 1, settings.iterations + 1)), 1):
            problem = replace(problem, matrix=matrix[used])
            linear_data = residual[used] + problem.matrix @ anomaly.ravel()
            anomaly = problem.solve(linear_data).reshape(shape).clip(-_LARGEST_ANOMALY, _LARGEST_ANOMALY)
            times, matrix = self._trace(anomaly, f"Iteration {iteration}", context.within(*span))
            residual = demeaned(data - (times - self._usual), group)
            rows.append(misfits(iteration, residual))
        return MantleFit(anomaly, residual, free, problem, linear_data, pd.DataFrame(rows).dropna(axis=1))

    def model(
        self, fit: MantleFit, settings: TeleseismicSettings, **attrs: Any
    ) -> tuple[Model, float | None]:
        """The result with its coverage and resolution test, and that test's correlation where rays pass."""
        shape = self.nodes.shape
        hits = np.bincount(fit.problem.matrix.indices, minlength=int(np.prod(shape))).reshape(shape)
        size = settings.test_size
        asked = _TEST_AMPLITUDE * pattern(settings.test, shape, (size + 1, size, size))
        test = RecoveryTest.run(fit.problem, settings.test, asked, settings.seed)
        # Whatever pattern is asked for, the mask comes from one that fills the grid.
        waves = _TEST_AMPLITUDE * pattern("harmonic", shape, _MASK_PATTERN)
        mask = RecoveryTest.run(fit.problem, "harmonic", waves, settings.seed)
        velocity = f"V{settings.wave.lower()}"
        fields = {
            f"d{velocity.lower()}": GriddedField(fit.anomaly, f"{velocity} anomaly", "%"),
            "coverage": GriddedField(hits, "Rays near the node"),
            "resolved": mask.resolved(crossed=(hits > 0) & fit.free),
            **test.fields(),
        }
        return self.as_model(fields, **attrs), test.correlation((hits >= WELL_CROSSED) & fit.free)

    def as_model(self, fields: Fields, **attrs: Any) -> Model:
        nodes = self.nodes
        axes = {"depth": nodes.depth, "y": nodes.y, "x": nodes.x}
        return gridded_model(
            axes, fields, crs=nodes.frame.crs, citation=CITATION, format="teleseismic", **attrs
        )
