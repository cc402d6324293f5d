"""The linear steps, with the rays traced again after each, and the Model that they lead to."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from compute.contracts.observations import rms
from compute.contracts.study import Context
from compute.earth import Model
from compute.earth.completion import Completion
from compute.earth.fields import largest_anomaly
from compute.earth.grid import bracket
from compute.earth.gridded import Fields, GriddedField, gridded_model
from compute.earth.sites import HAIR
from compute.errors import InputError
from compute.inverse.least_squares import LinearProblem, demeaned, differences
from compute.inverse.resolution import RecoveryTest, pattern
from compute.teleseismic.delays import frame_of
from compute.teleseismic.picks import Picks
from compute.teleseismic.tomography.nodes import Nodes, Tracer
from compute.teleseismic.tomography.resolved import resolved
from compute.teleseismic.tomography.settings import TeleseismicSettings
from compute.teleseismic.waves import reference_model

__all__: list[str] = []

CITATION = "Inverted with Mohoscope after Waldhauser et al. (2002), Geophys. J. Int. 150, 403-414"
CRUSTAL_NODES = 40.0  # km
WELL_CROSSED = 20  # rays near a node
_MOST_NODES = 200_000
_EIKONAL_NODES = 200_000
_LEAST_STEP = 1e-3  # km/s
_WEIGHTLESS = 1e3  # s, as an error
_TEST_AMPLITUDE = 4.0  # per cent


@dataclass(frozen=True)
class MantleFit:
    """``residual`` is what is left of every pick, and ``problem`` the last linear step, on those used."""

    anomaly: np.ndarray
    residual: np.ndarray
    free: np.ndarray
    problem: LinearProblem
    linear_data: np.ndarray
    history: pd.DataFrame

    @property
    def hits(self) -> np.ndarray:
        """The rays near each node."""
        return np.bincount(self.problem.matrix.indices, minlength=self.anomaly.size).reshape(
            self.anomaly.shape
        )

    @property
    def well_crossed(self) -> np.ndarray:
        return (self.hits >= WELL_CROSSED) & self.free


class Resolution(NamedTuple):
    """The asked test's correlation where rays pass, and whether each node is resolved."""

    correlation: float | None
    is_resolved: np.ndarray


def _reference_column(reference: str, wave: str, levels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The levels and the reference's knots among them, twice where it steps; and its velocity there."""
    earth = Completion(reference_model(reference), 0, 0)
    knots = np.union1d(levels, earth.knots(levels[-1]))
    above, below = (getattr(earth.at(knots + side * HAIR), wave)[:, 0] for side in (-1, 1))
    kept = np.column_stack([np.abs(below - above) > _LEAST_STEP, np.ones(len(knots), bool)])
    return np.column_stack([knots, knots])[kept], np.column_stack([above, below])[kept]


def nodes_under(picks: Picks, settings: TeleseismicSettings) -> tuple[Nodes, float]:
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
        self.nodes, grid_spacing = nodes_under(picks, settings)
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

        limit = largest_anomaly(self.nodes.depth)[:, None, None]
        anomaly = np.zeros(shape)
        matrix = self._first_matrix
        residual = demeaned(data, group)
        rows = [misfits(0, residual)]
        for iteration, span in enumerate(pairwise(np.linspace(0, 1, settings.iterations + 1)), 1):
            problem = replace(problem, matrix=matrix[used])
            linear_data = residual[used] + problem.matrix @ anomaly.ravel()
            anomaly = problem.solve(linear_data).reshape(shape).clip(-limit, limit)
            times, matrix = self._trace(anomaly, f"Iteration {iteration}", context.within(*span))
            residual = demeaned(data - (times - self._usual), group)
            rows.append(misfits(iteration, residual))
        return MantleFit(anomaly, residual, free, problem, linear_data, pd.DataFrame(rows).dropna(axis=1))

    def model(self, fit: MantleFit, settings: TeleseismicSettings, **attrs: Any) -> tuple[Model, Resolution]:
        """The result, with its coverage and resolution tests."""
        shape = self.nodes.shape
        size = settings.test_size
        asked = _TEST_AMPLITUDE * pattern(settings.test, shape, (size + 1, size, size))
        test = RecoveryTest.run(fit.problem, settings.test, asked, settings.seed)
        support = resolved(fit.problem, self.picks.waves, self.nodes, self.box, settings.seed)
        fields = {
            "coverage": GriddedField(fit.hits, "Rays near the node"),
            "resolved": support._replace(values=support.values * fit.well_crossed),
            **test.fields(),
        }
        resolution = Resolution(test.correlation(fit.well_crossed), fields["resolved"].values >= 0.5)
        return self.as_model(fit.anomaly, fields, **attrs), resolution

    def as_model(self, anomaly: np.ndarray, others: Fields, **attrs: Any) -> Model:
        """With the anomaly and its velocity, on the nodes and at the reference's own knots between them."""
        nodes = self.nodes
        wave = self.picks.waves[0]
        name = wave.table.wave
        depth, usual = _reference_column(wave.reference, name, nodes.depth)
        above, below, weight = bracket(nodes.depth, depth)

        def cube(values: np.ndarray) -> np.ndarray:
            return values[above] + weight[:, None, None] * (values[below] - values[above])

        fields = {
            f"d{name}": GriddedField(cube(anomaly), f"{name.capitalize()} anomaly", "%"),
            **{key: field._replace(values=cube(field.values)) for key, field in others.items()},
            name: GriddedField(usual[:, None, None] * (1 + cube(anomaly) / 100), name.capitalize(), "km/s"),
        }
        axes = {"depth": depth, "y": nodes.y, "x": nodes.x}
        attrs |= {
            "crs": nodes.frame.crs,
            "citation": CITATION,
            "format": "teleseismic",
            "reference": wave.reference,
        }
        return gridded_model(axes, fields, **attrs)
