"""Bulletin delays on the scoreboard."""

import numpy as np

from compute.contracts.observations import Kind, Observations, Residuals
from compute.delays.bulletin import (
    KIND_NAME,
    LARGEST_DELAY,
    Selected,
    Selection,
    along,
    radial_earth,
    select,
    steps_of,
)
from compute.earth import Model, catalogue
from compute.earth.comparison import depth_span
from compute.earth.completion import Completion
from compute.earth.model import store_of

__all__: list[str] = []


def _delays_in_3d(model: Model, selected: Selected) -> tuple[np.ndarray, tuple[str, ...]]:
    """To first order, along the rays of its own reference or of iasp91; NaN for a ray that misses it."""
    name = str(model.dataset.attrs.get("reference", ""))
    reference = catalogue.model(name if name in catalogue.model_names() else "iasp91")
    readings = selected.with_delays(reference)
    earth = radial_earth(reference, selected.wave)
    bottom = max(depth_span(model)[1], 80)
    extra = np.zeros(len(readings))
    met = np.zeros(len(readings))
    for steps in steps_of(readings, earth, 15):
        ray, share, depth, time = (values[steps.depth < bottom] for values in steps)
        longitude, latitude = along(readings, ray, share)
        if (inside := model.region.contains(longitude, latitude)).any():
            there = Completion(model, longitude[inside], latitude[inside], reference=reference)
            velocity = getattr(there.at(depth[inside][None]), f"v{selected.wave.lower()}")[0]
            change = time[inside] * (np.interp(depth[inside], earth.depth, earth.velocity) / velocity - 1)
            extra += np.bincount(ray[inside], np.nan_to_num(change), len(readings))
            met += np.bincount(ray[inside], np.isfinite(change), len(readings))
    note = f"The model's delays are summed along the rays of {reference.title}, which holds outside it."
    return np.where(met > 0, readings["delay"] - extra, np.nan), (note,)


def _compare(model: Model, data: Observations) -> list[Residuals]:
    found = []
    for wave in ("P", "S"):
        everything = Selection(
            data=data.name, wave=wave, least_magnitude=-9, least_stations=1, distances=(0, 95)
        )  # type: ignore[arg-type]
        selected = select(data, everything)
        if selected.readings.empty:
            continue
        readings = selected.with_delays(catalogue.model("iasp91"))
        observed = readings["delay"].to_numpy()
        notes: tuple[str, ...] = ()
        if store_of(model).grid.dims:
            left, notes = _delays_in_3d(model, selected)
        else:
            left = selected.with_delays(model)["delay"].to_numpy()
        is_stray = ~(np.abs(observed) <= LARGEST_DELAY)
        if is_stray.any():
            notes += (
                f"{is_stray.sum():,} readings are over {LARGEST_DELAY:g} s from iasp91, and are left out.",
            )
        groups = {"Distance (°)": "distance", "Event depth (km)": "event_depth", "Phase": "phase"}
        found.append(
            Residuals(
                f"bulletin-{wave.lower()}",
                f"{wave} delay against iasp91",
                "s",
                observed,
                np.where(is_stray, np.nan, observed - left),
                readings["longitude"].to_numpy(),
                readings["latitude"].to_numpy(),
                label=readings["label"].to_numpy(dtype=str),
                groups={
                    title: readings[name].to_numpy(dtype=str if name == "phase" else float)
                    for title, name in groups.items()
                },
                assumptions=notes,
            )
        )
    return found


KINDS = (Kind(KIND_NAME, "Bulletin delays", _compare),)
