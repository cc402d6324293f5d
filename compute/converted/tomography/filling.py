"""Values for the nodes that no bundle resolves, or that fit badly (Colavitti 2020, 6.2.1.3 and 6.2.1.4)."""

import numpy as np

from compute.converted.tomography.crust import Crust

__all__: list[str] = []


def neighbours_mean(crust: Crust, values: np.ndarray, among: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each node's neighbours within the mask: their mean by inverse squared distance, and their number."""
    around, squared = crust.neighbours(np.arange(len(values)))
    weights = ((around >= 0) & among[around]) / squared
    total = np.maximum(weights.sum(axis=1, keepdims=True), 1e-9)
    return np.einsum("nk,nku->nu", weights / total, values[around]), np.count_nonzero(weights, axis=1)


def fill(
    crust: Crust, points: np.ndarray, start: np.ndarray, resolved: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The points with every unresolved node replaced, and which of those had a resolved neighbour.

    With no resolved neighbour on its plate a node keeps its start, with one it goes halfway to that
    one, and with more it takes their mean.
    """
    mean, count = neighbours_mean(crust, points, resolved)
    cases = [case[:, None] for case in (resolved, count == 0, count == 1)]
    return np.select(cases, [points, start, (start + mean) / 2], mean), ~resolved & (count > 0)
