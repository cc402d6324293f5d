"""Plates: files that give the same surface, and the outlines at which each ends."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from compute.earth.geodesy import wrap_longitude
from compute.earth.grid import Grid
from compute.formats.normalise import names
from compute.formats.normalise.axes import continuous
from compute.formats.normalise.part import Part
from compute.formats.options import Reading

__all__: list[str] = []

# A surface that lies this much within the others is another version of them, not another plate.
_COINCIDENT = 0.8
_LEAST_SHARE = 0.2  # of a plate, that an outline must hold


class Outline(NamedTuple):
    name: str
    polygon: Any  # Shapely's


def outlines_of(part: Part, reading: Reading) -> list[Outline]:
    import shapely

    found = []
    table = part.dataset.to_dataframe()
    for _, ring in table.groupby("segment"):
        if len(ring) < 3:
            raise reading.of(part.file).error(
                "has a line of under three points, which outlines no plate; remove it"
            )
        longitude = continuous(ring["longitude"].to_numpy())
        polygon = shapely.Polygon(np.column_stack([longitude, ring["latitude"]]))
        label = ring["label"].iloc[0] if "label" in ring else ""
        found.append((label or _plate_name(part.file), shapely.make_valid(polygon, method="structure")))
    united: dict[str, Any] = {}
    for index, (label, polygon) in enumerate(found):
        labelled = "label" in table or len(found) == 1
        name = label if labelled else f"{label} {index + 1}"
        united[name] = shapely.union(united[name], polygon) if name in united else polygon
    return [Outline(name, polygon) for name, polygon in united.items()]


def _within(polygon: Any, points: xr.Dataset) -> np.ndarray:
    import shapely

    longitude = wrap_longitude(points["longitude"].to_numpy(), polygon.bounds[0])
    return shapely.intersects_xy(polygon, longitude, points["latitude"].to_numpy())


def _as_points(dataset: xr.Dataset, name: str = "moho") -> xr.Dataset:
    grid = Grid(dataset)
    present = np.isfinite(dataset[name].to_numpy())
    longitude, latitude = grid.positions(*(axis[present] for axis in np.meshgrid(grid.x, grid.y)))
    return xr.Dataset({"longitude": ("point", longitude), "latitude": ("point", latitude)})


def cut_into_plates(whole: Part, outlines: list[Outline], reading: Reading) -> list[Part]:
    """One Moho and several outlines: each plate is gridded from its own points alone."""
    dataset = whole.dataset
    plates = []
    points = dataset if "point" in dataset.dims else _as_points(dataset)
    for name, polygon in outlines:
        inside = _within(polygon, points)
        if not inside.any():
            reading.note(f"The outline {name} holds no data and was left out.")
        elif "point" in dataset.dims:
            plates.append(Part(f"{whole.file} ({name})", dataset.isel(point=inside), name, polygon.wkt))
        else:
            own = np.isfinite(dataset["moho"].to_numpy())
            own[own] = inside
            moho = dataset[["moho"]].where(xr.DataArray(own, dims=dataset["moho"].dims))
            plates.append(Part(whole.file, moho, name, polygon.wkt))
    if not plates:
        raise reading.of(whole.file).error(
            "has no point within the outlines; check their --order, or leave them out"
        )
    if "point" not in dataset.dims and len(dataset.data_vars) > 1:
        plates.append(Part(whole.file, dataset.drop_vars("moho")))
    return plates


def _plate_name(file: str) -> str:
    """The file's name without the words that say what it holds: europe_moho.xyz is europe."""
    stem = PurePosixPath(file).stem
    words = [word for word in re.split(r"[\W_]+", stem) if word]
    untelling = (*names.FIELDS, "depth", "outline", "plate")
    telling = [word for word in words if names.parse(word).quantity not in untelling]
    return " ".join(telling) or PurePosixPath(file).parent.name or stem


def as_plates(parts: list[Part], reading: Reading, outlines: int) -> list[Part]:
    """Name as plates the files that give the same surface."""
    maps = [[name for name, array in part.dataset.items() if array.ndim == 2] for part in parts]
    counts = Counter(name for found in maps for name in found)
    repeated = [name for name in names.DEPTH_SURFACES if counts[name] > 1]
    if not repeated:
        return parts
    surface = repeated[0]
    rivals = [part for part, found in zip(parts, maps, strict=True) if surface in found and not part.plate]
    if not (reading.options.plates or outlines >= len(rivals)):
        _refuse_coincident(rivals, surface, reading)
    plates = {_plate_name(part.file) for part in rivals}
    distinct = len(plates) == len(rivals)
    named = []
    for part, found in zip(parts, maps, strict=True):
        name = _plate_name(part.file) if distinct else part.file
        repeats_a_surface = any(each in repeated for each in found)
        is_named_for_a_plate = name in plates and found and "topography" not in found
        on_plate = not part.plate and (repeats_a_surface or is_named_for_a_plate)
        named.append(replace(part, plate=name) if on_plate else part)
    return named


def _refuse_coincident(rivals: list[Part], surface: str, reading: Reading) -> None:
    present = np.array([np.isfinite(part.dataset[surface].to_numpy()) for part in rivals])
    contested = present.sum(axis=0) > 1
    for part, own in zip(rivals, present, strict=True):
        if np.count_nonzero(own & contested) > _COINCIDENT * np.count_nonzero(own):
            raise reading.of(part.file).question(
                f"and another file both give {surface} for the same area",
                "fields",
                "FILE=FIELD to say what each holds, set --plates if they are plates, or leave one out",
            )


def with_outlines(parts: list[Part], outlines: list[Outline], reading: Reading) -> list[Part]:
    """Give each plate the outline that holds the most of it: their names seldom agree."""
    from scipy.optimize import linear_sum_assignment

    plates = [index for index, part in enumerate(parts) if part.plate and "moho" in part.dataset]
    if not outlines or not plates:
        if outlines:
            reading.note("The lines were left out, since there are no plates for them to outline.")
        return parts
    points = [_as_points(parts[index].dataset) for index in plates]
    shares = np.array([[_within(polygon, own).mean() for _, polygon in outlines] for own in points])
    parts = list(parts)
    unused = [name for name, _ in outlines]
    for row, column in zip(*linear_sum_assignment(shares, maximize=True), strict=True):
        if shares[row, column] > _LEAST_SHARE:
            part = parts[plates[row]]
            (name, polygon) = outlines[column]
            parts[plates[row]] = replace(part, outline=polygon.wkt)
            unused.remove(name)
            reading.note(
                f"{part.plate} ends at the outline {name}, which holds {shares[row, column]:.0%} of it."
            )
    if unused:
        reading.note(f"No plate fits the outline {', '.join(unused)}, which was left out.")
    return parts
