"""Finds sensors that are turned from their stated azimuths, by the direct P on the transverse."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

__all__: list[str] = []

_FEWEST = 3  # traces
_MOST_TURN = 20.0  # degrees: a dipping Moho can mimic less than this
_FIRST_PULSE = (-0.5, 2.0)  # s
_ALIKE = 0.95  # the length of the mean of the traces' unit directions: they scatter by 18°


def turned_sensors(traces: xr.Dataset) -> Iterator[str]:
    """Rejected traces count too, since a turned sensor is often why they failed."""
    pulse = traces[["radial", "transverse"]].sel(time=slice(*_FIRST_PULSE))
    # A turn shows alike at P and in all that follows. What the rock scatters does not.
    parts = pulse.sel(time=0, method="nearest"), pulse.sum("time", skipna=False)
    angles = np.array([np.arctan2(-part["transverse"], part["radial"]) for part in parts])
    stations = traces["station"].values
    turns = []
    for station in np.unique(stations):
        own = angles[:, (stations == station) & np.isfinite(angles).all(axis=0)]
        if own.shape[1] < _FEWEST:
            continue
        mean = np.exp(1j * own).mean()
        if abs(mean) > _ALIKE and abs(turn := np.angle(mean, deg=True)) > _MOST_TURN:
            turns.append(f"{station} {turn:+.0f}°")
    if turns:
        yield (
            f"The direct P arrives askew, as if these sensors were turned clockwise: {', '.join(turns)}. "
            "Add that to the azimuths of their horizontal channels; 180° may also be a reversed vertical."
        )
