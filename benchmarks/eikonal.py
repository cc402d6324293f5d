"""The eikonal solver against analytic times, fteikpy and pyekfmm, on one thread.

pip install --no-deps --target PEERS fteikpy pyekfmm
NUMBA_NUM_THREADS=1 PYTHONPATH=PEERS python -m benchmarks.eikonal
"""

import timeit
from collections.abc import Callable

import numpy as np

from compute.traveltime import first_arrivals

SHAPE = (36, 166, 211)
SPACING = 5.0
SOURCE = np.array([10.0, 410.0, 525.0])
SURFACE = 5.5
GRADIENT = 0.015


def analytic() -> tuple[np.ndarray, np.ndarray]:
    """The times in a constant gradient, and where the circular ray stays in the box."""
    z, y, x = np.indices(SHAPE) * SPACING
    offset = np.maximum(np.hypot(y - SOURCE[1], x - SOURCE[2]), 1e-9)
    start = SURFACE + GRADIENT * SOURCE[0]
    end = SURFACE + GRADIENT * z
    times = np.arccosh(1 + GRADIENT**2 * (offset**2 + (z - SOURCE[0]) ** 2) / (2 * start * end)) / GRADIENT
    centre = (offset**2 + (end**2 - start**2) / GRADIENT**2) / (2 * offset)
    deepest = np.hypot(centre, start / GRADIENT) - SURFACE / GRADIENT
    return times, (centre > offset) | (centre < 0) | (deepest <= z.max())


def main() -> None:
    import fteikpy
    import pyekfmm

    velocity = np.broadcast_to(
        SURFACE + GRADIENT * SPACING * np.arange(SHAPE[0])[:, None, None], SHAPE
    ).copy()
    cells = (velocity[1:, 1:, 1:] + velocity[:-1, 1:, 1:]) / 2
    axes = {name: [0, SPACING, count] for name, count in zip(("az", "ay", "ax"), SHAPE, strict=True)}
    solvers: dict[str, Callable[[], np.ndarray]] = {
        "Mohoscope": lambda: first_arrivals(velocity, SPACING, SOURCE),
        "fteikpy": lambda: fteikpy.Eikonal3D(cells, (SPACING,) * 3).solve(SOURCE).grid,
        "pyekfmm": lambda: pyekfmm.eikonal(
            velocity.ravel().astype(np.float32), xyz=SOURCE[::-1], order=2, **axes
        ).reshape(SHAPE),
    }
    exact, inside = analytic()
    ours = None
    for name, solve in solvers.items():
        error = np.abs(solve() - exact)[inside].mean()
        seconds = min(timeit.repeat(solve, number=1, repeat=3))
        ours = ours or seconds
        print(f"{name}: {seconds:.2f} s ({seconds / ours:.1f} times ours), mean error {error:.4f} s")


if __name__ == "__main__":
    main()
