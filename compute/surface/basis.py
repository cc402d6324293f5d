"""The depth functions of Zielhuis (1992), Figure 5.1: two boxcars with eight triangles between them."""

import numpy as np
from numpy.typing import ArrayLike

__all__: list[str] = []

NAMES = ("Crust", "Moho", "80", "140", "200", "300", "410-", "410+", "660", "Lower mantle")
DEPTHS = np.array([15.0, 40, 80, 140, 200, 300, 409, 411, 659, 800])  # km, within each
TRANSITION = 410.0
LOWER_MANTLE = 660.0


def depth_functions(depth: ArrayLike, moho: ArrayLike) -> np.ndarray:
    """Each function's value, along a new last axis. They sum to 1 at every depth."""
    z, top = np.broadcast_arrays(np.asarray(depth, dtype=float), np.minimum(moho, 75.0))
    upper = (z >= top) & (z < TRANSITION)
    transition = (z >= TRANSITION) & (z < LOWER_MANTLE)
    stretched = np.where(z < 80, 80 * (z - top) / (80 - top), z)
    triangles = [np.interp(stretched, [0, 80, 140, 200, 300, TRANSITION], peak) * upper for peak in np.eye(6)]
    triangles += [np.interp(z, [TRANSITION, LOWER_MANTLE], peak) * transition for peak in np.eye(2)]
    return np.stack([z < top, *triangles, z >= LOWER_MANTLE], axis=-1)
