"""The eikonal solver against analytic times, fteikpy and pyekfmm, on one thread and by processor time.

pip install --no-deps --target PEERS fteikpy pyekfmm
NUMBA_NUM_THREADS=1 PYTHONPATH=PEERS python -m benchmarks.eikonal
"""

import time
from collections.abc import Callable

import numpy as np

from compute.traveltime import first_arrivals

SHAPE = (36, 166, 211)
SPACING = 5.0
SURFACE = 5.5
GRADIENT = 0.015
# As (z, y, x): three between the nodes, of which one is at a cell's centre and one at the top; one on a node.
SOURCES = np.array([(11.3, 408.2, 527.6), (12.5, 412.5, 522.5), (0.0, 301.7, 640.9), (10.0, 410.0, 525.0)])


def analytic(source: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The times in a constant gradient, and where the circular ray stays in the box."""
    z, y, x = np.indices(SHAPE) * SPACING
    offset = np.maximum(np.hypot(y - source[1], x - source[2]), 1e-9)
    start = SURFACE + GRADIENT * source[0]
    end = SURFACE + GRADIENT * z
    times = np.arccosh(1 + GRADIENT**2 * (offset**2 + (z - source[0]) ** 2) / (2 * start * end)) / GRADIENT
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
    solvers: dict[str, Callable[[np.ndarray], np.ndarray]] = {
        "Mohoscope": lambda source: first_arrivals(velocity, SPACING, source),
        "fteikpy": lambda source: fteikpy.Eikonal3D(cells, (SPACING,) * 3).solve(source).grid,
        "pyekfmm": lambda source: pyekfmm.eikonal(
            velocity.ravel().astype(np.float32), xyz=source[::-1], order=2, **axes
        ).reshape(SHAPE),
    }
    ours = None
    for name, solve in solvers.items():
        seconds = []
        errors = []
        for source in SOURCES:
            started = time.process_time()
            times = solve(source)
            seconds.append(time.process_time() - started)
            exact, inside = analytic(source)
            errors.append(f"{np.abs(times - exact)[inside].mean():.4f}")
        usual = float(np.median(seconds[1:]))  # The first may compile.
        ours = ours or usual
        print(f"{name}: {usual:.2f} s ({usual / ours:.1f} times ours), mean errors {', '.join(errors)} s")


if __name__ == "__main__":
    main()
