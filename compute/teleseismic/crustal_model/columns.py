"""The velocity-depth function of Waldhauser et al. (2002), section 2.2 and Figure 3."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from compute.errors import InputError

__all__: list[str] = []


def vertical_time(vp: np.ndarray, spacing: float) -> np.ndarray:
    """Seconds to cross each interval along the first axis, in which Vp is linear."""
    growth = vp[1:] / vp[:-1] - 1
    even = np.abs(growth) < 1e-9
    return spacing / vp[:-1] * np.where(even, 1, np.log1p(growth) / np.where(even, 1, growth))


def last_node_above(depth: np.ndarray, spacing: float) -> np.ndarray:
    """A node on an interface belongs to the side below."""
    return np.ceil(np.round(depth / spacing, 5)).astype(int) - 1


@dataclass(frozen=True)
class Columns:
    """``count`` nodes from sea level, ``spacing`` km apart. Velocities are in km/s."""

    spacing: float
    count: int
    surface: float
    above_moho: float
    below_moho: float
    base: float
    average: float

    def compensation(self, last: int) -> float:
        """The Vp at the second node that gives the crust its average, down to its ``last`` node."""

        def excess(vp: float) -> float:
            column = np.array([self.surface, *np.linspace(vp, self.above_moho, last)])
            return last * self.spacing / vertical_time(column, self.spacing).sum() - self.average

        if not excess(1) < 0 < excess(self.below_moho):
            raise InputError(
                f"No velocity between 1 and {self.below_moho:g} km/s gives {last * self.spacing:g} km "
                f"of crust an average of {self.average:g} km/s: change average_vp, or use a finer spacing."
            )
        return brentq(excess, 1, self.below_moho, xtol=1e-9)

    def velocities(self, places: np.ndarray) -> np.ndarray:
        """Vp as (depth, place).

        The rows of ``places`` are the last crustal node, the last node of sediment (-1 for none), the
        basin's thickness, and its Vp at the top and the bottom.
        """
        last, last_soft, thickness, soft_top, soft_bottom = places
        kinds, kind = np.unique(last, return_inverse=True)
        compensation = np.array([self.compensation(int(node)) for node in kinds])[kind]
        node = np.arange(self.count)[:, None]
        # Under a basin the compensation velocity moves down unchanged, so the basin delays the waves.
        first = np.maximum(last_soft, 0) + 1
        crust = compensation + (self.above_moho - compensation) * (node - first) / (last - first)
        share = (node - last - 1) / np.maximum(self.count - last - 2, 1)
        mantle = self.below_moho + (self.base - self.below_moho) * share
        soft = soft_top + (soft_bottom - soft_top) * node * self.spacing / np.where(
            thickness > 0, thickness, 1
        )
        vp = np.select([node <= last_soft, node == 0, node <= last], [soft, self.surface, crust], mantle)
        return vp.astype(np.float32)
