"""Deciding whether two coordinates are degrees, and the projections of local grids."""

from typing import Any

import numpy as np

from compute.earth.grid import from_degrees, from_own_degrees
from compute.formats.normalise.units import SCALES
from compute.formats.normalise.variable import Variable
from compute.formats.options import Reading

__all__: list[str] = []

_AFFINE = {"A0": 8623, "A1": 8624, "A2": 8625, "B0": 8639, "B1": 8640, "B2": 8641}  # EPSG's codes
_EQUATORIAL_RADIUS = 6_378_137.0
_ECCENTRICITY_SQUARED = 0.00669438
_SAME_PLACE = 1e-4  # degrees, or some 10 m
_AROUND_AREA = 0.5  # of a system's area of use, and at least `_LEAST_AROUND`: grids often overrun it
_LEAST_AROUND = 2.0  # degrees


def parse_crs(text: str, reading: Reading) -> Any:
    import pyproj

    try:
        crs = pyproj.CRS(int(text) if text.strip().isdigit() else text)
    except pyproj.exceptions.CRSError:
        raise reading.question(
            f"has the unknown projection {text[:60]!r}", "crs", "to one such as EPSG:32632"
        ) from None
    try:
        from_degrees(text.strip())
    except pyproj.exceptions.ProjError:
        raise reading.question(
            f"has the projection {crs.name}, which PROJ cannot tie to the Earth",
            "crs",
            "to a PROJ string that stands for it",
        ) from None
    return crs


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


def in_kilometres(text: str, reading: Reading) -> str:
    """The same projection, with axes that count in km."""
    import pyproj

    described = parse_crs(text, reading).to_json_dict()
    if described["type"] != "ProjectedCRS":
        raise reading.question("has x and y in km", "crs", "to a projection such as EPSG:32632")
    described.pop("id", None)
    for axis in described["coordinate_system"]["axis"]:
        axis["unit"] = {"type": "LinearUnit", "name": "kilometre", "conversion_factor": 1000}
    return pyproj.CRS.from_json_dict(described).to_wkt()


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
    east = _signed(x, "degrees_west", reading)
    north = _signed(y, "degrees_south", reading)
    text = local_crs(reading) or stated
    fit_degrees = np.nanmax(np.abs(north)) <= 90.001 and np.nanmax(np.abs(east)) <= 360.001
    are_angles = x.quantity == "longitude" or str(x.unit).startswith("degrees")
    if are_angles and (fit_degrees or not reading.options.crs):
        return east, north, _system_of_angles(x, east, north, reading.options.crs or stated, reading)
    if not text:
        if x.unit in SCALES["km"] or not fit_degrees:
            raise reading.question(
                "has x and y that are not degrees",
                "crs",
                "to their projection, or --origin to LON,LAT of a local grid",
            )
        reading.note("x and y have no unit and were taken as longitude and latitude.")
        return east, north, None
    crs = parse_crs(text, reading)
    if crs.is_geographic:
        return east, north, _system_of_angles(x, east, north, text, reading)
    if crs.geodetic_crs is None or crs.is_geocentric:
        raise reading.question(
            "has a projection that is not tied to the Earth", "crs", "to one such as EPSG:32632"
        )
    middle = np.array([_middle(east), _middle(north)])
    kilometres = crs.axis_info[0].unit_conversion_factor / 1000
    is_small_for_utm = crs.utm_zone and np.nanmax(np.abs(north)) <= 10_000 and np.nanmax(east) < 1000
    if x.unit in SCALES["km"]:
        scale = SCALES["km"][x.unit] / kilometres
    elif is_small_for_utm or (not _serves(crs, text, middle) and _serves(crs, text, middle / kilometres)):
        reading.note("x and y have no unit and were taken to be in km, by their size.")
        scale = 1 / kilometres
    else:
        reading.note(f"x and y were taken to be in the projection's unit, the {crs.axis_info[0].unit_name}.")
        scale = 1.0
    if not _serves(crs, text, middle * scale):
        cause = "x and y seem swapped" if _serves(crs, text, middle[::-1] * scale) else "it may be another"
        reading.note(f"Check the projection: the points lie far outside the area of {crs.name}, so {cause}.")
    return east * scale, north * scale, text


def _middle(values: np.ndarray) -> float:
    return float(np.fmin.reduce(values, axis=None) + np.fmax.reduce(values, axis=None)) / 2


def _signed(angle: Variable, reversing: str, reading: Reading) -> np.ndarray:
    """Degrees east or north. Published models have `degrees_south` by a slip, and CF does not allow it."""
    if angle.unit != reversing or reading.options.degrees == "east-north":
        return angle.values
    direction = reversing.removeprefix("degrees_")
    is_doubtful = (direction == "south" and "units" in angle.attrs) or np.nanmin(angle.values) < 0
    if is_doubtful and not (reading.options.degrees or reading.unquestioning):
        raise reading.question(
            f"has its {angle.name} in degrees {direction}, which is often a slip and would mirror it",
            "degrees",
            "east-north to take the numbers as they stand, or as-labelled to reverse their signs",
            "east-north",
        )
    reading.note(f"{angle.name} is in degrees {direction}, so its signs were reversed.")
    return -angle.values


def _system_of_angles(
    x: Variable, east: np.ndarray, north: np.ndarray, text: str | None, reading: Reading
) -> str | None:
    """The system, if its angles are not those of WGS 84: another datum, meridian, unit or pole."""
    import pyproj

    try:
        crs = parse_crs(text, reading) if reading.options.crs and text else pyproj.CRS(text or 4326)
    except pyproj.exceptions.CRSError:  # Beside degrees, an attribute "projection" is often prose.
        return None
    is_true_longitude = crs.is_derived and x.quantity == "longitude" and not reading.options.crs
    if text is None or reading.unquestioning or not crs.is_geographic or is_true_longitude:
        if reading.options.crs:
            reading.note("--crs was not used, since the positions are longitudes and latitudes already.")
        return None
    middle = np.array([_middle(east), _middle(north)])
    shift = np.ravel(to_degrees(middle[:1], middle[1:], text)) - middle
    if np.abs((shift + 180) % 360 - 180).max() < _SAME_PLACE:
        return None
    reading.note(
        f"The angles are those of {'a rotated pole' if crs.is_derived else crs.name}, not of WGS 84."
    )
    return text


def _serves(crs: Any, text: str, point: np.ndarray) -> bool:
    """Whether a point lies in or near the area for which a system is meant, if it names one."""
    if crs.area_of_use is None:
        return True
    west, south, east, north = crs.area_of_use.bounds
    width = (east - west) % 360 or 360
    margin = max(_LEAST_AROUND, _AROUND_AREA * max(width, north - south))
    (longitude,), (latitude,) = to_degrees(point[:1], point[1:], text)
    is_between_meridians = (longitude - west + margin) % 360 <= width + 2 * margin
    return bool(is_between_meridians and south - margin <= latitude <= north + margin)


def to_degrees(x: np.ndarray, y: np.ndarray, crs: str | None) -> tuple[np.ndarray, np.ndarray]:
    return (x, y) if crs is None else from_degrees(crs).transform(x, y, direction="INVERSE")


def rows_in_degrees(
    x: np.ndarray, y: np.ndarray, crs: str | None, reading: Reading
) -> tuple[np.ndarray, np.ndarray]:
    """Those of a stored table stay on the datum on which it was read."""
    if crs and reading.unquestioning:
        return from_own_degrees(crs).transform(x, y, direction="INVERSE")
    return to_degrees(x, y, crs)
