"""Several files as one model: different fields side by side, and the same surface as plates."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from typing import Any

import numpy as np
import xarray as xr

from compute.earth.geodesy import wrap_longitude
from compute.earth.grid import Grid
from compute.formats.normalise import names
from compute.formats.normalise.axes import continuous, horizontal
from compute.formats.normalise.regrid import on_common_grid
from compute.formats.normalise.scatter import grid_points
from compute.formats.options import Reading

__all__: list[str] = []

# A surface that lies this much within the others is another version of them, not another plate.
_COINCIDENT = 0.8


@dataclass(frozen=True)
class Part:
    """What one file gave."""

    file: str
    dataset: xr.Dataset
    plate: str = ""
    outline: str = ""

    @property
    def kind(self) -> str:
        return str(self.dataset.attrs.get("kind", "model"))


def combine_models(parts: list[Part], lines: list[Part], reading: Reading) -> xr.Dataset:
    outlines = [outline for part in lines for outline in _outlines(part, reading)]
    surfaces = [part for part in parts if "moho" in part.dataset and part.dataset["moho"].ndim]
    if len(surfaces) == 1 and outlines and "plate" not in surfaces[0].dataset.variables:
        whole, outlines, used = surfaces[0], [], outlines
        parts = [part for part in parts if part is not whole] + _cut(whole, used, reading)
    parts = [sheet for part in parts for sheet in _gridded(part, reading)]
    if len(parts) == 1 and not parts[0].plate:
        return parts[0].dataset
    datasets = on_common_grid([part.dataset for part in parts], reading)
    parts = [replace(part, dataset=dataset) for part, dataset in zip(parts, datasets, strict=True)]
    parts = _with_outlines(_as_plates(parts, reading, len(outlines)), outlines, reading)
    merged = xr.Dataset()
    for part in parts:
        merged = merged.assign_coords(part.dataset.coords)
        merged.attrs = part.dataset.attrs | merged.attrs
    plates = {part.plate: part.outline for part in sorted(parts, key=lambda p: bool(p.outline)) if part.plate}
    if plates:
        order = list(dict.fromkeys(part.plate for part in parts if part.plate))
        merged = merged.assign_coords(plate=order)
        if any(plates.values()):
            merged = merged.assign_coords(outline=("plate", [plates[name] for name in order]))
        reading.note(
            f"The plates are {', '.join(order)}; where they overlap, the shallowest Moho owns the point."
        )
    for name in dict.fromkeys(name for part in parts for name in part.dataset.data_vars):
        merged[name] = _joined(str(name), [part for part in parts if name in part.dataset], merged, reading)
    merged.attrs["synthetic"] = int(any(part.dataset.attrs.get("synthetic") for part in parts))
    merged.attrs["citation"] = "; ".join(
        dict.fromkeys(filter(None, (p.dataset.attrs.get("citation") for p in parts)))
    )
    return merged


def _gridded(part: Part, reading: Reading) -> list[Part]:
    points = part.dataset
    if "point" not in points.dims or horizontal(points) or "depth" in points.dims:
        return [part]
    reading = reading.of(part.file)
    if "plate" not in points:
        return [replace(part, dataset=grid_points(points, reading))]
    labels = points["plate"].to_numpy()
    return [
        Part(
            part.file,
            grid_points(points.drop_vars("plate").isel(point=labels == label), reading),
            label or "other",
        )
        for label in dict.fromkeys(labels)
    ]


def _outlines(part: Part, reading: Reading) -> list[tuple[str, Any]]:
    import shapely

    found = []
    table = part.dataset.to_dataframe()
    for _, ring in table.groupby("segment"):
        if len(ring) < 3:
            raise reading.of(part.file).error(
                "has a line of under three points, which outlines no plate; remove it"
            )
        polygon = shapely.Polygon(
            np.column_stack([continuous(ring["longitude"].to_numpy()), ring["latitude"]])
        )
        label = ring["label"].iloc[0] if "label" in ring else ""
        found.append((label or _plate_name(part.file), shapely.make_valid(polygon, method="structure")))
    united: dict[str, Any] = {}
    for index, (label, polygon) in enumerate(found):
        labelled = "label" in table or len(found) == 1
        name = label if labelled else f"{label} {index + 1}"
        united[name] = shapely.union(united[name], polygon) if name in united else polygon
    return list(united.items())


def _within(polygon: Any, points: xr.Dataset) -> np.ndarray:
    import shapely

    longitude = wrap_longitude(points["longitude"].to_numpy(), polygon.bounds[0])
    return shapely.intersects_xy(polygon, longitude, points["latitude"].to_numpy())


def _as_points(dataset: xr.Dataset, name: str = "moho") -> xr.Dataset:
    grid = Grid(dataset)
    present = np.isfinite(dataset[name].to_numpy())
    longitude, latitude = grid.positions(*(axis[present] for axis in np.meshgrid(grid.x, grid.y)))
    return xr.Dataset({"longitude": ("point", longitude), "latitude": ("point", latitude)})


def _cut(whole: Part, outlines: list[tuple[str, Any]], reading: Reading) -> list[Part]:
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
    rest = "point" not in dataset.dims and len(dataset.data_vars) > 1
    return plates + [Part(whole.file, dataset.drop_vars("moho"))] * rest


def _plate_name(file: str) -> str:
    """The file's name without the words that say what it holds: europe_moho.xyz is europe."""
    stem = PurePosixPath(file).stem
    words = [word for word in re.split(r"[\W_]+", stem) if word]
    telling = [
        w for w in words if names.parse(w).quantity not in (*names.FIELDS, "depth", "outline", "plate")
    ]
    return " ".join(telling) or PurePosixPath(file).parent.name or stem


