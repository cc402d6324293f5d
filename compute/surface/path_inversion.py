"""What the two tomographies share: a damped system on cells and depth functions, and its tests."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from compute.earth.gridded import Fields, GriddedField
from compute.inverse import resolution
from compute.inverse.least_squares import LinearProblem, differences
from compute.inverse.resolution import RecoveryTest
from compute.surface.equal_area import EqualAreaCells

__all__: list[str] = []

TEST_AMPLITUDE = 5.0  # per cent
_WELL_CROSSED = 3  # paths through a cell
_DAMPING_FACTORS = (0.25, 0.5, 1, 2, 4)
_SAMPLINGS = {"Well": 0.98, "Fairly": 0.7, "Poorly": 0.3}  # ranks among the crossed cells


@dataclass(frozen=True)
class Constraints:
    """Row i says that ``weights[i]`` times the mean anomalies along path ``path[i]`` is ``values[i]``."""

    ends: np.ndarray
    path: np.ndarray
    weights: np.ndarray
    values: np.ndarray
    errors: np.ndarray

    def __len__(self) -> int:
        return len(self.path)

    def only(self, rows: np.ndarray) -> "Constraints":
        return Constraints(
            self.ends, self.path[rows], self.weights[rows], self.values[rows], self.errors[rows]
        )

    def joined(self, other: "Constraints") -> "Constraints":
        other = replace(other, path=other.path + len(self.ends))
        parts = {name: np.concatenate([own, getattr(other, name)]) for name, own in vars(self).items()}
        return Constraints(**parts)


@dataclass(frozen=True)
class PathInversion:
    """Anomalies are (functions, cells), in per cent. The weights multiply rows, and are those of 1° cells.

    ``smoothing`` may be given for each depth function. ``shares`` is ``cells.shares`` of the paths.
    """

    cells: EqualAreaCells
    shares: Any
    data: Constraints
    damping: float
    smoothing: float | np.ndarray
    vertical_smoothing: float = 0.0

    @property
    def shape(self) -> tuple[int, int]:
        return self.data.weights.shape[1], len(self.cells)

    @cached_property
    def problem(self) -> LinearProblem:
        rows = self.shares[self.data.path]
        matrix = sparse.hstack(
            [sparse.diags_array(column) @ rows for column in self.data.weights.T], format="csr"
        )
        return LinearProblem(
            matrix, self.data.errors, self.damping * self.cells.size, 1.0, self.roughness, iterations=600
        )

    @cached_property
    def roughness(self) -> Any:
        """The weighted differences between neighbouring cells, and between depth functions."""
        functions, count = self.shape
        level = sparse.kron(
            sparse.diags_array(np.full(functions, self.smoothing, float)), self.cells.gradient
        )
        upright = sparse.kron(differences([functions], order=1), sparse.eye_array(count))
        return sparse.vstack([level, self.vertical_smoothing * self.cells.size * upright], format="csr")

    @cached_property
    def anomaly(self) -> np.ndarray:
        return self.problem.solve(self.data.values).reshape(self.shape)

    @property
    def chi2(self) -> float:
        return self.problem.chi2(self.data.values, self.anomaly.ravel())

    def residuals(self, data: Constraints) -> np.ndarray:
        return data.values - (data.weights * (self.shares @ self.anomaly.T)[data.path]).sum(axis=1)

    @cached_property
    def hits(self) -> np.ndarray:
        return np.bincount(self.shares[np.unique(self.data.path)].indices, minlength=len(self.cells))

    def pattern(self, kind: resolution.Pattern, width: float) -> np.ndarray:
        """Anomalies ``width`` degrees across, whose sign turns every second depth function."""
        longitude, latitude = self.cells.centres
        east, north = self.cells.region.centre
        x = (longitude - east) * np.cos(np.radians(latitude)) / width
        y = (latitude - north) / width
        wave = np.cos(np.pi * x) * np.cos(np.pi * y)
        spikes = np.cos(np.pi * x / 2) * np.cos(np.pi * y / 2)
        level = {
            "harmonic": wave,
            "checkerboard": np.sign(wave),
            "spike": np.sign(spikes) * (np.abs(spikes) > 0.7),
        }
        return TEST_AMPLITUDE * np.outer((-1.0) ** (np.arange(self.shape[0]) // 2), level[kind])

    def tested(self, kind: resolution.Pattern, width: float, seed: int) -> tuple[Fields, float | None]:
        """Fields on the lattice, and the test's correlation where three paths or more cross."""
        test = RecoveryTest.run(self.problem, kind, self.pattern(kind, width), seed)
        # The mask always comes from a pattern that fills the grid and is the same at all depths.
        waves = np.broadcast_to(self.pattern("harmonic", width)[0], self.shape)
        mask = (
            test
            if np.array_equal(waves, test.truth)
            else RecoveryTest.run(self.problem, "harmonic", waves, seed)
        )
        window = max(3, round(width / self.cells.size))
        hits = np.broadcast_to(self.hits, self.shape)
        on_lattice = self.cells.on_lattice
        fields = {
            "coverage": GriddedField(on_lattice(hits), "Paths through the cell"),
            "resolved": mask.resampled(on_lattice).resolved((1, window, window)),
            **test.resampled(on_lattice).fields(),
        }
        return fields, test.correlation(hits >= _WELL_CROSSED)

    def damping_curve(self, function: int, seed: int, report: Callable[[float], None]) -> pd.DataFrame:
        """Figure 4.2: the χ² of inverted noise against what is left of a spike, in three cells."""
        crossed = np.flatnonzero(self.hits)
        ranked = crossed[np.argsort(self.hits[crossed], kind="stable")]
        noise = np.random.default_rng(seed).normal(0, self.data.errors)
        rows = []
        for index, factor in enumerate(_DAMPING_FACTORS):
            report(index / len(_DAMPING_FACTORS))
            problem = replace(self.problem.scaled(factor), iterations=150)
            chi2 = problem.chi2(noise, problem.solve(noise))
            for name, rank in _SAMPLINGS.items():
                cell = ranked[int(rank * len(ranked))]
                spike = np.zeros(self.shape)
                spike[function, cell] = 100
                left = resolution.recover(problem, spike, None)[function, cell]
                rows.append((f"{name} sampled, {self.hits[cell]} paths", factor, chi2, left))
        return pd.DataFrame(
            rows, columns=["Cell", "Damping and smoothing ×", "χ² of noise", "Spike recovered (%)"]
        )
