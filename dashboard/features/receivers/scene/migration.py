"""The migrated section."""

from dataclasses import replace

import numpy as np
import xarray as xr

from compute.contracts import Observations
from compute.converted.migration import migrate
from compute.earth import Model, Profile, catalogue
from compute.earth.geodesy import destination, geographic, unit_vectors
from compute.earth.relief import relief
from compute.errors import InputError
from dashboard.drawing.marks import on_section
from dashboard.drawing.sections import Horizon, SectionScene, ground_height, horizons_of
from dashboard.drawing.shading import Shading, shade
from dashboard.features.receivers.scene.traces import observations_of
from dashboard.features.receivers.view import ReceiversView
from dashboard.views.items import Items

_HALF_LENGTH = 60  # km, of the profile through a single station
_OVERSHOOT = 0.003  # Earth radii past the outermost stations


def profile_of(view: ReceiversView, observations: Observations) -> Profile:
    """The drawn or named profile, or else the line that runs closest to the stations."""
    if view.path or view.profile:
        return Profile.parse(view.path) if view.path else catalogue.profile(view.profile or "")
    dataset = observations.dataset
    places = np.unique(np.column_stack([dataset.longitude, dataset.latitude]), axis=0)
    vectors = unit_vectors(*places[np.isfinite(places).all(axis=1)].T)
    if not len(vectors):
        raise InputError(
            f"No station of {observations.title} has a position: set stla and stlo in the files."
        )
    centre = vectors.mean(axis=0)
    if np.ptp(vectors, axis=0).max() < 1e-3:
        ends = destination(*geographic(centre), np.array([270, 90]), _HALF_LENGTH)
    else:
        along = np.linalg.svd(vectors - centre, full_matrices=False).Vh[0]
        _, _, eastward = np.cross(centre, along)
        along *= np.sign(eastward) or 1
        reach = (vectors - centre) @ along
        ends = geographic(centre + np.outer([reach.min() - _OVERSHOOT, reach.max() + _OVERSHOOT], along))
    return Profile(tuple(map(tuple, np.round(ends, 2).T.tolist())))


def smoothed(section: xr.Dataset, km: float) -> xr.Dataset:
    """Along the profile, by a Gaussian of this standard deviation. Each place counts by its rays."""
    if not km:
        return section
    distance = section.distance.values
    kernel = np.exp(-0.5 * ((distance[:, None] - distance) / km) ** 2)
    is_imaged = np.isfinite(section.amplitude.values)
    weights = np.where(is_imaged, section.rays.values, 0)
    total = (np.nan_to_num(section.amplitude.values) * weights) @ kernel
    amplitude = total / np.where(is_imaged, weights @ kernel, np.nan)
    title = f"{section.attrs['title']}, smoothed over {km:g} km"
    return section.assign(amplitude=section.amplitude.copy(data=amplitude)).assign_attrs(title=title)


def migrated(view: ReceiversView, items: Items) -> xr.Dataset:
    observations = observations_of(view, items)
    profile = profile_of(view, observations)
    section = migrate(observations, items.model(view.model), profile, swath=view.swath, bottom=view.bottom)
    return smoothed(section, view.smoothing)


def _shading(view: ReceiversView, values: xr.DataArray) -> Shading:
    low, high = view.section_min, view.section_max
    if view.section == "rays":
        high = float(values.quantile(0.98)) if high is None else high
        return replace(shade(values, "davos_r", low or 0, high), label="Rays within a Fresnel zone")
    # The direct P would take the whole scale.
    deep = np.abs(values.sel(depth=slice(view.bottom / 6, None)).values)
    most = 1.4 * float(np.nanpercentile(deep, 97)) if np.isfinite(deep).any() else 0.1
    most = abs(high or low or most)  # One limit alone keeps zero in the middle.
    return shade(values, "vik", -most if low is None else low, most if high is None else high)


def _assumed_interfaces(model: Model, profile: Profile, count: int) -> list[Horizon]:
    """They are an input of the migration, and must not pass for what the data show."""
    return [
        replace(
            horizon,
            title=f"{horizon.title.removesuffix(' (assumed)')} of {model.title} (assumed)",
            is_assumed=True,
        )
        for horizon in horizons_of(model, profile, count)
    ]


def migration_scene(view: ReceiversView, items: Items, section: xr.Dataset) -> SectionScene:
    observations = observations_of(view, items)
    model = items.model(view.model)
    profile = profile_of(view, observations)
    values = section[view.section]
    if view.section == "rays":
        values = values.where(values > 0.1)
    top, bottom = float(values.depth[0]), float(values.depth[-1])
    count = values.sizes["distance"]
    height = ground_height(profile, count, relief(), model)
    stations = on_section(observations, profile, view.swath, 1000)
    if np.isnan(observations.dataset.elevation.values).all():
        ground = np.nan_to_num(height)
        stations = [replace(each, y=np.interp(each.x, values.distance, ground)) for each in stations]
    return SectionScene(
        profile=profile,
        distance=values.distance.values,
        depths=(top, bottom),
        exaggeration=max(1, round(profile.length / (bottom - top) / 1.6)),
        title=section.attrs["title"],
        values=values,
        shading=_shading(view, values),
        horizons=_assumed_interfaces(model, profile, count) if view.interfaces else [],
        height=height,
        citation=" · ".join(filter(None, [observations.citation, model.citation])),
        marks=[replace(each, title="Stations") for each in stations],
    )
