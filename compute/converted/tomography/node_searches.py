"""One round of the inversion: a global search at each node in turn (Colavitti 2020, section 5.2)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from compute.converted.tomography.bundles import Bundles
from compute.converted.tomography.crust import SOURCES, Crust
from compute.converted.tomography.forward import Forward
from compute.converted.tomography.unknowns import Unknowns
from compute.inverse.search import Search, global_search

__all__: list[str] = []

# The tour is cut into stretches that are walked side by side. Their number never follows the
# number of workers, so neither does the model.
_STRETCHES = 8
SAMPLES_KEPT = 300


@dataclass(frozen=True)
class NodeProblem:
    """Everything that the search at one node needs, small enough to send to another process.

    A change of the node's own column changes each bundle's by `share`, as (bundle, entry), of it.
    """

    unknowns: Unknowns
    forward: Forward
    start: np.ndarray
    point: np.ndarray
    columns: np.ndarray
    share: np.ndarray
    stack: np.ndarray
    rays: np.ndarray
    count: np.ndarray
    steps: int
    seed: tuple[int, ...]

    def solve(self) -> Search:
        sources = SOURCES[: self.share.shape[1]]
        others = self.columns - self.share * self.unknowns.apply(self.point, self.start)[sources]
        weights = self.count / self.count.sum()

        def misfit(points: np.ndarray) -> np.ndarray:
            """Equation 6.1.2."""
            columns = others + self.share * self.unknowns.apply(points, self.start)[:, None, sources]
            return np.fmin(self.forward.misfit(columns, self.rays, self.stack) @ weights, np.inf)

        bounds = self.unknowns.bounds(self.point)
        search = global_search(
            misfit, self.point, *bounds, steps=self.steps, rng=np.random.default_rng(self.seed)
        )
        kept = np.linspace(0, len(search.misfits) - 1, SAMPLES_KEPT).astype(int)
        kept[-1] = search.misfits.argmin()
        return Search(self.unknowns.realised(search.points[kept], self.start), search.misfits[kept])


def plan_tour(positions: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """An order of the positions: from a random one always on to the nearest, with ties drawn by lot."""
    left = rng.permutation(len(positions))
    tour = [left[0]]
    while len(left := left[left != tour[-1]]):
        tour.append(left[np.argmin(((positions[left] - positions[tour[-1]]) ** 2).sum(axis=1).round(3))])
    return np.array(tour)


def walk(
    start: Crust,
    points: np.ndarray,
    bundles: Bundles,
    unknowns: Unknowns,
    forward: Forward,
    settled: np.ndarray,
    steps: int,
    seed: tuple[int, ...],
    solve: Callable[[list[NodeProblem], float, float], list[Search]],
) -> tuple[np.ndarray, dict[int, Search]]:
    """New points for the nodes that have bundles, and their searches.

    A neighbour that no search has `settled` yet is taken to be wrong in the same way as the node, and
    moves with it. Held at the start, it would push the node as far off in the other direction.
    """
    nodes = np.unique(bundles.node)
    tour = nodes[plan_tour(start.positions[nodes], np.random.default_rng(seed))]
    stretches = np.array_split(tour, _STRETCHES)
    points = points.copy()
    settled = settled.copy()
    sampler = bundles.sampler
    searches: dict[int, Search] = {}
    for stage in range(len(stretches[0])):
        values = unknowns.apply(points, start.values)
        visited = [int(stretch[stage]) for stretch in stretches if stage < len(stretch)]
        problems = []
        for node in visited:
            own = np.flatnonzero(bundles.node == node)
            moving = (sampler.nodes[own] == node) | ~settled[sampler.nodes[own]]
            problems.append(
                NodeProblem(
                    unknowns,
                    forward,
                    start.values[node],
                    points[node],
                    sampler.columns(values, own),
                    (sampler.weights[own] * moving).sum(axis=-1),
                    bundles.stack[own],
                    bundles.rays[own],
                    bundles.count[own],
                    steps,
                    (*seed, node),
                )
            )
        done = len(searches) / len(tour)
        for node, search in zip(visited, solve(problems, done, done + len(visited) / len(tour)), strict=True):
            searches[node] = search
            points[node] = search.best
            settled[node] = True
    return points, searches
