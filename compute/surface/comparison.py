"""Waveforms on the scoreboard: when the S waves and the Rayleigh wave arrive, against synthetics."""

import numpy as np

from compute.contracts.observations import Kind, Observations, Residuals
from compute.earth import Model
from compute.earth.geodesy import KM_PER_DEGREE, distance_km
from compute.errors import InputError
from compute.surface import records
from compute.surface.synthetics import mode_sum
from compute.surface.windows import Bands, arrival_of, choose_windows, lag_of, observed_spectrum

__all__: list[str] = []

_LEAST_CORRELATION = 0.5
_LEAST_COVER = 0.5


def _compare(model: Model, data: Observations) -> list[Residuals]:
    found = records.unpack(data)
    notes = dict[str, None]()
    times = np.full((2, 2, len(found)), np.nan)  # window; observed or predicted; record
    for index, record in enumerate(found):
        try:
            total = mode_sum(model, record.source, record.place)
            windows = choose_windows(total, record, Bands())
            observed = observed_spectrum(total, record)
        except InputError as error:
            notes[f"{record.label} is skipped: {str(error).rstrip('.')}."] = None
            continue
        notes |= dict.fromkeys(total.assumptions)
        for which, window in enumerate(windows if total.covered >= _LEAST_COVER else []):
            traces = window.cut(total, np.array([observed, total.spectrum()]))
            (lag, correlation) = lag_of(*traces)
            arrival = arrival_of(total, window, traces[0])
            times[which, :, index] = arrival, arrival - lag if correlation >= _LEAST_CORRELATION else np.nan
    rule = "A wave that correlates below 0.5 at its best shift, or runs mostly off the model, is skipped."
    places = np.array([(*record.place, *record.source.place) for record in found]).T
    groups = {
        "Event": np.array([record.source.name for record in found]),
        "Distance (°)": distance_km(*places) / KM_PER_DEGREE,
    }
    labels = np.array([record.station for record in found])
    return [
        Residuals(
            f"{name.lower()}-wave-arrival",
            f"{name}-wave arrival",
            "s",
            observed,
            predicted,
            places[0],
            places[1],
            None,
            labels,
            groups,
            (rule, *notes),
        )
        for name, (observed, predicted) in zip(("Rayleigh", "S"), times, strict=True)
        if name == "Rayleigh" or np.isfinite(observed).any()
    ]


KIND = Kind(records.KIND, "Waveforms", _compare)
