"""What the two tomographies share: a damped system on cells and depth functions, its tests, and its Model."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy import sparse

from compute.earth import Model
from compute.earth.completion import Completion
from compute.earth.sites import HAIR
from compute.inverse import resolution
from compute.inverse.least_squares import LinearProblem, differences
from compute.surface.cells import Cells

__all__: list[str] = []

CITATION = "Inverted with Mohoscope after Zielhuis (1992), Geologica Ultraiectina 88"
TEST_AMPLITUDE = 5.0  # per cent

Fields = Mapping[str, tuple[np.ndarray, str, str]]
# From depths as (K, N) and the Moho as (N,) to each function's value as (K, N, functions).
DepthFunctions = Callable[[np.ndarray, np.ndarray], np.ndarray]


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
        return Constraints(
            *(np.concatenate(pair) for pair in zip(vars(self).values(), vars(other).values(), strict=True))
        )


@dataclass(frozen=True)
class Inversion:
    """Anomalies are (functions, cells), in per cent. The weights multiply rows, and are those of 1° cells.

    ``smoothing`` may be given for each depth function. ``shares`` is ``cells.shares`` of the paths.
    """

    cells: Cells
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
        (functions, count) = self.shape
        matrix = sparse.hstack(
            [sparse.diags_array(column) @ rows for column in self.data.weights.T], format="csr"
        )
        level = sparse.kron(
            sparse.diags_array(np.full(functions, self.smoothing, float)), self.cells.gradient
        )
        upright = sparse.kron(differences([functions], order=1), sparse.eye_array(count))
        roughness = sparse.vstack([level, self.vertical_smoothing * self.cells.size * upright], format="csr")
        return LinearProblem(
            matrix, self.data.errors, self.damping * self.cells.size, 1.0, roughness, iterations=600
        )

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
        (longitude, latitude) = self.cells.centres
        (east, north) = self.cells.region.centre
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
        truth = self.pattern(kind, width)
        recovered = resolution.recover(self.problem, truth, seed)
        # The mask always comes from a pattern that fills the grid and is the same at all depths.
        waves = np.broadcast_to(self.pattern("harmonic", width)[0], self.shape)
        echo = recovered if np.array_equal(waves, truth) else resolution.recover(self.problem, waves, seed)
        window = max(3, round(width / self.cells.size))
        sharpness = resolution.resolved(
            self.cells.on_lattice(waves), self.cells.on_lattice(echo), (1, window, window)
        )
        hits = np.broadcast_to(self.hits, self.shape)
        fields = {
            "coverage": (self.cells.on_lattice(hits), "Paths through the cell", "1"),
            "resolved": (sharpness, "Resolution", "1"),
            "test_anomaly": (self.cells.on_lattice(truth), f"Synthetic {kind} test: input", "%"),
            "recovered_anomaly": (self.cells.on_lattice(recovered), f"Synthetic {kind} test: recovered", "%"),
        }
        return fields, resolution.correlation(truth, recovered, hits >= 3)

    def damping_curve(self, function: int, seed: int, report: Callable[[float], None]) -> pd.DataFrame:
        """Figure 4.2: the χ² of inverted noise against what is left of a spike, in three cells."""
        crossed = np.flatnonzero(self.hits)
        ranked = crossed[np.argsort(self.hits[crossed], kind="stable")]
        noise = np.random.default_rng(seed).normal(0, self.data.errors)
        rows = []
        factors = (0.25, 0.5, 1, 2, 4)
        for index, factor in enumerate(factors):
            report(index / len(factors))
            problem = replace(self.problem.scaled(factor), iterations=150)
            chi2 = problem.chi2(noise, problem.solve(noise))
            for name, rank in (("Well", 0.98), ("Fairly", 0.7), ("Poorly", 0.3)):
                cell = ranked[int(rank * len(ranked))]
                spike = np.zeros(self.shape)
                spike[function, cell] = 100
                left = resolution.recover(problem, spike, None)[function, cell]
                rows.append((f"{name} sampled, {self.hits[cell]} paths", factor, chi2, left))
        return pd.DataFrame(
            rows, columns=["Cell", "Damping and smoothing ×", "χ² of noise", "Spike recovered (%)"]
        )


def lattice_model(axes: Mapping[str, np.ndarray], fields: Fields, **attrs: Any) -> Model:
    variables = {
        name: (tuple(axes)[-values.ndim :], values.astype(np.float32), {"long_name": title, "units": unit})
        for name, (values, title, unit) in fields.items()
    }
    return Model(xr.Dataset(variables, axes, {"citation": CITATION, **attrs}))


def just_inside(depth: np.ndarray) -> np.ndarray:
    """Nodes moved to their own side of a repeated depth."""
    repeated = np.diff(depth) == 0
    return depth + 10 * HAIR * (np.r_[False, repeated].astype(int) - np.r_[repeated, False])


def vs_model(
    cells: Cells,
    start: Model,
    functions: DepthFunctions,
    anomaly: np.ndarray,
    fields: Fields,
    nodes: list[float],
    **attrs: Any,
) -> Model:
    """The start with its Vs changed. ``nodes`` are where the functions bend, or step if given twice."""
    east, north = np.meshgrid(cells.axes["longitude"], cells.axes["latitude"])
    completion = Completion(start, east, north, outside=True)
    bottom = max(nodes)
    knots = completion.knots(bottom)
    if np.ptp(knots, axis=1).max() == 0:
        steps = knots[1:-1, 0]
        sides = completion.at(np.r_[steps - 10 * HAIR, steps + 10 * HAIR]).vs[:, 0].reshape(2, -1)
        steps = steps[np.ptp(sides, axis=0) > 0.003]
        bends = knots[:, 0]
    else:
        usual = completion.reference.dataset["depth"].values
        steps = usual[1:][(np.diff(usual) == 0) & (usual[1:] > 100)]
        bends = np.r_[np.arange(-2, 70, 2.0), 70:210:10, usual[usual > 200], completion.sites.store.depth]
    twice = np.union1d(steps, [node for node in nodes if nodes.count(node) > 1])
    depth = np.sort(np.r_[np.unique(np.r_[bends, nodes, twice]), twice])
    depth = depth[depth <= bottom]
    elastic = completion.at(just_inside(depth))
    weights = functions(just_inside(depth)[:, None], completion.moho)

    def cube(values: np.ndarray) -> np.ndarray:
        return np.einsum("knf,fn->kn", weights, values.reshape(len(values), -1)).reshape(-1, *east.shape)

    dvs = cube(cells.on_lattice(anomaly))
    vp, vs, density = (values.reshape(dvs.shape) for values in elastic[:3])
    volumes: Fields = {
        "dvs": (dvs, "Vs anomaly", "%"),
        "vs": (vs * (1 + dvs / 100), "Vs", "km/s"),
        "vp": (vp, "Vp", "km/s"),
        "density": (density, "Density", "g/cm3"),
        "moho": (completion.moho.reshape(east.shape), "Moho depth", "km"),
        "topography": (-completion.top.reshape(east.shape), "Topography", "km"),
        **{name: (cube(values), title, unit) for name, (values, title, unit) in fields.items()},
    }
    note = f"Anomalies are against {start.title}, whose Vp, density and Moho are kept."
    return lattice_model({"depth": depth, **cells.axes}, volumes, assumptions=note, **attrs)
