"""The study station on seeded synthetic crusts: does its interval hold the true Moho?

python -m benchmarks.station_synthetic [--first 0] [--count 40] [--no-dispersion] [--time-limit 60]

The data come from other solvers and assumptions than the chains': the NumPy propagator, a spherical Earth,
gradients, a Vp/Vs of each layer's own, and noise that is correlated in time, traces and periods.
"""

import argparse
import warnings
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter

from compute import studies
from compute.contracts import Observations
from compute.converted import traces as rf
from compute.converted.synthetic import interpreted_rf
from compute.earth.model import default_reference
from compute.surface.dispersion import CURVES
from compute.surface.layers import column_velocities

SORTS = ("layers", "gradient", "sediments", "slow zone")
_GAUSS = 2.5
_TIME = np.arange(-5, 35, 0.1)
_EVENTS = 24


class Crust(NamedTuple):
    """`layers` has rows of thickness, Vp, Vs and density."""

    sort: str
    moho: float
    layers: np.ndarray


def crust(seed: int) -> Crust:
    random = np.random.default_rng([seed, 0])
    sort = SORTS[seed % len(SORTS)]
    moho = random.uniform(24, 52)
    upper = random.uniform(3.25, 3.55)
    lower = random.uniform(3.65, 3.95)
    conrad = moho * random.uniform(0.4, 0.65)
    bases, vs = [conrad, moho], [upper, lower]
    if sort == "gradient":
        bases, vs = list(np.linspace(0, moho, 21)[1:]), list(np.linspace(upper - 0.2, lower, 20))
    elif sort == "sediments":
        bases.insert(0, random.uniform(0.5, 4))
        vs.insert(0, random.uniform(1.3, 2.5))
    elif sort == "slow zone":
        bases.insert(0, conrad - random.uniform(4, 8))
        vs.insert(1, upper * random.uniform(0.86, 0.93))
    vs = np.array([*vs, random.uniform(4.35, 4.65)])
    ratio = random.uniform(1.68, 1.82) + random.normal(0, 0.025, len(vs))
    ratio[vs < 2.6] = random.uniform(1.8, 2.3)
    ratio[-1] = random.uniform(1.75, 1.82)
    vp = vs * ratio
    density = 0.77 + 0.32 * vp  # Berteussen's (1977)
    return Crust(sort, moho, np.column_stack([[*np.diff(bases, prepend=0), 0], vp, vs, density]))


def _noise(random: np.random.Generator, rows: int) -> np.ndarray:
    """Of unit size: red, and through the traces' Gaussian."""
    red = lfilter([1], [1, -0.7], random.normal(size=(rows, len(_TIME))))
    smooth = gaussian_filter1d(red, 1 / (_GAUSS * np.sqrt(2) * 0.1))
    return smooth / smooth.std()


def receiver_functions(known: Crust, seed: int, station: str = "SY.ONE", **place: float) -> Observations:
    random = np.random.default_rng([seed, 1])
    slowness = random.uniform(0.045, 0.075, _EVENTS)
    clean = interpreted_rf(*known.layers.T, slowness, gauss=_GAUSS, dt=0.1, npts=len(_TIME), shift=5)
    noisy = clean + 0.04 * _noise(random, _EVENTS) + 0.008 * _noise(random, 1)
    columns: dict[str, Any] = {"longitude": 9.0, "latitude": 46.0, "elevation": 0.0, **place}
    columns |= {"station": np.array(station), "event": np.arange(_EVENTS).astype(str)}
    traces = rf.from_arrays(_TIME, noisy, slowness=slowness, gauss=np.array(_GAUSS), **columns)
    return traces.with_attrs(title="Synthetic traces", synthetic=1)


def curve_noise(seed: int) -> np.ndarray:
    return lfilter([0.02 * np.sqrt(1 - 0.5**2)], [1, -0.5], np.random.default_rng([seed, 2]).normal(size=20))


def dispersion(known: Crust, seed: int, wave: str = "rayleigh", group: bool = False) -> Observations:
    """With iasp91 below 120 km."""
    middles = np.arange(130, 700, 20.0)
    deep = [default_reference().sample(name, 0, 0, middles) for name in ("vp", "vs", "density")]
    lid = known.layers[-1] + [(120 - known.moho) / 4, 0, 0, 0]
    shells = np.vstack([known.layers[:-1], *[lid] * 4, np.column_stack([np.full(len(middles), 20), *deep])])
    periods = np.geomspace(5, 60, 20)
    (clean,) = column_velocities(shells[None], periods, wave, 0, group)
    table = pd.DataFrame({"period": periods, "velocity": clean + curve_noise(seed)})
    table = table.assign(error=0.02, wave=wave, mode=0, group=int(group), longitude=9.0, latitude=46.0)
    variables = {name: ("point", values.to_numpy()) for name, values in table.items()}
    return Observations(xr.Dataset(variables, attrs={"kind": CURVES, "synthetic": 1}))


def trial(seed: int, with_dispersion: bool, **settings: Any) -> dict[str, Any]:
    known = crust(seed)
    if with_dispersion:
        settings["dispersion"] = dispersion(known, seed)
    result = studies.run("station", data=receiver_functions(known, seed), **settings)
    (found,) = result.summary["stations"]
    return {
        "seed": seed,
        "sort": known.sort,
        "true": known.moho,
        **{name: found[name] for name in ("moho", "moho_low", "moho_high", "r_hat", "layers", "stopped")},
        "holds": found["moho_low"] <= known.moho <= found["moho_high"],
        "seconds": result.summary["seconds"],
        "warnings": len(result.warnings),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--count", type=int, default=40)
    parser.add_argument("--no-dispersion", action="store_true")
    parser.add_argument("--time-limit", type=float, default=60)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    seeds = range(arguments.first, arguments.first + arguments.count)
    with ThreadPoolExecutor(2) as executor:
        settings = {"executor": executor, "time_limit": arguments.time_limit}
        table = pd.DataFrame(trial(seed, not arguments.no_dispersion, **settings) for seed in seeds)
    print(table.round(2).to_string(index=False))
    width = (table["moho_high"] - table["moho_low"]).median()
    off = (table["moho"] - table["true"]).abs().median()
    trivial = (table["true"] - table["true"].median()).abs().median()
    print(f"The 90 % interval holds the truth in {table['holds'].sum()} of {len(table)} (target: 32 of 40)")
    print(f"Its median width is {width:.1f} km (target: under 6)")
    print(f"The median is usually {off:.1f} km off; one depth for all would be {trivial:.1f} km off")


if __name__ == "__main__":
    main()
