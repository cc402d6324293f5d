"""The migrated section."""

from dataclasses import replace

import numpy as np
import xarray as xr

from compute.contracts import Observations
from compute.converted.migration import migrate
from compute.earth import Profile, catalogue
from compute.earth.geodesy import destination, geographic, unit_vectors
from compute.earth.relief import relief
from compute.errors import InputError
from dashboard.drawing.marks import on_section
from dashboard.drawing.sections import SectionScene, ground_height, horizons_of
from dashboard.drawing.shading import Shading
from dashboard.features.receivers.scene.traces import observations_of
from dashboard.features.receivers.view import ReceiversView
from dashboard.views.items import Items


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
        ends = destination(*geographic(centre), np.array([270, 90]), 60)
    else:
        along = np.linalg.svd(vectors - centre, full_matrices=False)[2][0]
        along *= np.sign(np.cross(centre, along)[2]) or 1  # eastward
        reach = (vectors - centre) @ along
        ends = geographic(centre + np.outer([reach.min() - 0.003, reach.max() + 0.003], along))
    return Profile(tuple(map(tuple, np.round(ends, 2).T.tolist())))


def migrated(view: ReceiversView, items: Items) -> xr.Dataset:
    observations = observations_of(view, items)
    profile = profile_of(view, observations)
    return migrate(observations, items.model(view.model), profile, swath=view.swath, bottom=view.bottom)


def migration_scene(view: ReceiversView, items: Items, section: xr.Dataset) -> SectionScene:
    observations = observations_of(view, items)
    model = items.model(view.model)
    profile = profile_of(view, observations)
    values = section[view.section]
    if view.section == "rays":
        values = values.where(values > 0.1)
        shading = Shading("davos_r", 0, float(values.quantile(0.98)), "Rays within a Fresnel zone")
    else:
        # The direct P would take the whole scale.
        deep = np.abs(values.sel(depth=slice(view.bottom / 6, None)).values)
        most = 1.4 * float(np.nanpercentile(deep, 97)) if np.isfinite(deep).any() else 0.1
        shading = Shading("vik", -most, most, "Amplitude")
    depths = (float(values.depth[0]), float(values.depth[-1]))
    count = values.sizes["distance"]
    height = ground_height(profile, count, relief(), model)
    stations = on_section(observations, profile, view.swath, 1000)
    if np.isnan(observations.dataset.elevation.values).all():
        stations = [
            replace(each, y=np.interp(each.x, values.distance, np.nan_to_num(height))) for each in stations
        ]
    return SectionScene(
        profile,
        values.distance.values,
        depths,
        max(1, round(profile.length / (depths[1] - depths[0]) / 1.6)),
        section.attrs["title"],
        values,
        shading,
        horizons_of(model, profile, count),
        height,
        " · ".join(filter(None, [observations.citation, model.citation])),
        marks=[replace(each, title="Stations") for each in stations],
    )
