"""What a map or a section shows of gravity."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import xarray as xr

from compute.contracts import Observations, Residuals
from compute.contracts.observations import rms
from compute.earth import Model, Profile
from compute.earth.geodesy import Region, describe_region
from compute.errors import InputError
from compute.gravity.field import Sampler
from compute.gravity.kinds import REGIONALS, unfitted
from compute.gravity.measurements import bouguer_of
from compute.gravity.prediction import bouguer_gravity, change_of_moho
from dashboard.views.edited import editable_of, shown_model
from dashboard.views.items import Items
from dashboard.views.model import BUNDLED_GRAVITY, GRAVITY_FIELDS, ModelView

_AROUND_PROFILE = 300.0  # km within which its regional field is fitted
_ALONG_PROFILE = 110  # samples of a grid
_MOST_STATIONS = 300
_USUAL_HEIGHT = 10.0  # km, for a prediction without data
_USUAL_SHAPE = (120, 180)


@dataclass(frozen=True)
class GravityStrip:
    """Bouguer gravity along a profile, in mGal. `unedited` is there only if the Moho was edited."""

    distance: np.ndarray
    observed: np.ndarray
    predicted: np.ndarray
    unedited: np.ndarray | None
    source: str
    is_continuous: bool
    notes: tuple[str, ...]

    @property
    def score(self) -> str:
        before = (
            "" if self.unedited is None else f", {_rms(self.observed - self.unedited):.1f} before the edit"
        )
        residuals = self.observed - self.predicted
        return f"RMS {_rms(residuals):.1f} mGal{before}; mean {np.nanmean(residuals):+z.1f}"


def _rms(values: np.ndarray) -> float:
    return rms(values[np.isfinite(values)]) or 0.0


_unfitted = lru_cache(maxsize=6)(unfitted)


@lru_cache(maxsize=3)
def _observed(data: Observations) -> tuple[Sampler, np.ndarray, np.ndarray]:
    """The values and their heights, and how to take them elsewhere."""
    found = bouguer_of(data)
    return Sampler.of(found.longitude, found.latitude), found.values, found.height


def _regional_note(regional: str, where: str) -> str:
    if regional == "none":
        return REGIONALS[regional]
    return f"The prediction includes a regional {regional}, fitted {where}, for slabs and the deeper mantle."


@lru_cache(maxsize=8)
def _along(
    model: Model, data: Observations, profile: Profile, swath: float, regional: str
) -> tuple[GravityStrip, np.ndarray]:
    """Without any edit; and its points' longitude, latitude and height."""
    sampler, values, heights = _observed(data)
    along, aside = profile.project(sampler.longitude, sampler.latitude)
    if sampler.is_grid:
        distance = np.linspace(0, profile.length, _ALONG_PROFILE)
        longitude, latitude = profile.locate(distance)
    else:
        near = np.flatnonzero(np.abs(aside) <= swath)
        near = near[np.argsort(np.abs(aside[near]))[:_MOST_STATIONS]]
        near = near[np.argsort(along[near])]
        distance, longitude, latitude = along[near], sampler.longitude[near], sampler.latitude[near]
    observed = sampler.at(values, longitude, latitude)
    if np.isnan(observed).all():
        raise InputError(
            f"{data.title} has no point along this profile: widen the swath, or choose other gravity."
        )
    residuals = _unfitted(model, data).with_regional(regional, sampler.within(profile, _AROUND_PROFILE))
    predicted = sampler.at(residuals.predicted, longitude, latitude)
    if np.isnan(observed - predicted).all():
        raise InputError(f"{model.title} has no Moho or velocities where this profile has gravity.")
    height = np.nan_to_num(sampler.at(heights, longitude, latitude), nan=float(heights.mean()))
    level = f", at a height of {height[0]:g} km" if np.ptp(height) < 0.01 else ""
    notes = _regional_note(residuals.regional, f"within {_AROUND_PROFILE:g} km"), *residuals.assumptions
    strip = GravityStrip(distance, observed, predicted, None, data.title + level, sampler.is_grid, notes)
    return strip, np.array([longitude, latitude, height])


def has_points_along(data: Observations, profile: Profile) -> bool:
    sampler, values, _ = _observed(data)
    return bool(np.isfinite(sampler.at(values, *profile.sample(_ALONG_PROFILE))).any())


def gravity_strip(view: ModelView, items: Items) -> GravityStrip:
    data = items.observations(view.gravity or BUNDLED_GRAVITY)
    strip, places = _along(items.model(view.model), data, view.cut(), view.swath, view.regional)
    if not view.moho:
        return strip
    change = change_of_moho(editable_of(view, items), shown_model(view, items), *places)
    return replace(strip, predicted=strip.predicted + change, unedited=strip.predicted)


def gravity_stations(view: ModelView, items: Items) -> Observations | None:
    """The view's gravity if it is scattered, since a map paints it some way around its points."""
    data = items.observations(view.gravity or BUNDLED_GRAVITY)
    sampler, _, _ = _observed(data)
    return None if sampler.is_grid else data


def gravity_map(
    view: ModelView, items: Items, region: Region, frame: Region, shape: tuple[int, int] | None
) -> xr.Dataset:
    """Any of the GRAVITY_FIELDS over a `region`. The regional field is fitted within the `frame`."""
    model = items.model(view.model)
    data = items.observations(view.gravity or BUNDLED_GRAVITY)
    sampler, values, heights = _observed(data)
    framed = frame.contains(sampler.longitude, sampler.latitude)
    rows, columns = shape or _USUAL_SHAPE
    axes = {"latitude": np.linspace(*region[2:], rows), "longitude": np.linspace(*region[:2], columns)}
    longitude, latitude = (nodes.ravel() for nodes in np.meshgrid(axes["longitude"], axes["latitude"]))
    title = GRAVITY_FIELDS[view.field]
    source: Model | Observations = model
    if not framed.any() and view.field != "gravity_predicted":
        raise InputError(
            f"{data.title} covers {describe_region(sampler.region)}: go there, or choose other gravity."
        )
    if view.field == "gravity_observed":
        source = data
        found = sampler.at(values, longitude, latitude)
    else:
        if framed.any():
            residuals: Residuals = _unfitted(model, data).with_regional(view.regional, framed)
            found = sampler.at(residuals.predicted, longitude, latitude)
            height = np.nan_to_num(sampler.at(heights, longitude, latitude))
            title += {"plane": " (with a regional plane)", "mean": " (with a fitted mean)"}.get(
                residuals.regional, ""
            )
            if residuals.regional == "plane":  # Beyond its points, its tilt would pass for anomalies.
                found = np.where(frame.contains(longitude, latitude), found, np.nan)
        else:
            height = np.full(len(longitude), _USUAL_HEIGHT)
            found = bouguer_gravity(model, longitude, latitude, height).values
            title += f" at a height of {_USUAL_HEIGHT:g} km"
        if view.moho:
            source = shown_model(view, items)
            found = found + change_of_moho(editable_of(view, items), source, longitude, latitude, height)
        if view.field == "gravity_residual":
            found = sampler.at(values, longitude, latitude) - found
    labels = {
        "long_name": "Residual" if view.field == "gravity_residual" else "Bouguer gravity",
        "units": "mGal",
    }
    credit = {"model": source.name, "title": source.title, "citation": source.citation}
    return xr.Dataset(
        {view.field: (tuple(axes), found.reshape(rows, columns), labels)},
        axes,
        {
            "field": view.field,
            "heading": title,
            **credit,
            "synthetic": int(source.synthetic or data.synthetic),
        },
    )
