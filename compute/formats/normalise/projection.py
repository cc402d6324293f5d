"""Deciding whether two coordinates are degrees, and the projections of local grids."""

from typing import Any

import numpy as np

from compute.formats.normalise.units import SCALES
from compute.formats.normalise.variable import Variable
from compute.formats.options import Reading

__all__: list[str] = []

_AFFINE = {"A0": 8623, "A1": 8624, "A2": 8625, "B0": 8639, "B1": 8640, "B2": 8641}  # EPSG's codes
_EQUATORIAL_RADIUS = 6_378_137.0
_ECCENTRICITY_SQUARED = 0.00669438


def parse_crs(text: str, reading: Reading) -> Any:
    import pyproj

    try:
        return pyproj.CRS(int(text) if text.strip().isdigit() else text)
    except pyproj.exceptions.CRSError:
        raise reading.question(
            f"has the unknown projection {text[:60]!r}", "crs", "to one such as EPSG:32632"
        ) from None


def turned(base: str, rotation: float, stretch: float = 1.0) -> str:
    """The projection `base`, with x multiplied by `stretch` and then the axes turned anticlockwise."""
    import pyproj

    if not rotation and stretch == 1:
        return base
    cos = np.cos(np.radians(rotation))
    sin = np.sin(np.radians(rotation))
    terms = {"A0": 0, "A1": cos * stretch, "A2": sin, "B0": 0, "B1": -sin * stretch, "B2": cos}
    parameters = [
        {
            "name": name,
            "value": float(value),
            "unit": "metre" if name.endswith("0") else "unity",
            "id": {"authority": "EPSG", "code": _AFFINE[name]},
        }
        for name, value in terms.items()
    ]
    method = {"name": "Affine parametric transformation", "id": {"authority": "EPSG", "code": 9624}}
    projected = pyproj.CRS(base).to_json_dict()
    derived = {
        "type": "DerivedProjectedCRS",
        "name": f"Local grid, turned by {rotation:g} degrees",
        "base_crs": projected,
        "conversion": {"name": "Rotation", "method": method, "parameters": parameters},
        "coordinate_system": projected["coordinate_system"],
    }
    return pyproj.CRS.from_json_dict(derived).to_wkt()


def short_distance_crs(longitude: float, latitude: float, rotation: float) -> str:
    """The flat Earth of SIMULPS and HYPO71: km per degree at the origin, with x at the mean latitude."""
    bulge = 1 - _ECCENTRICITY_SQUARED * np.sin(np.radians(latitude)) ** 2
    meridian = _EQUATORIAL_RADIUS * (1 - _ECCENTRICITY_SQUARED) / bulge**1.5
    base = (
        f"+proj=wink1 +lon_0={longitude} +lat_ts={latitude} +R={meridian:.3f} "
        f"+y_0={-meridian * np.radians(latitude):.3f} +units=km"
    )
    return turned(base, rotation, stretch=bulge / (1 - _ECCENTRICITY_SQUARED))


def local_crs(reading: Reading) -> str | None:
    """The projection that the user gave, as such or as an origin for x east and y north in km."""
    options = reading.options
    if options.crs or not options.origin:
        return options.crs
    base = "+proj=aeqd +lon_0={} +lat_0={} +ellps=WGS84 +units=km".format(*options.origin)
    return turned(base, options.rotation or 0)


def place(
    x: Variable, y: Variable, stated: str | None, reading: Reading
) -> tuple[np.ndarray, np.ndarray, str | None]:
    """The coordinates in degrees with no projection, or in the units of the projection returned."""
    east = -x.values if x.unit == "degrees_west" else x.values
    north = -y.values if y.unit == "degrees_south" else y.values
    if x.quantity == "longitude" or str(x.unit).startswith("degrees"):
        return east, north, None
    text = local_crs(reading) or stated
    if not text:
        if x.unit in SCALES["km"] or np.nanmax(np.abs(north)) > 90.001 or np.nanmax(np.abs(east)) > 360.001:
            raise reading.question(
                "has x and y that are not degrees",
                "crs",
                "to their projection, or --origin to LON,LAT of a local grid",
            )
        reading.note("x and y have no unit and were taken as longitude and latitude.")
        return east, north, None
    crs = parse_crs(text, reading)
    if crs.is_geographic:
        return east, north, None
    if crs.geodetic_crs is None or crs.is_geocentric:
        raise reading.question(
            "has a projection that is not tied to the Earth", "crs", "to one such as EPSG:32632"
        )
    kilometres = crs.axis_info[0].unit_conversion_factor / 1000
    if x.unit in SCALES["km"]:
        scale = SCALES["km"][x.unit] / kilometres
    elif crs.utm_zone and np.nanmax(np.abs(north)) <= 10_000 and np.nanmax(east) < 1000:
        reading.note("x and y have no unit and were taken to be in km, by their size.")
        scale = 1 / kilometres
    else:
        reading.note(f"x and y were taken to be in the projection's unit, the {crs.axis_info[0].unit_name}.")
        scale = 1.0
    return east * scale, north * scale, text


def to_degrees(x: np.ndarray, y: np.ndarray, crs: str | None) -> tuple[np.ndarray, np.ndarray]:
    import pyproj

    if crs is None:
        return x, y
    system = pyproj.CRS(int(crs) if crs.isdigit() else crs)
    return pyproj.Transformer.from_crs(system, system.geodetic_crs, always_xy=True).transform(x, y)
