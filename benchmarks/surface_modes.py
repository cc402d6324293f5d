"""The mode solver against disba (`pip install disba`), on one thread: agreement, then speed.

A disagreement is settled by scanning a secular function that shares nothing with either search: disba's own.
"""

import timeit

import numpy as np
from disba import DispersionError, PhaseDispersion
from disba._cps._surf96 import dltar

from compute.surface import phase_velocity

PERIODS = np.geomspace(2, 100, 60)
MODES = 6


def random_layers(seed: int, count: int) -> tuple[np.ndarray, ...]:
    """Every second model has a marked low-velocity zone, besides the small reversals of all."""
    random = np.random.default_rng(seed)
    vs = np.linspace(2.6, 4.6, count) + random.normal(0, 0.08, count)
    start = random.integers(2, count - 4)
    vs[start : start + count // 6] *= 0.8 if seed % 2 else 1
    vs[-1] = 4.9
    vp = vs * random.uniform(1.7, 1.85, count)
    return random.uniform(0.5, 1.5, count) * 200 / count, vp, vs, 0.32 * vp + 0.77


def peer(layers: tuple[np.ndarray, ...], wave: str, step: float) -> np.ndarray:
    found = np.full((MODES, len(PERIODS)), np.nan)
    solver = PhaseDispersion(*layers, dc=step)
    for mode in range(MODES):
        try:
            curve = solver(PERIODS, mode=mode, wave=wave)
        except DispersionError:
            break
        found[mode, np.searchsorted(PERIODS, curve.period)] = curve.velocity
    return found


def scan_agrees(layers: tuple[np.ndarray, ...], wave: str, period: float, ours: np.ndarray) -> bool:
    """Whether the signs change exactly at our roots, on a grid of 0.0002 km/s that also parts close pairs."""
    roots = ours[np.isfinite(ours)]
    omega = 2 * np.pi / period
    top = roots[-1] + 1e-6 if len(roots) == MODES else layers[2][-1] - 1e-9
    grid = np.sort(np.r_[np.arange(1.8, top, 2e-4), top, (roots[1:] + roots[:-1]) / 2])
    kind = 1 if wave == "love" else 2
    scratch = np.empty((5, 5))
    signs = np.sign([dltar(omega / c, omega, *layers, kind, -1, scratch) for c in grid])
    changes = grid[np.flatnonzero(np.diff(signs))]
    return len(changes) == len(roots) and bool((np.abs(changes - roots) <= 2e-4).all())


def main() -> None:
    for wave in ("rayleigh", "love"):
        compared = 0
        worst = 0.0
        disputed = 0
        upheld = 0
        for seed in range(30):
            layers = random_layers(seed, 12 + seed)
            ours = phase_velocity(*layers, PERIODS, modes=MODES, wave=wave)
            theirs = peer(layers, wave, 0.001)
            gap = np.abs(ours - theirs)
            differs = ((gap > 2e-4) | (np.isnan(ours) != np.isnan(theirs))).any(axis=0)
            compared += np.isfinite(gap[:, ~differs]).sum()
            worst = max(worst, np.nan_to_num(gap[:, ~differs]).max(initial=0))
            disputed += differs.sum()
            upheld += sum(scan_agrees(layers, wave, PERIODS[j], ours[:, j]) for j in np.flatnonzero(differs))
        print(
            f"{wave}: {compared} roots within {worst:.1e} km/s; "
            f"of {disputed} disputed periods, the scan upholds {upheld}"
        )
        for seed in (0, 1):
            layers = random_layers(seed, 40)
            solver = PhaseDispersion(*layers)
            calls = (
                lambda: phase_velocity(*layers, PERIODS, modes=MODES, wave=wave),  # noqa: B023
                lambda: [solver(PERIODS, mode, wave) for mode in range(MODES)],  # noqa: B023
                lambda: solver(PERIODS, MODES - 1, wave),  # noqa: B023
            )
            own, every, last = (min(timeit.repeat(call, number=1, repeat=15)) for call in calls)
            print(
                f"  40 layers, {'a' if seed else 'no'} low-velocity zone: {1000 * own:.2f} ms, "
                f"{every / own:.0f} times disba at its default step "
                f"({last / own:.1f} times its call for the highest mode alone)"
            )


if __name__ == "__main__":
    main()
