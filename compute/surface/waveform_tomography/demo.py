"""The thesis's paths, with synthetic records from a Europe that is known."""

from functools import partial

import numpy as np

from compute.contracts import Observations
from compute.contracts.study import Context, Result
from compute.earth import Model
from compute.surface import records
from compute.surface import synthetic_europe as europe
from compute.surface.sources import Source
from compute.surface.synthetics import DT, HIGHEST, mode_sum
from compute.surface.waveform_tomography.inversion import invert
from compute.surface.waveform_tomography.settings import WaveformSettings

__all__: list[str] = []

PATHS = 217
NOISE = 0.1  # of the RMS of the record, from S to the end of the Rayleigh wave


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
    made = context.map(partial(_noisy_record, europe.true_model()), tasks, "Synthetic records")
    return records.pack(made, title="European waveforms", synthetic=1)


def demo(context: Context, count: int = PATHS) -> Result:
    data = synthetic_records(context.within(0, 0.3), count)
    settings = WaveformSettings(data="synthetic", region=europe.REGION)
    return europe.scored(invert(data, settings, context.within(0.3, 1)), data)
