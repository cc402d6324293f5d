"""Where an inversion's result has something to show."""

from typing import Any

import numpy as np

from compute.earth import Model, Profile
from compute.earth.geodesy import Region, wrap_longitude
from compute.earth.model import store_of
from dashboard.views import framing
from dashboard.views.model import ModelView
from dashboard.views.values import format_region

_MANTLE = 50.0  # km
_WIDEST_PROFILE = 170  # degrees: any longer, and a great circle could go the other way round


def highlight(model: Model) -> dict[str, Any]:
    """A view of what was solved for, framed on what is resolved and cut through its strongest part.

    It is empty for any other model.
    """
    data = model.dataset
    grid = store_of(model).grid
    field = next((name for name in ("dvs", "dvp", "reflector") if name in data), None)
    if field is None or "coverage" not in data or "plate" in data.dims or not grid.dims:
        return {}
    known = data[field].where(data["resolved"] >= 0.5) if "resolved" in data else data[field]
    view: dict[str, Any] = {"field": field, "overlays": ()}
    if "depth" in known.dims:
        power = (known**2).where(known["depth"] >= _MANTLE)
        level = int(power.sum(grid.dims).values.argmax())
        view |= {"section_field": field, "depth": round(float(known["depth"][level]))}
        covered = known.notnull().any("depth")
        strength = power.isel(depth=level)
    else:
        covered = known.notnull()
        strength = data["coverage"].where(covered)
    is_covered = covered.transpose(*grid.dims).values
    return view | _places(model, is_covered, strength.fillna(0).transpose(*grid.dims).values)


def opening_view(model: Model, name: str) -> ModelView:
    """As Explore would open it."""
    view = ModelView(model=name, overlays=()).but(**highlight(model))
    return framing.with_places(framing.with_fields(view, model), model)


def _places(model: Model, is_covered: np.ndarray, strength: np.ndarray) -> dict[str, Any]:
    """The region that is covered, with the probe and a profile at its strongest node."""
    if not strength.any():
        return {}
    grid = store_of(model).grid
    longitude, latitude = grid.positions(*np.meshgrid(grid.x, grid.y))
    longitude = wrap_longitude(longitude, model.region.west - 1)
    box = Region(
        float(longitude[is_covered].min()),
        float(longitude[is_covered].max()),
        float(latitude[is_covered].min()),
        float(latitude[is_covered].max()),
    )
    if min(box.east - box.west, box.north - box.south) < 0.01:
        return {}
    peak = strength.argmax()
    east = round(float(longitude.flat[peak]), 2)
    north = round(float(latitude.flat[peak]), 2)
    places = {"region": format_region(box), "probe": f"{wrap_longitude(east):g},{north:g}"}
    if "profiles" in model.dataset.attrs or box.east - box.west > _WIDEST_PROFILE:
        return places
    stops = (float(wrap_longitude(round(stop, 2))) for stop in (box.west, east, box.east))
    profile = Profile(tuple((stop, north) for stop in stops))
    return {**places, "profile": None, "path": str(profile)}
