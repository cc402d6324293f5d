"""Receiver functions against those that a model predicts."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from compute.contracts.observations import Observations
from compute.converted import traces as rf
from compute.converted.synthetic import interpreted_rf, synthetic_rf
from compute.earth import Model
from compute.earth.column import Column, Layers, complete_columns
from compute.earth.completion import Completion
from compute.earth.geodesy import distance_km
from compute.errors import InputError

__all__: list[str] = []

REACH = 30.0  # km within which a station stands for a place


@dataclass(frozen=True)
class StationStack:
    """The mean of a station's traces at one slowness and one Gaussian, with its standard error."""

    station: str
    count: int
    longitude: float
    latitude: float
    slowness: float
    gauss: float
    time: np.ndarray
    radial: np.ndarray
    error: np.ndarray


def station_stack(traces: xr.Dataset, gauss: float | None = None) -> StationStack:
    """The plain mean, smoothed to `gauss` or to the broadest pulse among the traces, whichever is broader."""
    gauss = min(gauss or np.inf, float(traces.gauss.min()))
    time = traces.time.values
    time = time[(time >= -5) & (time <= 45)]
    rows = rf.smoothed(traces, gauss, time)
    rows = np.where(np.isfinite(traces.radial.sel(time=time).values), rows, np.nan)
    mean = rf.mean_trace(rows)
    error = np.sqrt(rf.mean_trace((rows - mean) ** 2) / max(len(rows) - 1, 1))
    longitude, latitude = (float(traces[name].values[0]) for name in ("longitude", "latitude"))
    return StationStack(
        str(traces.station.values[0]),
        len(rows),
        longitude,
        latitude,
        float(traces.slowness.mean()),
        gauss,
        time,
        mean,
        error,
    )


def nearest_station(observations: Observations, longitude: float, latitude: float) -> str | None:
    """The closest station with usable traces, if one is within REACH."""
    traces = rf.usable(observations)
    away = np.nan_to_num(
        distance_km(traces.longitude.values, traces.latitude.values, longitude, latitude), nan=np.inf
    )
    return str(traces.station.values[away.argmin()]) if away.min() <= REACH else None


def station_columns(model: Model, traces: xr.Dataset, firsts: list[int]) -> list[Column | None]:
    lon, lat, elevation = (traces[name].values[firsts] for name in ("longitude", "latitude", "elevation"))
    if "x" not in model.dataset.dims and "longitude" not in model.dataset.dims:
        lon, lat = np.nan_to_num(lon), np.nan_to_num(lat)  # a 1-D model needs no position
    return complete_columns(Completion(model, lon, lat, ground=elevation))


def _layers_under(column: Column, elevation: float) -> Layers:
    """The column with its crust stretched up to the station, which a model's smooth relief misses."""
    layers = column.layers()
    top = float(column.depth[0, 0])
    crust = column.interfaces.get("moho", top) - top
    if np.isfinite(elevation) and crust > 2 * abs(top + elevation):
        layers.thickness[np.cumsum(layers.thickness) < crust + 1e-3] *= 1 + (top + elevation) / crust
    return layers


def predict(column: Column, traces: xr.Dataset, time: np.ndarray) -> np.ndarray:
    """A synthetic for each of one station's traces, with that trace's own slowness and Gaussian."""
    layers = _layers_under(column, float(traces.elevation.values[0]))
    slowness = traces.slowness.values
    gauss = traces.gauss.values
    predicted = np.full((len(slowness), len(time)), np.nan)
    solver = interpreted_rf if len(slowness) <= 20 else synthetic_rf
    for width in np.unique(gauss):
        rows = (gauss == width) & (slowness * layers.vp.max() < 1)
        if rows.any():
            sampling = {"dt": time[1] - time[0], "npts": len(time), "shift": -time[0]}
            predicted[rows] = solver(*layers, slowness[rows], gauss=width, **sampling)
    return predicted


def predicted_traces(model: Model, traces: xr.Dataset) -> tuple[xr.Dataset, Column]:
    """One station's traces as the model predicts them, and the column that they come from."""
    column = station_columns(model, traces, [0])[0]
    if column is None:
        raise InputError(
            f"{model.title} has no data beneath {traces.station.values[0]}: choose a model that covers it."
        )
    return traces.assign(radial=(("trace", "time"), predict(column, traces, traces.time.values))), column
