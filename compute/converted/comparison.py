"""Receiver functions against those that a model predicts."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from compute.contracts.observations import Observations
from compute.converted import traces as rf
from compute.converted.dipping import Components
from compute.converted.local_dips import Dips, column_traces, dips_beneath
from compute.converted.synthetic import interpreted_rf
from compute.earth import Model
from compute.earth.column import Column, complete_columns
from compute.earth.completion import Completion
from compute.earth.geodesy import distance_km
from compute.errors import InputError

__all__: list[str] = []

_FEW_TRACES = 20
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


class StationCrust(NamedTuple):
    column: Column
    dips: Dips


def station_crusts(model: Model, traces: xr.Dataset, firsts: list[int]) -> list[StationCrust | None]:
    """Beneath the stations of these traces; None off the model."""
    lon, lat, elevation = (traces[name].values[firsts] for name in ("longitude", "latitude", "elevation"))
    if "x" not in model.dataset.dims and "longitude" not in model.dataset.dims:
        lon, lat = np.nan_to_num(lon), np.nan_to_num(lat)  # a 1-D model needs no position
    columns = complete_columns(Completion(model, lon, lat, ground=elevation))
    return [
        StationCrust(column, dips) if column else None
        for column, dips in zip(columns, dips_beneath(model, lon, lat), strict=True)
    ]


def _up_to_station(column: Column, elevation: float) -> Column:
    """The column with its crust stretched up to the station, which a model's smooth relief misses."""
    top = float(column.depth[0, 0])
    moho = column.interfaces.get("moho", top)
    if not (np.isfinite(elevation) and moho - top > 2 * abs(top + elevation)):
        return column

    def stretched(depth: Any) -> Any:
        return depth + np.interp(depth, (top, moho), (-elevation - top, 0))

    interfaces = {name: float(stretched(depth)) for name, depth in column.interfaces.items()}
    return replace(column, depth=stretched(column.depth), interfaces=interfaces)


def predict(crust: StationCrust, traces: xr.Dataset, time: np.ndarray) -> Components:
    """A synthetic for each of one station's traces, with its own slowness, back-azimuth and Gaussian."""
    column = _up_to_station(crust.column, float(traces.elevation.values[0]))
    slowness = traces.slowness.values
    back_azimuth = traces.back_azimuth.values
    gauss = traces.gauss.values
    radial, transverse = np.full((2, len(slowness), len(time)), np.nan)
    needs_no_compiler = len(slowness) <= _FEW_TRACES and (
        crust.dips.are_level or np.isnan(back_azimuth).all()
    )
    for width in np.unique(gauss):
        rows = (gauss == width) & (slowness * column.vp.max() < 1)
        sampling = {"gauss": width, "dt": time[1] - time[0], "npts": len(time), "shift": -time[0]}
        if rows.any() and needs_no_compiler:
            radial[rows] = interpreted_rf(*column.layers(), slowness[rows], **sampling)
            transverse[rows] = 0
        elif rows.any():
            radial[rows], transverse[rows] = column_traces(
                column, crust.dips, slowness[rows], back_azimuth[rows], **sampling
            )
    return Components(radial, transverse)


def predicted_traces(model: Model, traces: xr.Dataset) -> tuple[xr.Dataset, Column]:
    """One station's traces as the model predicts them, and the column that they come from."""
    (crust,) = station_crusts(model, traces, [0])
    if crust is None:
        raise InputError(
            f"{model.title} has no data beneath {traces.station.values[0]}: choose a model that covers it."
        )
    components = predict(crust, traces, traces.time.values)._asdict()
    return traces.assign({name: (("trace", "time"), rows) for name, rows in components.items()}), crust.column
