"""A stored table of Moho depths as the other kind of item: points as a model, or a model as points.

The readers may have changed since it was stored, so its original files count only if they still give it.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

from compute.earth.grid import DATUM_MARK, OWN_DATUM
from compute.errors import InputError
from compute.formats.assembly import assemble
from compute.formats.normalise.part import Part
from compute.formats.options import Reading, ReadOptions
from compute.formats.reading import read

__all__: list[str] = []

_COMPARED = ("longitude", "latitude", "x", "y", "moho", "thickness", "vpvs")


def as_other_kind(stored: xr.Dataset, originals: Sequence[Path], options: ReadOptions) -> xr.Dataset:
    is_model = stored.attrs.get("kind", "model") == "model"
    current = Reading(options)
    by_order = replace(current.with_options(format="table"), unquestioning=True, field_is_stated=False)
    for reading in (by_order,) if DATUM_MARK in stored.attrs else (current, by_order):
        if _gives(stored, originals, reading):
            other = replace(reading.with_options(kind=None), wanted="observations" if is_model else "model")
            found = read(originals, other)
            is_on_own_datum = reading.unquestioning and "crs" in found.attrs
            return found.assign_attrs({DATUM_MARK: OWN_DATUM}) if is_on_own_datum else found
    name = str(stored.attrs.get("name", "The item"))
    if is_model:
        raise InputError(
            f"The files of '{name}' no longer read as they did when it was stored, so its points are "
            "not known; import them again with --kind moho-points."
        )
    gridding = Reading(ReadOptions(spacing=options.spacing, reach=options.reach), "model", name)
    model = assemble([Part(name, stored)], gridding, name)
    return model.assign_attrs(format="table", assumptions="\n".join(gridding.report()))


def _gives(stored: xr.Dataset, originals: Sequence[Path], reading: Reading) -> bool:
    kind = stored.attrs.get("kind", "model")
    try:
        again = read(originals, reading.with_options(kind=kind))
    except InputError:
        return False
    return all(_is_same(stored, again, name) for name in _COMPARED if name in stored.variables)


def _is_same(stored: xr.Dataset, again: xr.Dataset, name: str) -> bool:
    if name not in again.variables or again[name].shape != stored[name].shape:
        return False
    return np.allclose(again[name], stored[name], rtol=1e-6, equal_nan=True)
