"""rayinvr's picks (tx.in) and model (v.in), whose distances are laid along a great circle."""

import re

import numpy as np
import xarray as xr

from compute.earth import Profile
from compute.formats.files.fortran import Lines, numbers_of
from compute.formats.files.input_file import InputFile
from compute.formats.normalise import ribbon
from compute.formats.normalise.point_dataset import dataset_of
from compute.formats.observations.pick_tables import WIDE_ANGLE, wide_angle_phase
from compute.formats.options import Reading

__all__: list[str] = []

_MANTLE_VP = 7.6
_WATER_VP = 1.6


def line_of(reading: Reading) -> Profile:
    """Distance 0 is at its first point, and grows towards its second."""
    if reading.options.line is None:
        reading.note(
            "It gives distances only, and was laid eastward along the equator from 0°E; --line places it."
        )
        return Profile.parse("0,0 10,0")
    line = Profile.parse(reading.options.line)
    if len(line.points) > 2:
        raise reading.error("lies along one great circle; give --line two points, the first at distance 0")
    return line


def detect_picks(source: InputFile) -> bool:
    first = [numbers_of(line) for line in source.first_lines[:2]]
    if len(first) < 2 or not all(row and len(row) == 4 for row in first):
        return False
    shot, pick = (row or [] for row in first)
    return (
        abs(shot[1]) == 1
        and shot[2:] == [0, 0]
        and pick[3] >= 0
        and pick[3].is_integer()
        and "," not in source.first_lines[0]
    )


def read_picks(source: InputFile, reading: Reading) -> xr.Dataset:
    lines = Lines(source, reading)
    rows = []
    shot = np.nan
    while (row := lines.numbers(4, "a distance, a time, an error and a code (-1 at the end)"))[3] != -1:
        if row[3] == 0:
            shot = row[0]
        else:
            rows.append([shot, *row])
    if not rows:
        raise reading.error("has shots but no picks; check that it is the right file")
    shots, distance, time, error, codes = np.array(rows).T
    phases = {code: wide_angle_phase(f"{code:g}", reading) for code in np.unique(codes)}
    if unnamed := [name for name in phases.values() if name.isdecimal()]:
        reading.note(
            f"The phase codes {', '.join(unnamed)} have no names, so nothing predicts them; set "
            "--phases, as in 1=Pg,2=PmP."
        )
    line = line_of(reading)
    (longitude, latitude) = line.locate(distance)
    (east, north) = line.locate(shots)
    columns = {
        "shot": [f"{at:g} km" for at in shots],
        "shot_longitude": east,
        "shot_latitude": north,
        "travel_time": time,
        "error": error,
    }
    return dataset_of(
        WIDE_ANGLE, longitude=longitude, latitude=latitude, phase=[phases[code] for code in codes], **columns
    )


def detect_model(source: InputFile) -> bool:
    first = source.first_lines[:3]
    return len(first) == 3 and bool(
        re.match(r"1 *-?\d*\.\d", first[0])
        and re.match(r"[01] *-?\d*\.\d", first[1])
        and re.fullmatch(r"(-?[01] *)+", first[2])
    )


def _fixed(lines: Lines, what: str) -> tuple[int, list[float]]:
    """A line of ``i2,1x,10f7.2``, whose fields may touch."""
    text = lines.text(what)
    found = numbers_of(text) or numbers_of(" ".join([text[:2], *re.findall(".{1,7}", text[3:])]))
    if not found or len(found) < 2:
        raise lines.fault(what)
    return int(found[0]), found[1:]


def _nodes(lines: Lines) -> tuple[np.ndarray, np.ndarray]:
    """One boundary's depths, or one row of velocities, at their distances."""
    distances: list[float] = []
    values: list[float] = []
    goes_on = 1
    while goes_on:
        (_, at) = _fixed(lines, "a layer's number and distances")
        (goes_on, more) = _fixed(lines, "a flag and values")
        if len(at) != len(more):
            raise lines.fault(f"{len(at)} values")
        distances = distances + at
        values = values + more
        if lines and "." in lines.text("flags"):  # The last boundary has none.
            raise lines.fault("flags of 0, 1 or -1")
    if (np.diff(distances) < 0).any():
        raise lines.reading.error(f"has distances that decrease before line {lines.number}; mend them")
    return np.array(distances), np.array(values)


def read_model(source: InputFile, reading: Reading) -> xr.Dataset:
    lines = Lines(source, reading)
    blocks = []
    while lines:
        blocks.append(_nodes(lines))
    if len(blocks) % 3 != 1 or len(blocks) < 4:
        raise reading.error("ends within a layer, so it is truncated; copy it again")
    x = np.unique(np.concatenate([at for at, _ in blocks]))
    if len(x) < 2:
        x = np.array([0.0, x[0]])
    rows = np.array([np.interp(x, at, values) for at, values in blocks])
    depths = rows[::3]
    upper = rows[1::3]
    lower = rows[2::3]
    for layer in range(len(upper)):  # A zero carries on the velocity above.
        upper[layer] = upper[layer] if upper[layer].any() or not layer else lower[layer - 1]
        lower[layer] = lower[layer] if lower[layer].any() else upper[layer]
    if not (np.minimum(upper, lower) > 0).all():
        raise reading.error(
            "has a velocity that is not positive in layer "
            f"{np.argmin(np.minimum(upper, lower).min(axis=1)) + 1}; mend it"
        )

    is_marine = bool(lower[0].max() < _WATER_VP)
    names = [f"interface_{number}" for number in range(1, len(depths) + 1)]
    names[int(is_marine)] = "topography"
    if moho := next(
        (layer for layer in range(1 + is_marine, len(upper)) if np.median(upper[layer]) > _MANTLE_VP), None
    ):
        names[moho] = "moho"
        reading.note(f"The top of layer {moho + 1} is the Moho, since Vp below it exceeds {_MANTLE_VP} km/s.")
    variables: dict[str, tuple[object, ...]] = {
        "vp_top": (("layer", "distance"), upper),
        "vp_bottom": (("layer", "distance"), lower),
    }
    for number, (name, depth) in enumerate(zip(names, depths, strict=True), 1):
        inner = 1 + is_marine < number < len(names)
        attrs = {"long_name": f"Interface {number}", "units": "km", "interface" if inner else "hidden": 1}
        variables[name] = ("distance", -depth, {}) if name == "topography" else ("distance", depth, attrs)
    layers = ["water" if is_marine and not number else f"layer {number + 1}" for number in range(len(upper))]
    longitude, latitude = (("distance", values) for values in line_of(reading).locate(x))
    coords = {"distance": x, "longitude": longitude, "latitude": latitude, "layer": layers, "boundary": names}
    return ribbon.of_dataset(xr.Dataset(variables, coords), reading)
