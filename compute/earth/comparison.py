"""Differences and ensembles of models, wherever all of them have a value."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
import xarray as xr

from compute.earth.geodesy import GLOBE, Region, describe_region
from compute.earth.model import Model, require_field, store_of
from compute.errors import InputError
from compute.naming import takes_names

__all__ = ["compare"]

Operation = Literal["difference", "mean", "spread", "votes"]

_MOST_CELLS = 6_000_000
# Fine enough to keep a layered model's interfaces, in km.
_LEVELS = np.concatenate([np.arange(-9.0, 80), np.arange(80.0, 400, 5), np.arange(400.0, 6400, 50)])


def common_region(models: Sequence[Model]) -> Region:
    region: Region | None = GLOBE
    for model in models:
        region = region and region.overlap(model.region)
    if region is None:
        extents = "; ".join(f"{model.title} covers {describe_region(model.region)}" for model in models)
        raise InputError(f"These models do not overlap ({extents}): choose models of one area.")
    return region


def common_grid(models: Sequence[Model], most: int) -> tuple[np.ndarray, np.ndarray]:
    """The finest model's longitudes and latitudes within them all, thinned to ``most`` nodes."""
    grids = [store_of(model).grid for model in models]
    finest = min(grids, key=lambda grid: grid.spacing if grid.dims else np.inf)
    if not finest.dims:
        return np.arange(-180.0, 180, 90), np.array([-90.0, 90.0])
    longitude, latitude = finest.lattice(common_region(models))
    every = int(np.ceil(np.sqrt(len(longitude) * len(latitude) / most)))
    return longitude[::every], latitude[::every]


def depth_span(model: Model) -> tuple[float, float]:
    """The shallowest and the greatest depth of any of a model's volumes."""
    store = store_of(model)
    ends = [*store.depth[:1], *store.depth[-1:]]
    for name in store.boundaries[:1] + store.boundaries[-1:]:
        depths = store.maps[name] * (-1 if name == "topography" else 1)
        ends += [np.nanmin(depths), np.nanmax(depths)]
    return float(min(ends, default=0)), float(max(ends, default=0))


