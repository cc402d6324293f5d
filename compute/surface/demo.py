"""The two studies, each with its test on synthetic data from a Europe that is known."""

from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np
import xarray as xr

from compute.contracts import Observations
from compute.contracts.study import Context, Result, Study
from compute.earth import Model
from compute.earth.geodesy import KM_PER_DEGREE, distance_km
from compute.inverse.resolution import correlation
from compute.surface import europe, phase_tomography, records, waveform_tomography
from compute.surface.cells import points_along
from compute.surface.dispersion import ENDS, PAIRS, along_paths
from compute.surface.sources import Source
from compute.surface.synthetics import DT, HIGHEST, mode_sum

__all__: list[str] = []

PATHS = 217
NOISE = 0.1  # of the RMS of the record, from S to the end of the Rayleigh wave
VELOCITY_NOISE = 0.03  # km/s
PROFILES = "\n".join(f"Tornquist-Teisseyre {number}" for number in range(1, 7))


def _noisy_record(truth: Model, task: tuple[Source, str, int]) -> records.Record:
    """From the modes of the true path average, so that nothing of the inversion's linearity is in it."""
    source, station, seed = task
    longitude, latitude, _ = europe.STATIONS[station]
    total = mode_sum(truth, source, (longitude, latitude))
    clean = total.trace(total.spectrum(), 0.004, HIGHEST)
    white = np.random.default_rng(seed).normal(size=(len(total.frequency), 2)) @ [1, 1j]
    noise = total.trace(white, 0.004, HIGHEST)
    signal = clean[(total.time > total.onset) & (total.time < total.distance / 2.7)].std()
    return records.Record(
        source, station, longitude, latitude, total.time[0], DT, clean + NOISE * signal * noise / noise.std()
    )


def synthetic_records(context: Context, count: int = PATHS) -> Observations:
    """The thesis lists no mechanisms, so they are drawn at random; no source is shallower than 10 km."""
    random = np.random.default_rng(1992)
    sources = {}
    for name, (longitude, latitude, depth, magnitude) in europe.EVENTS.items():
        strike, dip, rake = random.uniform([0, 30, -180], [360, 90, 180])
        sources[name] = Source.of_fault(
            longitude, latitude, max(depth, 10), strike, dip, rake, magnitude, name=name
        )
    tasks = [
        (sources[event], station, seed) for seed, (event, station) in enumerate(europe.pairs(random, count))
    ]
    made = context.map(partial(_noisy_record, europe.true_model()), tasks, "Synthetic records", (0, 0.3))
    return records.pack(made, title="European waveforms", synthetic=1)


def synthetic_velocities(count: int = 400) -> Observations:
    """At the three periods of chapter 4, between the stations and epicentres of chapter 6."""
    places = [
        place[:2]
        for place in (*europe.STATIONS.values(), *europe.EVENTS.values())
        if europe.REGION.contains(*place[:2])
    ]
    random = np.random.default_rng(1992)
    ends = random.permutation(np.array([(*first, *second) for first, second in combinations(places, 2)]))
    length = distance_km(*ends.T) / KM_PER_DEGREE
    ends = np.repeat(ends[(length > 4) & (length < 25)][:count], 3, axis=0)
    _, longitude, latitude = points_along(ends, np.inf)
    columns = {**dict(zip(ENDS, ends.T, strict=True)), "longitude": longitude, "latitude": latitude}
    columns |= {"period": np.tile([25.0, 50, 80], count), "error": np.full(len(ends), VELOCITY_NOISE)}
    columns |= {
        "wave": np.full(len(ends), "rayleigh"),
        "mode": np.zeros(len(ends), int),
        "group": np.zeros(len(ends), int),
    }
    data = xr.Dataset({name: ("point", values) for name, values in columns.items()})
    velocity = along_paths(europe.true_model(), data.to_dataframe(), "rayleigh", 0)[0]
    data["velocity"] = "point", random.normal(velocity, VELOCITY_NOISE)
    return Observations(data.assign_attrs(kind=PAIRS.name, title="European phase velocities", synthetic=1))


def _scored(result: Result, data: Observations) -> Result:
    """With the correlation to the truth in the cells that two paths or more cross."""
    model = result.item
    scores = {}
    assert isinstance(model, Model)
    east, north = np.meshgrid(model.dataset["longitude"], model.dataset["latitude"])
    for depth in (80, 140):
        found, hits = (model.sample(name, east, north, depth) for name in ("dvs", "coverage"))
        scores[f"correlation_{depth}_km"] = correlation(
            europe.true_anomaly(np.array(depth), east, north), found, hits >= 2
        )
    extras = {**result.extras, "truth": europe.true_model(), "data": data}
    return replace(
        result, item=model.with_attrs(profiles=PROFILES), summary={**result.summary, **scores}, extras=extras
    )


def waveform_demo(context: Context, count: int = PATHS) -> Result:
    data = synthetic_records(context, count)
    settings = waveform_tomography.WaveformSettings(data="synthetic", region=europe.REGION)
    later = replace(context, progress=lambda done, stage: context.progress(0.3 + 0.7 * done, stage))
    return _scored(waveform_tomography.invert(data, settings, later), data)


def phase_velocity_demo(context: Context) -> Result:
    context.progress(0, "Synthetic phase velocities")
    data = synthetic_velocities()
    settings = phase_tomography.PhaseVelocitySettings(
        data="synthetic", solve_for="vs", region=europe.REGION, cell=1, holdout=0.2
    )
    return _scored(phase_tomography.invert(data, settings, context), data)


PHASE_VELOCITY = Study(
    "phase-velocity",
    "Phase-velocity tomography",
    "Maps of phase velocity, or Vs in three dimensions, from measurements between stations (Zielhuis 1992).",
    phase_tomography.PhaseVelocitySettings,
    phase_tomography.run,
    phase_velocity_demo,
)
WAVEFORM = Study(
    "waveform",
    "Partitioned waveform inversion",
    "Vs in the mantle from vertical seismograms, between S and the Rayleigh wave (Zielhuis 1992).",
    waveform_tomography.WaveformSettings,
    waveform_tomography.run,
    waveform_demo,
)
