"""FMTOMO's model: a grid of velocities for each layer (vgrids.in) and the layers' interfaces (interfaces.in).

Both hold the coefficients of cubic B-splines, on radii in km and angles in radians, with a rim of padding.
They are read by hand, since no library reads them.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy import ndimage

from compute.earth.geodesy import EARTH_RADIUS
from compute.formats import limits
from compute.formats.files.fortran import Lines, numbers_per_line
from compute.formats.files.input_file import InputFile
from compute.formats.options import Reading

__all__: list[str] = []

_MANTLE_VP = 7.5  # km/s
_FEWEST_NODES = 4
_GREATEST_LATITUDE = 1.7  # radians, with the padding
_PIECES_PER_NODE = 4
_MOST_PIECES = 24
_PLANE = ("latitude", "longitude")


class _Interfaces(NamedTuple):
    """On their nodes, without the padding. The angles are in radians, and broadcast to a map."""

    depths: np.ndarray
    latitude: np.ndarray
    longitude: np.ndarray


def _opens_with_counts(source: InputFile) -> bool:
    return "." not in "".join(source.first_lines[:2])


def _is_velocities(source: InputFile) -> bool:
    counts = numbers_per_line(source, 6)
    return counts[:4] == [2, 3, 3, 3] and counts[4:] in ([1, 1], [2, 2]) and _opens_with_counts(source)


def _is_interfaces(source: InputFile) -> bool:
    goes_on_with_a_radius = source.first_lines[4:5] > ["5"]  # It is near 6371 km.
    return (
        numbers_per_line(source, 4) == [1, 2, 2, 2] and _opens_with_counts(source) and goes_on_with_a_radius
    )


def detect(source: InputFile) -> bool:
    return _is_velocities(source) or _is_interfaces(source)


def partners(path: Path) -> list[Path]:
    if path.suffix != ".in":
        return []
    names = (path.name.replace("vgrids", "interfaces"), path.name.replace("interfaces", "vgrids"))
    return [file for file in map(path.with_name, names) if file.is_file()]


def _grid(lines: Lines, count: int) -> tuple[list[int], np.ndarray, np.ndarray]:
    shape = lines.whole_numbers(count, "the numbers of nodes")
    limits.check_cells(lines.reading.file, shape)
    step = np.array(lines.numbers(count, "the nodes' spacing"))
    origin = np.array(lines.numbers(count, "the first node"))
    *_, south, _ = origin
    if min(shape) < _FEWEST_NODES or (step <= 0).any() or abs(south) > _GREATEST_LATITUDE:
        raise lines.fault("a grid of at least 4 nodes a side, in km and radians,")
    return shape, step, origin


def _spline(coefficients: np.ndarray, *indices: np.ndarray) -> np.ndarray:
    return ndimage.map_coordinates(
        coefficients, np.broadcast_arrays(*indices), order=3, prefilter=False, mode="nearest"
    )


def read(sources: list[InputFile], reading: Reading) -> list[xr.Dataset]:
    velocity_files = [source for source in sources if _is_velocities(source)]
    interface_files = [source for source in sources if not _is_velocities(source)]
    if len(velocity_files) != 1 or len(interface_files) != 1:
        raise reading.error("is part of an FMTOMO model; give one vgrids.in together with its interfaces.in")
    interfaces = _interfaces(Lines(interface_files[0], reading))
    cuts, values = _velocities(Lines(velocity_files[0], reading), interfaces)

    top_vp = [pieces[0].mean() for pieces in values["vp_top"]]
    mantle = next((layer for layer in range(1, len(top_vp)) if top_vp[layer] > _MANTLE_VP), None)
    boundaries: dict[str, tuple[object, ...]] = {"topography": (_PLANE, -interfaces.depths[0])}
    for below, (_, *inner, base) in enumerate(cuts, 1):
        for piece, depth in enumerate(inner):
            boundaries[f"boundary_{below}_{piece}"] = (_PLANE, depth, {"hidden": 1})
        name = "moho" if below == mantle else f"interface_{below + 1}"
        boundaries[name] = (
            _PLANE,
            base,
            {"long_name": f"Interface {below + 1}", "units": "km", "interface": 1},
        )
    reading.of("").note(
        "The splines were evaluated on the interfaces' nodes, and the first interface is the topography."
    )
    if mantle:
        reading.of("").note(
            f"Interface {mantle + 1} is the Moho, since Vp below it exceeds {_MANTLE_VP} km/s."
        )
    coords = {
        "latitude": np.degrees(interfaces.latitude.ravel()),
        "longitude": np.degrees(interfaces.longitude.ravel()),
        "boundary": list(boundaries),
        "layer": [f"above {name}" for name in list(boundaries)[1:]],
    }
    layered = {name: (("layer", *_PLANE), np.concatenate(parts)) for name, parts in values.items()}
    return [xr.Dataset({**boundaries, **layered}, coords)]


def _interfaces(lines: Lines) -> _Interfaces:
    (count,) = lines.whole_numbers(1, "the number of interfaces")
    (rows, columns), (north_step, east_step), (south, west) = _grid(lines, 2)
    radii = lines.rows(count * rows * columns, 1, "a radius").reshape(count, rows, columns)
    lines.finish()
    row, column = np.ogrid[1 : rows - 1, 1 : columns - 1]
    depths = np.maximum.accumulate([EARTH_RADIUS - _spline(radius, row, column) for radius in radii])
    return _Interfaces(depths, south + north_step * row, west + east_step * column)


def _velocities(
    lines: Lines, interfaces: _Interfaces
) -> tuple[list[np.ndarray], dict[str, list[np.ndarray]]]:
    """For each layer, the depths that cut it into linear pieces, and the velocities at the pieces' ends."""
    layers, waves = lines.whole_numbers(2, "the numbers of layers and of wave types")
    count = len(interfaces.depths)
    if layers != count - 1 or waves not in (1, 2):
        raise lines.reading.error(
            f"has {layers} layers for {count} interfaces; give the interfaces.in that goes with it"
        )
    cuts: list[np.ndarray] = []
    values: dict[str, list[np.ndarray]] = {}
    for wave in ("vp", "vs")[:waves]:
        for layer in range(layers):
            shape, steps, origin = _grid(lines, 3)
            coefficients = lines.rows(int(np.prod(shape)), 1, "a velocity").reshape(shape)
            if wave == "vp":
                top, bottom = interfaces.depths[layer : layer + 2]
                cuts.append(_cuts(top, bottom, spacing=steps[0]))
            places = EARTH_RADIUS - cuts[layer], interfaces.latitude, interfaces.longitude
            indices = [(at - start) / step for at, start, step in zip(places, origin, steps, strict=True)]
            at_cuts = _spline(coefficients, *indices)
            values.setdefault(f"{wave}_top", []).append(at_cuts[:-1])
            values.setdefault(f"{wave}_bottom", []).append(at_cuts[1:])
    lines.finish()
    return cuts, values


def _cuts(top: np.ndarray, bottom: np.ndarray, spacing: float) -> np.ndarray:
    pieces = np.ceil(_PIECES_PER_NODE * np.max(bottom - top) / spacing)
    return np.linspace(top, bottom, int(np.clip(pieces, 1, _MOST_PIECES)) + 1)
