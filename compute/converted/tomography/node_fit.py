"""What was found at one node or station, with the waveforms that show it."""

from dataclasses import dataclass

import numpy as np

from compute.earth.column import Column
from compute.inverse.search import Search

__all__: list[str] = []


@dataclass(frozen=True, repr=False)
class NodeFit:
    """The unknowns at a node, the points that its search tried, and the waveforms as (bundle, time).

    `errors` are standard deviations, and `vp_errors` their part from the fixed Vp; `at_bound` is -1, 0 or 1.
    A node that is not `resolved` shows no Moho above the noise, and its errors are the prior's.
    """

    title: str
    names: tuple[str, ...]
    values: np.ndarray
    errors: np.ndarray
    start: np.ndarray
    at_bound: np.ndarray
    search: Search
    time: np.ndarray
    labels: tuple[str, ...]
    rays: np.ndarray
    observed: np.ndarray
    initial: np.ndarray
    fitted: np.ndarray
    column: Column | None = None
    vp_errors: np.ndarray | None = None
    resolved: bool = True
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        found = zip(self.names, self.values, self.errors, strict=True)
        listed = ", ".join(f"{name} {value:.3g} ± {error:.2g}" for name, value, error in found)
        return f"<Fit of {self.title}: {listed}>"

    def misfit(self, synthetics: np.ndarray) -> float:
        """Equation 6.1.2, for `initial` or `fitted`."""
        return float(
            np.average(np.sqrt(np.mean((self.observed - synthetics) ** 2, axis=1)), weights=self.rays)
        )
