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
_WATER_VP = 1.6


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


def read(source: InputFile, reading: Reading) -> xr.Dataset:
    distance, depths, upper, lower = _layers(source, reading)
    has_sea = bool(lower[0].max() < _WATER_VP)
    ground = 1 if has_sea else 0
    names = [f"interface_{number}" for number in range(1, len(depths) + 1)]
    names[ground] = "topography"
    for layer in range(ground + 1, len(upper)):
        if np.median(upper[layer]) > _MANTLE_VP:
            names[layer] = "moho"
            reading.note(
                f"The top of layer {layer + 1} is the Moho, since Vp below it exceeds {_MANTLE_VP} km/s."
            )
            break
    variables: dict[str, tuple[object, ...]] = {
        "vp_top": (("layer", "distance"), upper),
        "vp_bottom": (("layer", "distance"), lower),
    }
    for index, (name, depth) in enumerate(zip(names, depths, strict=True)):
        if name == "topography":
            variables[name] = ("distance", -depth)
        else:
            role = "interface" if ground < index < len(names) - 1 else "hidden"
            attrs = {"long_name": f"Interface {index + 1}", "units": "km", role: 1}
            variables[name] = ("distance", depth, attrs)
    layers = [f"layer {number}" for number in range(1, len(upper) + 1)]
    if has_sea:
        layers[0] = "water"
    longitude, latitude = ribbon.line_of(reading).locate(distance)
    coords = {
        "distance": distance,
        "longitude": ("distance", longitude),
        "latitude": ("distance", latitude),
        "layer": layers,
        "boundary": names,
    }
    return ribbon.of_dataset(xr.Dataset(variables, coords), reading)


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
