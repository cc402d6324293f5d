"""FMTOMO's model: a grid of velocities for each layer (vgrids.in) and the layers' interfaces (interfaces.in).

Both hold the coefficients of cubic B-splines, on radii in km and angles in radians, with a rim of padding.
"""

from pathlib import Path

import numpy as np
import xarray as xr
from scipy import ndimage

from compute.earth.geodesy import EARTH_RADIUS
from compute.formats import limits
from compute.formats.files.fortran import Lines, shapes_of
from compute.formats.files.input_file import InputFile
from compute.formats.options import Reading

__all__: list[str] = []

_MANTLE_VP = 7.5  # km/s


def _is_velocities(source: InputFile) -> bool:
    shapes = shapes_of(source, 6)
    return (
        shapes[:4] == [2, 3, 3, 3]
        and shapes[4:] in ([1, 1], [2, 2])
        and "." not in "".join(source.first_lines[:2])
    )


def detect(source: InputFile) -> bool:
    is_interfaces = shapes_of(source, 4) == [1, 2, 2, 2] and "." not in "".join(source.first_lines[:2])
    return _is_velocities(source) or (is_interfaces and source.first_lines[4:5] > ["5"])


def partners(path: Path) -> list[Path]:
    swaps = (
        path.name.replace(one, other) for one, other in (("vgrids", "interfaces"), ("interfaces", "vgrids"))
    )
    return (
        [file for name in swaps if (file := path.with_name(name)).is_file()] if path.suffix == ".in" else []
    )


def _grid(lines: Lines, count: int) -> tuple[list[int], np.ndarray, np.ndarray]:
    shape = lines.whole_numbers(count, "the numbers of nodes")
    limits.check_cells(lines.reading.file, shape)
    step, origin = (np.array(lines.numbers(count, what)) for what in ("the nodes' spacing", "the first node"))
    if min(shape) < 4 or (step <= 0).any() or abs(origin[-2]) > 1.7:
        raise lines.fault("a grid of at least 4 nodes a side, in km and radians,")
    return shape, step, origin


def _spline(coefficients: np.ndarray, *indices: np.ndarray) -> np.ndarray:
    return ndimage.map_coordinates(
        coefficients, np.broadcast_arrays(*indices), order=3, prefilter=False, mode="nearest"
    )


def read(sources: list[InputFile], reading: Reading) -> list[xr.Dataset]:
    grids, surfaces = (
        [source for source in sources if _is_velocities(source) == wanted] for wanted in (True, False)
    )
    if len(grids) != 1 or len(surfaces) != 1:
        raise reading.error("is part of an FMTOMO model; give one vgrids.in together with its interfaces.in")
    lines = Lines(surfaces[0], reading)
    (count,) = lines.whole_numbers(1, "the number of interfaces")
    (shape, step, origin) = _grid(lines, 2)
    radii = lines.rows(count * shape[0] * shape[1], 1, "a radius").reshape(count, *shape)
    lines.finish()
    row, column = np.ogrid[1 : shape[0] - 1, 1 : shape[1] - 1]
    latitude = origin[0] + step[0] * row
    longitude = origin[1] + step[1] * column
    depths = np.maximum.accumulate([EARTH_RADIUS - _spline(radius, row, column) for radius in radii])

    lines = Lines(grids[0], reading)
    layers, waves = lines.whole_numbers(2, "the numbers of layers and of wave types")
    if layers != count - 1 or waves not in (1, 2):
        raise lines.reading.error(
            f"has {layers} layers for {count} interfaces; give the interfaces.in that goes with it"
        )
    # Each layer is cut into linear pieces of about a quarter of its grid's spacing.
    cuts: list[np.ndarray] = []
    values: dict[str, list[np.ndarray]] = {}
    for wave in ("vp", "vs")[:waves]:
        for layer in range(layers):
            size, step, origin = _grid(lines, 3)
            coefficients = lines.rows(int(np.prod(size)), 1, "a velocity").reshape(size)
            if wave == "vp":
                pieces = int(np.clip(np.ceil(4 * np.max(depths[layer + 1] - depths[layer]) / step[0]), 1, 24))
                cuts.append(np.linspace(depths[layer], depths[layer + 1], pieces + 1))
            places = EARTH_RADIUS - cuts[layer], latitude, longitude
            at_cuts = _spline(
                coefficients,
                *((place - start) / size for place, start, size in zip(places, origin, step, strict=True)),
            )
            values.setdefault(f"{wave}_top", []).append(at_cuts[:-1])
            values.setdefault(f"{wave}_bottom", []).append(at_cuts[1:])
    lines.finish()

    moho = next((layer for layer in range(1, layers) if values["vp_top"][layer][0].mean() > _MANTLE_VP), None)
    dims = ("latitude", "longitude")
    boundaries: dict[str, tuple[np.ndarray, dict[str, object]]] = {"topography": (-depths[0], {})}
    for layer, cut in enumerate(cuts, 1):
        boundaries |= {
            f"boundary_{layer}_{piece}": (depth, {"hidden": 1}) for piece, depth in enumerate(cut[1:-1])
        }
        attrs = {"long_name": f"Interface {layer + 1}", "units": "km", "interface": 1}
        boundaries["moho" if layer == moho else f"interface_{layer + 1}"] = cut[-1], attrs
    reading.of("").note(
        "The splines were evaluated on the interfaces' nodes, and the first interface is the topography."
    )
    if moho:
        reading.of("").note(f"Interface {moho + 1} is the Moho, since Vp below it exceeds {_MANTLE_VP} km/s.")
    variables = {name: (dims, *surface) for name, surface in boundaries.items()}
    coords = {
        "latitude": np.degrees(latitude[:, 0]),
        "longitude": np.degrees(longitude[0]),
        "boundary": list(boundaries),
    }
    layered = {name: (("layer", *dims), np.concatenate(parts)) for name, parts in values.items()}
    return [
        xr.Dataset(
            {**variables, **layered}, {**coords, "layer": [f"above {name}" for name in list(boundaries)[1:]]}
        )
    ]