def _common_depths(models: Sequence[Model]) -> np.ndarray:
    tops, bottoms = zip(*map(depth_span, models), strict=True)
    stores = [store_of(model) for model in models]
    is_sharp = any(store.layers or (np.diff(store.depth) == 0).any() for store in stores)
    depths = np.unique(np.concatenate([*(store.depth for store in stores), _LEVELS if is_sharp else []]))
    depths = depths[(depths >= max(tops)) & (depths <= min(bottoms))]
    if not len(depths):
        raise InputError(
            "These models share no depth: choose models of the same depths, or compare a surface."
        )
    return depths[:: -(-len(depths) // 300)]


def combine(
    fields: Sequence[xr.DataArray], operation: Operation, threshold: float | None = None
) -> xr.DataArray:
    """One field of several models on the same nodes, as one. The spread is the sample standard deviation."""
    if len(fields) < 2 or (operation == "difference" and len(fields) > 2):
        wanted = "exactly two models" if operation == "difference" else "at least two models"
        raise InputError(f"The {operation} needs {wanted}, not {len(fields)}.")
    first = fields[0]
    values = np.array([field.values for field in fields])
    title = first.attrs["long_name"]
    unit = first.attrs["units"]
    if len({field.attrs["units"] for field in fields}) > 1:
        raise InputError(f"These models give {first.name} in different units: import them in the same one.")
    if str(first.name).endswith("direction"):  # Each within half a turn of the first.
        values = values[0] + (values - values[0] + 180) % 360 - 180
    if operation == "difference":
        result = values[0] - values[1]
        title = f"Difference in {title}"
    elif operation == "mean":
        result = values.mean(axis=0) % 360 if str(first.name).endswith("direction") else values.mean(axis=0)
    elif operation == "spread":
        result = values.std(axis=0, ddof=1)
        title = f"Spread of {title}"
    elif operation == "votes":
        if threshold is None:
            raise InputError("A vote needs a threshold: give the value that a model must exceed.")
        result = np.where(np.isfinite(values).all(axis=0), (values > threshold).sum(axis=0), np.nan)
        title = f"Models with {title} greater than {threshold:g}"
        unit = "1"
    else:
        raise InputError(f"'{operation}' is no comparison: choose difference, mean, spread or votes.")
    # A mean keeps the field's name, so that it is a Moho or a velocity like any other.
    name = first.name if operation == "mean" else f"{first.name}_{operation}"
    return xr.DataArray(result, first.coords, first.dims, name, {"long_name": title, "units": unit})


def statistics(field: xr.DataArray) -> dict[str, float | None]:
    """``count``, ``mean``, ``rms``, ``min`` and ``max``; a map's nodes are weighted by their area."""
    known = np.isfinite(field.values)
    if not known.any():
        return {"count": 0} | dict.fromkeys(("mean", "rms", "min", "max"))
    area: Any = np.cos(np.radians(field["latitude"])) if "latitude" in field.dims else xr.DataArray(1.0)
    weights = area.broadcast_like(field).transpose(*field.dims).values[known]
    values = field.values[known]
    return {
        "count": int(known.sum()),
        "mean": float(np.average(values, weights=weights)),
        "rms": float(np.sqrt(np.average(values**2, weights=weights))),
        "min": float(values.min()),
        "max": float(values.max()),
    }


def is_volume(models: Sequence[Model], field: str) -> bool:
    kinds = {require_field(model, field).volume for model in models}
    if len(kinds) > 1:
        raise InputError(
            f"{field} changes with depth in some of these models and is a map in others: drop one sort."
        )
    return kinds.pop()


def describe(models: Sequence[Model], operation: Operation) -> str:
    titles = [model.title for model in models]
    return (
        " − ".join(titles)
        if operation == "difference"
        else f"{operation.capitalize()} of {', '.join(titles)}"
    )


def credit(models: Sequence[Model]) -> str:
    return "; ".join(dict.fromkeys(model.citation for model in models if model.citation))


@takes_names
def compare(
    models: Sequence[Model],
    field: str,
    operation: Operation = "difference",
    *,
    threshold: float | None = None,
) -> Model:
    """One field of several models, as one model on the finest of their grids.

    Parameters
    ----------
    models
        Two for a difference, and otherwise at least two.
    field
        One that they all have.
    operation
        The first minus the second, or the mean, standard deviation or votes of them all.
    threshold
        For votes: the value, in the field's unit, above which a model counts.

    Returns
    -------
    Model
        With `FIELD_difference`, `FIELD`, `FIELD_spread` or `FIELD_votes`.

    Examples
    --------
    >>> difference = mohoscope.compare(["epcrust", "iasp91"], "moho")
    >>> float(difference.sample("moho_difference", 9.5, 46.5).round(1))
    10.5
    """
    if len(models) < 2:
        raise InputError("A comparison needs at least two models.")
    depths = _common_depths(models) if is_volume(models, field) else None
    longitude, latitude = common_grid(models, _MOST_CELLS // (1 if depths is None else len(depths)))
    coords = {**({} if depths is None else {"depth": depths}), "latitude": latitude, "longitude": longitude}

    def sampled(model: Model) -> xr.DataArray:
        values = model.sample(
            field, longitude, latitude[:, None], None if depths is None else depths[:, None, None]
        )
        about = model.fields[field]
        return xr.DataArray(
            values, coords, list(coords), field, {"long_name": about.title, "units": about.unit or "1"}
        )

    result = combine([sampled(model) for model in models], operation, threshold)
    if np.isnan(result.values).all():
        raise InputError(f"No place has a {field} in all of these models: choose models that overlap.")
    attrs = {
        "name": f"{field}-{operation}",
        "title": describe(models, operation),
        "citation": f"Computed from {credit(models) or 'models without a citation'}",
        "synthetic": int(any(model.synthetic for model in models)),
        "format": "comparison",
        "assumptions": "\n".join(f"From {model.title} (SHA-256 {model.digest[:12]})." for model in models),
    }
    return Model(result.to_dataset().assign_attrs(attrs))
