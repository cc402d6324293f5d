"""The names and the edges of a model's plates."""

import contourpy
import numpy as np
import shapely

from compute.earth import Model, Profile
from compute.earth.geodesy import Region
from compute.earth.model import sites_of, store_of
from dashboard.drawing.lines import along_axis, parts_as_line
from dashboard.drawing.marks import Marks

_LATTICE = (110, 170)  # latitudes, longitudes
_LEAST_SHARE = 0.015  # of the map, for a plate to be named
_SAMPLES = 120  # along a profile


def _plated_surface(model: Model) -> str | None:
    store = store_of(model)
    surfaces = (name for name in ("moho", *model.interfaces) if name in store.plated)
    return next(surfaces, None) if len(store.plates) > 1 else None


def _names(found: dict[str, tuple[float, float]]) -> list[Marks]:
    if not found:
        return []
    x, y = np.transpose(list(found.values()))
    return [Marks("Plates", "plate", x, y, np.array([name[:1].upper() + name[1:] for name in found]))]


def plates_on_map(model: Model, drawn: Region, frame: Region) -> list[Marks]:
    """Where the uppermost plate changes, and each name as deep inside its plate as the ``frame`` allows."""
    surface = _plated_surface(model)
    if surface is None:
        return []
    from scipy import ndimage  # The first page does without it.

    rows, columns = _LATTICE
    longitude = np.linspace(drawn.west, drawn.east, columns)
    latitude = np.linspace(drawn.south, drawn.north, rows)
    sites = sites_of(model, longitude, latitude[:, None])
    is_blank = np.isnan(sites.map(surface)).reshape(_LATTICE)
    uppermost = sites.plate.reshape(_LATTICE)
    is_framed = frame.contains(longitude, latitude[:, None])
    edges = []
    places = {}
    for index, name in enumerate(store_of(model).plates):
        is_own = (uppermost == index) & ~is_blank
        outline = np.ma.array(is_own.astype(float), mask=is_blank)
        for line in contourpy.contour_generator(z=outline, line_type="Separate").lines(0.5):
            column, row = shapely.get_coordinates(shapely.LineString(line).simplify(0.7)).T
            edges.append(np.column_stack([along_axis(longitude, column), along_axis(latitude, row)]))
        if (is_own & is_framed).sum() > _LEAST_SHARE * is_framed.sum():
            inland = ndimage.distance_transform_edt(np.pad(is_own & is_framed, 1))[1:-1, 1:-1]
            row, column = np.unravel_index(inland.argmax(), _LATTICE)
            places[name] = (longitude[column], latitude[row])
    boundaries = [Marks("Plate boundary", "edge", *parts_as_line(edges))] if edges else []
    return boundaries + _names(places)


def plates_on_section(model: Model, profile: Profile) -> list[Marks]:
    """Each name at the middle of its plate's Moho."""
    surface = _plated_surface(model)
    if surface is None:
        return []
    distance = np.linspace(0, profile.length, _SAMPLES)
    depths = sites_of(model, *profile.sample(_SAMPLES)).on_plates(surface)
    places = {}
    for name, depth in zip(store_of(model).plates, depths, strict=True):
        present = np.flatnonzero(np.isfinite(depth))
        if len(present) > _SAMPLES / 20:
            middle = present[len(present) // 2]
            places[name] = (distance[middle], depth[middle])
    return _names(places)
