"""Several files as one model: different fields side by side, and the same surface as plates."""

from dataclasses import replace

import numpy as np
import xarray as xr

from compute.formats.normalise.axes import horizontal
from compute.formats.normalise.part import Part
from compute.formats.normalise.plates import as_plates, cut_into_plates, outlines_of, with_outlines
from compute.formats.normalise.regrid import on_common_grid
from compute.formats.normalise.scatter import grid_points
from compute.formats.options import Reading

__all__: list[str] = []
_MOST_OVERLAP = 0.1  # of a field that another file gives too
_BLANKS = {"U": "", "O": "", "M": np.datetime64("NaT", "ms")}  # by the kind of data type


def combine_models(parts: list[Part], lines: list[Part], reading: Reading) -> xr.Dataset:
    outlines = [outline for part in lines for outline in outlines_of(part, reading)]
    surfaces = [part for part in parts if "moho" in part.dataset and part.dataset["moho"].ndim]
    if len(surfaces) == 1 and outlines and "plate" not in surfaces[0].dataset.variables:
        (whole,) = surfaces
        parts = [part for part in parts if part is not whole] + cut_into_plates(whole, outlines, reading)
        outlines = []
    parts = [sheet for part in parts for sheet in _gridded(part, reading)]
    if len(parts) == 1 and not parts[0].plate:
        return parts[0].dataset
    datasets = on_common_grid([part.dataset for part in parts], reading)
    parts = [replace(part, dataset=dataset) for part, dataset in zip(parts, datasets, strict=True)]
    parts = with_outlines(as_plates(parts, reading, len(outlines)), outlines, reading)
    merged = xr.Dataset()
    for part in parts:
        merged = merged.assign_coords(part.dataset.coords)
        merged.attrs = part.dataset.attrs | merged.attrs
    plates: dict[str, str] = {}  # and their outlines
    for part in parts:
        if part.plate:
            plates[part.plate] = part.outline or plates.get(part.plate, "")
    if plates:
        merged = merged.assign_coords(plate=list(plates))
        if any(plates.values()):
            merged = merged.assign_coords(outline=("plate", list(plates.values())))
        reading.note(
            f"The plates are {', '.join(plates)}; where they overlap, the shallowest Moho owns the point."
        )
    for name in dict.fromkeys(name for part in parts for name in part.dataset.data_vars):
        merged[name] = _joined(str(name), [part for part in parts if name in part.dataset], merged, reading)
    merged.attrs["synthetic"] = int(any(part.dataset.attrs.get("synthetic") for part in parts))
    citations = dict.fromkeys(part.dataset.attrs.get("citation") for part in parts)
    merged.attrs["citation"] = "; ".join(filter(None, citations))
    return merged


def _gridded(part: Part, reading: Reading) -> list[Part]:
    points = part.dataset
    if "point" not in points.dims or horizontal(points) or "depth" in points.dims:
        return [part]
    reading = reading.of(part.file)
    if "plate" not in points:
        return [replace(part, dataset=grid_points(points, reading))]
    labels = points["plate"].to_numpy()
    plates = []
    for label in dict.fromkeys(labels):
        own = points.drop_vars("plate").isel(point=labels == label)
        plates.append(Part(part.file, grid_points(own, reading), plate=label or "other"))
    return plates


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
        if (
            array.dims != joined.dims
            or (array.notnull() & joined.notnull()).sum() > _MOST_OVERLAP * array.count()
        ):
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
                    blank = _BLANKS.get(array.dtype.kind, np.nan)
                    dataset[name] = ("point", np.full(dataset.sizes["point"], blank), array.attrs)
        if "segment" in dataset:
            dataset["segment"] = dataset["segment"] + offset
            offset = int(dataset["segment"].max()) + 1
        datasets.append(dataset)
    synthetic = int(any(dataset.attrs.get("synthetic") for dataset in datasets))
    return xr.concat(datasets, "point").assign_attrs(synthetic=synthetic)
