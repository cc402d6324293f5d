"""The study's two items: Moho points, and the samples with their fits."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from compute.contracts import Observations
from compute.errors import InputError
from compute.joint.station.moho import Columns
from compute.joint.station.predictions import TIME
from compute.joint.station.problem import rf_noise
from compute.joint.station.report import QUANTILES, SIGMAS, StationPosterior

__all__: list[str] = []

KIND = "station-posterior"
_VERSION = 1
_DEPTH_STEP = 0.25  # km
_SAMPLES_IN_ALL = 200_000
_SAMPLES = (200, 2000)  # the fewest and the most of a station
_PLAIN = ("longitude", "latitude", "elevation", "thickness", "vpvs", "crustal_vp", "r_hat")
_COUNTED = ("sample", "layer", "stack", "measurement")
_UNITS = {
    "km": ("elevation", "below_station", "top", "sample_thickness", "moho_low", "moho_high"),
    "km/s": ("vp", "vs", "profile", "crustal_vp", "velocity", "velocity_band"),
    "g/cm3": ("density",),
    "s": ("time", "period"),
    "s/km": ("slowness",),
}


def as_points(stations: Sequence[dict[str, Any]], **attrs: Any) -> Observations:
    """From each station's figures. The errors give its 90 % interval back, on each side."""
    figures = pd.DataFrame(stations)
    table = figures[list(_PLAIN)].assign(label=figures["station"], moho=figures["moho"])
    for name in ("moho", "thickness", "vpvs"):
        table[f"{name}_minus"] = (figures[name] - figures[f"{name}_low"]) / SIGMAS
        table[f"{name}_plus"] = (figures[f"{name}_high"] - figures[name]) / SIGMAS
    columns = {name: ("point", values.to_numpy()) for name, values in table.items()}
    return Observations(xr.Dataset(columns, attrs={"kind": "moho-points", **attrs}))


def of_station(posterior: StationPosterior, stations: int, warnings: Sequence[str]) -> xr.Dataset:
    """One of so many stations, along `point`."""
    wanted = int(np.clip(_SAMPLES_IN_ALL // stations, *_SAMPLES))
    ladders, draws = posterior.run.samples.shape
    kept = np.linspace(0, ladders * draws - 1, min(wanted, ladders * draws)).astype(int)
    columns = posterior.columns
    p_time, s_time = posterior.crustal_times
    depth = np.arange(0, posterior.bounds.depth + _DEPTH_STEP / 2, _DEPTH_STEP)
    curves = posterior.curves
    bands = posterior.bands
    numbers = {
        **{name: (("sample", "layer"), values[kept]) for name, values in columns._asdict().items()},
        "chain": ("sample", kept // draws),
        "sample_thickness": ("sample", posterior.mohos[kept]),
        "sample_vpvs": ("sample", (s_time / p_time)[kept]),
        "rf_noise": ("sample", rf_noise(posterior.run.samples.ravel()[kept])),
        "profile": (("below_station", "quantile"), np.quantile(columns.vs_at(depth), QUANTILES, axis=0).T),
        "slowness": ("stack", posterior.stacks.slowness),
        "traces": ("stack", posterior.stacks.counts),
        "radial": (("stack", "time"), bands.stacks),
        "radial_band": (("stack", "time", "quantile"), bands.stack_band),
        "period": ("measurement", curves["period"]),
        "love": ("measurement", curves["wave"] == "love"),
        "group": ("measurement", curves["group"]),
        "velocity": ("measurement", curves["velocity"]),
        "velocity_band": (("measurement", "quantile"), bands.curve_band),
    }
    dataset = xr.Dataset(
        {name: (dims, np.asarray(values, np.float32)) for name, (dims, values) in numbers.items()},
        {"below_station": depth, "time": TIME, "quantile": list(QUANTILES)},
    )
    figures = posterior.figures
    scalars = {name: figures[name] for name in ("moho_low", "moho_high", "effective_size", "stopped")}
    scalars |= {"gauss": posterior.stacks.gauss, "warnings": " ".join(warnings)}
    counters = {dim: np.arange(dataset.sizes[dim]) for dim in _COUNTED}
    return dataset.assign(scalars).assign_coords(counters)


def joined(stations: Sequence[xr.Dataset], points: Observations, **attrs: Any) -> Observations:
    """Padded with NaN where a station has fewer stacks, periods or samples than another."""
    dataset = xr.concat(stations, "point", data_vars="all", join="outer").assign(points.dataset.data_vars)
    if not dataset.sizes["measurement"]:
        dataset = dataset.drop_dims("measurement")
    for unit, names in _UNITS.items():
        for name in set(names) & set(dataset.variables):
            dataset[name].attrs["units"] = unit
    dataset = dataset.drop_vars(_COUNTED, errors="ignore")
    return Observations(dataset.assign_attrs(kind=KIND, posterior_version=_VERSION, **attrs))


def station_in(item: Observations, name: str | None) -> xr.Dataset:
    """That station without its padding, or else the first."""
    if item.kind != KIND or "profile" not in item.dataset:
        raise InputError(f"{item.title} holds no samples: choose the posterior of the study station.")
    if int(item.dataset.attrs.get("posterior_version", 1)) > _VERSION:
        raise InputError(f"{item.title} was made by a newer Mohoscope: upgrade to open it.")
    labels = list(map(str, item.dataset["label"].values))
    station = item.dataset.isel(point=labels.index(name) if name in labels else 0)
    marks = {"sample": "chain", "stack": "slowness", "measurement": "period"}
    return station.isel(
        {dim: np.isfinite(station[mark].values) for dim, mark in marks.items() if mark in station}
    )


def columns_in(station: xr.Dataset) -> Columns:
    return Columns(*(station[name].values for name in Columns._fields))
