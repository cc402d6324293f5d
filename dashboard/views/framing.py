"""Keeps a view meaningful when its model changes."""

import numpy as np

from compute.earth import Model, Profile
from compute.earth.comparison import depth_span
from compute.earth.geodesy import Region, wrap_longitude
from compute.earth.model import sites_of
from dashboard.views.model import ModelView, wave_fields
from dashboard.views.values import format_region, parse_place, parse_region


def depth_limits(model: Model) -> tuple[float, float]:
    """The depths at which a map of the model can be cut."""
    shallowest, deepest = depth_span(model)
    return float(max(np.floor(shallowest), -10)), float(min(np.ceil(max(deepest, shallowest + 1)), 6371))


def section_fields(model: Model) -> dict[str, str]:
    """The volumes; a model without any is cut by its surfaces."""
    volumes = {name: field.title for name, field in model.fields.items() if field.volume}
    return volumes or {next(iter(model.fields)): "Interfaces"}


def _area(region: Region) -> float:
    return (region.east - region.west) * (region.north - region.south)


def with_fields(view: ModelView, model: Model) -> ModelView:
    """The view's fields and depth, or the nearest that the model has."""
    volumes = section_fields(model)
    usual = next((name for name in ("vs", "vp", "dvs", "dvp") if name in volumes), next(iter(volumes)))
    if view.field not in model.fields and view.field not in wave_fields(model):
        field = "moho" if "moho" in model.fields else usual
        view = view.but(field=field, map_min=None, map_max=None)
    if view.section_field not in volumes:
        view = view.but(section_field=usual, section_min=None, section_max=None)
    if view.level and view.level.partition(" ")[2] not in model.interfaces:
        view = view.but(level=None)
    has_volume = any(field.volume for field in model.fields.values())
    return view.but(depth=float(np.clip(view.depth, *depth_span(model)))) if has_volume else view


def with_places(view: ModelView, model: Model) -> ModelView:
    """The view's region, profile and probe, unless they miss the model, or it names profiles of its own."""
    if own := str(model.dataset.attrs.get("profiles", "")).splitlines():
        view = (
            view
            if view.profile in own
            else view.but(region=format_region(model.region), profile=own[0], path=None)
        )
    box = model.region
    shown = parse_region(view.region)
    shared = shown.overlap(box)
    if box.west < box.east and box.south < box.north and (not shared or _area(shared) < 0.1 * _area(shown)):
        view = view.but(region=format_region(box))
    profile = view.cut()
    if sites_of(model, *profile.sample(50)).inside.mean() < 0.1:
        margin = 0.5 - min(0.42, 40 / max(box.east - box.west, 1))
        ends = np.interp([margin, 1 - margin], [0, 1], [box.west, box.east])
        profile = Profile(tuple((float(wrap_longitude(lon)), box.centre[1]) for lon in ends))
        view = view.but(profile=None, path=str(profile))
    if not sites_of(model, *parse_place(view.probe)).inside.all():
        longitude, latitude = profile.locate(profile.length / 2)
        view = view.but(probe=f"{longitude:.3f},{latitude:.3f}", edits="")
    return view
