"""The joint inversion of a synthetic crust that is finer than its mesh: all kinds together, and each alone.

python -m benchmarks.joint_synthetic [--together] [SEED ...]
"""

import argparse
import warnings
from itertools import combinations, product

import numpy as np
import pandas as pd
import xarray as xr
from scipy.ndimage import gaussian_filter

import compute
from compute import studies
from compute.contracts import Observations
from compute.converted import traces as rf
from compute.converted.comparison import predicted_traces
from compute.earth import Model
from compute.earth.geodesy import Region, destination
from compute.gravity.measurements import assemble
from compute.gravity.prediction import bouguer_gravity
from compute.inverse import crust as at
from compute.inverse.crust import mesh_over
from compute.inverse.start import crust_of
from compute.surface.dispersion import ENDS, PAIRS, along_paths
from compute.wideangle import picks

REGION = Region(8, 11.5, 45, 47.4)
_FINE = 6.0  # km between the truth's nodes
# A factor on all sizes, the broad fields' smoothing in km, and the fine fields' share.
CHARACTERS = {"mild": (1, 45, 0.2), "rough": (1.3, 25, 0.4)}


def start() -> Model:
    """Level, with 2 km of sediments."""
    crust, _ = crust_of(compute.open_model("iasp91"), *mesh_over(REGION, 100))
    crust.values[at.SEDIMENT] = 2
    return crust.model.with_attrs(title="Synthetic start", synthetic=1)


def truth(seed: int, character: str = "mild") -> Model:
    """Random fields of two scales, of which the mesh cannot hold the finer."""
    crust, _ = crust_of(start(), *mesh_over(REGION, _FINE))
    random = np.random.default_rng(seed)
    strength, broadest, fine_share = CHARACTERS[character]

    def field(size: float) -> np.ndarray:
        broad, fine = (
            gaussian_filter(random.normal(size=crust.shape), km / _FINE, mode="wrap") for km in (broadest, 10)
        )
        return strength * size * (broad / broad.std() + fine_share * fine / fine.std()).ravel()

    sizes = [3.5, 0.8, 0.12, 0.05, 0.04, 0.04, 0.04, 0.02, 0.02, 0.02, 0.03, 0.03, 0.015]
    crust.values[: at.FREE] += [field(size) for size in sizes]
    return crust.model.with_attrs(title="Synthetic truth", synthetic=1)


def _places(random: np.random.Generator, count: int, margin: float = 0.1) -> np.ndarray:
    west, east, south, north = REGION
    return random.uniform((west + margin, south + margin), (east - margin, north - margin), (count, 2))


def _points(kind: str, **columns: np.ndarray) -> Observations:
    variables = {name: ("point", values) for name, values in columns.items()}
    return Observations(xr.Dataset(variables, attrs={"kind": kind, "synthetic": 1}))


def dispersion(model: Model, random: np.random.Generator, stations: int = 25) -> Observations:
    ends = np.array([(*one, *other) for one, other in combinations(_places(random, stations), 2)])
    parts = []
    for wave, group, periods in (("rayleigh", 0, [6, 10, 16, 25, 40]), ("love", 1, [8, 20])):
        table = pd.DataFrame(np.repeat(ends, len(periods), axis=0), columns=list(ENDS))
        table = table.assign(
            period=np.tile(np.array(periods, float), len(ends)), wave=wave, mode=0, group=group
        )
        parts.append(
            table.assign(velocity=random.normal(along_paths(model, table, wave, 0, bool(group))[0], 0.03))
        )
    table = pd.concat(parts).assign(error=0.03)
    middles = {
        axis: (table[f"first_{axis}"] + table[f"second_{axis}"]) / 2 for axis in ("longitude", "latitude")
    }
    return _points(PAIRS, **{name: values.to_numpy() for name, values in table.assign(**middles).items()})


def gravity(model: Model, random: np.random.Generator) -> Observations:
    longitude, latitude = _places(random, 300).T
    values = bouguer_gravity(model, longitude, latitude, np.full(300, 5.0)).values + 8 * (latitude - 46)
    return assemble(longitude, latitude, 5, bouguer=random.normal(values, 3)).with_attrs(synthetic=1)


