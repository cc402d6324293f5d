"""Where an inversion's result has something to show."""

from typing import Any

import numpy as np

from compute.earth import Model, Profile
from compute.earth.geodesy import Region, wrap_longitude
from compute.earth.model import store_of
from dashboard.views.values import format_region

_MANTLE = 50.0  # km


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
        strength = (known**2).where(known["depth"] >= _MANTLE)
        level = int(strength.sum(grid.dims).values.argmax())
        view |= {"section_field": field, "depth": round(float(known["depth"][level]))}
        covered = known.notnull().any("depth")
        strength = strength.isel(depth=level)
    else:
        covered = known.notnull()
        strength = data["coverage"].where(known.notnull())
    is_covered, size = (each.transpose(*grid.dims).values for each in (covered, strength.fillna(0)))
    longitude, latitude = grid.positions(*np.meshgrid(grid.x, grid.y))
    longitude = wrap_longitude(longitude, model.region.west - 1)
    if not size.any() or min(np.ptp(longitude[is_covered]), np.ptp(latitude[is_covered])) < 0.01:
        return view
    box = Region(*(float(end(at[is_covered])) for at in (longitude, latitude) for end in (np.min, np.max)))
    east, north = (round(float(at.flat[size.argmax()]), 2) for at in (longitude, latitude))
    view |= {"region": format_region(box), "probe": f"{wrap_longitude(east):g},{north:g}"}
    if "profiles" in data.attrs or box.east - box.west > 170:
        return view
    stops = (float(wrap_longitude(round(stop, 2))) for stop in (box.west, east, box.east))
    return view | {"profile": None, "path": str(Profile(tuple((stop, north) for stop in stops)))}
