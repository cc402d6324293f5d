"""What the figure of a station's posterior shows."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import xarray as xr

from compute.contracts import Observations
from compute.earth import Model
from compute.earth.column import complete_columns
from compute.earth.completion import Completion
from compute.earth.model import store_of
from compute.joint.station import stored
from dashboard.drawing.shading import Shading

DENSITY = Shading("devon_r", 0, 1, "Probability of Vs, over its peak at that depth")
_ROWS = 160
_COLUMNS = 130
_STEP = 1.0  # km, of the probability of an interface
_LEAST_BOTTOM = 60.0  # km
_MOST_STACKS = 6


class Fit(NamedTuple):
    """`band` is (x, 3): its lower edge, the median prediction and its upper edge."""

    title: str
    x: np.ndarray
    observed: np.ndarray
    band: np.ndarray


class Overlay(NamedTuple):
    title: str
    vs: np.ndarray
    depth: np.ndarray


@dataclass(frozen=True)
class PosteriorScene:
    """Depths are below sea level. `profile` is (depth, 3), with the median in the middle. The probabilities
    of an interface and of the Moho are within the steps about `levels`."""

    title: str
    verdict: str
    density: xr.DataArray
    depth: np.ndarray
    profile: np.ndarray
    levels: np.ndarray
    interfaces: np.ndarray
    mohos: np.ndarray
    layers: np.ndarray
    stacks: list[Fit]
    curves: list[Fit]
    overlay: Overlay | None
    warnings: str
    citation: str

    @property
    def depths(self) -> tuple[float, float]:
        return float(self.depth[0]), float(self.depth[-1])

    @property
    def stack_gap(self) -> float:
        return 0.55 * max(float(np.abs(fit.observed).max()) for fit in self.stacks)


def posterior_scene(
    item: Observations, name: str | None = None, model: Model | None = None
) -> PosteriorScene:
    station = stored.station_in(item, name)
    columns = stored.columns_in(station)
    height = np.nan_to_num(station["elevation"].item())
    deepest = float(station["below_station"][-1])
    bottom = min(deepest, max(_LEAST_BOTTOM, 1.6 * np.nan_to_num(station["thickness"].item(), nan=deepest)))
    station = station.sel(below_station=slice(0, bottom))
    edges = np.arange(0, bottom + _STEP / 2, _STEP)
    is_within = (columns.top[:, 1:, None] // _STEP) == np.arange(len(edges) - 1)
    samples = len(columns.top)
    overlay = _overlay(model, station) if model else None
    return PosteriorScene(
        title=f"{station['label'].item()}{' (synthetic)' if item.synthetic else ''}: {_moho_text(station)}",
        verdict=_verdict(station),
        density=_density(station, bottom, height),
        depth=station["below_station"].values - height,
        profile=station["profile"].values,
        levels=edges[1:] - _STEP / 2 - height,
        interfaces=is_within.any(axis=1).mean(axis=0),
        mohos=np.histogram(station["sample_thickness"].values, edges)[0] / samples,
        layers=np.bincount(columns.counts, minlength=station.sizes["layer"] + 1) / samples,
        stacks=_stacks(station),
        curves=_curves(station),
        overlay=overlay,
        warnings=str(station["warnings"].item()),
        citation=item.citation,
    )


def _moho_text(station: xr.Dataset) -> str:
    moho = station["moho"].item()
    if np.isnan(moho):
        return "no Moho stands out"
    return (
        f"Moho at {moho:.1f} km (90 %: {station['moho_low'].item():.1f} to {station['moho_high'].item():.1f})"
    )


def _verdict(station: xr.Dataset) -> str:
    ending = {"agreed": "until they agreed", "time limit": "until the time limit"}
    why = ending.get(station["stopped"].item(), "for the iterations asked for")
    return (
        f"The chains ran {why}: R̂ is at most {station['r_hat'].item():.3f}, with at least "
        f"{station['effective_size'].item():.0f} effective samples."
    )


def _density(station: xr.Dataset, bottom: float, height: float) -> xr.DataArray:
    depth = (np.arange(_ROWS) + 0.5) * bottom / _ROWS
    vs = stored.columns_in(station).vs_at(depth)
    low = min(2.5, np.floor(2 * np.quantile(vs[:, 0], 0.05)) / 2)
    edges = np.linspace(low, max(5.0, vs.max()), _COLUMNS + 1)
    counts = np.array([np.histogram(row, edges)[0] for row in vs.T])
    shares = np.where(counts > 0, counts / np.maximum(counts.max(axis=1, keepdims=True), 1), np.nan)
    return xr.DataArray(shares, {"depth": depth - height, "vs": (edges[1:] + edges[:-1]) / 2})


def _stacks(station: xr.Dataset) -> list[Fit]:
    fits = []
    for index in np.unique(np.linspace(0, station.sizes["stack"] - 1, _MOST_STACKS).round().astype(int)):
        stack = station[["slowness", "traces", "radial", "radial_band"]].isel(stack=index).dropna("time")
        title = f"{stack['traces'].item():.0f} at {stack['slowness'].item():.3f} s/km"
        fits.append(Fit(title, *(stack[name].values for name in ("time", "radial", "radial_band"))))
    return fits


def _curves(station: xr.Dataset) -> list[Fit]:
    if "period" not in station:
        return []
    sorts = 2 * station["love"].values + station["group"].values
    fits = []
    for sort in np.unique(sorts):
        own = station[["period", "velocity", "velocity_band"]].isel(measurement=sorts == sort)
        title = f"{'Love' if sort >= 2 else 'Rayleigh'} {'group' if sort % 2 else 'phase'}"
        fits.append(Fit(title, *(array.values for array in own.data_vars.values())))
    return fits


def _overlay(model: Model, station: xr.Dataset) -> Overlay:
    place = np.array([[station[axis].item()] for axis in ("longitude", "latitude")])
    if not store_of(model).grid.dims:  # It is the same everywhere, so the station needs no place.
        place = np.nan_to_num(place)
    (column,) = complete_columns(Completion(model, *place))
    if column is None:
        return Overlay(f"{model.title} has no data here", np.full(1, np.nan), np.full(1, np.nan))
    title = model.title if "vs" in model.fields else f"{model.title} (Vs assumed)"
    return Overlay(title, column.vs.ravel(), column.depth.ravel())
