"""When the S waves and the Rayleigh wave arrive, against synthetics."""

import numpy as np

from compute import costs
from compute.contracts.observations import Observations, Residuals
from compute.earth import Model
from compute.earth.geodesy import KM_PER_DEGREE, distance_km
from compute.errors import InputError
from compute.surface import records
from compute.surface.synthetics import ModeSum, mode_sum
from compute.surface.windows import Bands, arrival_of, choose_windows, lag_of, observed_spectrum

__all__: list[str] = []

_LEAST_CORRELATION = 0.5
_LEAST_COVER = 0.5


def arrival_times(total: ModeSum, record: records.Record) -> np.ndarray:
    """As (2, 2): the Rayleigh wave and the S waves, observed and predicted. NaN where they are not alike."""
    windows = choose_windows(total, record, Bands())
    spectra = np.array([observed_spectrum(total, record), total.spectrum()])
    times = np.full((2, 2), np.nan)
    for which, window in enumerate(windows if total.covered >= _LEAST_COVER else []):
        traces = window.cut(total, spectra)
        lag, correlation = lag_of(*traces)
        arrival = arrival_of(total, window, traces[0])
        times[which] = arrival, arrival - lag if correlation >= _LEAST_CORRELATION else np.nan
    return times


def compare_arrivals(model: Model, data: Observations) -> list[Residuals]:
    found = records.unpack(data)
    notes = dict[str, None]()
    times = np.full((2, 2, len(found)), np.nan)  # window; observed or predicted; record
    for index, record in enumerate(costs.steps(found)):
        try:
            total = mode_sum(model, record.source, record.place)
            times[..., index] = arrival_times(total, record)
        except InputError as error:
            notes[f"{record.label} is skipped: {str(error).rstrip('.')}."] = None
            continue
        notes |= dict.fromkeys(total.assumptions)
    rule = "A wave that correlates below 0.5 at its best shift, or runs mostly off the model, is skipped."
    places = np.array([(*record.place, *record.source.place) for record in found]).T
    groups = {
        "Event": np.array([record.source.name for record in found]),
        "Distance (°)": distance_km(*places) / KM_PER_DEGREE,
    }
    labels = np.array([record.station for record in found])
    return [
        Residuals(
            kind=f"{name.lower()}-wave-arrival",
            title=f"{name}-wave arrival",
            unit="s",
            observed=observed,
            predicted=predicted,
            longitude=np.array([record.longitude for record in found]),
            latitude=np.array([record.latitude for record in found]),
            label=labels,
            groups=groups,
            assumptions=(rule, *notes),
        )
        for name, (observed, predicted) in zip(("Rayleigh", "S"), times, strict=True)
        if name == "Rayleigh" or np.isfinite(observed).any()
    ]
