"""Dispersion and waveforms on the scoreboard."""

from compute.contracts.observations import Kind
from compute.surface import dispersion, records
from compute.surface.waveform_arrivals import compare_arrivals

__all__: list[str] = []

KINDS = (
    Kind(dispersion.PAIRS, "Dispersion between stations", dispersion.compare_pairs),
    Kind(dispersion.CURVES, "Dispersion curves", dispersion.compare_curves),
    Kind(records.KIND, "Waveforms", compare_arrivals),
)