def _as_plates(parts: list[Part], reading: Reading, outlines: int) -> list[Part]:
    """Name as plates the files that give the same surface."""
    maps = [[name for name, array in part.dataset.items() if array.ndim == 2] for part in parts]
    counts = Counter(name for found in maps for name in found)
    repeated = [name for name in names.DEPTH_SURFACES if counts[name] > 1]
    if not repeated:
        return parts
    rivals = [
        part for part, found in zip(parts, maps, strict=True) if repeated[0] in found and not part.plate
    ]
    if not (reading.options.plates or outlines >= len(rivals)):
        present = np.array([np.isfinite(part.dataset[repeated[0]].to_numpy()) for part in rivals])
        for part, own in zip(rivals, present, strict=True):
            if np.count_nonzero(own & (present.sum(axis=0) > 1)) > _COINCIDENT * np.count_nonzero(own):
                raise reading.of(part.file).question(
                    f"and another file both give {repeated[0]} for the same area",
                    "fields",
                    "FILE=FIELD to say what each holds, set --plates if they are plates, or leave one out",
                )
    plates = {_plate_name(part.file) for part in rivals}
    distinct = len(plates) == len(rivals)
    named = []
    for part, found in zip(parts, maps, strict=True):
        name = _plate_name(part.file) if distinct else part.file
        shared = not any(counts[map] > 1 for map in found if map in names.DEPTH_SURFACES)
        on_plate = not part.plate and (not shared or (name in plates and found and "topography" not in found))
        named.append(replace(part, plate=name) if on_plate else part)
    return named


def _with_outlines(parts: list[Part], outlines: list[tuple[str, Any]], reading: Reading) -> list[Part]:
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
        if shares[row, column] > 0.2:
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


def _joined(name: str, parts: list[Part], merged: xr.Dataset, reading: Reading) -> xr.Variable:
    # A 1-D model's own Moho gives way to a map.
    parts = [part for part in parts if part.dataset[name].ndim] or parts
    arrays = [part.dataset[name].variable for part in parts]
    plates = {part.plate: array for part, array in zip(parts, arrays, strict=True) if part.plate}
    if len(plates) == len(parts):
        empty = arrays[0].copy(data=np.full(arrays[0].shape, np.nan))
        return xr.Variable.concat([plates.get(plate, empty) for plate in merged["plate"].values], "plate")
    joined = arrays[0]
    for part, array in zip(parts[1:], arrays[1:], strict=True):
        if array.dims != joined.dims or (array.notnull() & joined.notnull()).sum() > 0.1 * array.count():
            raise reading.of(part.file).question(
                f"and {parts[0].file} both give {name}",
                "fields",
                "FILE=FIELD to say what each holds, or leave one out",
            )
        joined = joined.fillna(array)
    return joined


def combine_observations(parts: list[Part], reading: Reading) -> xr.Dataset:
    if len(parts) == 1:
        return parts[0].dataset
    if any(set(part.dataset.dims) != {"point"} for part in parts):
        raise reading.of(parts[1].file).error(
            f"cannot be joined with {parts[0].file}; open them one at a time"
        )
    datasets = []
    offset = 0
    for part in parts:
        dataset = part.dataset.copy()
        for other in parts:
            for name, array in other.dataset.items():
                if name not in dataset:
                    blank = {"U": "", "O": "", "M": np.datetime64("NaT", "ms")}.get(array.dtype.kind, np.nan)
                    dataset[name] = ("point", np.full(dataset.sizes["point"], blank), array.attrs)
        if "segment" in dataset:
            dataset["segment"] = dataset["segment"] + offset
            offset = int(dataset["segment"].max()) + 1
        datasets.append(dataset)
    synthetic = int(any(dataset.attrs.get("synthetic") for dataset in datasets))
    return xr.concat(datasets, "point").assign_attrs(synthetic=synthetic)
