"""Keeps a view meaningful when its model changes."""

from collections.abc import Collection

import numpy as np

from compute.earth import Model, Profile
from compute.earth.comparison import depth_span
from compute.earth.geodesy import Region, wrap_longitude
from compute.earth.model import sites_of
from dashboard.views.model import ModelView, wave_fields
from dashboard.views.values import format_region, parse_place, parse_region

_LEAST_SHARE = 0.1  # of a region or a profile, that must lie within the model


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


def usual_volume(names: Collection[str]) -> str:
    """A velocity, or else the first."""
    return next((name for name in ("vs", "vp", "dvs", "dvp") if name in names), next(iter(names)))


def with_fields(view: ModelView, model: Model) -> ModelView:
    """The view's fields and depth, or the nearest that the model has."""
    volumes = section_fields(model)
    usual = usual_volume(volumes)
    if view.field not in model.fields and view.field not in wave_fields(model):
        field = "moho" if "moho" in model.fields else usual
        view = view.but(field=field, map_min=None, map_max=None)
    if view.section_field not in volumes:
        view = view.but(section_field=usual, section_min=None, section_max=None)
    if view.level:
        _, _, interface = view.level.partition(" ")
        if interface not in model.interfaces:
            view = view.but(level=None)
    if any(field.volume for field in model.fields.values()):
        view = view.but(depth=float(np.clip(view.depth, *depth_span(model))))
    return view


def _misses(shown: Region, box: Region) -> bool:
    shared = shown.overlap(box)
    return not shared or _area(shared) < _LEAST_SHARE * _area(shown)


def _across(box: Region) -> Profile:
    """From west to east through the middle, short of the edges, and at most 80° long."""
    margin = 0.5 - min(0.42, 40 / max(box.east - box.west, 1))
    ends = np.interp([margin, 1 - margin], [0, 1], [box.west, box.east])
    _, latitude = box.centre
    return Profile(tuple((float(wrap_longitude(longitude)), latitude) for longitude in ends))


def with_places(view: ModelView, model: Model) -> ModelView:
    """The view's region, profile and probe, unless they miss the model, or it names profiles of its own."""
    box = model.region
    own_profiles = str(model.dataset.attrs.get("profiles", "")).splitlines()
    if own_profiles and view.profile not in own_profiles:
        view = view.but(region=format_region(box), profile=own_profiles[0], path=None)
    has_area = box.west < box.east and box.south < box.north
    if has_area and _misses(parse_region(view.region), box):
        view = view.but(region=format_region(box))
    profile = view.cut()
    if sites_of(model, *profile.sample(50)).inside.mean() < _LEAST_SHARE:
        profile = _across(box)
        view = view.but(profile=None, path=str(profile))
    if not sites_of(model, *parse_place(view.probe)).inside.all():
        longitude, latitude = profile.locate(profile.length / 2)
        view = view.but(probe=f"{longitude:.3f},{latitude:.3f}", edits="")
    return view
