"""Keeps a view meaningful when its model or its profile changes."""

from collections.abc import Collection
from typing import TypeVar

import numpy as np

from compute.earth import Model, Profile
from compute.earth.comparison import depth_span
from compute.earth.geodesy import Region, wrap_longitude
from compute.earth.model import sites_of
from dashboard.views.model import CutView, ModelView, computed_fields
from dashboard.views.values import ALPS, format_region, parse_place, parse_region

_LEAST_SHARE = 0.1  # of a region or a profile, that must lie within the model
_REGIONAL = 4  # A model of less than this many times the area of the Alps' map is framed on itself.
_USUAL_SHAPE = 1.5  # a map's width over its height
_MOST_OF_IT = 0.6  # of the default profile, for a regional model to open on it
_SHORTEST_SEEN = 0.04  # a profile's extent, as a share of the map's
_ON_THE_LINE = 0.02  # how far the probe may be from a profile, as a share of its length

_Cut = TypeVar("_Cut", bound=CutView)


def depth_limits(model: Model) -> tuple[float, float]:
    """The depths at which a map of the model can be cut."""
    shallowest, deepest = depth_span(model)
    return float(max(np.floor(shallowest), -10)), float(min(np.ceil(max(deepest, shallowest + 1)), 6371))


def section_fields(model: Model) -> dict[str, str]:
    """The volumes; a model without any is cut by its surfaces."""
    volumes = {name: field.title for name, field in model.fields.items() if field.volume}
    return volumes or {next(iter(model.fields)): "Interfaces"}


def area_of(region: Region) -> float:
    return (region.east - region.west) * (region.north - region.south)


def usual_volume(names: Collection[str]) -> str:
    """A velocity, or else the first."""
    return next((name for name in ("vs", "vp", "dvs", "dvp") if name in names), next(iter(names)))


def with_fields(view: ModelView, model: Model) -> ModelView:
    """The view's fields and depth, or the nearest that the model has."""
    volumes = section_fields(model)
    usual = usual_volume(volumes)
    if view.field not in model.fields and view.field not in computed_fields(model):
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
    return not shared or area_of(shared) < _LEAST_SHARE * area_of(shown)


def _is_regional(box: Region) -> bool:
    return 0 < area_of(box) < _REGIONAL * area_of(parse_region(ALPS))


def home_region(model: Model) -> str:
    """The Alps, unless the model is of one region or lies elsewhere."""
    box = model.region
    is_elsewhere = area_of(box) > 0 and _misses(parse_region(ALPS), box)
    return format_region(box) if _is_regional(box) or is_elsewhere else ALPS


def region_showing(profile: Profile, region: Region) -> Region:
    """The region itself if the whole profile can be seen in it, and else one around the profile."""
    longitude, latitude = profile.sample(50)
    longitude = np.unwrap(longitude, period=360)
    extent = max(
        np.ptp(longitude) / (region.east - region.west), np.ptp(latitude) / (region.north - region.south)
    )
    if region.contains(longitude, latitude).all() and extent > _SHORTEST_SEEN:
        return region
    east = float(longitude.min() + longitude.max()) / 2
    north = float(latitude.min() + latitude.max()) / 2
    stretch = _USUAL_SHAPE / np.cos(np.radians(min(abs(north), 70)))
    half_height = float(0.62 * max(np.ptp(latitude), np.ptp(longitude) / stretch, 0.3))
    half_width = float(min(half_height * stretch, 180))
    return Region(
        east - half_width, east + half_width, max(north - half_height, -90), min(north + half_height, 90)
    )


def at_profile(view: _Cut, model: Model | None = None) -> _Cut:
    """The view with its profile on the map, and its probe on the profile and within any ``model``."""
    profile = view.cut()
    shown = parse_region(view.region)
    if (region := region_showing(profile, shown)) != shown:
        view = view.but(region=format_region(region))
    along, aside = profile.project(*(np.array([degrees]) for degrees in parse_place(view.probe)))
    if abs(aside[0]) <= _ON_THE_LINE * profile.length and 0 <= along[0] <= profile.length:
        return view
    longitude, latitude = profile.sample(51)
    usable = np.arange(len(longitude))
    if model and (inside := sites_of(model, longitude, latitude).inside).any():
        usable = usable[inside]
    middle = usable[len(usable) // 2]
    return view.but(probe=f"{round(longitude[middle], 3):g},{round(latitude[middle], 3):g}")


def _across(box: Region) -> Profile:
    """From west to east through the middle, short of the edges, and at most 80° long."""
    margin = 0.5 - min(0.42, 40 / max(box.east - box.west, 1))
    ends = np.interp([margin, 1 - margin], [0, 1], [box.west, box.east])
    _, latitude = box.centre
    return Profile(tuple((float(wrap_longitude(longitude)), latitude) for longitude in ends))


def with_places(view: _Cut, model: Model) -> _Cut:
    """The view's region, profile and probe, unless they miss the model, or it names profiles of its own."""
    box = model.region
    own_profiles = str(model.dataset.attrs.get("profiles", "")).splitlines()
    if own_profiles and view.profile not in own_profiles:
        view = view.but(region=format_region(box), profile=own_profiles[0], path=None)
    shown = parse_region(view.region)
    is_dwarfed = _is_regional(box) and area_of(shown.overlap(box) or shown) < 0.9 * area_of(shown)
    if area_of(box) > 0 and (_misses(shown, box) or is_dwarfed):
        view = view.but(region=format_region(box))
    profile = view.cut()
    is_default = not view.path and view.profile == ModelView().profile
    least = _MOST_OF_IT if is_default and _is_regional(box) else _LEAST_SHARE
    if sites_of(model, *profile.sample(50)).inside.mean() < least:
        profile = _across(box)
        view = view.but(profile=None, path=str(profile))
    if not sites_of(model, *parse_place(view.probe)).inside.all():
        longitude, latitude = profile.locate(profile.length / 2)
        view = view.but(probe=f"{longitude:.3f},{latitude:.3f}")
        view = view.but(edits="") if isinstance(view, ModelView) else view
    return view
