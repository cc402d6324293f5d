"""A bulletin against any model: what the Misfit page shows, and what both studies report of their results."""

from typing import Literal

import numpy as np
import xarray as xr

from compute.contracts.observations import Observations, Residuals
from compute.delays.bulletin import LARGEST_DELAY, Selected, Selection, along, radial_earth, select, steps_of
from compute.earth import Model, catalogue
from compute.earth.comparison import depth_span
from compute.earth.completion import Completion
from compute.earth.model import store_of

__all__: list[str] = []

_STEP = 15.0  # km along a ray
_GROUPS = {"Distance (°)": "distance", "Event depth (km)": "event_depth", "Phase": "phase"}


def with_reference(model: Model, reference: Model, wave: str) -> Model:
    """A 3-D model that carries the 1-D one around it, which may be a user's own and have no lasting name."""
    earth = radial_earth(reference, wave)
    column = {"reference_depth": earth.depth, f"reference_v{wave.lower()}": earth.velocity}
    variables = {
        name: ("reference_knot", values, {"long_name": reference.title}) for name, values in column.items()
    }
    return Model(model.dataset.assign(variables).assign_attrs(reference=reference.name))


def _reference_of(model: Model, wave: str) -> Model:
    dataset = model.dataset
    name = str(dataset.attrs.get("reference", ""))
    velocity = f"v{wave.lower()}"
    if f"reference_{velocity}" not in dataset:
        return catalogue.model(name if name in catalogue.model_names() else "iasp91")
    variables = {velocity: ("depth", dataset[f"reference_{velocity}"].values), "topography": 0.0}
    title = dataset["reference_depth"].attrs.get("long_name", "its reference")
    return Model(xr.Dataset(variables, {"depth": dataset["reference_depth"].values}, {"title": title}))


def _delays_in_3d(model: Model, selected: Selected) -> tuple[np.ndarray, tuple[str, ...]]:
    """To first order, along the rays of its own reference or of iasp91; NaN for a ray that misses it."""
    reference = _reference_of(model, selected.wave)
    name = f"v{selected.wave.lower()}"

    def velocity_at(longitude: np.ndarray, latitude: np.ndarray, depth: np.ndarray) -> np.ndarray:
        if f"reference_{name}" in model.dataset and name in model.dataset:  # It needs no completing.
            return model.sample(name, longitude, latitude, depth)
        return getattr(Completion(model, longitude, latitude, reference=reference).at(depth[None]), name)[0]

    readings = selected.with_delays(reference)
    earth = radial_earth(reference, selected.wave)
    bottom = max(depth_span(model)[1], 80)
    extra = np.zeros(len(readings))
    met = np.zeros(len(readings))
    for steps in steps_of(readings, earth, _STEP):
        ray, share, depth, time = (values[steps.depth < bottom] for values in steps)
        longitude, latitude = along(readings, ray, share)
        if (inside := model.region.contains(longitude, latitude)).any():
            velocity = velocity_at(longitude[inside], latitude[inside], depth[inside])
            change = time[inside] * (np.interp(depth[inside], earth.depth, earth.velocity) / velocity - 1)
            extra += np.bincount(ray[inside], np.nan_to_num(change), len(readings))
            met += np.bincount(ray[inside], np.isfinite(change), len(readings))
    note = f"The model's delays are summed along the rays of {reference.title}, which holds outside it."
    return np.where(met > 0, readings["delay"] - extra, np.nan), (note,)


def readings_of(data: Observations, wave: Literal["P", "S"]) -> Selected:
    """All first arrivals short of the core's shadow."""
    everything = Selection(data=data.name, wave=wave, least_magnitude=-9, least_stations=1, distances=(0, 95))
    return select(data, everything)


def residuals_of(model: Model, selected: Selected) -> Residuals:
    readings = selected.with_delays(catalogue.model("iasp91"))
    observed = readings["delay"].to_numpy()
    notes: tuple[str, ...] = ()
    if store_of(model).grid.dims:
        left, notes = _delays_in_3d(model, selected)
    else:
        left = selected.with_delays(model)["delay"].to_numpy()
    is_stray = ~(np.abs(observed) <= LARGEST_DELAY)
    if is_stray.any():
        notes += (f"{is_stray.sum():,} readings are over {LARGEST_DELAY:g} s from iasp91, and are left out.",)
    return Residuals(
        kind=f"bulletin-{selected.wave.lower()}",
        title=f"{selected.wave} delay against iasp91",
        unit="s",
        observed=observed,
        predicted=np.where(is_stray, np.nan, observed - left),
        longitude=readings["longitude"].to_numpy(),
        latitude=readings["latitude"].to_numpy(),
        label=readings["label"].to_numpy(dtype=str),
        groups={
            title: readings[name].to_numpy(dtype=str if name == "phase" else float)
            for title, name in _GROUPS.items()
        },
        assumptions=notes,
    )
