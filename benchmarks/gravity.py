"""The attraction of layers against Harmonica's tesseroids, on one thread, and how its cost grows.

pip install --no-deps --target peers harmonica choclo verde boule xrft; and scikit-learn and dask with theirs
PYTHONPATH=peers python -m benchmarks.gravity [peer] [scaling]
"""

import sys
import time
import timeit

import numpy as np

from compute import open_model
from compute.earth.geodesy import EARTH_RADIUS
from compute.gravity import layer_attraction

_SHARE = 40  # Harmonica is timed on one point in so many.


def alpine_crust(columns: int, rows: int) -> tuple[np.ndarray, ...]:
    """EPcrust's sediments, upper and lower crust, against the mantle."""
    longitude = np.linspace(5, 15, columns)
    latitude = np.linspace(43, 49, rows)
    model = open_model("epcrust")
    names = ("topography", "basement", "conrad", "moho")
    depths = np.array([model.sample(name, longitude, latitude[:, None]) for name in names])
    depths[0] *= -1
    depths = np.maximum.accumulate(depths)
    return longitude, latitude, depths[:-1], depths[1:], np.array([-0.9, -0.55, -0.35])[:, None, None]


def stations(columns: int, rows: int, height: float = 10) -> tuple[np.ndarray, ...]:
    longitude, latitude = np.meshgrid(np.linspace(5.03, 14.9, columns), np.linspace(43.02, 48.9, rows))
    return longitude.ravel(), latitude.ravel(), np.full(longitude.size, height)


def seconds(cells: tuple[np.ndarray, ...], at: tuple[np.ndarray, ...]) -> float:
    return min(
        timeit.repeat(lambda: layer_attraction(*cells, at), timer=time.process_time, number=1, repeat=3)
    )


def tesseroids(cells: tuple[np.ndarray, ...], at: tuple[np.ndarray, ...]) -> np.ndarray:
    import harmonica

    longitude, latitude, top, bottom, density = cells
    half_width = (longitude[1] - longitude[0]) / 2
    half_height = (latitude[1] - latitude[0]) / 2
    sides = [longitude - half_width, longitude + half_width]
    sides += [latitude[:, None] - half_height, latitude[:, None] + half_height]
    *bounds, density = np.broadcast_arrays(
        *sides, 1e3 * (EARTH_RADIUS - bottom), 1e3 * (EARTH_RADIUS - top), density
    )
    places = at[0], at[1], 1e3 * (EARTH_RADIUS + at[2])
    boxes = np.stack(bounds, axis=-1).reshape(-1, 6)
    return harmonica.tesseroid_gravity(places, boxes, 1e3 * density.ravel(), "g_z", parallel=False)


def peer() -> None:
    cells = alpine_crust(100, 80)
    at = stations(100, 80)
    some = tuple(values[:: _SHARE + 1] for values in at)
    tesseroids(cells, tuple(values[:1] for values in at))
    began = time.process_time()
    expected = tesseroids(cells, some)
    theirs = (time.process_time() - began) * len(at[0]) / len(some[0])
    ours = seconds(cells, at)
    off = np.abs(layer_attraction(*cells, some) - expected).max() / np.abs(expected).max()
    print(
        f"100 × 80 × 3 cells at 8,000 points: {ours:.2f} s, Harmonica {theirs:.0f} s, "
        f"{theirs / ours:.0f} times as fast (target 50); off by {off:.3%} of the peak at most (target 0.3 %)"
    )


def scaling() -> None:
    for height in (10, 3.5):
        usual = seconds(alpine_crust(100, 80), stations(100, 80, height))
        larger = seconds(alpine_crust(316, 253), stations(316, 253, height))
        print(
            f"Ten times the cells and points, at {height} km: {larger / usual:.1f} times as long (target 30)"
        )


if __name__ == "__main__":
    parts = {"peer": peer, "scaling": scaling}
    for name in sys.argv[1:] or parts:
        parts[name]()