def moho_points(model: Model, random: np.random.Generator) -> Observations:
    longitude, latitude = _places(random, 30).T
    depth = random.normal(model.sample("moho", longitude, latitude), 3)
    return _points("moho-points", longitude=longitude, latitude=latitude, moho=depth)


def receiver_functions(model: Model, random: np.random.Generator, stations: int = 15) -> Observations:
    time = np.arange(-5, 35, 0.1)
    longitude, latitude = np.repeat(_places(random, stations), 24, axis=0).T
    columns = {
        "station": np.repeat([f"SY.S{number:02}" for number in range(stations)], 24),
        "event": np.tile(np.arange(24), stations).astype(str),
        "slowness": random.uniform(0.045, 0.075, len(longitude)),
        "back_azimuth": random.uniform(0, 360, len(longitude)),
    }
    empty = np.zeros((len(longitude), len(time)))
    traces = rf.from_arrays(
        time, empty, longitude=longitude, latitude=latitude, elevation=0.0, gauss=2.5, **columns
    ).dataset
    for rows in rf.by_station(traces).values():
        traces.radial.values[rows] = predicted_traces(model, traces.isel(trace=rows))[0].radial.values
    traces.radial.values += gaussian_filter(random.normal(0, 0.15, empty.shape), (0, 3))
    return Observations(traces.assign_attrs(synthetic=1))


def wide_angle(model: Model, random: np.random.Generator, shots: int = 6) -> Observations:
    shot = np.repeat(np.arange(shots), 30)
    east, north = _places(random, shots, 0.4)[shot].T
    longitude, latitude = destination(
        east, north, random.uniform(0, 360, len(shot)), random.uniform(60, 110, len(shot))
    )
    data = _points(
        picks.KIND,
        longitude=longitude,
        latitude=latitude,
        shot=shot.astype(str),
        shot_longitude=east,
        shot_latitude=north,
        phase=np.full(len(shot), "PmP"),
        error=np.full(len(shot), 0.1),
    ).dataset.isel(point=REGION.contains(longitude, latitude))
    times = random.normal(picks.predict(model, Observations(data))[0], 0.1)
    return Observations(data.assign(travel_time=("point", times)))


MAKERS = (dispersion, gravity, moho_points, receiver_functions, wide_angle)


def score(found: Model, known: Model) -> dict[str, float]:
    """At places all over the region: of the Moho, and of Vs at 10, 20 and 60 km."""
    longitude, latitude = _places(np.random.default_rng(0), 500, 0.2).T
    figures = {}
    for name, depth in (("moho", None), ("vs", np.array([[10], [20], [60]])), ("density", 15)):
        off = found.sample(name, longitude, latitude, depth) - known.sample(name, longitude, latitude, depth)
        figures[f"{name}_rms"] = float(np.sqrt(np.mean(off**2)))
        if f"{name}_error" in found.fields:
            error = found.sample(f"{name}_error", longitude, latitude, depth)
            figures[f"{name}_within"] = float(np.mean(np.abs(off) <= 1.645 * error))
    return figures


def main(seed: int, character: str, alone: bool) -> None:
    warnings.simplefilter("ignore", UserWarning)
    known = truth(seed, character)
    data = {
        make.__name__: make(known, np.random.default_rng([seed, index])) for index, make in enumerate(MAKERS)
    }
    rows = {"the start": score(start(), known)}
    singles = {name: {name: item} for name, item in data.items() if alone}
    for title, inputs in {"all": data, **singles}.items():
        result = studies.run("joint", start=start(), region=tuple(REGION), holdout=0, **inputs)
        rows[title] = score(result.item, known) | {"warnings": len(result.warnings)}
    print(f"A {character} crust, seed {seed}\n{pd.DataFrame(rows).T.round(3).to_string()}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", nargs="*", type=int, default=[1, 2, 3])
    parser.add_argument("--together", action="store_true", help="leave out each kind alone")
    arguments = parser.parse_args()
    for seed, character in product(arguments.seeds, CHARACTERS):
        main(seed, character, not arguments.together)
