"""rayinvr's model (v.in), whose distances are laid along a great circle.

Read by hand, since no library reads it.
"""

import re

import numpy as np
import xarray as xr

from compute.formats.files.fortran import Lines, numbers_of
from compute.formats.files.input_file import InputFile
from compute.formats.normalise import ribbon
from compute.formats.options import Reading

__all__: list[str] = []

_MANTLE_VP = 7.6
_WATER_VP = (1.43, 1.57)
_THIN = 0.015  # km: rayinvr's users pinch a layer out to 10 m or less
_SLOWEST_MUD = 1.515
_LEAST_STEP = 0.015  # km/s
_CURE = "--boundaries N=ground names the ground or the sea floor"
_ROLES = ("ground", "basement", "conrad", "moho", "reflector")


def detect(source: InputFile) -> bool:
    if len(source.first_lines) < 3:
        return False
    distances, depths, flags = source.first_lines[:3]
    return bool(
        re.match(r"1 *-?\d*\.\d", distances)
        and re.match(r"[01] *-?\d*\.\d", depths)
        and re.fullmatch(r"(-?[01] *)+", flags)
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


def _water_layers(depths: np.ndarray, upper: np.ndarray, lower: np.ndarray, reading: Reading) -> int:
    """How many layers from the top are a sea: they have the velocity of water, under a level surface."""
    slowest, fastest = _WATER_VP
    is_there = np.diff(depths, axis=0) > _THIN
    is_watery = (np.minimum(upper, lower) > slowest) & (np.maximum(upper, lower) < fastest)
    # Mud may be as slow as deep water, but begins with a step.
    is_watery[1:] &= (upper[1:] < _SLOWEST_MUD) | (upper[1:] - lower[:-1] < _LEAST_STEP)
    count = int(np.argmin(np.append((is_watery | ~is_there)[:-1].all(axis=1), False)))
    is_wet = is_there[:count].any(axis=0)
    if is_wet.any() and np.ptp(depths[0, is_wet]) < 2 * _THIN and depths[0, is_wet].min() > -2 * _THIN:
        reading.note(
            f"All above boundary {count + 1} is the sea, since it is level and has the Vp of water; {_CURE}."
        )
        return count
    if (is_watery & is_there)[0].any():
        reading.note(
            "Layer 1 has the Vp of water in places, but is no sea, level and at or below the datum, so its "
            f"top is the ground; {_CURE}."
        )
    return 0


def _given_names(reading: Reading) -> dict[int, str]:
    """From --boundaries, by the index of the boundary."""
    given: dict[int, str] = {}
    for pair in filter(str.strip, (reading.options.boundaries or "").lower().split(",")):
        number, _, name = (part.strip() for part in pair.partition("="))
        if not number.isdecimal() or name not in _ROLES:
            raise reading.error(
                f"cannot take '{pair.strip()}' of --boundaries; write a boundary's number and one of "
                f"{', '.join(_ROLES)}, as in 5=conrad,6=moho"
            )
        if int(number) - 1 in given or name in given.values():
            raise reading.error(
                f"cannot take '{pair.strip()}' of --boundaries; give each number and name once"
            )
        given[int(number) - 1] = name
    return given


def _ground_among(
    given: dict[int, str], depths: np.ndarray, upper: np.ndarray, lower: np.ndarray, reading: Reading
) -> int:
    """The index of the ground's boundary, which all other named ones must lie below."""
    named = [index for index, name in given.items() if name == "ground"]
    if named and not 0 <= named[0] < len(upper):
        raise reading.error(f"has no layer {named[0] + 1}; give --boundaries a ground from 1 to {len(upper)}")
    ground = named[0] if named else _water_layers(depths, upper, lower, reading)
    for index, name in given.items():
        if name != "ground" and not ground < index < len(depths):
            raise reading.error(
                f"has no boundary {index + 1} below its ground; give --boundaries a number from {ground + 2} "
                f"to {len(depths)}, where N is the top of layer N"
            )
    return ground


def _names(ground: int, given: dict[int, str], upper: np.ndarray, reading: Reading) -> list[str]:
    given = dict(given)
    is_mantle = (np.median(upper, axis=1) > _MANTLE_VP) & (np.arange(len(upper)) > ground)
    if "moho" not in given.values() and is_mantle.any() and (layer := int(is_mantle.argmax())) not in given:
        given[layer] = "moho"
        reading.note(
            f"The top of layer {layer + 1} is the Moho, since Vp below it exceeds {_MANTLE_VP} km/s; "
            "--boundaries names another."
        )
    downward = [name for _, name in sorted(given.items()) if name != "reflector"]
    if downward != sorted(downward, key=_ROLES.index):
        raise reading.error(
            f"would have its {' above its '.join(downward)}; give --boundaries numbers that grow from the "
            "basement to the Conrad and the Moho"
        )
    given[ground] = "topography"
    return [given.get(index, f"interface_{index + 1}") for index in range(len(upper) + 1)]


def read(source: InputFile, reading: Reading) -> xr.Dataset:
    distance, depths, upper, lower = _layers(source, reading)
    given = _given_names(reading)
    ground = _ground_among(given, depths, upper, lower, reading)
    names = _names(ground, given, upper, reading)
    variables: dict[str, tuple[object, ...]] = {
        "vp_top": (("layer", "distance"), upper),
        "vp_bottom": (("layer", "distance"), lower),
    }
    for index, (name, depth) in enumerate(zip(names, depths, strict=True)):
        if name == "topography":
            variables[name] = ("distance", -depth)
        else:
            is_drawn = ground < index < len(names) - 1 or name in _ROLES
            title = f"{name.capitalize()} depth" if name in _ROLES else f"Interface {index + 1}"
            attrs = {"long_name": title, "units": "km", "interface" if is_drawn else "hidden": 1}
            variables[name] = ("distance", depth, attrs)
    layers = [f"layer {number}" for number in range(1, len(upper) + 1)]
    if ground:
        layers[0] = "water"
    longitude, latitude = ribbon.line_of(reading).locate(distance)
    coords = {
        "distance": distance,
        "longitude": ("distance", longitude),
        "latitude": ("distance", latitude),
        "layer": layers,
        "boundary": names,
    }
    return ribbon.of_dataset(xr.Dataset(variables, coords, {"flat_earth": 1}), reading)


def _layers(source: InputFile, reading: Reading) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The distances of all nodes, and at each the boundaries' depths and the layers' upper and lower Vp."""
    lines = Lines(source, reading)
    blocks = []
    while lines:
        blocks.append(_nodes(lines))
    # Three blocks for each layer, and one for the base.
    if len(blocks) % 3 != 1 or len(blocks) < 4:
        raise reading.error("ends within a layer, so it is truncated; copy it again")
    distance = np.unique(np.concatenate([at for at, _ in blocks]))
    if len(distance) < 2:
        distance = np.array([0.0, distance[0]])
    rows = np.array([np.interp(distance, at, values) for at, values in blocks])
    depths = rows[::3]
    upper = rows[1::3]
    lower = rows[2::3]
    for layer in range(len(upper)):  # A zero carries on the velocity above.
        if layer and not upper[layer].any():
            upper[layer] = lower[layer - 1]
        if not lower[layer].any():
            lower[layer] = upper[layer]
    slowest = np.minimum(upper, lower).min(axis=1)
    if not (slowest > 0).all():
        raise reading.error(f"has a velocity that is not positive in layer {slowest.argmin() + 1}; mend it")
    return distance, depths, upper, lower
